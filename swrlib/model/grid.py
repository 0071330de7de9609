"""A mesh fitted to a domain and a final time, and the limits on its size."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..arguments import positive
from ..arrays import Array
from ..errors import InputError

MAX_POINTS = 10**7  # in space, and in time
MAX_GIB = 8
_BLOCK = 1 << 16  # values


@dataclass(frozen=True)
class Grid:
    """The columns ``first..last`` of a uniform grid on ``domain`` times (0, T).

    A subdomain's points are computed as the whole grid's are, so both agree to the bit.
    In the plane, each column is a line of points along y.
    """

    domain: tuple[float, float]
    cells: int
    T: float
    steps: int
    first: int
    last: int
    y_domain: tuple[float, float] = (0.0, 0.0)
    y_cells: int = 0  # none on a line
    fastest: float = 1.0  # the largest speed
    wraps: bool = False  # whether column `cells` is column 0 again

    @cached_property
    def dx(self) -> float:
        return (self.domain[1] - self.domain[0]) / self.cells

    @cached_property
    def dy(self) -> float:
        """The step along y; on a line 1, so that it serves as a weight in any dimension."""
        return (self.y_domain[1] - self.y_domain[0]) / self.y_cells if self.y_cells else 1.0

    @cached_property
    def dt(self) -> float:
        return self.T / self.steps

    @property
    def stable_dt(self) -> float:
        """The largest stable time step for f = 0."""
        return self.dx / self.fastest / math.hypot(1, self.dx / self.dy if self.y_cells else 0)

    @cached_property
    def points(self) -> int:
        """The number of columns."""
        return self.last - self.first + 1

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of one time level."""
        return (self.points, self.y_cells + 1) if self.y_cells else (self.points,)

    @cached_property
    def size(self) -> int:
        return self.points * (self.y_cells + 1)

    @cached_property
    def blocks(self) -> list[slice]:
        """The columns a few at a time, so that work on a large level has no large temporaries."""
        count = max(1, _BLOCK // (self.y_cells + 1))
        return [slice(start, start + count) for start in range(0, self.points, count)]

    @property
    def x(self) -> Array:
        return _points(*self.domain, self.cells, self.first, self.last)

    @property
    def x_in_domain(self) -> Array:
        """Where formulas are sampled: x, brought back into the domain if the grid wraps."""
        if not self.wraps:
            return self.x
        return _points(*self.domain, self.cells, 0, self.cells)[self._columns]

    @property
    def y(self) -> Array:
        return _points(*self.y_domain, self.y_cells, 0, self.y_cells)

    @property
    def axes(self) -> tuple[Array, ...]:
        return (self.x, self.y) if self.y_cells else (self.x,)

    @property
    def _columns(self) -> NDArray[np.int64]:
        return np.arange(self.first, self.last + 1) % self.cells

    def times(self, first: int, last: int) -> Array:
        """The times of the levels ``first..last``."""
        return _points(0.0, self.T, self.steps, first, last)

    def part(self, first: int, last: int) -> Grid:
        """The same grid, cut down to other columns."""
        return replace(self, first=first, last=last)

    def columns_of(self, levels: Array) -> Array:
        """This grid's share of levels on the whole grid."""
        is_inside = self.first >= 0 and self.last <= self.cells
        return levels[:, self.first : self.last + 1] if is_inside else levels[:, self._columns]


def _points(start: float, end: float, cells: int, first: int, last: int) -> Array:
    points = np.arange(first, last + 1.0)
    # One division, last, rounds a point such as 0.3 of (-1, 1) as the typed number is rounded.
    points *= end - start
    if start:
        points += start * cells
    points /= cells
    for index, value in ((0, start), (cells, end)):
        if first <= index <= last:
            points[index - first] = value
    return points


def check_memory(values: int, remedy: str) -> None:
    """Refuse to store more than the limit, before anything is allocated."""
    setting = os.environ.get("SWRLIB_MAX_GIB")
    limit = MAX_GIB if setting is None else positive(setting, "SWRLIB_MAX_GIB")
    needed = 8 * values / 2**30
    if needed > limit:
        raise InputError(
            f"The time levels of this run need {needed:.3g} GiB of memory, over the limit of "
            f"{limit:g} GiB. Use a coarser mesh, {remedy}, or set the environment variable "
            "SWRLIB_MAX_GIB."
        )
