"""What is kept of a solve: all levels or chosen times, errors, and the traces at receivers."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from ..arguments import is_list
from ..arrays import Array, level_distances, rounding
from ..errors import InputError
from ..formulas import read_number
from ..model.grid import Grid, check_memory, memory_limit
from ..model.mesh import Number, nearest_whole
from ..stencils import acceleration, difference
from .levels import LevelBuffer
from .receivers import Probes
from .subdomain import Schedule, Subdomain, TimeLoop

Store: TypeAlias = Literal["all", "final"] | Sequence[Number] | Array  # as the user gives it
Keep: TypeAlias = Literal["all"] | tuple[float, ...]

WORKING_LEVELS = 8  # about what any solve holds: its last levels, P, Q and c


def read_store(store: Any, T: float, has_receivers: bool = False) -> Keep:
    """The user's ``store``, with its times in increasing order. Receivers need none."""
    if isinstance(store, str) and store in ("all", "final"):
        return "all" if store == "all" else (T,)
    listed = list(store) if is_list(store) else []
    if not (listed or (is_list(store) and has_receivers)):
        raise InputError(f"store is {store!r:.60}. Use 'all', 'final' or a list of times.")
    times = [read_number(time, "A time in store") for time in listed]
    for time, given in zip(times, listed, strict=True):
        if not -1e-12 * T <= time <= T * (1 + 1e-12 + rounding(given)):
            raise InputError(f"store has the time {time:g}. Give times from 0 to T = {T:g}.")
    return tuple(sorted({min(max(time, 0.0), T) for time in times}))


def stored_values(grid: Grid, keep: Keep) -> int:
    return grid.size * (grid.steps + 1 if keep == "all" else 2 * len(keep))


def traced_values(places: Array | None, steps: int) -> int:
    """A trace takes its own values, and those at the corners of its cell while it is made."""
    return 0 if places is None else len(places) * (steps + 1) * (1 + 2 * 2 ** places.shape[1])


def check_storage(points: int, stored: int, remedy: str) -> None:
    """Refuse a run that would not fit, and offer ``remedy`` only if storing less can help."""
    if 8 * (WORKING_LEVELS * points + stored) > memory_limit() * 2**30:
        check_memory(WORKING_LEVELS * points, "take a smaller domain")
        check_memory(WORKING_LEVELS * points + stored, remedy)


def level_after(time: float, grid: Grid) -> tuple[int, float]:
    """The first level at or after a time, and how far the time lies before it, in steps."""
    ratio = time / grid.dt
    level = nearest_whole(ratio)
    return (math.ceil(ratio), math.ceil(ratio) - ratio) if level is None else (level, 0.0)


class Reference(Protocol):
    """What iterates are compared with."""

    def values(self, grid: Grid, first: int, last: int) -> Array:
        """Its values on the levels ``first..last`` of ``grid``."""


class Snapshot(NamedTuple):
    u: Array
    u_t: Array


class Observations(NamedTuple):
    """What was kept of some steps. Level 0 belongs to the steps that begin there."""

    levels: Array | None = None
    snapshots: Sequence[Snapshot] = ()
    distances: Array | None = None  # from the reference, by level, the first included
    traces: Array | None = None  # this subdomain's share of them


class RequestedOutput(NamedTuple):
    """What is to be observed, in a form that can be sent to a worker."""

    keep: Keep = ()
    reference: Reference | None = None
    probes: Probes | None = None

    @property
    def needs_all_levels(self) -> bool:
        return self.keep == "all" or self.reference is not None


def first_new(steps: range) -> int:
    """The first level that belongs to some steps."""
    return steps.start + 1 if steps.start else 0


