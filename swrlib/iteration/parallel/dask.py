"""Subdomain solvers on the workers of a Dask cluster. Each is an actor, and never moves."""

from __future__ import annotations

import asyncio
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVarTuple, cast

from distributed import get_worker

from ...arrays import Array
from ...errors import InputError, warn
from ...scheme.subdomain import Report
from ...tasks import Raised, packed
from ..leapfrog_solver import LeapfrogSolver
from ..subdomain_solver import LocalSolver, Outgoing, Result, Steps, SubdomainSolver
from ..user_solver import UserSolver
from .cluster import PATIENCE, Workers, is_wanted, paused_error
from .pools import StopSignal, WaitingExecutor, with_own_samples

Arguments = TypeVarTuple("Arguments")

_PIECE = 1 << 23  # bytes; Dask copies what it sends, so more than this is fetched piece by piece
_FAREWELL = 2  # seconds that a worker may take to stop its work
_ON_PICKLING = (
    "Build factorisations and open files in its start, which runs on the worker, and not in its "
    "__init__. Give a new instance, since one that has run here still holds what start built. Or "
    "use a ThreadPoolExecutor."
)


@dataclass
class _Message:
    """Dask pickles this whole, where it would take a list or a dictionary apart."""

    content: Any
    raised: Raised | None = None  # by the work, and so no fault of the connection


class _Bulky(NamedTuple):
    """An answer without the bytes of its arrays, which wait on the worker."""

    pickled: bytes
    sizes: list[int]


class _Actor:
    """It has a method for each of the solver's. They are coroutines, so one can stop another."""

    def __init__(self) -> None:
        self._stop, self._waiting = StopSignal(), list[memoryview]()
        self._worker = get_worker()
        self._key = self._worker.get_current_task()

    async def host(self, message: _Message) -> _Message:
        return await self._answer(self._host, message)

    async def check_time_step(self, message: _Message) -> _Message:
        return await self._answer(self._solver.check_time_step, message)

    async def start(self, message: _Message) -> _Message:
        return await self._answer(self._solver.start, message)

    async def sweep(self, message: _Message) -> _Message:
        return await self._answer(self._solver.sweep, message)

    async def finish(self, message: _Message) -> _Message:
        return await self._answer(self._solver.finish, message)

    async def result(self, message: _Message) -> _Message:
        return await self._answer(self._solver.result, message)

    async def piece(self, message: _Message) -> _Message:
        number, start = message.content
        return _Message(bytes(self._waiting[number][start : start + _PIECE]))

    async def leave(self) -> None:
        self._stop.set()
        self._waiting = []
        vars(self).pop("_solver", None)

    def _host(self, parcel: bytes) -> None:
        self._solver: LocalSolver = pickle.loads(parcel)
        self._solver.report = self._report

    def _report(self, steps: int) -> None:
        if not is_wanted(self._worker, self._key):  # as when the Client's process has died
            self._stop.set()
        self._stop.report(steps)

    async def _answer(self, method: Callable[[*Arguments], object], message: _Message) -> _Message:
        def work() -> _Message:
            try:
                self._report(0)
                return _Message(self._parcel(method(*message.content)))
            except BaseException as error:  # a SystemExit would end the worker
                return _Message(None, Raised.of(error))

        # On the worker's own threads, so that no more subdomains run at once than it allows.
        return await asyncio.get_running_loop().run_in_executor(self._worker.executor, work)

    def _parcel(self, answer: object) -> object:
        buffers = list[pickle.PickleBuffer]()
        pickled = pickle.dumps(answer, protocol=5, buffer_callback=buffers.append)
        self._waiting = [buffer.raw() for buffer in buffers]
        sizes = list(map(len, self._waiting))
        return _Bulky(pickled, sizes) if sum(sizes) > _PIECE else answer


