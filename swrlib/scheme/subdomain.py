"""A problem on part of a grid, and its time loop: interface data go in, and others come out.

Arrays have time as their first axis and x as their second. `model.geometry` numbers the sides.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..formulas import Formula
from ..model.geometry import axis_of, direction_of
from ..model.grid import Grid
from ..model.problem import Problem
from ..stencils import homogeneous_update
from .kernel import NO_INDICES, NO_MARKS, Marks, Scheme
from .levels import EMPTY, LevelBuffer, Memory, State
from .sources import Sources

Report = Callable[[int], None]  # told now and then how many more steps are done

# Ctrl-C is seen only at a report. The updates between two are doubled while they are quick.
UPDATES_BETWEEN_REPORTS = {"numba": 1_000_000, "numpy": 250_000}
QUICK = 0.02  # seconds


@dataclass(frozen=True, eq=False)
class Subdomain(ABC):
    """A problem on part of a grid, or on all of it. A subclass supplies the scheme."""

    problem: Problem
    grid: Grid
    backend: str
    _zones: dict[tuple[int, int], Subdomain] = field(default_factory=dict, init=False)
    levels_for_diagnosis: ClassVar[int] = 16  # held to see how a solve failed

    @property
    def carried(self) -> int:
        """The levels that a step reads: D⁻⁻ₜ reaches two back."""
        return 3

    @property
    def slots(self) -> int:
        """The levels held when not all are stored; so few stay in the cache."""
        return self.carried + 1

    @property
    @abstractmethod
    def overlaps(self) -> Mapping[int, int]:
        """For each side that has a neighbour, how many cells inside it the data are read."""

    @property
    @abstractmethod
    def is_ring(self) -> bool:
        """Whether its own first and last rows are joined."""

    @cached_property
    def points(self) -> list[Array]:
        """Where formulas are sampled. A patch at the end of a local mesh reaches past that mesh."""
        pairs = zip(self.grid.axes, self.problem.geometry.ranges, strict=True)
        return [np.clip(axis.points_in_domain, *ends) for axis, ends in pairs]

    @cached_property
    def q(self) -> Array:
        """Q. It may be shared, so do not change it."""
        return self._sample(self.problem.q)

    @property
    @abstractmethod
    def c2(self) -> Array:
        """The squared speed, in a shape that broadcasts to a level."""

    def p(self, *index: Any) -> Array:
        """P at an index, such as some rows. It may be shared too."""
        if self.problem.p.expr is None or not self.grid.is_plane:
            return np.asarray(self._sampled_p[index])
        # In the plane, a formula goes straight into the first level, and is not kept beside it.
        (x, y), (j, k, *_) = self.points, (*index, slice(None), slice(None))
        return self.problem.p.sample(x[j, None], y[k])

    @cached_property
    def _sampled_p(self) -> Array:
        return self._sample(self.problem.p)

    def _sample(self, formula: Formula) -> Array:
        values = np.zeros(self.grid.shape)  # zeros take no memory until they are written
        x, *y = np.ix_(*self.points)
        for rows in () if formula.is_zero else self.grid.blocks if y else [slice(None)]:
            values[rows] = formula.sample(x[rows], *y)
        return values

    def working_buffer(self) -> LevelBuffer:
        """An empty buffer with the fewest slots, which are in order at the final time."""
        return LevelBuffer.ending_at(self.grid.steps, self.slots, self.grid.shape)

    def initial_state(self, buffer: LevelBuffer, schedule: Schedule | None = None) -> State:
        """Put P into a buffer."""
        (schedule or LEVEL_BY_LEVEL).fill(self.grid, buffer.level(0), self.p)
        return State(buffer, 0, 1)

    @abstractmethod
    def time_loop(self, steps: range, start: State, probes: Indices = NO_INDICES) -> TimeLoop:
        """The loop for some steps, which records the flat indices ``probes``."""

    def zone(self, side: int, cells: int) -> Subdomain:
        """The cells beside one side. Their opposite side is given values, and sends nothing."""
        if (side, cells) not in self._zones:
            kept, first = self.beside(side, cells), self.grid.axes[axis_of(side)].first
            grid = self.grid.part(first + kept.start, first + kept.stop - 1, axis_of(side))
            self._zones[side, cells] = self._zone(side, kept, grid)
        return self._zones[side, cells]

    @abstractmethod
    def _zone(self, side: int, kept: slice, grid: Grid) -> Subdomain: ...

    def beside(self, side: int, cells: int) -> slice:
        """The rows, or the columns, of so many cells beside a side."""
        count = self.grid.shape[axis_of(side)]
        return slice(0, cells + 1) if direction_of(side) < 0 else slice(count - cells - 1, count)

    @cached_property
    def sources(self) -> Sources | None:
        if not self.problem.forcing.point_sources:
            return None
        sources = Sources(self.problem, self.grid)
        return sources if len(sources.at) else None

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker samples and compiles for itself, so no level is sent to it.
        return type(self), tuple(getattr(self, each.name) for each in fields(self) if each.init)


class TimeLoop(ABC):
    """The arrays that a subdomain's kernel needs for some steps. It can run them many times."""

    backend: str
    scheme: Scheme
    is_local = True  # whether the kernel does all the work, so that rows may go in any order
    sent: Mapping[int, Array]  # by side, the data for the neighbour; `begin` reuses the arrays

    def __init__(self, subdomain: Subdomain, steps: range, probes: Indices) -> None:
        self.steps, self._sources = steps, subdomain.sources
        self.marks: Marks | None = None
        if len(probes):
            self.marks = Marks(probes=probes, recorded=np.empty((len(steps), len(probes))))
        if self._sources:
            grid, at = subdomain.grid, self._sources.at
            self._densities = self._sources.densities(steps)
            c2 = np.broadcast_to(subdomain.c2, grid.shape)[np.unravel_index(at, grid.shape)]
            weights = np.full((len(steps), 1), homogeneous_update(1, 0, 0, 0, grid.dt)[1])
            weights[0] = homogeneous_update(steps.start, 0, 0, 0, grid.dt)[1]
            added = weights * c2 * self._densities
            self.marks = (self.marks or NO_MARKS)._replace(sources=at, added=added)

    def load(self, axis: int, line: int) -> Array | None:
        """The point sources' f/c² on a row or a column, by step; None if it has none."""
        return self._sources.on_line(self._densities, axis, line) if self._sources else None

    @abstractmethod
    def begin(self, data: Mapping[int, Array], convolved: Mapping[int, Array] = EMPTY) -> None:
        """Go back to the first step, with data for each side that is not an outer one.

        ``convolved`` is what :meth:`convolved` gave after a run with the same data.
        """

    @abstractmethod
    def advance(self, buffer: LevelBuffer, start: int, stop: int) -> int:
        """Go from level ``start`` to ``stop``; return the last level that is finite."""

    @abstractmethod
    def sides(self, start: int, stop: int) -> Any:
        """The kernel's sides for those steps."""

    @abstractmethod
    def memory(self) -> Memory:
        """What the conditions must remember in the next window."""

    def convolved(self) -> Mapping[int, Array]:
        """The sums over the past that were worked out between the kernel's steps, by side."""
        return EMPTY


class Pace(NamedTuple):
    """How to go from one level to a later one, and how many steps that takes best at a time."""

    advance: Callable[[LevelBuffer, int, int], int]
    band: int = 1


class Schedule:
    """The order of the updates: here level by level, on the caller's thread."""

    def pace(self, subdomain: Subdomain, loop: TimeLoop) -> Pace:
        return Pace(loop.advance)

    def by_blocks(self, grid: Grid, work: Callable[[slice], object]) -> None:
        """Do some work on each block of rows."""
        for rows in grid.blocks:
            work(rows)

    def fill(self, grid: Grid, level: Array, values: Callable[[slice], Array]) -> Array:
        if len(grid.blocks) == 1:
            level[...] = values(grid.blocks[0])
        else:
            self.by_blocks(grid, lambda rows: level.__setitem__(rows, values(rows)))
        return level

    def close(self) -> None:
        """End any threads."""


LEVEL_BY_LEVEL = Schedule()
