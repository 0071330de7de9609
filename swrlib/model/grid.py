"""A mesh fitted to a domain and a final time, and the limits on its size."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arguments import positive
from ..arrays import Array, Indices
from ..errors import InputError

MAX_POINTS = 10**7  # in space, and in time
MAX_GIB = 8
_BLOCK = 1 << 16  # values


class Axis(NamedTuple):
    """The points ``first..last`` of an interval that is cut into equal cells."""

    domain: tuple[float, float]
    cells: int
    first: int
    last: int
    wraps: bool = False  # whether the point `cells` is the point 0 again

    @classmethod
    def of(cls, domain: tuple[float, float], cells: int, wraps: bool = False) -> Axis:
        """All the points of an interval."""
        return cls(domain, cells, 0, cells, wraps)

    def part(self, first: int, last: int) -> Axis:
        return Axis(self.domain, self.cells, first, last, self.wraps)

    @property
    def step(self) -> float:
        return (self.domain[1] - self.domain[0]) / self.cells

    @property
    def points(self) -> Array:
        return _points(*self.domain, self.cells, self.first, self.last)

    @property
    def indices(self) -> Indices:
        """The number of each point on the whole axis."""
        indices = np.arange(self.first, self.last + 1)
        return indices % self.cells if self.wraps else indices

    @property
    def points_in_domain(self) -> Array:
        """Where formulas are sampled: the points, brought back into the domain if it wraps."""
        return self.whole.points[self.indices] if self.wraps else self.points

    @property
    def whole(self) -> Axis:
        return self.part(0, self.cells)

    @property
    def selection(self) -> slice | Indices:
        """What picks these points from values on the whole axis."""
        is_inside = self.first >= 0 and self.last <= self.cells
        if is_inside:
            return slice(self.first, self.last + 1)
        return self.indices if self.wraps else self.indices.clip(0, self.cells)


@dataclass(frozen=True)
class Grid:
    """Equally spaced points on one or two ``axes``, and equal time steps from 0 to T.

    A row has one value of x: it is a point of a line, or a line of points in the plane. A
    subdomain's points are computed as the whole grid's are, so both agree to the bit.
    """

    axes: tuple[Axis, ...]
    T: float
    steps: int
    fastest: float = 1.0  # the largest speed

    @cached_property
    def is_plane(self) -> bool:
        return len(self.axes) == 2

    @cached_property
    def dx(self) -> float:
        return self.axes[0].step

    @cached_property
    def dy(self) -> float:
        """The step along y; on a line 1, so that it serves as a weight in any dimension."""
        return self.axes[1].step if self.is_plane else 1.0

    @cached_property
    def dt(self) -> float:
        return self.T / self.steps

    @cached_property
    def stable_dt(self) -> float:
        """The largest stable time step for f = 0."""
        return self.dx / self.fastest / math.hypot(1, self.dx / self.dy if self.is_plane else 0)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of one time level."""
        return tuple([axis.last - axis.first + 1 for axis in self.axes])

    @cached_property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def blocks(self) -> list[slice]:
        """The rows a few at a time, so that work on a large level has no large temporaries."""
        count = max(1, _BLOCK // math.prod(self.shape[1:]))
        return [slice(start, start + count) for start in range(0, self.shape[0], count)]

    @property
    def coordinates(self) -> list[Array]:
        return [axis.points for axis in self.axes]

    def times(self, first: int, last: int) -> Array:
        """The times of the levels ``first..last``."""
        return _points(0.0, self.T, self.steps, first, last)

    def part(self, first: int, last: int, axis: int = 0) -> Grid:
        """The same grid with other rows or, for the axis 1, other columns."""
        axes = (*self.axes[:axis], self.axes[axis].part(first, last), *self.axes[axis + 1 :])
        return Grid(axes, self.T, self.steps, self.fastest)

    def share_of(self, levels: Array) -> Array:
        """This grid's share of levels on the whole grid."""
        rows = levels[:, self.axes[0].selection]
        return rows[:, :, self.axes[1].selection] if self.is_plane else rows


def _points(start: float, end: float, cells: int, first: int, last: int) -> Array:
    compute = _remembered_points if last - first <= _BLOCK // 8 else _remembered_points.__wrapped__
    return compute(start, end, cells, first, last).copy()


@lru_cache(maxsize=64)
def _remembered_points(start: float, end: float, cells: int, first: int, last: int) -> Array:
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


def memory_limit() -> float:
    """The most that a run or a file may take, in GiB."""
    setting = os.environ.get("SWRLIB_MAX_GIB")
    return MAX_GIB if setting is None else positive(setting, "SWRLIB_MAX_GIB")


def check_memory(values: int, remedy: str) -> None:
    """Refuse to store more than the limit, before anything is allocated."""
    needed, limit = 8 * values / 2**30, memory_limit()
    if needed > limit:
        raise InputError(
            f"This run and its results need {needed:.3g} GiB of memory, over the limit of "
            f"{limit:g} GiB. Use a coarser mesh, {remedy}, or set the environment variable "
            "SWRLIB_MAX_GIB."
        )
