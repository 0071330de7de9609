"""Which workers of a Dask cluster a run gets, how it keeps them, and why one was lost."""

from __future__ import annotations

import asyncio
import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from distributed import get_worker, secede

from ...errors import InputError, warn

PATIENCE = 0.2  # seconds between two looks at the workers
LONGEST_WAIT = 30.0  # seconds that a run waits for workers to arrive
SETTLING = 2.0  # seconds after the arrival of a worker in which another is expected
_NEARLY_FULL = 0.7  # of a worker's memory limit; Dask pauses it at 0.8, and ends it at 0.95
_SCALING = threading.Lock()


class Workers:
    """The scheduler takes tasks for work, but not actors. So a run has a task that only waits on
    each of its workers, or else an idle timeout or an adaptive cluster would close them.
    """

    def __init__(self, client: Any) -> None:
        if client.status != "running" or client.asynchronous:
            raise InputError("This Dask Client is closed or asynchronous. Give a new Client().")
        self._client, self._lock = client, threading.Lock()
        self.tasks: dict[str | None, Any] = {}  # by address; None lets any worker take it
        self._last_reports: dict[str, Any] = {}  # by address, also of workers that have gone
        self._statuses: dict[str, str] = {}
        self._looked, self._threads, self._subdomains = 0.0, 0, 0
        self._has_warned = False
        adaptive = getattr(client.cluster, "_adaptive", None)
        self._adaptive: Any = adaptive if getattr(adaptive, "periodic_callback", None) else None

    def choose(self, subdomains: int) -> list[str]:
        """An address for each subdomain. Consecutive ones share a worker if they have to."""
        with self._scaled_to(subdomains):
            running = self._wait_for(subdomains)
            if not running:
                paused = [at for at, status in self._statuses.items() if status == "paused"]
                raise paused_error(paused[0]) if paused else _no_worker_error()
            chosen = [running[i * len(running) // subdomains] for i in range(subdomains)]
            self._keep(chosen)
            reason = self._why_so_few()
        self._threads, self._subdomains = self._threads_of(running), subdomains
        if self._threads < subdomains and reason:
            self._has_warned = True
            warn(f"{self._crowding()} {reason}")
        return chosen

    def statuses(self, max_age: float = PATIENCE) -> dict[str, str]:
        """By address. All the waiting solvers share one answer of the scheduler."""
        with self._lock:
            if time.monotonic() - self._looked >= max_age:
                reports = (self._client.scheduler_info(n_workers=-1) or {}).get("workers", {})
                self._last_reports |= reports
                self._statuses = {address: each["status"] for address, each in reports.items()}
                self._looked = time.monotonic()
            return self._statuses

    def lost_error(self, address: str, subdomain: int) -> ConnectionError:
        if self._client.status != "running":
            return ConnectionError(
                "The Dask cluster or its Client was closed during the run, and the levels of the "
                "subdomains were lost. Run again with a new Client."
            )
        report = self._last_reports[address]
        used, limit = report["metrics"].get("memory", 0), report["memory_limit"]
        cause = (
            f"It was last seen using {used / limit:.0%} of its {limit / 2**30:.3g} GiB of memory. "
            "Use more subdomains and workers, or store fewer times."
            if limit and used > _NEARLY_FULL * limit
            else "Its log, or that of the batch system, may say why. Run again."
        )
        return ConnectionError(
            f"The Dask worker at {address} was lost, with the levels of subdomain {subdomain}. "
            f"The other workers have been freed. {cause}"
        )

    def wait_until_free(self) -> None:
        """After the run: a worker that is closed before its task has ended would log a warning."""
        keys = [task.key for task in self.tasks.values()]
        present = [address for address in self.statuses(0) if address in self.tasks]
        self._client.run(_ended, keys, workers=present, on_error="ignore")

    def latecomer_warning(self) -> str | None:
        """After the run: whether workers arrived that it could have used."""
        if self._has_warned or self._threads >= self._subdomains:
            return None
        if self._threads_of(running := self._running()) <= self._threads:
            return None
        return (
            f"{self._crowding()} More workers arrived after the run began, but a subdomain never "
            f"moves. Call client.wait_for_workers({len(running)}) before a run."
        )

    @contextmanager
    def _scaled_to(self, subdomains: int) -> Iterator[None]:
        """An adaptive cluster grows with its queue of tasks, and a run has no such queue. So we
        raise its minimum for a while, if a maximum says how far the user would let it grow.
        """
        if not (adaptive := self._adaptive) or adaptive.maximum == math.inf:
            yield
            return
        with _SCALING:
            least = adaptive.minimum
            adaptive.minimum = max(least, min(subdomains, adaptive.maximum))
            try:
                yield
            finally:
                adaptive.minimum = least

    def _wait_for(self, subdomains: int) -> list[str]:
        deadline = time.monotonic() + LONGEST_WAIT
        while len(running := self._running()) < subdomains:
            self._keep(running or [None])  # an adaptive cluster starts a worker only for a task
            if time.monotonic() >= deadline or (running and not self._expects_more()):
                break
            time.sleep(PATIENCE / 4)
        return running

    def _running(self) -> list[str]:
        return sorted(at for at, status in self.statuses(0).items() if status == "running")

    def _threads_of(self, addresses: Iterable[str]) -> int:
        return sum(self._last_reports[address]["nthreads"] for address in addresses)

    def _keep(self, addresses: Iterable[str | None]) -> None:
        for address in set(addresses) - self.tasks.keys():
            workers = address and [address]
            self.tasks[address] = self._client.submit(swrlib_run, workers=workers, pure=False)

    def _expects_more(self) -> bool:
        if self._ordered() > len(self._statuses):
            return True
        events = self._client.get_events("all")  # their times are by the scheduler's clock
        arrivals = [
            at for at, e in events if isinstance(e, dict) and e.get("action") == "add-worker"
        ]
        now = max(self._last_reports[address]["last_seen"] for address in self._statuses)
        return bool(arrivals) and max(now - arrivals[-1], 0) < SETTLING

    def _ordered(self) -> int:
        """How many workers the cluster was asked for. A Client of a bare address cannot tell."""
        plan = getattr(self._client.cluster, "plan", ())
        return max(len(plan), self._adaptive.minimum if self._adaptive else 0)

    def _crowding(self) -> str:
        threads = f"{self._threads} thread{'s' * (self._threads > 1)}"
        return f"The {self._subdomains} subdomains take turns on {threads} of the Dask cluster."

    def _why_so_few(self) -> str | None:
        present, paused = len(self._statuses), [*self._statuses.values()].count("paused")
        if paused:
            return f"Dask has paused {paused} of its {present} workers. {_ON_PAUSES}"
        if (ordered := self._ordered()) > present:
            return (
                f"Only {present} of its {ordered} workers arrived within {LONGEST_WAIT:g} s. Call "
                f"client.wait_for_workers({ordered}) before a run."
            )
        if self._adaptive and self._adaptive.maximum == math.inf:
            return "An adaptive cluster grows for a run only if cluster.adapt is given a maximum."
        return None


_ON_PAUSES = (
    "It does that when a worker's memory is nearly full. Free what the workers hold, as with "
    "client.restart(), or raise their memory_limit."
)


def paused_error(address: str) -> InputError:
    return InputError(
        f"Dask has paused the worker at {address}, so it takes no subdomain. {_ON_PAUSES}"
    )


def _no_worker_error() -> InputError:
    return InputError(
        f"The Dask cluster has no worker after {LONGEST_WAIT:g} s. Start some, as with "
        "cluster.scale(2). If they are in a queue, call client.wait_for_workers(2) before the run."
    )


def swrlib_run() -> None:
    """Wait until the run ends, on no thread of the worker's. Dashboards show this name."""
    worker = get_worker()
    key = worker.get_current_task()
    secede()
    while is_wanted(worker, key):
        time.sleep(PATIENCE / 4)


async def _ended(keys: list[str], dask_worker: Any) -> None:
    deadline = time.monotonic() + 5 * PATIENCE
    while dask_worker.state.tasks.keys() & keys and time.monotonic() < deadline:
        await asyncio.sleep(0.005)


def is_wanted(worker: Any, key: object) -> bool:
    """On a worker: whether it stays open, and a Client still wants this task or actor."""
    state = getattr(worker.state.tasks.get(key), "state", None)
    is_open = worker.status.name not in ("closing", "closed", "failed")
    return is_open and state in ("executing", "long-running", "memory")
