"""Threads and process pools, for the subdomain solvers and for `scan`."""

from __future__ import annotations

import io
import marshal
import math
import operator
import pickle
import sys
import threading
import traceback
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import cache, partial
from types import CodeType
from typing import Any, NamedTuple, TypeVar

from ...errors import InputError
from ...model.problem import cropped
from ...scheme.progress import Progress
from ...scheme.stepper import Job, Outcome, Stepper
from ...scheme.subdomain import Report, Subdomain
from ...scheme.tents import subdomain_schedule
from ..leapfrog_solver import LeapfrogSolver
from ..subdomain_solver import LocalSolver, SerialExecutor, SubdomainSolver
from ..user_subdomain import UserSubdomain

_WORTH_A_THREAD = 200_000  # updates
_MOST_WAITING_THREADS = 256
_MARGIN = 3  # cells around a subdomain in which it may sample the medium

Task = TypeVar("Task")
Result = TypeVar("Result")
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
        return super().host(solvers, self._stop.report)

    def run_all(
        self, calls: Sequence[Callable[[], Result]], updates: float = math.inf
    ) -> Iterable[Result]:
        if updates < self._least_updates or len(calls) == 1:
            return super().run_all(calls)
        return _results(operator.call, calls, self._threads)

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
            self._waiting.add(future := _submit(self._pool, _run_in_worker, (subdomain, job)))
        outcome: Outcome = _result(future)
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
        self.subdomain, self._executor = subdomain, executor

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


def scan(
    function: Callable[[Task], Result],
    values: Iterable[Task],
    *,
    executor: Any = None,
    progress: bool | None = None,
) -> list[Result]:
    """A parameter sweep: ``[function(value) for value in values]``, on an executor.

    Parameters
    ----------
    function : callable
        It may be defined in a notebook, also for a process pool.
    values : iterable
    executor : concurrent.futures.Executor, optional
        Threads or processes. A Dask ``Client`` serves too.
    progress : bool, optional
        As in :func:`solve`.

    Examples
    --------
    >>> import swrlib as swr
    >>> def peak(amplitude):
    ...     problem = swr.paper_problem(0, amplitude=amplitude)
    ...     return round(swr.solve(problem, swr.paper_mesh(20)).at(x=1, t=0), 3)
    >>> swr.scan(peak, [1, 2])
    [1.0, 2.0]
    """
    jobs = list(values)
    if is_dask_client(executor):
        executor = executor.get_executor()
    check_executor(executor, (function, jobs))
    with Progress(progress, len(jobs), "run") as bar:
        return _results(function, jobs, executor, bar)


def _results(
    function: Callable[[Task], Result],
    jobs: Sequence[Task],
    executor: Executor | None,
    progress: Progress | None = None,
) -> list[Result]:
    """The results in the jobs' order. An error or Ctrl-C cancels the jobs that still wait."""
    futures = [] if executor is None else [_submit(executor, function, job) for job in jobs]
    results = []
    try:
        for index, job in enumerate(jobs):
            results.append(_result(futures[index]) if futures else function(job))
            if progress is not None:
                progress.advance(1)
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results


class _Parcel(bytes):
    """Work or its result, pickled by value: a new process cannot import a notebook."""

    @classmethod
    def of(cls, content: object) -> _Parcel:
        _pickler()(file := io.BytesIO()).dump(content)
        return cls(file.getbuffer())


@cache
def _pickler() -> type[pickle.Pickler]:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> Any:
            if isinstance(value, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    return Pickler


class Raised(NamedTuple):
    """An exception on its way from another process, with the frames that it passed through."""

    pickled: bytes
    frames: list[tuple[str, int | None, str, str | None]]
    cause: str

    @classmethod
    def of(cls, error: BaseException) -> Raised:
        try:
            pickle.loads(pickled := _Parcel.of(error))
        except Exception:  # as for one whose __init__ takes other arguments than the message
            pickled = _Parcel.of(RuntimeError("".join(traceback.format_exception_only(error))))
        stack = traceback.extract_tb(error.__traceback__)
        frames = [(each.filename, each.lineno, each.name, each.line or None) for each in stack]
        cause = "".join(traceback.format_exception(error.__cause__)) if error.__cause__ else ""
        return cls(pickled, frames, cause and f"Its cause:\n{cause}")

    def error(self) -> BaseException:
        """The frames are written out here, because only this process has a notebook's lines."""
        error: BaseException = pickle.loads(self.pickled)
        if error.__traceback__:  # Dask has taught some exceptions to bring their own
            return error
        frames = [traceback.FrameSummary(*each[:3], line=each[3]) for each in self.frames]
        error.add_note(f"In the worker:\n{''.join(traceback.format_list(frames))}{self.cause}")
        return error


def _submit(executor: Executor, function: Callable[[Task], Any], job: Task) -> Future[Any]:
    if isinstance(executor, ProcessPoolExecutor):
        return executor.submit(_run_parcel, _Parcel.of((function, job)))
    # Dask runs equal jobs only once, unless something tells them apart.
    return executor.submit(partial(_run, function), (uuid.uuid4().hex, job))


def _run(function: Callable[[Task], Result], labelled: tuple[str, Task]) -> Result:
    return function(labelled[1])


def _run_parcel(parcel: _Parcel) -> _Parcel:
    function, job = pickle.loads(parcel)
    try:
        return _Parcel.of((function(job), None))
    except Exception as error:
        return _Parcel.of((None, Raised.of(error)))


def _result(future: Future[Any]) -> Any:
    try:
        result = future.result()
    except BrokenProcessPool as error:
        error.add_note(
            "A worker process died. In a script, start the pool under `if __name__ == "
            '"__main__":`. Otherwise it may have run out of memory; make a new pool.'
        )
        raise
    if isinstance(result, _Parcel):
        result, failure = pickle.loads(result)
        if failure is not None:
            raise failure.error()
    return result


def check_executor(executor: object, payload: object) -> None:
    """Refuse what is no executor, and work that a process pool cannot be sent."""
    if not (executor is None or isinstance(executor, Executor) or is_dask_client(executor)):
        raise InputError(
            f"executor is {executor!r:.60}. Give a concurrent.futures.Executor, such as "
            "ThreadPoolExecutor(2), or a Dask Client."
        )
    if isinstance(executor, ProcessPoolExecutor):
        packed(payload)


def packed(
    work: object,
    name: str = "The work",
    remedy: str = "Write formulas as text, or use a ThreadPoolExecutor.",
) -> bytes:
    """The work as a pickle, or an error that says why it cannot be sent."""
    try:
        return _Parcel.of(work)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name} cannot be sent to another process: {error}. {remedy}") from None


def is_dask_client(executor: object) -> bool:
    """Whoever holds one has imported Dask, so nobody else has to."""
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))
