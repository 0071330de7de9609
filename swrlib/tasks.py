"""Calls on a user's executor, with their functions and exceptions sent by value."""

from __future__ import annotations

import io
import marshal
import pickle
import sys
import traceback
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from types import CodeType
from typing import Any, NamedTuple, TypeVar

from .errors import InputError
from .progress import Progress

Task = TypeVar("Task")
Result = TypeVar("Result")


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
        return results_of(function, jobs, executor, bar)


def results_of(
    function: Callable[[Task], Result],
    jobs: Sequence[Task],
    executor: Executor | None,
    progress: Progress | None = None,
) -> list[Result]:
    """The results in the jobs' order. An error or Ctrl-C cancels the jobs that still wait."""
    futures = [] if executor is None else [submit(executor, function, job) for job in jobs]
    results = []
    try:
        for index, job in enumerate(jobs):
            results.append(result_of(futures[index]) if futures else function(job))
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


def submit(executor: Executor, function: Callable[[Task], Any], job: Task) -> Future[Any]:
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


def result_of(future: Future[Any]) -> Any:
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
