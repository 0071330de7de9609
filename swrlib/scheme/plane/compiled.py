"""Numba's build of the plane's time loop, and of the interior update for one f."""

# Numba's own annotations leave out its type constructors and low-level options.
# mypy: disable-error-code="no-untyped-call, call-overload, arg-type, call-arg"

import math
import sys
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import lower_builtin, overload, type_callable

from ...arrays import Array
from ..backends import Function
from ..compiling import (
    INDEX,
    INLINED,
    OPTIONS,
    REAL,
    ROW,
    TERM,
    VALUES,
    add_in_any_order,
    compile_formula,
    compile_loop,
    inline,
    pointer,
)
from ..x86 import LANES, flush_subnormals, prefetch, restore_mode, use_widest_vectors
from . import march as loop
from . import sides
from .march import march, new_value

_LINE = 8  # points in a line of the cache
_STRETCH = 12 * LANES  # points between requests to the memory; a longer burst stalls the loop
_AHEAD = 512  # points; the processor's own look-ahead leaves it waiting a third of the time

_FLAG, _TABLE = types.boolean, types.float64[:, ::1]
_F = REAL(*[REAL] * 7, VALUES)
_INTERIOR = _FLAG(*[INDEX] * 3, _FLAG, _FLAG, *[_TABLE] * 6, VALUES, VALUES, *[REAL] * 3, VALUES)
_SIDE = [*[pointer(TERM), ROW] * 2, *[INDEX] * 4, REAL, *[ROW] * 8, *[_TABLE] * 4]

LEVELS = types.float64[:, :, ::1]
SIDES = types.UniTuple(types.NamedTuple(_SIDE, sides.Side), 6)
SCHEME = types.NamedTuple(
    [ROW, ROW, _TABLE, _TABLE, *[REAL] * 3, pointer(_F), ROW, pointer(_INTERIOR), _FLAG],
    sides.Scheme,
)

inline(sides, but=[sides.points, sides.all_finite])
inline(loop, but=[march, loop.multiply_add])


@overload(sides.points, jit_options=INLINED, strict=False)
def _points(first: Any, stop: Any) -> Function:
    return lambda first, stop: range(first, stop)


@overload(sides.all_finite, jit_options=INLINED, strict=False)
def _all_finite(values: Any) -> Function:
    return lambda values: math.isfinite(values)


@type_callable(loop.multiply_add)
def _multiply_add_type(context: Any) -> Function:
    return lambda a, b, c: REAL


@lower_builtin(loop.multiply_add, REAL, REAL, REAL)  # type: ignore[untyped-decorator]
def _multiply_add(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Fused by request. Fast-math might fuse in one loop and not in the next."""
    real = values[0].type
    kind = ir.FunctionType(real, [real] * 3)
    return builder.call(builder.module.declare_intrinsic("llvm.fmuladd", [real], kind), values)


@numba.njit(**INLINED)  # type: ignore[untyped-decorator]
def _fetch_ahead(row: Array, start: int) -> None:
    for k in range(start + _AHEAD, start + _AHEAD + _STRETCH, _LINE):
        prefetch(row.ctypes.data + np.uint64(8 * k))


@cache
def compile_march() -> Function:
    signature = INDEX(SCHEME, SIDES, LEVELS, *[INDEX] * 4)
    return compile_loop(march, signature, loop, sides, sys.modules[__name__])


@cache
def compile_interior(
    source: str,
    *,
    reads_older: bool,
    has_speed: bool,
    c_by_point: bool,
    row_by_row: bool,
    square_cells: bool,
) -> tuple[Any, Any]:
    """f and the interior update. Beyond the cache, each array left unread saves a quarter.

    Starting a row costs as much as a hundred updates. So unless f or c must know the row, the
    loop runs through all of them as one, and over the bottom and top points between them.
    """
    f, called = compile_formula(source, _F)

    def interior(
        n: int,
        first: int,
        stop: int,
        wraps: bool,
        prefetches: bool,
        older: Array,
        old: Array,
        now: Array,
        new: Array,
        q: Array,
        c2: Array,
        x: Array,
        y: Array,
        dx: float,
        dy: float,
        dt: float,
        constants: Array,
    ) -> bool:
        use_widest_vectors()
        mode: int = flush_subnormals()
        last, top = now.shape[0] - 1, now.shape[1] - 1
        oldest, usual = (older, 2) if reads_older else (old, 1)
        j, total = first, 0.0
        while j < stop:
            is_alone = row_by_row or wraps or n < usual or j in (0, last)
            rows = 1 if is_alone else min(stop, last) - j
            end = rows * (top + 1) - 1
            left, here, right = now[j - 1 if j else last - 1], now[j], now[j + 1 if j < last else 1]
            # LLVM vectorises an update in place only if it sees one array read and written.
            row, before, speeds, x_j = new[j], old[j], c2[j], x[j]
            uniform, y_k = speeds[0] if has_speed else 1.0, y[1]
            if oldest.ctypes.data != new.ctypes.data:
                for k in range(end):
                    row[k] = oldest[j, k]
            # The first steps, a seam, and the points before a new cache line have a loop of
            # their own, so that the next has no branch and writes whole lines.
            head = top if n < usual else min(top, _LINE - np.int64(row.ctypes.data) // 8 % _LINE)
            for k in range(0 if wraps else 1, head):
                row[k] = value = new_value(
                    f, constants, n, n * dt, row[k], before[k],
                    here[k], left[k], right[k], here[k - 1 if k else top - 1], here[k + 1], q[j, k],
                    speeds[k] if c_by_point else uniform, x_j, y[k], dx, dy, dt, square_cells,
                )  # fmt: skip
                total += value
            if wraps:
                row[top] = row[0]
            stretch = _STRETCH if prefetches else end
            for start in range(head - 1, end - 1, stretch):
                if prefetches:
                    _fetch_ahead(row, start)
                    _fetch_ahead(right, start)
                    if reads_older:
                        _fetch_ahead(before, start)
                    if c_by_point:
                        _fetch_ahead(speeds, start)
                for i in range(min(stretch, end - 1 - start)):
                    below = np.uint64(start + i)  # unsigned, so that no index counts from the end
                    at, above = below + np.uint64(1), below + np.uint64(2)
                    row[at] = value = new_value(
                        f, constants, usual, n * dt,
                        row[at], before[at] if reads_older else row[at],
                        here[at], left[at], right[at], here[below], here[above], 0.0,
                        speeds[at] if c_by_point else uniform,
                        x_j, y[at] if row_by_row else y_k, dx, dy, dt, square_cells,
                    )  # fmt: skip
                    total = add_in_any_order(total, value)
            j += rows
        restore_mode(mode)
        return math.isfinite(total)

    return called, numba.cfunc(_INTERIOR, **OPTIONS)(interior)
