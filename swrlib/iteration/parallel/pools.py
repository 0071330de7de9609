"""Subdomain solvers on threads, and on process pools."""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, TypeVar

from ...model.problem import cropped
from ...scheme.stepper import Job, Outcome, Stepper
from ...scheme.subdomain import Report, Subdomain
from ...scheme.tents import subdomain_schedule
from ...tasks import check_executor, result_of, results_of, submit
from ..leapfrog_solver import LeapfrogSolver
from ..subdomain_solver import Answer, LocalSolver, SerialExecutor, SubdomainSolver
from ..user_subdomain import UserSubdomain

_WORTH_A_THREAD = 200_000  # updates
_MOST_WAITING_THREADS = 256
_MARGIN = 3  # cells around a subdomain in which it may sample the medium

Part = TypeVar("Part", Subdomain, UserSubdomain)


class StoppedError(Exception):
    """The run was abandoned while this solver was at work."""


class StopSignal(threading.Event):
    def report(self, steps: int) -> None:
        if self.is_set():
            raise StoppedError


class ThreadExecutor(SerialExecutor):
    """The solvers stay where they are, and threads call them. Small tasks are not worth that."""

    def __init__(self, threads: Executor, least_updates: float = _WORTH_A_THREAD) -> None:
        self._threads, self._least_updates, self._stop = threads, least_updates, StopSignal()

    def host(self, solvers: Sequence[LocalSolver], report: Report) -> Sequence[SubdomainSolver]:
        """Only the main thread may draw the progress bar, so a report just asks whether to stop."""
        return super().host(solvers, self._stop.report)

    def run_all(
        self, calls: Sequence[Callable[[], Answer]], updates: float = math.inf
    ) -> Iterable[Answer]:
        if updates < self._least_updates or len(calls) == 1:
            return super().run_all(calls)
        return results_of(operator.call, calls, self._threads)

    def __exit__(self, *details: object) -> None:
        self._stop.set()


class WaitingExecutor(ThreadExecutor):
    """For solvers that wait for other processes. Each waits on a thread, so all work at once."""

    def __init__(self) -> None:
        super().__init__(ThreadPoolExecutor(_MOST_WAITING_THREADS), 0)

    def __exit__(self, *details: object) -> None:
        super().__exit__()
        self._threads.shutdown(wait=False, cancel_futures=True)


class PoolExecutor(WaitingExecutor):
    """A pool keeps nothing between jobs. So the solvers stay in this process and sweep their
    zones here, and each job on a whole subdomain goes to the pool with its first levels.
    """

    copies_levels = True

    def __init__(self, pool: Executor) -> None:
        super().__init__()
        self._pool, self._waiting, self._lock = pool, set[Future[Any]](), threading.Lock()

    def host(self, solvers: Sequence[LocalSolver], report: Report) -> Sequence[SubdomainSolver]:
        for solver in solvers:
            assert isinstance(solver, LeapfrogSolver)
            check_executor(self._pool, (solver.subdomain, solver.options))
            solver.stepper = _PoolStepper(with_own_samples(solver.subdomain), self)
        return super().host(solvers, report)

    def outcome_of(self, subdomain: Subdomain, job: Job) -> Outcome:
        with self._lock:
            self._stop.report(0)
            self._waiting.add(future := submit(self._pool, _run_in_worker, (subdomain, job)))
        outcome: Outcome = result_of(future)
        with self._lock:
            self._waiting.remove(future)
        return outcome

    def __exit__(self, *details: object) -> None:
        with self._lock:
            super().__exit__()
            for future in self._waiting:
                future.cancel()


class _PoolStepper(Stepper):
    def __init__(self, subdomain: Subdomain, executor: PoolExecutor) -> None:
        super().__init__(subdomain)
        self._executor = executor

    def run(self, job: Job, report: Report | None = None) -> Outcome:
        return self._executor.outcome_of(self.subdomain, job)


def _run_in_worker(work: tuple[Subdomain, Job]) -> Outcome:
    subdomain, job = work
    return Stepper(subdomain, subdomain_schedule(subdomain.grid)).run(job)


def with_own_samples(subdomain: Part) -> Part:
    """The subdomain, with only its own part of any c, p or q that was given as samples."""
    ranges = tuple(
        (axis.points[0] - _MARGIN * axis.step, axis.points[-1] + _MARGIN * axis.step)
        for axis in subdomain.grid.axes
    )
    return replace(subdomain, problem=cropped(subdomain.problem, ranges))
