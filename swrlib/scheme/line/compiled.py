"""Numba's build of the time loop on a line.

The loop of `march` is compiled once and kept on disk. It calls f, g± and the interior update
through pointers, so a new formula compiles only those, and a new number in an old formula
compiles nothing.
"""

# Numba's own annotations leave out its type constructors and low-level options.
# mypy: disable-error-code="no-untyped-call, call-overload, arg-type, call-arg"

import math
import sys
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import overload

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
    compile_formula,
    compile_loop,
    inline,
    pointer,
)
from ..x86 import flush_subnormals, restore_mode, use_widest_vectors
from . import march as loop
from .march import Boundary, Scheme, join_ends, march, new_value

_F = REAL(*[REAL] * 5, VALUES)
_INTERIOR = types.boolean(*[INDEX] * 4, *[VALUES] * 7, REAL, REAL, VALUES)
_BOUNDARY = types.NamedTuple([INDEX, INDEX, *[REAL] * 5, *[ROW] * 3, pointer(TERM), ROW], Boundary)

LEVELS = types.float64[:, ::1]
SIDES = types.UniTuple(_BOUNDARY, 4)
SCHEME = types.NamedTuple([*[ROW] * 3, REAL, REAL, pointer(_F), ROW, pointer(_INTERIOR)], Scheme)

inline(loop, but=[loop.remember])


@overload(loop.remember, jit_options=INLINED, strict=False)
def _remember(memory: Any, step: Any, weights: Any, change: Any) -> Function:
    def remember(memory: Array, step: int, weights: Array, change: float) -> None:
        ahead = memory[step:]
        for m in range(min(len(weights) - 1, len(ahead))):
            ahead[m] += weights[m + 1] * change

    return remember


@cache
def compile_interior(source: str, has_speed: bool, is_ring: bool) -> tuple[Any, Any]:
    """f, and the update of a level's interior with f inlined."""
    f, called = compile_formula(source, _F)

    def interior(
        n: int,
        first: int,
        stop: int,
        seam: int,
        older: Array,
        old: Array,
        now: Array,
        new: Array,
        q: Array,
        c2: Array,
        x: Array,
        dx: float,
        dt: float,
        k: Array,
    ) -> bool:
        use_widest_vectors()
        mode: int = flush_subnormals()
        finite = True
        if is_ring:  # a constant, tested alone so that Numba drops the branch before it types it
            finite = not seam or join_ends(f, k, n, seam, older, old, now, new, q, c2, x, dx, dt)
        for j in range(first, stop):
            speed = c2[j] if has_speed else 1.0
            new[j] = value = new_value(
                f, k, n, older[j], old[j], now[j - 1], now[j], now[j + 1], q[j], x[j], dx, dt, speed
            )
            finite &= abs(value) < math.inf
        restore_mode(mode)
        return finite

    return called, numba.cfunc(_INTERIOR, **OPTIONS)(interior)


@cache
def compile_march() -> Function:
    signature = INDEX(SCHEME, SIDES, LEVELS, *[INDEX] * 6)
    return compile_loop(march, signature, loop, sys.modules[__name__])
