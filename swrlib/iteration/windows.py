"""Time windows: converge on one stretch of time, then restart from its last levels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from ..arrays import Array
from ..scheme.progress import Progress
from .acceleration import Anderson
from .algorithm import Method, OverflowedError, TimeWindow, checked, iterate
from .coupling.interfaces import Exchange
from .decomposition import Decomposition
from .guesses import Guesses
from .stopping import History, StoppingRule
from .subdomain_solver import Data, SerialExecutor, Steps, SubdomainSolver


class Plan(NamedTuple):
    """How a run goes through its windows. Subdomain i takes ``schedule[w][i]`` in the window w."""

    decomposition: Decomposition
    schedule: Sequence[Sequence[Steps]]
    executor: SerialExecutor
    solvers: Sequence[SubdomainSolver]
    sweep: Method
    rule: StoppingRule
    guesses: Guesses
    is_accelerated: bool = False
    in_full: range = range(0)  # the windows whose sweeps cover the subdomains, not only the zones


class FailedWindowError(Exception):
    """A subdomain overflowed in the last of these windows."""

    def __init__(self, histories: list[History], overflow: OverflowedError) -> None:
        self.histories, self.outgoing = histories, overflow.outgoing


def run_windows(plan: Plan, progress: Progress | None = None) -> list[History]:
    """Iterate on each window in turn."""
    decomposition, histories = plan.decomposition, list[History]()
    guess, halos, past = plan.guesses.first(plan.schedule[0]), list[Array](), Data()
    for number, (steps, following) in enumerate(zip_longest(plan.schedule, plan.schedule[1:])):
        history = History(plan.rule, steps, histories[-1] if histories else None, progress)
        histories.append(history)
        window = start_window(plan, steps, halos, past, number in plan.in_full)
        accelerate = Anderson(decomposition) if plan.is_accelerated else None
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
    """``halos`` are the values beside each subdomain's interfaces, if neighbours share them."""
    decomposition, executor, solvers = plan.decomposition, plan.executor, plan.solvers
    starts = zip_longest(solvers, steps, halos)
    calls = [partial(solver.start, own, halo, in_full) for solver, own, halo in starts]
    updates: float = max(executor.run_all(calls, max(g.size for g in decomposition.tiling.grids)))
    if decomposition.tiling.solvers:  # The cost of its updates is not known, so it gets a thread.
        updates = math.inf
    exchange = Exchange(decomposition.skeleton, [each.swept for each in steps], past)
    groups = decomposition.groups
    return TimeWindow(decomposition, solvers, groups, steps, exchange, executor, updates, in_full)
