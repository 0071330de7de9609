"""Time windows: converge on one stretch of time, then restart from its last levels.

A window is as long as the user asks, or as a model of the cost suggests.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..arguments import positive
from ..arrays import Array, Indices
from ..errors import InputError
from ..model.conditions import shares_trace
from ..model.mesh import PAPER_CFL, Number
from ..model.protocol import Condition
from ..progress import Progress
from ..scheme.levels import CACHED_POINTS
from .acceleration import Anderson
from .algorithm import Method, OverflowedError, TimeWindow, checked, iterate
from .coupling.interfaces import Exchange
from .coupling.projection import TimeGrid
from .decomposition import Decomposition
from .guesses import Guesses
from .stopping import History, StoppingRule
from .subdomain_solver import Data, SerialExecutor, Steps, SubdomainSolver
from .tiling import Tiling

LOOK_AHEAD = 2  # steps of the coarsest time grid
_LENGTHS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # in longer windows, local conditions stall
_PRINTED = 5e-6  # relative: a length that a message gave to six digits must not lose a step
_LONGEST_WITH_SLOW_MODES = 12
_DIGITS = 7  # by which a window's residual must fall
_AUTO_SWEEPS, _AUTO_DIGITS = 2, 0.5  # with tol="auto": the fewest sweeps, and the digits after them

# Rough costs in nanoseconds. They are fixed, so that a run is the same on every machine.
_UPDATE, _TRIP_TO_MEMORY = 0.25, 0.5
_POINT_OF_A_SIDE, _SWEEP_OF_A_FACE, _RESTART_OF_A_FACE = 10, 25_000, 200_000
_STEP_OF_A_SOLVER, _POINT_OF_A_SOLVER = 30_000, 20
_SLOW_MODES = 2  # the factor on a face's sweep, for its exchange and its further sweeps


class Plan(NamedTuple):
    """How a run goes through its windows. Subdomain i takes ``schedule[w][i]`` in the window w."""

    decomposition: Decomposition
    schedule: Sequence[Sequence[Steps]]
    executor: SerialExecutor
    solvers: Sequence[SubdomainSolver]
    sweep: Method
    rule: StoppingRule
    guesses: Guesses
    acceleration: str | None = None
    full_windows: range = range(0)  # those whose sweeps cover the subdomains, not only the zones


class FailedWindowError(Exception):
    """A subdomain overflowed in the last of these windows."""

    def __init__(self, histories: list[History], overflow: OverflowedError) -> None:
        self.histories, self.outgoing = histories, overflow.outgoing


def run_windows(plan: Plan, progress: Progress | None = None) -> list[History]:
    """Iterate on each window in turn. A window hands three things to the next.

    ``guess`` has the data for its first sweep. On one mesh, ``halos`` are the values beside the
    interfaces, from which neighbours restart alike. If time grids differ, ``past`` has the last
    data that were sent, whose cells reach into the next window.
    """
    decomposition, histories = plan.decomposition, list[History]()
    guess, halos, past = plan.guesses.first(plan.schedule[0]), list[Array](), Data()
    for number, (steps, following) in enumerate(zip_longest(plan.schedule, plan.schedule[1:])):
        history = History(plan.rule, steps, histories[-1] if histories else None, progress)
        histories.append(history)
        window = start_window(plan, steps, halos, past, number in plan.full_windows)
        accelerate = Anderson(decomposition) if plan.acceleration else None
        try:
            last = iterate(plan.sweep, window, guess, history, accelerate)
            ends = plan.executor.run_all([solver.finish for solver in plan.solvers])
            finished = checked(dict(enumerate(ends)))
        except OverflowedError as overflow:
            raise FailedWindowError(histories, overflow) from None
        history.finish(finished)
        if following:
            past = window.exchange.past_after(last.sent, [each.kept for each in steps])
            own = [each.halo for each in finished.values() if each.halo is not None]
            halos, guess = plan.guesses.following(last.data, own, steps, following)
    return histories


def start_window(
    plan: Plan, steps: Sequence[Steps], halos: Sequence[Array], past: Data, in_full: bool
) -> TimeWindow:
    decomposition, executor, solvers = plan.decomposition, plan.executor, plan.solvers
    starts = zip_longest(solvers, steps, halos)
    calls = [partial(solver.start, own, halo, in_full) for solver, own, halo in starts]
    updates: float = max(executor.run_all(calls, max(g.size for g in decomposition.tiling.grids)))
    if decomposition.tiling.solvers:  # The cost of its updates is not known, so it gets a thread.
        updates = math.inf
    exchange = Exchange(decomposition.skeleton, [each.swept for each in steps], past)
    groups = decomposition.groups
    return TimeWindow(decomposition, solvers, groups, steps, exchange, executor, updates, in_full)


def is_automatic(setting: object) -> bool:
    return isinstance(setting, str) and setting == "auto"


def read_window(
    window: Number | None, tiling: Tiling, transmission: Condition, tol: object
) -> int | None:
    """The steps of the coarsest mesh in a window, rounded down; None for no windows."""
    if window is None:
        return None
    if is_automatic(window):
        return _cheapest(tiling, transmission, is_automatic(tol))
    try:
        length, grid = positive(window, "window"), tiling.coarsest
    except InputError as error:
        raise InputError(f"{error} Or let swrlib choose, with window='auto'.") from None
    steps = math.floor(min(length, grid.T) / grid.dt * (1 + _PRINTED))
    if steps < 1:
        raise InputError(
            f"window = {length:g} is shorter than one time step. Take at least dt = {grid.dt:.6g}."
        )
    return steps


def window_schedule(tiling: Tiling, length: int | None) -> list[list[Steps]]:
    """The steps of each subdomain in each window.

    If time grids differ, their cells have no common edge at the end of a window, and each
    subdomain needs data that the others have not yet sent. So the sweeps look ahead, and the guess
    for those data touches only steps that are thrown away.
    """
    grids, leader = tiling.time_grids, tiling.time_grids[tiling.leader]
    if not length or length >= leader.steps:
        return [[Steps(range(grid.steps), range(grid.steps)) for grid in grids]]
    ahead = _look_ahead(tiling)
    ends = np.append(np.arange(length, leader.steps, length), leader.steps)

    def steps_on(grid: TimeGrid) -> list[Steps]:
        def levels(leading: Indices) -> Array:
            """Those whose cells begin with the leader's, which need not be whole numbers."""
            return (leading - leader.lag) * grid.steps / leader.steps + grid.lag

        kept = np.append(np.floor(levels(ends[:-1]) + 0.5), grid.steps).astype(int).tolist()
        swept = np.ceil(levels(ends + ahead) - 1e-9).astype(int).clip(kept, grid.steps)
        swept[ends + ahead >= leader.steps] = grid.steps
        bounds = zip([0, *kept], kept, swept.tolist(), strict=False)
        return [Steps(range(first, stop), range(first, last)) for first, stop, last in bounds]

    by_grid = {grid: steps_on(grid) for grid in set(grids)}
    return [list(each) for each in zip(*(by_grid[grid] for grid in grids), strict=True)]


