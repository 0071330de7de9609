"""The whole domain, with its time loop run band by band on several threads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ...arrays import Array
from ..backends import Function
from ..line.interval import LineLoop
from ..plane.loop import PlaneLoop
from ..subdomain import Job, Outcome, Report, Subdomain, TimeLoop
from .plan import Plan, rounds

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Tented(Subdomain):
    """``whole`` in every respect but the order of its updates."""

    whole: Subdomain
    plan: Plan
    threads: Executor  # one for each strip but the caller's own

    @property
    def carried(self) -> int:
        return self.whole.carried

    @property
    def ring(self) -> int:
        return self.whole.ring

    @property
    def evidence(self) -> int:
        return self.whole.evidence

    @property
    def q(self) -> Array:
        return self.whole.q

    def p(self, rows: slice = slice(None)) -> Array:
        return self.whole.p(rows)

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

    def step_fault(self, levels: Array | None = None) -> str | None:
        return self.whole.step_fault(levels)

    def time_loop(self, job: Job, known: Array) -> TimeLoop:
        loop = self.whole.time_loop(job, known)
        if loop.backend == "numpy" or not self.plan.height:
            return loop  # NumPy waits for Python and its temporaries, which tents do not cure
        from .compiled import compile_pitch

        assert isinstance(loop, LineLoop | PlaneLoop)
        return TentLoop(self, loop, compile_pitch(isinstance(loop, PlaneLoop)))

    def chunk(self, loop: TimeLoop) -> int:
        """Whole bands."""
        steps, height = self.whole.chunk(loop), self.plan.height
        return max(1, steps // height) * height if isinstance(loop, TentLoop) else steps

    def solve(self, job: Job, report: Report | None = None, fails_at: int = 0) -> Outcome:
        """A tent that rose past the failure would overwrite the levels kept to explain it."""
        return super().solve(job._replace(last=fails_at or job.last), report, fails_at)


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
