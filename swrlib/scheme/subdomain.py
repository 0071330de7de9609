"""A subdomain as the iteration sees it: interface data go in, and interface data come out.

A side is -1 (left) or +1 (right). Arrays have time as their first axis and x as their second.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from itertools import takewhile
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..arrays import Array, level_distances
from ..model.grid import Grid
from ..model.problem import Problem
from .storing import Keep, Snapshot, level_after

Report = Callable[[int], None]  # told now and then how many more steps are done

_CHUNK = {"numba": 20_000_000, "numpy": 500_000}  # point updates between looks for Ctrl-C


class Restart(NamedTuple):
    """The last levels before a window, and what the subdomain's conditions remember."""

    levels: Array
    memory: Any = None


class Reference(Protocol):
    """What iterates are compared with."""

    def values(self, grid: Grid, first: int, last: int) -> Array:
        """Its values on the levels ``first..last`` of ``grid``."""


class Job(NamedTuple):
    """Solve from level ``first`` to ``last``, with data for each side that has a neighbour."""

    data: Mapping[int, Array]
    first: int
    last: int
    keep: Keep
    restart: Restart | None = None
    reference: Reference | None = None


class Failure(NamedTuple):
    """The first value that is not finite. ``point`` is its index within the level."""

    level: int
    point: tuple[int, ...]
    value: float


class Outcome(NamedTuple):
    """The result of a :class:`Job`."""

    backend: str
    sent: Mapping[int, Array]  # the data for the neighbour on each side
    levels: Array | None = None  # they end at the last level, or just before the failure
    memory: Any = None  # for a Restart
    distances: Array | None = None  # from the reference, by level
    failure: Failure | None = None
    snapshots: Sequence[Snapshot] = ()  # at those of the chosen times that the job covered


class TimeLoop(Protocol):
    """One job under way. Level n is row ``(n - origin) % len(levels)`` of ``levels``."""

    backend: str
    sent: Mapping[int, Array]

    def advance(self, levels: Array, origin: int, start: int, stop: int) -> int:
        """Go from level ``start`` to ``stop``; return the last level that is finite."""

    def memory(self) -> Any:
        """What the conditions must remember in the next window."""