class RemoteSolver:
    """Stands for a solver on a worker. Each call waits for its answer."""

    def __init__(self, executor: DaskExecutor, number: int, address: str, future: Any) -> None:
        self._executor, self.number, self.address, self.future = executor, number, address, future
        self.actor: Any = None

    def check_time_step(self) -> str | None:
        return cast("str | None", self.call("check_time_step"))

    def start(self, steps: Steps, halo: Array | None, in_full: bool) -> int:
        return cast(int, self.call("start", steps, halo, in_full))

    def sweep(self, incoming: Mapping[int, Array], is_last: bool) -> Outgoing:
        return cast(Outgoing, self.call("sweep", incoming, is_last))

    def finish(self) -> Outgoing:
        return cast(Outgoing, self.call("finish"))

    def result(self, iterates: int) -> Result:
        return cast(Result, self.call("result", iterates))

    def call(self, method: str, *arguments: object) -> Any:
        self._executor.check_workers()
        with self._executor.client.as_current():  # an actor looks for its client by itself
            message = self.wait_for(getattr(self.actor, method)(_Message(arguments)))
        if message.raised:
            raise message.raised.error()
        if not isinstance(answer := message.content, _Bulky):
            return answer
        buffers = list(map(bytearray, answer.sizes))
        for number, buffer in enumerate(buffers):
            for start in range(0, len(buffer), _PIECE):
                buffer[start : start + _PIECE] = self.call("piece", number, start)
        return pickle.loads(answer.pickled, buffers=buffers)

    def wait_for(self, call: Any) -> Any:
        """Wait for as long as no worker is lost."""
        while True:
            try:
                with self._executor.client.as_current():
                    return call.result(timeout=PATIENCE)
            except TimeoutError:
                self._executor.check_workers(asks_scheduler=True)
            except OSError as error:
                raise self.lost() from error
            except Exception:
                self._executor.check_workers(asks_scheduler=True)
                raise

    def lost(self) -> ConnectionError:
        return self._executor.workers.lost_error(self.address, self.number)


class DaskExecutor(WaitingExecutor):
    holds_levels = False

    def __init__(self, client: Any) -> None:
        self.client, self.workers = client, Workers(client)
        self._addresses, self._solvers = list[str](), list[RemoteSolver]()
        super().__init__()

    def host(self, solvers: Sequence[LocalSolver], report: Report) -> Sequence[SubdomainSolver]:
        self._addresses = self._addresses or self.workers.choose(len(solvers))
        remote = list[RemoteSolver]()
        for i, address in enumerate(self._addresses):
            future = self.client.submit(_Actor, actor=True, workers=[address], pure=False)
            remote.append(RemoteSolver(self, i, address, future))
            self._solvers.append(remote[-1])
        # One at a time, so that this process holds one part of a sampled medium at most.
        for proxy, solver in zip(remote, solvers, strict=True):
            parcel = _packed_solver(solver)
            proxy.actor = proxy.wait_for(proxy.future)
            proxy.call("host", parcel)
        return remote

    def check_workers(self, asks_scheduler: bool = False) -> None:
        self._stop.report(0)
        for solver in self._solvers:
            if solver.future.status in ("lost", "cancelled"):
                raise solver.lost()
        if not asks_scheduler:
            return
        statuses = self.workers.statuses()
        for solver in self._solvers:
            if solver.address not in statuses:
                raise solver.lost()
            # A paused worker goes on serving the actors that it has, but makes no new one.
            if statuses[solver.address] == "paused" and solver.future.status == "pending":
                raise paused_error(solver.address)

    def __exit__(self, *details: object) -> None:
        super().__exit__()
        leaving = []
        for solver in self._solvers:
            with suppress(Exception), self.client.as_current():  # its worker may be gone
                leaving.append(solver.actor.leave())
        for call in leaving:
            with suppress(Exception):
                call.result(timeout=_FAREWELL)
        # To release them is not enough: an actor lives for as long as any traceback refers to it.
        actors = [solver.future for solver in self._solvers]
        with suppress(Exception):  # the cluster may be gone too
            self.client.cancel([*actors, *self.workers.tasks.values()])
        if not any(details):
            with suppress(Exception):  # the results are here, whatever becomes of the cluster
                self.workers.wait_until_free()
            warn(self.workers.latecomer_warning())


def _packed_solver(solver: LocalSolver) -> bytes:
    if isinstance(solver, LeapfrogSolver):
        return packed(type(solver)(with_own_samples(solver.subdomain), solver.options))
    assert isinstance(solver, UserSolver)
    try:
        return packed(UserSolver(with_own_samples(solver.subdomain), solver.options))
    except InputError:  # The fault lies in the problem, unless the user's solver has one itself.
        packed(solver.subdomain.solver, solver.subdomain.name, _ON_PICKLING)
        raise