def _cheapest(tiling: Tiling, transmission: Condition, has_auto_tol: bool) -> int:
    """No wave may cross a subdomain in one window, and no mesh may take more than 64 steps."""
    fewest, cut = tiling.coarsest.steps, [axis for axis, cuts in enumerate(tiling.cuts) if cuts]
    if not cut:
        return fewest
    longest = min(
        min(_steps_across(tiling, i, axis), _LENGTHS[-1]) * fewest / grid.steps
        for i, grid in enumerate(tiling.grids)
        for axis in cut
    )
    if _has_slow_modes(tiling):  # the zones of a small box would also fill it
        cells = min((g.shape[a] - 1 for g in tiling.meshed.values() for a in cut), default=math.inf)
        longest = min(longest, _LONGEST_WITH_SLOW_MODES, max(cells / 4, 4))

    def cost(length: int) -> float:
        swept = length + _look_ahead(tiling)
        return (
            _cost(tiling, swept, _expected_sweeps(tiling, transmission, swept, has_auto_tol))
            / length
        )

    return min(fewest, min([m for m in _LENGTHS if m <= longest] or [1], key=cost))


def _look_ahead(tiling: Tiling) -> int:
    return LOOK_AHEAD if len(set(tiling.time_grids)) > 1 else 0


def _has_slow_modes(tiling: Tiling) -> bool:
    """Errors that cling to a mortar or to a cross point take many sweeps in a long window."""
    return tiling.has_boxes or (tiling.whole is None and len(tiling.cuts) > 1)


def _steps_across(tiling: Tiling, number: int, axis: int) -> float:
    grid = tiling.grids[number]
    if number in tiling.solvers:
        return (grid.shape[axis] - 1) * grid.axes[axis].step / (grid.fastest * grid.dt)
    return grid.shape[axis] - 1 - tiling.overlap


def _cost(tiling: Tiling, length: int, sweeps: float) -> float:
    """That of a window in which so many of the coarsest steps are swept."""
    cost, dearer = 0.0, _SLOW_MODES if _has_slow_modes(tiling) else 1
    for number, (grid, place) in enumerate(zip(tiling.grids, tiling.places, strict=True)):
        steps = length * grid.steps / tiling.coarsest.steps
        if solver := tiling.solvers.get(number):
            cost += (
                sweeps * steps * (_STEP_OF_A_SOLVER + _POINT_OF_A_SOLVER * np.size(solver.points))
            )
        else:
            cost += _TRIP_TO_MEMORY * grid.size * (grid.size > CACHED_POINTS)
        for i, count, points in zip(place, tiling.counts, grid.shape, strict=True):
            zone = _POINT_OF_A_SIDE + _UPDATE * min(steps + tiling.overlap + 1, points)
            sweep = dearer * (_SWEEP_OF_A_FACE + steps * zone * grid.size / points)
            cost += ((i > 0) + (i < count - 1)) * (_RESTART_OF_A_FACE + sweeps * sweep)
    return cost


def _expected_sweeps(
    tiling: Tiling, transmission: Condition, length: int, has_auto_tol: bool
) -> float:
    if shares_trace(transmission) or transmission.absorbs_grid_frequencies:
        return 3 + length / 32
    by_overlap = 2 + length / tiling.overlap if tiling.overlap else math.inf
    if transmission.imposes_value:
        return by_overlap
    # In one step, u_t ± u_x reflects the share (1 - γ)/(1 + γ) of an error, where γ = c dt/dx.
    grids = tiling.meshed.values()
    courants = (grid.fastest * grid.dt / max(a.step for a in grid.axes) for grid in grids)
    courant = min(courants, default=PAPER_CFL)
    digits_a_sweep = -math.log10(max((1 - courant) / (1 + courant), 0.01))
    fewest, digits = (_AUTO_SWEEPS, _AUTO_DIGITS) if has_auto_tol else (0, _DIGITS)
    return min(by_overlap, fewest + digits / digits_a_sweep * (0.85 + length / 6))
