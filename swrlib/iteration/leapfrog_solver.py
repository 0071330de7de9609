"""swrlib's own scheme as a subdomain solver. It holds its levels from window to window."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..scheme.checks.growth import check_last_levels
from ..scheme.checks.stability import step_fault
from ..scheme.levels import State
from ..scheme.observers import Observations, RequestedOutput
from ..scheme.stepper import Job, Outcome, Stepper
from ..scheme.subdomain import Report, Subdomain
from ..scheme.tents import subdomain_schedule
from .subdomain_solver import Options, Outgoing, Result, Steps, joined_iterates
from .zones import Zone, zone_widths


class LeapfrogSolver:
    """A sweep takes one of three forms, from the cheapest on.

    In a short window it covers only the zones. Otherwise it covers the subdomain, and either keeps
    nothing but the data that it sends, or is *observed*: it also keeps the requested output and
    the last levels. If the last sweep was not observed, `finish` repeats it in that form.
    """

    def __init__(self, subdomain: Subdomain, options: Options) -> None:
        self.subdomain, self.options = subdomain, options
        self.report: Report | None = None
        self._observed: Outcome | None = None  # of the latest sweep, if it was observed

    @cached_property
    def stepper(self) -> Stepper:
        """It runs the jobs on the whole subdomain. A process pool puts its own here."""
        return Stepper(self.subdomain, subdomain_schedule(self.subdomain.grid))

    def check_time_step(self) -> str | None:
        return step_fault(self.subdomain)

    def start(self, steps: Steps, halo: Array | None, in_full: bool) -> int:
        subdomain = self.subdomain
        self._steps, self._in_full = steps, in_full
        if steps.kept.start == 0:
            self._state: State | None = None  # None stands for the initial data
            self._windows: list[list[Observations]] = []  # for each, the sweeps that are kept
        self._windows.append([])
        if halo is not None and self._state:
            for n, values in zip(self._state.numbers, halo, strict=True):
                self._state.buffer.level(n).put(self.options.halo, values)
        self._zones: list[Zone] = []
        if widths := None if in_full else zone_widths(subdomain, len(steps.swept)):
            state = self._state = self._state or subdomain.initial_state(subdomain.working_buffer())
            self._zones = [Zone(subdomain, *each, steps.swept, state) for each in widths.items()]
        points = sum(zone.size for zone in self._zones) or subdomain.grid.size
        self._updates = len(steps.swept) * points
        return self._updates

    def sweep(self, incoming: Mapping[int, Array], is_last: bool) -> Outgoing:
        (kept, swept), options = self._steps, self.options
        self._incoming, self._observed = incoming, None
        is_last = is_last and kept == swept  # or else its last levels lie beyond the window
        if self._zones and not is_last:
            sent = {}
            for zone in self._zones:
                if (h := zone.sweep(incoming, self.report)) is None:
                    return Outgoing({}, self._updates, has_overflowed=True)
                sent[zone.side] = h
            return Outgoing(sent, self._updates)
        if is_last or (options.observes_every_sweep and kept == swept):
            job = self._observing_job(is_last)
        else:
            job = Job(swept, incoming, self._state, RequestedOutput((), options.output.reference))
        outgoing = self._accept(job, self.stepper.run(job, self.report))
        if options.keeps_iterates and kept != swept and not outgoing.has_overflowed:
            outgoing = outgoing._replace(updates=outgoing.updates + self._observe(False).updates)
        return outgoing

    def finish(self) -> Outgoing:
        outgoing = Outgoing({}) if self._observed else self._observe(is_last=True)
        self.stepper.clear()
        if not self._observed:
            return outgoing
        self._state = state = self._observed.state
        assert state is not None
        if not self.options.keeps_iterates:
            self._windows[-1].append(self._observed.observations._replace(distances=None))
        at, levels = self.options.halo, map(state.buffer.level, state.numbers)
        halo = np.array([level.take(at) for level in levels]) if len(at) else None
        return Outgoing({}, outgoing.updates, halo=halo)

    def result(self, iterates: int) -> Result:
        assert self._observed is not None
        check = check_last_levels(self.subdomain, self._observed)
        kept = joined_iterates(self._windows, iterates, self.subdomain.grid.shape)
        backend = self._observed.backend
        self._state, self._observed, self._windows, self._zones = None, None, [], []
        return Result(kept, backend, check)

    def _observe(self, is_last: bool) -> Outgoing:
        """Take the kept steps on the whole subdomain, with the data of the latest sweep."""
        loops = (zone.stepper.loop for zone in self._zones)
        convolved = {i: sums for loop in loops for i, sums in loop.convolved().items()}
        job = self._observing_job(is_last)._replace(convolved=convolved)
        return self._accept(job, self.stepper.run(job, self.report))

    def _observing_job(self, is_last: bool) -> Job:
        kept, swept = self._steps
        data = self._incoming
        if kept != swept:
            data = {side: values[: len(kept)] for side, values in data.items()}
        in_place = is_last and not self._in_full
        return Job(kept, data, self._state, self.options.output, True, in_place)

    def _accept(self, job: Job, outcome: Outcome) -> Outgoing:
        updates = len(job.steps) * self.subdomain.grid.size
        if outcome.failure:
            failure = outcome.failure if self._in_full else None
            return Outgoing({}, updates, has_overflowed=True, failure=failure)
        if outcome.state is not None:
            self._observed = outcome
            if self.options.keeps_iterates:
                self._windows[-1].append(outcome.observations)
                self.stepper.clear()  # or the next sweep would overwrite these levels
        distances = outcome.observations.distances
        if distances is not None:
            distances = distances[: len(self._steps.kept) + 1]
        return Outgoing(outcome.sent, updates, distances)


class CorrectionSolver(LeapfrogSolver):
    """For a correction to the data: each window starts from rest, and nothing is kept."""

    def start(self, steps: Steps, halo: Array | None, in_full: bool) -> int:
        first, subdomain = steps.kept.start, self.subdomain
        self._windows = []
        self._state = State(subdomain.working_buffer(), first, min(first + 1, subdomain.carried))
        self._state.buffer.slots.fill(0)
        return super().start(steps, halo, in_full)
