"""The whole domain, with its time loop run band by band on several threads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, make_dataclass
from functools import partial
from typing import Any, TypeVar

from ...arrays import Array
from ..backends import Function
from ..line.interval import Interval, LineLoop
from ..plane.loop import PlaneLoop
from ..plane.strip import Strip
from ..subdomain import Job, Outcome, Report, Subdomain, TimeLoop
from .plan import Plan, rounds

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Tented(Subdomain):
    """Mixed into the class of a whole domain, it changes nothing but the order of the updates."""

    plan: Plan
    threads: Executor  # one for each strip but the caller's own

    def at_once(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The work on each item, with a thread for each."""
        others = [self.threads.submit(work, item) for item in items[1:]]
        return [work(items[0]), *(other.result() for other in others)]

    def by_blocks(self, work: Callable[[slice], object]) -> None:
        """New memory is slow to write for the first time, so the threads share that work too."""
        every = self.grid.blocks
        share = math.ceil(len(every) / self.plan.strips)
        self.at_once(
            lambda first: [work(rows) for rows in every[first : first + share]],
            range(0, len(every), share),
        )

    def time_loop(self, job: Job, known: Array) -> TimeLoop:
        loop = super().time_loop(job, known)  # type: ignore[safe-super]
        if loop.backend == "numpy" or not self.plan.height:
            return loop  # NumPy waits for Python and its temporaries, which tents do not cure
        from .compiled import compile_pitch

        assert isinstance(loop, LineLoop | PlaneLoop)
        return TentLoop(self, loop, compile_pitch(isinstance(loop, PlaneLoop)))

    def chunk(self, loop: TimeLoop) -> int:
        """Whole bands."""
        steps, height = super().chunk(loop), self.plan.height
        return max(1, steps // height) * height if isinstance(loop, TentLoop) else steps

    def solve(self, job: Job, report: Report | None = None, fails_at: int = 0) -> Outcome:
        """A tent that rose past the failure would overwrite the levels kept to explain it."""
        return super().solve(job._replace(last=fails_at or job.last), report, fails_at)


_KINDS: dict[type, type] = {
    kind: make_dataclass(f"Tented{kind.__name__}", [], bases=(Tented, kind), frozen=True)
    for kind in (Interval, Strip)
}


def tented(whole: Subdomain, plan: Plan, threads: Executor) -> Any:
    return _KINDS[type(whole)](**whole.__getstate__(), plan=plan, threads=threads)


class TentLoop:
    def __init__(self, domain: Tented, plain: LineLoop | PlaneLoop, pitch: Function) -> None:
        self.domain, self.plain, self.pitch = domain, plain, pitch
        self.backend, self.sent = plain.backend, plain.sent
        self.rounds = [tents for tents in rounds(domain.grid, domain.plan) if tents]
        cached = plain.scheme._replace(prefetches=False) if isinstance(plain, PlaneLoop) else None
        self.schemes = (plain.scheme, cached or plain.scheme)

    def advance(self, levels: Array, origin: int, start: int, stop: int) -> int:
        plain, height = self.plain, self.domain.plan.height
        pitch = partial(self.pitch, self.schemes, plain.sides(start, stop), levels, origin, start)
        for base in range(start, stop, height):
            top, reached = min(base + height, stop), stop
            for tents in self.rounds:
                lowest = min(self.domain.at_once(partial(pitch, base, top), tents))
                if lowest < top:
                    top, reached = lowest + 1, lowest
            if reached < stop:
                return reached
        return stop

    def memory(self) -> Any:
        return self.plain.memory()
