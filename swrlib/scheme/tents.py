"""The same updates in another order: tent by tent, so that they work in the cache.

A band of levels takes two rounds. In the red round each thread fills the upright tent over its
strip, which needs nothing from a neighbour. The black round fills the gaps between those.

A row is a point of the line, or a line of constant x in the plane. The arithmetic is that of
the line's `march` and of `advance_rows`. Numba compiles :func:`pitch`, the loop of one tent.
"""

# Numba's own annotations leave out its type constructors.
# mypy: disable-error-code="no-untyped-call"

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import pairwise
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, Indices
from ..model.grid import Grid
from .backends import Function
from .kernel import NO_MARKS, Marks, Span, step_from
from .levels import CACHED_POINTS, LevelBuffer
from .line.march import march
from .plane.march import advance_rows
from .subdomain import (
    LEVEL_BY_LEVEL,
    QUICK,
    UPDATES_BETWEEN_REPORTS,
    Pace,
    Schedule,
    Subdomain,
    TimeLoop,
)

_BLOCK = {1: 1 << 10, 2: 1 << 15}  # values advanced at a time, by dimension
_IN_CACHE = 1 << 17  # values of each level that a thread has under way
_TALLEST = 128
_WORTH_A_THREAD = 2_000_000  # updates in a round, against the cost of waking a thread
_BAND = 500_000_000  # updates a thread, at most, between two reports of progress

Item = TypeVar("Item")
Result = TypeVar("Result")


class Tent(NamedTuple):
    """At its step h, the rows from ``first + h·first_slope`` to before ``stop + h·stop_slope``.

    Negative rows count from the end, for a tent across the seam of a ring.
    """

    first: int
    first_slope: int
    stop: int
    stop_slope: int
    block: int  # the rows that are advanced at a time


def pitch(
    schemes: Any, sides: Any, marks: Marks, slots: Array, halt: Indices, span: Span, tent: Tent
) -> int:
    """Fill a tent through the steps of ``span``; return the last level that is finite.

    A block of rows is taken through all the steps before the next block is touched. It moves
    back one row with each step, so the values that it reads are there, and still in the cache.
    After an overflow the failing level is completed, so that the place of failure is `solve`'s.
    Of the two ``schemes``, the first is for the first step, whose rows come from memory.
    """
    origin, first, start, stop = span
    rows, reached = slots.shape[1], stop
    end = tent.stop + (tent.stop_slope + 1) * (stop - start - 1)
    for edge in range(tent.first, end, tent.block):
        for n in range(start, min(stop, reached + 1)):
            if halt[0]:
                return stop
            h = n - start
            low = max(edge - h, tent.first + h * tent.first_slope)
            high = min(edge - h + tent.block, tent.stop + h * tent.stop_slope)
            scheme = schemes[0] if h == 0 else schemes[1]
            while low < high:  # twice across a seam
                a, b = (rows + low, rows + min(high, 0)) if low < 0 else (low, high)
                if slots.ndim == 2:  # Numba drops the other branch before it types it
                    finite = (
                        march(scheme, sides, marks, slots, Span(origin, first, n, n + 1), a, b) > n
                    )
                else:
                    finite = advance_rows(scheme, sides, marks, step_from(slots, span, n), a, b)
                if not finite:
                    reached = min(reached, n)
                low += b - a
    return reached


class Plan(NamedTuple):
    strips: int  # one for each thread
    height: int  # the levels of a band
    block: int  # the rows that are advanced at a time