@dataclass(frozen=True)
class Subdomain(ABC):
    """A problem on part of a grid, or on all of it. A subclass supplies the scheme."""

    problem: Problem
    grid: Grid
    backend: str
    evidence: ClassVar[int] = 16  # the levels held to see how a solve failed

    @property
    def carried(self) -> int:
        """The levels that a step reads: D⁻⁻ₜ reaches two back."""
        return 3

    @property
    def ring(self) -> int:
        """The levels held when not all are stored; so few stay in the cache."""
        return self.carried + 1

    @property
    @abstractmethod
    def q(self) -> Array:
        """Q. It may be shared, so do not change it."""

    @abstractmethod
    def p(self, rows: slice = slice(None)) -> Array:
        """P, on some rows or all. It may be shared too."""

    @abstractmethod
    def step_fault(self, levels: Array | None = None) -> str | None:
        """Why dt does not suit f at the start, or on ``levels``, which end at the final time."""

    @abstractmethod
    def time_loop(self, job: Job, known: Array) -> TimeLoop:
        """The loop for a job, whose first level is the last of ``known``."""

    def chunk(self, loop: TimeLoop) -> int:
        """The steps between two reports of progress."""
        return max(1, _CHUNK[loop.backend] // self.grid.size)

    def by_blocks(self, work: Callable[[slice], object]) -> None:
        """Do some work on each block of a level."""
        for rows in self.grid.blocks:
            work(rows)

    def solve(self, job: Job, report: Report | None = None, fails_at: int = 0) -> Outcome:
        """Carry out a job. Overflow is reported in the outcome, for the caller to explain.

        A job that failed with few levels held is done again, with the level that it ``fails_at``.
        """
        grid, q = self.grid, self.q
        oldest = job.first + 1 - (len(job.restart.levels) if job.restart else 1)
        stores_all = job.keep == "all" or job.reference is not None
        rows = job.last - oldest + 1 if stores_all else self.evidence if fails_at else self.ring
        origin = oldest - (oldest - (fails_at or job.last) - 1) % rows  # it takes the last row
        levels = np.empty((rows, *q.shape))

        def level(n: int) -> Array:
            return np.asarray(levels[(n - origin) % rows])

        if job.restart:
            known = job.restart.levels
            for n, values in enumerate(known, oldest):
                level(n)[:] = values
        else:
            known = self._filled(level(0), self.p)[None]
        loop, reached = self.time_loop(job, known), job.first
        chunk = self.chunk(loop)

        def advance_to(level: int) -> bool:
            nonlocal reached
            for start in range(reached, level, chunk):
                stop = min(start + chunk, level)
                reached = loop.advance(levels, origin, start, stop)
                if report is not None:
                    report(reached - start)
                if reached < stop:
                    return False
            return True

        snapshots, is_finite, older = [], True, known[0]
        due = [] if isinstance(job.keep, str) else self._due(job, job.keep)
        for n, before in due:
            if n == 0:
                snapshots.append(Snapshot(level(0).copy(), q.copy()))
                continue
            if rows == 2 and reached < n and (is_finite := advance_to(n - 1)):
                older = self._filled(np.empty_like(q), level(n - 2).__getitem__)
            if not (is_finite := is_finite and advance_to(n)):
                break
            older = older if rows == 2 else level(n - 2)
            # New memory for a large level costs as much as a dozen steps. Here `older` is a copy.
            is_last = n == grid.steps and len(snapshots) == len(due) - 1
            reuse = is_last and rows == 2 and not stores_all and not before
            kept = Snapshot(level(n), older) if reuse else Snapshot(*np.empty((2, *q.shape)))
            self.by_blocks(partial(kept.fill, n, before, older, level(n - 1), level(n), q, grid.dt))
            snapshots.append(kept)
        if not (is_finite and advance_to(job.last)):
            if not stores_all and rows < self.evidence:
                levels = known = older = np.empty(0)  # make room
                return self.solve(job, fails_at=reached + 1)
            return _failed(loop, levels, origin, range(oldest, reached + 1))

        distances = None
        if job.reference is not None:
            wanted = job.reference.values(grid, job.first, job.last)
            distances = level_distances(levels[job.first - origin :], wanted, grid.dx * grid.dy)
        if job.keep == "nothing":
            return Outcome(loop.backend, loop.sent, distances=distances)
        if job.keep != "all":
            levels = levels[-min(self.carried, job.last - oldest + 1) :]
            levels = levels.copy() if stores_all else levels
        memory = loop.memory() if job.last < grid.steps else None
        return Outcome(loop.backend, loop.sent, levels, memory, distances, None, snapshots)

    def _filled(self, level: Array, values: Callable[[slice], Array]) -> Array:
        self.by_blocks(lambda rows: level.__setitem__(rows, values(rows)))
        return level

    def _due(self, job: Job, times: Sequence[float]) -> list[tuple[int, float]]:
        """The level that completes each of the times that fall to this job."""
        first = job.first + 1 if job.first else 0
        near = times[bisect_left(times, (first - 2) * self.grid.dt) :]
        due = takewhile(lambda at: at[0] <= job.last, (level_after(t, self.grid) for t in near))
        return [at for at in due if at[0] >= first]

    def __getstate__(self) -> dict[str, Any]:
        # A worker samples and compiles for itself, so no array over x is sent to it.
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _failed(loop: TimeLoop, levels: Array, origin: int, finite: range) -> Outcome:
    rows = len(levels)
    level = levels[(finite.stop - origin) % rows]
    points = np.argwhere(~np.isfinite(level))
    point = tuple(points[len(points) // 2].tolist())
    kept = (np.array(finite[1 - rows :]) - origin) % rows
    before = levels[kept] if kept[0] else levels[: len(kept)]
    failure = Failure(finite.stop, point, float(level[point]))
    return Outcome(loop.backend, loop.sent, before, failure=failure)