class Observer:
    """Collects the requested output of a time loop, which must pause for a visit at its ``stops``.

    u and u_t at a chosen time come from the level after it and the two before that.
    """

    def __init__(
        self,
        subdomain: Subdomain,
        loop: TimeLoop,
        buffer: LevelBuffer,
        schedule: Schedule,
        output: RequestedOutput,
    ) -> None:
        self.subdomain, self.loop, self.buffer, self.schedule = subdomain, loop, buffer, schedule
        self.output, self.grid, steps = output, subdomain.grid, loop.steps
        self.snapshots: list[Snapshot] = []
        self.due: dict[int, list[float]] = {}  # by level, how many steps before it each time lies
        self.saves_at: Collection[int] = ()
        self.saved: Array | None = None
        if output.keep and (times := output.keep) != "all":
            for time in times[bisect_left(times, (steps.start - 2) * self.grid.dt) :]:
                n, before = level_after(time, self.grid)
                if n > steps.stop:
                    break
                if n >= first_new(steps):
                    self.due.setdefault(n, []).append(before)
            # In a buffer of two, the level before the last must be saved from the next step.
            self.saves_at = {n - 1 for n in self.due if n > 1 and len(buffer.slots) == 2}
        self.stops = sorted({*self.due, *self.saves_at, steps.stop})
        if output.probes:
            self.at_start = buffer.level(steps.start).take(output.probes.at)

    def result(self) -> Observations:
        """What was kept, after the last step."""
        (keep, reference, probes), steps, grid = self.output, self.loop.steps, self.grid
        buffer, marks = self.buffer, self.loop.marks
        levels = buffer.levels(first_new(steps), steps.stop) if keep == "all" else None
        distances = traces = None
        if reference is not None:
            span = steps.start, steps.stop
            wanted = reference.values(grid, *span)
            distances = level_distances(buffer.levels(*span), wanted, grid.dx * grid.dy)
        if probes:  # The kernel records them, since a tent never holds a whole level.
            later = marks.recorded if marks and len(probes.at) else np.empty((len(steps), 0))
            traces = probes.traces(later if steps.start else np.vstack([self.at_start, later]))
        return Observations(levels, self.snapshots, distances, traces)

    def visit(self, n: int) -> None:
        buffer, q = self.buffer, self.subdomain.q
        for before in self.due.get(n, ()):
            kept = (
                Snapshot(buffer.level(0).copy(), q.copy()) if n == 0 else self._snapshot(n, before)
            )
            self.snapshots.append(kept)
        if n in self.saves_at:
            old = buffer.level(n - 1)
            self.saved = self.schedule.fill(self.grid, np.empty_like(q), old.__getitem__)

    def _snapshot(self, n: int, before: float) -> Snapshot:
        buffer, saved = self.buffer, self.saved
        # New memory for a large level costs as much as a dozen steps, so the last is not copied.
        is_last = n == self.grid.steps and not before and self.due[n].count(0) == 1
        if is_last and saved is not None and not self.output.needs_all_levels:
            kept = Snapshot(buffer.level(n), saved)
        else:
            kept = Snapshot(*np.empty((2, *self.grid.shape)))
        self.schedule.by_blocks(self.grid, partial(self._fill, kept, n, before))
        return kept

    @np.errstate(all="ignore")
    def _fill(self, kept: Snapshot, n: int, before: float, rows: slice) -> None:
        """u is linear between levels, as in `at`."""
        buffer, dt = self.buffer, self.grid.dt
        older = (buffer.level(n - 2) if self.saved is None else self.saved)[rows]
        old, now = buffer.level(n - 1)[rows], buffer.level(n)[rows]
        u_tt = acceleration(n - 1, older, old, now, self.subdomain.q[rows], dt)
        kept.u_t[rows] = difference(old, now, dt) + (0.5 - before) * dt * u_tt
        kept.u[rows] = now + before * (old - now) if before else now


class Kept(NamedTuple):
    """All that was observed of one subdomain, joined along time."""

    u: Array
    u_t: Array | None
    traces: Array | None


def join_windows(windows: Sequence[Observations], shape: tuple[int, ...]) -> Kept:
    if len(windows) == 1 and windows[0].levels is not None:
        return Kept(windows[0].levels, None, windows[0].traces)
    traces = _joined([each.traces for each in windows if each.traces is not None])
    if (u := _joined([each.levels for each in windows if each.levels is not None])) is not None:
        return Kept(u, None, traces)
    snapshots = [snapshot for each in windows for snapshot in each.snapshots]
    u, u_t = (_joined([each[part][None] for each in snapshots]) for part in (0, 1))
    nothing = np.empty((0, *shape))
    return Kept(nothing, nothing, traces) if u is None else Kept(u, u_t, traces)


def _joined(pieces: Sequence[Array]) -> Array | None:
    return np.concatenate(pieces) if len(pieces) > 1 else next(iter(pieces), None)