def choose_plan(grid: Grid, workers: int) -> Plan:
    """As many strips as are worth a thread, and tents as tall as the cache and the strips allow."""
    row = grid.size // grid.shape[0]
    block = max(1, _BLOCK[len(grid.shape)] // row)
    for strips in range(min(workers, grid.shape[0]), 0, -1):
        share = grid.size // strips
        height = max(4, min(_TALLEST, _IN_CACHE // row, _BAND // share))
        if strips > 1 or grid.axes[0].wraps:
            height = min(height, tallest(grid, strips))
        if min(height, grid.steps) * share >= _WORTH_A_THREAD:
            break
    return Plan(strips, height, block)


def tallest(grid: Grid, strips: int) -> int:
    """The greatest height at which the black tents on the two hands of a strip stay apart."""
    return max(0, grid.shape[0] // strips // 2 - 1)


def rounds(rows: int, is_ring: bool, plan: Plan) -> tuple[list[Tent], list[Tent]]:
    """The red tents and the black. No two of one colour write what the other reads."""
    cuts = [rows * i // plan.strips for i in range(plan.strips + 1)]
    # The two end rows of a ring are one, and read across the seam, so both go to its black tent.
    seam = int(is_ring)
    red = [
        Tent(
            a or seam,
            1 if a else seam,
            b - seam * (b == rows),
            -1 if b < rows else -seam,
            plan.block,
        )
        for a, b in pairwise(cuts)
    ]
    at_once = 4 * plan.height  # a black tent is small, so it goes level by level
    black = [Tent(cut, -1, cut, 1, at_once) for cut in cuts[1:-1] if plan.height > 1]
    return red, black + [Tent(-1, -1, 1, 1, at_once)] * seam


class Tents(Schedule):
    """It changes nothing but the order of the updates. Its threads end with it, or at `close`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._threads = plan, ThreadPoolExecutor(plan.strips, "tents")
        self._halt = np.zeros(1, np.int64)  # a tent that finds this set gives up
        self._was_long: dict[bool, bool] = {}  # by colour, whether its last round was not quick

    def close(self) -> None:
        self._threads.shutdown()

    def at_once(
        self, work: Callable[[Item], Result], items: Sequence[Item], is_long: bool = False
    ) -> list[Result]:
        """The work on each item, with a thread for each.

        The main thread takes no part in long work, so that it is free to notice Ctrl-C.
        """
        own = 0 if is_long and threading.current_thread() is threading.main_thread() else 1
        try:
            others = [self._threads.submit(work, item) for item in items[own:]]
            return [*map(work, items[:own]), *(other.result() for other in others)]
        except BaseException:
            self._halt[0] = 1
            self._halt = np.zeros(1, np.int64)  # for the next job
            raise

    def by_blocks(self, grid: Grid, work: Callable[[slice], object]) -> None:
        """New memory is slow to write for the first time, so the threads share that work too."""
        share = math.ceil(len(grid.blocks) / self.plan.strips)
        self.at_once(
            lambda first: [work(rows) for rows in grid.blocks[first : first + share]],
            range(0, len(grid.blocks), share),
        )

    def pace(self, subdomain: Subdomain, loop: TimeLoop) -> Pace:
        # NumPy waits for Python and its temporaries, which tents do not cure.
        if loop.backend == "numpy" or not self.plan.height or not loop.is_local:
            return super().pace(subdomain, loop)
        return Pace(partial(self._advance, subdomain, loop), self.plan.height)

    def _advance(
        self, subdomain: Subdomain, loop: TimeLoop, buffer: LevelBuffer, start: int, stop: int
    ) -> int:
        grid, (strips, height, _), scheme = subdomain.grid, self.plan, loop.scheme
        fields = scheme.fields._replace(prefetches=False) if grid.is_plane else scheme.fields
        in_cache = scheme._replace(fields=fields)
        given = (scheme, in_cache), loop.sides(start, stop), loop.marks or NO_MARKS, buffer.slots
        pitch = partial(compile_pitch(grid.is_plane), *given, self._halt)
        is_large = grid.size * min(height, stop - start) > strips * UPDATES_BETWEEN_REPORTS["numba"]
        red, black = rounds(grid.shape[0], subdomain.is_ring, self.plan)
        for base in range(start, stop, height):
            top, reached = min(base + height, stop), stop
            for tents in filter(None, (red, black)):
                band = partial(pitch, Span(buffer.origin, loop.steps.start, base, top))
                is_long, began = self._was_long.get(tents is red, is_large), perf_counter()
                lowest = min(self.at_once(band, tents, is_long))
                self._was_long[tents is red] = perf_counter() - began > QUICK
                if lowest < top:
                    top, reached = lowest + 1, lowest
            if reached < stop:
                return reached
        return stop


@cache
def compile_pitch(in_plane: bool) -> Function:
    """Like `march`, the loop of a tent serves every f and is kept on disk."""
    from numba import types

    from .compiling import INDEX, INDICES, MARKS, SPAN, compile_loop
    from .line import compiled as line
    from .plane import compiled as plane

    kinds: Any = plane if in_plane else line
    schemes, tent = types.UniTuple(kinds.SCHEME, 2), types.NamedUniTuple(INDEX, 5, Tent)
    signature = INDEX(schemes, kinds.SIDES, MARKS, kinds.SLOTS, INDICES, SPAN, tent)
    return compile_loop(pitch, signature, sys.modules[__name__], *kinds.MODULES)


def subdomain_schedule(grid: Grid) -> Schedule:
    """Level by level, or tents on one thread beyond the cache. It need not be closed."""
    return LEVEL_BY_LEVEL if grid.size < CACHED_POINTS else Tents(choose_plan(grid, workers=1))
