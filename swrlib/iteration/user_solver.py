"""A user's `Solver` as a subdomain solver. It has no zones, so each sweep takes all its steps.

Over a step, the solver imposes H = b (T + g) + F, where T is the mean of u_t, F the outward flux
and b the 1/c beyond the interface. That gives F from the values of u alone, and with it the data
a (T + g) - F for the neighbour, whose condition has the solver's own 1/c, a.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..model.geometry import NAMES
from ..scheme.checks.growth import FinalCheck
from ..scheme.observers import Observations, first_new, level_after
from ..scheme.subdomain import Report
from .checks.solvers import GuardedSolver
from .reference import ExactReference
from .subdomain_solver import Options, Outgoing, Result, Steps, joined_iterates
from .user_subdomain import UserFace, UserSubdomain


class UserSolver:
    """Every sweep saves the state at the end of the kept steps, which `finish` then takes."""

    def __init__(self, subdomain: UserSubdomain, options: Options) -> None:
        self.subdomain, self.options = subdomain, options
        self.report: Report | None = None
        self._solver = GuardedSolver(subdomain)
        self._initial: tuple[Any, Array] | None = None
        keep = options.output.keep
        self._chosen = [] if keep == "all" else [level_after(t, subdomain.grid) for t in keep]

    def check_time_step(self) -> str | None:
        return None

    def start(self, steps: Steps, halo: Array | None, in_full: bool) -> int:
        if steps.kept.start == 0:
            self._start = self._initial = self._initial or self._solver.start()
            self._windows: list[list[Observations]] = []  # for each, the sweeps that are kept
        self._steps, self._solver.sweeps = steps, 0
        self._windows.append([])
        new = range(first_new(steps.kept), steps.kept.stop + 1)
        self._due = [(n, before) for n, before in self._chosen if n in new]
        return len(steps.swept) * len(self.subdomain.points)

    def sweep(self, incoming: Mapping[int, Array], is_last: bool) -> Outgoing:
        (kept, swept), solver, faces = self._steps, self._solver, self.subdomain.faces
        solver.sweeps += 1
        given = {NAMES[side]: h.reshape(len(swept), -1).copy() for side, h in incoming.items()}
        state, u = solver.copy(self._start[0], swept.start), self._start[1]
        wanted, levels = self._wanted_levels(), {swept.start: u}
        probes = self.options.output.probes
        watched = [face.side.nodes for face in faces.values()] + ([probes.at] if probes else [])
        places = np.concatenate([np.empty(0, np.int64), *watched])
        traces = np.empty((len(swept) + 1, len(places)))
        traces[0] = u[places]
        for row, n in enumerate(swept):
            state, u = solver.step(state, u, n, {name: h[row] for name, h in given.items()})
            traces[row + 1] = u[places]
            if n + 1 in wanted:
                levels[n + 1] = u
            if n + 1 == kept.stop:
                self._end = state if kept == swept else solver.copy(state, n + 1), u
            if self.report:
                self.report(1)
        sent, first = {}, 0
        for side, face in faces.items():
            trace = traces[:, first : (first := first + len(face.side.nodes))]
            sent[side] = self._outgoing_wave(face, trace, incoming[side])
        observations = self._observations(levels, traces[:, first:])
        if not self.options.keeps_iterates:
            self._windows[-1].clear()
        self._windows[-1].append(observations._replace(distances=None))
        return Outgoing(sent, len(swept) * len(u), observations.distances)

    def finish(self) -> Outgoing:
        self._start = self._end
        return Outgoing({})

    def result(self, iterates: int) -> Result:
        kept = joined_iterates(self._windows, iterates, (len(self.subdomain.points),))
        return Result(kept, "solver", FinalCheck(None, None))

    @np.errstate(all="ignore")
    def _outgoing_wave(self, face: UserFace, trace: Array, incoming: Array) -> Array:
        (_, own, beyond), rate = face.space, (trace[1:] - trace[:-1]) / self.subdomain.grid.dt
        middle = (trace[1:] + trace[:-1]) / 2
        flux = incoming.reshape(rate.shape) - beyond * (rate + face.side.g(middle))
        flux[:, face.walls] = 0  # no fluxes balance there
        return np.reshape(own * (rate + face.sent_g(middle)) - flux, incoming.shape)

    def _wanted_levels(self) -> range | set[int]:
        if self.options.output.needs_all_levels:
            return range(self._steps.kept.stop + 1)
        return {n - back for n, _ in self._due for back in (0, 1)}

    def _observations(self, levels: Mapping[int, Array], at_probes: Array) -> Observations:
        (keep, reference, probes), part = self.options.output, self.subdomain
        kept, distances = self._steps.kept, None
        if keep == "all":
            stored = [levels[n] for n in range(first_new(kept), kept.stop + 1)]
        else:  # u is linear between levels, as in `at`
            stored = [levels[n] + s * (levels[n - (s > 0)] - levels[n]) for n, s in self._due]
        if isinstance(reference, ExactReference):
            u = np.array([levels[n] for n in range(kept.start, kept.stop + 1)])
            t = part.grid.times(kept.start, kept.stop)
            distances = reference.distances(part.points, part.triangles, t, u)
        traces = probes and probes.traces(at_probes[first_new(kept) - kept.start : len(kept) + 1])
        return Observations(np.reshape(stored, (-1, len(part.points))), (), distances, traces)
