"""The time loop of one subdomain. NumPy runs it as it stands; Numba compiles the same text.

Every function of the equation takes its numbers in a last argument ``constants``, so that
compiled code survives a change of parameter.
"""

import math
from typing import NamedTuple

from ...arrays import Array
from ...stencils import (
    Value,
    centred_difference,
    difference,
    interior_step,
    outward_flux,
    velocity,
)
from ..backends import Function


class Boundary(NamedTuple):
    """A grid column where a boundary operator is imposed, or read for a neighbour."""

    column: int  # negative when there is nothing to impose or read
    inner: int  # the column that completes the half cell
    orientation: float  # +1 for B, -1 for B̃, 0 for Dirichlet data
    slowness: float  # 1/c beyond the end: it multiplies g, and is in the weights already
    c2: float  # the half cell's squared speed
    source_share: float  # 1, unless the two half cells of a point must weigh f alike
    base: float  # the weights act on U - base
    weights: Array
    memory: Array  # by step: what earlier levels contribute to the weighted sum
    data: Array  # by step: H, given or read
    g: Function
    constants: Array


class Scheme(NamedTuple):
    """What stays fixed while a subdomain is solved."""

    x: Array
    q: Array
    c2: Array
    dx: float
    dt: float
    f: Function
    constants: Array
    interior: Function


def new_value(
    f: Function,
    constants: Array,
    n: int,
    older: Value,
    old: Value,
    left: Value,
    now: Value,
    right: Value,
    q: Value,
    x: Value,
    dx: float,
    dt: float,
    c2: Value = 1,
) -> Value:
    """U(j, n+1) at one interior point, or at all of them."""
    u_t = velocity(n, older, old, now, q, dt)
    source = f(now, u_t, centred_difference(left, right, dx), x, n * dt, constants)
    return interior_step(n, old, left, now, right, q, source, dx, dt, c2)


def join_ends(
    f: Function,
    constants: Array,
    n: int,
    last: int,
    older: Array,
    old: Array,
    now: Array,
    new: Array,
    q: Array,
    c2: Array,
    x: Array,
    dx: float,
    dt: float,
) -> bool:
    """On a ring, the two ends are one interior point."""
    new[0] = new[last] = new_value(
        f, constants, n, older[0], old[0], now[last - 1], now[0], now[1], q[0], x[0], dx, dt, c2[0]
    )
    return math.isfinite(new[0])


def remember(memory: Array, step: int, weights: Array, change: float) -> None:
    """Add one level's share to the weighted sums of this step and the later ones."""
    count = min(len(weights) - 1, len(memory) - step)
    memory[step : step + count] += weights[1 : count + 1] * change


def apply_operator(
    end: Boundary,
    impose: bool,
    scheme: Scheme,
    n: int,
    step: int,
    older: Array,
    old: Array,
    now: Array,
    new: Array,
) -> bool:
    """Solve B U = H for the column's new value, or read H from it. False on overflow."""
    j, dx, dt = end.column, scheme.dx, scheme.dt
    if end.orientation == 0:
        if impose:
            new[j] = end.data[step]
        else:
            end.data[step] = new[j]
        return True

    here, inner, q = now[j], now[end.inner], scheme.q[j]
    u_t = velocity(n, older[j], old[j], here, q, dt)
    u_x = (j - end.inner) * difference(inner, here, dx)
    source = end.source_share * scheme.f(here, u_t, u_x, scheme.x[j], n * dt, scheme.constants)
    remember(end.memory, step, end.weights, here - end.base)

    # B is affine in the new value, so one trial value and the slope give the true one.
    trial = here if impose else new[j]
    half_cell = 2 if n == 0 else 1
    value = (
        half_cell * end.weights[0] * (trial - end.base)
        + end.memory[step]
        + end.orientation * outward_flux(n, old[j], here, trial, inner, q, source, dx, dt, end.c2)
        + end.slowness * end.g(here, end.constants)
    )
    end.memory[step] = here - end.base  # used up, so it can keep the term for `long_memory`
    if impose:
        slope = half_cell * (end.weights[0] + dx / (2 * dt * dt * end.c2))
        new[j] = trial + (end.data[step] - value) / slope
        return math.isfinite(new[j])
    end.data[step] = value
    if not math.isfinite(value):
        new[j] = value  # so that the failure shows in the level
    return math.isfinite(value)


def march(
    scheme: Scheme,
    ends: tuple[Boundary, Boundary, Boundary, Boundary],
    levels: Array,
    origin: int,
    first: int,
    start: int,
    stop: int,
    low: int,
    high: int,
) -> int:
    """Take the points ``low`` to before ``high`` from level ``start`` to ``stop``.

    The result is the last level that is finite. Level n is row ``n - origin`` of ``levels``,
    which wraps around if it is short. ``ends`` are the two imposed, then the two read; their
    data begin at level ``first``. On a ring, the last point is advanced with the first.
    """
    rows, last = len(levels), levels.shape[1] - 1
    row = start - origin
    old, now, new = levels[(row - 2) % rows], levels[(row - 1) % rows], levels[row % rows]
    for n in range(start, stop):
        older, old, now, new = old, now, new, levels[(n + 1 - origin) % rows]
        finite = scheme.interior(
            n, low or 1, last if high > last else high, 0 if low else last, older, old, now, new,
            scheme.q, scheme.c2, scheme.x, scheme.dx, scheme.dt, scheme.constants,
        )  # fmt: skip
        for k in range(4):
            if low <= ends[k].column < high:
                finite &= apply_operator(ends[k], k < 2, scheme, n, n - first, older, old, now, new)
        if not finite:
            return n
    return stop
