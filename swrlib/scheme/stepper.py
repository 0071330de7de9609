"""Making a subdomain, and running jobs on it. What is kept of their levels is in `observers`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..model.conditions import is_plain
from ..model.grid import Grid
from ..model.problem import Problem, is_fixed
from .kernel import NO_INDICES
from .levels import EMPTY, LevelBuffer, State
from .line.interval import Interval
from .observers import Observations, Observer, RequestedOutput
from .operators import Coupling
from .plane.box import Box
from .subdomain import (
    LEVEL_BY_LEVEL,
    QUICK,
    UPDATES_BETWEEN_REPORTS,
    Report,
    Schedule,
    Subdomain,
    TimeLoop,
)

_SMALL = 2048  # points; on larger grids the set-up is nothing beside the solve


def make_subdomain(
    problem: Problem, grid: Grid, backend: str, couplings: Mapping[int, Coupling]
) -> Subdomain:
    """The problem on ``grid``. A side with no coupling is an outer boundary."""
    conditions, links = [*problem.geometry.conditions], list[Any]()
    for side, link in couplings.items():
        conditions += filter(None, (link.imposed, link.sent))
        kinds = type(link.imposed), type(link.sent)
        links.append((side, *kinds, link.overlap, link.shares_mesh, link.steps))
    # Sliders and parameter sweeps solve one small problem again and again.
    is_small = grid.size <= _SMALL and grid.steps <= 8 * _SMALL and not grid.is_plane
    known = (
        is_small and all(map(is_plain, conditions)) and _remembered(problem, grid, backend, *links)
    )
    return known or (Box if grid.is_plane else Interval).coupled(problem, grid, backend, couplings)


@lru_cache(maxsize=64)
def _remembered(problem: Problem, grid: Grid, backend: str, *links: Any) -> Interval | None:
    couplings = {side: Coupling(imposed(), sent(), *rest) for side, imposed, sent, *rest in links}
    return Interval.coupled(problem, grid, backend, couplings) if is_fixed(problem) else None


class Job(NamedTuple):
    """Take some steps, with data for each side that is not an outer one. It can be pickled."""

    steps: range
    data: Mapping[int, Array]
    start: State | None = None  # None stands for the initial data
    output: RequestedOutput = RequestedOutput()
    returns_state: bool = False
    overwrites_start: bool = False
    convolved: Mapping[int, Array] | None = None  # see `TimeLoop.begin`

    def repeats(self, other: Job) -> bool:
        """Whether the time loop and the buffer of the other job would serve this one."""
        return (
            self.start is other.start
            and self.convolved is other.convolved
            and self.steps == other.steps
            and self.output.probes is other.output.probes
            and self.output.needs_all_levels == other.output.needs_all_levels
            and not (self.start and self.overwrites_start)
        )


class Failure(NamedTuple):
    """The first value that is not finite. ``point`` is its index within the level."""

    level: int
    point: tuple[int, ...]
    value: float
    levels: Array  # those just before it
    backend: str


class Outcome(NamedTuple):
    """The result of a :class:`Job`."""

    backend: str
    sent: Mapping[int, Array]  # the data for the neighbour on each side
    observations: Observations = Observations()
    state: State | None = None
    failure: Failure | None = None


class Stepper:
    """Runs jobs on one subdomain. ``reached`` is the last finite level of the current one.

    A job that differs from the last only in its data reuses the time loop and the buffer. So it
    overwrites the levels in the last outcome, unless :meth:`clear` is called between the two.
    """

    loop: TimeLoop  # of the current job

    def __init__(self, subdomain: Subdomain, schedule: Schedule = LEVEL_BY_LEVEL) -> None:
        self.subdomain, self.schedule = subdomain, schedule
        self._last: Job | None = None

    def clear(self) -> None:
        """Let go of the last job, with its levels and its time loop."""
        if self._last:
            del self._buffer, self.loop, self._advance
        self._last = None

    def run(self, job: Job, report: Report | None = None) -> Outcome:
        """Overflow is reported in the outcome, for the caller to explain."""
        self.begin(job)
        observer = Observer(self.subdomain, self.loop, self._buffer, self.schedule, job.output)
        for n in observer.stops:
            if not self.advance_to(n, report):
                del observer  # to make room
                return self._failed(job)
            observer.visit(n)
        state = None
        if job.returns_state:
            memory = self.loop.memory() if n < self.subdomain.grid.steps else None
            state = State(self._buffer, n, min(self.subdomain.carried, n + 1), memory)
            if job.output.needs_all_levels:  # the next window must not change what was kept
                state.copy_to(buffer := self.subdomain.working_buffer())
                state = state._replace(buffer=buffer)
        sent = {side: values.copy() for side, values in self.loop.sent.items()}
        return Outcome(self.loop.backend, sent, observer.result(), state)

    def begin(self, job: Job, buffer: LevelBuffer | None = None) -> None:
        """Go to the job's first level: in this ``buffer``, or else in one that suits the job."""
        subdomain, last = self.subdomain, self._last
        # A zone hands in the same job at each sweep, with new data in it.
        reuses = not buffer and last is not None and (job is last or job.repeats(last))
        if not reuses:
            self.clear()
            self._buffer = buffer or self._buffer_for(job)
        start = job.start or subdomain.initial_state(self._buffer, self.schedule)
        if start.buffer is not self._buffer:
            start.copy_to(self._buffer)
        self.reached = job.steps.start
        if reuses:
            self.loop.begin(job.data, job.convolved or EMPTY)
            return
        probes = NO_INDICES if job.output.probes is None else job.output.probes.at
        self._last, self.loop = job, subdomain.time_loop(job.steps, start, probes)
        self.loop.begin(job.data, job.convolved or EMPTY)  # which decides whether tents can serve
        self._advance, band = self.schedule.pace(subdomain, self.loop)
        bands = UPDATES_BETWEEN_REPORTS[self.loop.backend] // (subdomain.grid.size * band)
        self._chunk = max(1, bands) * band

    def advance_to(self, level: int, report: Report | None = None) -> bool:
        """False if a value that is not finite appears on the way."""
        while (start := self.reached) < level:
            stop, began = min(start + self._chunk, level), perf_counter()
            self.reached = self._advance(self._buffer, start, stop)
            if stop < level and perf_counter() - began < QUICK:
                self._chunk *= 2
            if report is not None:
                report(self.reached - start)
            if self.reached < stop:
                return False
        return True

    def _buffer_for(self, job: Job) -> LevelBuffer:
        if job.output.needs_all_levels:
            count = len(job.steps) + (job.start.known if job.start else 1)
            return LevelBuffer.ending_at(job.steps.stop, count, self.subdomain.grid.shape)
        if job.start and job.overwrites_start:
            return job.start.buffer
        return self.subdomain.working_buffer()

    def _failed(self, job: Job) -> Outcome:
        """To explain an overflow takes more levels than a solve holds. So the job is done again
        with a longer buffer, unless it has overwritten its start.
        """
        n, subdomain = self.reached + 1, self.subdomain
        if not (job.output.needs_all_levels or (job.start and job.overwrites_start)):
            count = subdomain.levels_for_diagnosis
            self.begin(job, LevelBuffer.ending_at(n, count, subdomain.grid.shape))
            self.advance_to(n)  # no further, or a tent would overwrite the levels before it
        buffer, backend = self._buffer, self.loop.backend
        self.clear()
        level = buffer.level(n)
        points = np.argwhere(~np.isfinite(level))
        # A tent may have overwritten the level, if the job ran in place on a short buffer.
        point = tuple(points[len(points) // 2].tolist()) if len(points) else (0,) * level.ndim
        oldest = max(job.start.numbers.start if job.start else 0, n + 1 - len(buffer.slots))
        failure = Failure(n, point, float(level[point]), buffer.levels(oldest, n - 1), backend)
        return Outcome(backend, {}, failure=failure)
