"""The time loop of the line with its formulas, run by NumPy or compiled."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Array
from ...formulas import Formula
from ..backends import Engine, Function, choose_engine
from .march import join_ends, march, new_value


def line_engine(
    backend: str, f: Formula, g: Sequence[Formula], has_speed: bool, is_ring: bool
) -> Engine:
    """Without ``has_speed``, c = 1 and the loop does not read it."""

    def compile_for(source: str) -> tuple[Function, Any, Any]:
        from .compiled import compile_interior, compile_march

        return compile_march(), *compile_interior(source, has_speed, is_ring)

    return choose_engine(backend, [f, *g], march, partial(_interior, is_ring), compile_for)


def _interior(
    is_ring: bool,
    f: Function,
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
    constants: Array,
) -> bool:
    left, j, right = (slice(first + shift, stop + shift) for shift in (-1, 0, 1))
    new[j] = new_value(
        f, constants, n, older[j], old[j], now[left], now[j], now[right], q[j], x[j], dx, dt, c2[j]
    )
    finite = bool(np.isfinite(new[j]).all())
    if is_ring and seam:
        finite &= join_ends(f, constants, n, seam, older, old, now, new, q, c2, x, dx, dt)
    return finite
