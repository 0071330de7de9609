"""The time loop of one subdomain. NumPy runs it as it stands; Numba compiles the same text.

Every function of the equation takes its numbers in a last argument ``constants``, so that
compiled code survives a change of parameter.
"""

import math
from typing import NamedTuple

from ...arrays import Array
from ...stencils import Value, centred_difference, difference, interior_step, outward_flux, velocity
from ..backends import Function
from ..kernel import NO_ROW, Marks, Scheme, Span, Step, add_sources, flat, record


class Boundary(NamedTuple):
    """A point of the grid where a boundary operator is imposed, or read for a neighbour."""

    row: int  # negative when there is nothing to impose or read
    inner: int  # the row that completes the half cell
    orientation: float  # +1 for B, -1 for B̃, 0 for Dirichlet data
    slowness: float  # 1/c beyond the end: it multiplies g, and is in the weights already
    c2: float  # the half cell's squared speed
    source_share: float  # 1, unless the two half cells of a point must weigh f alike
    weights: Array
    g: Function
    constants: Array
    base: float = 0.0  # the weights act on U - base
    memory: Array = NO_ROW  # by step: what earlier levels contribute to the weighted sum
    data: Array = NO_ROW  # by step: H, given or read
    load: Array = NO_ROW  # by step: the point sources' f/c²; empty if there are none


class Fields(NamedTuple):
    """The numbers that stay fixed while a subdomain is solved."""

    x: Array
    q: Array
    c2: Array
    dx: float
    dt: float
    constants: Array


class Stencil(NamedTuple):
    """What the update reads at one interior point, or at all of them."""

    older: Value
    old: Value
    left: Value
    now: Value
    right: Value
    q: Value
    x: Value
    c2: Value


def new_value(f: Function, constants: Array, n: int, at: Stencil, dx: float, dt: float) -> Value:
    """U(j, n+1)."""
    u_t = velocity(n, at.older, at.old, at.now, at.q, dt)
    source = f(at.now, u_t, centred_difference(at.left, at.right, dx), at.x, n * dt, constants)
    return interior_step(n, at.old, at.left, at.now, at.right, at.q, source, dx, dt, at.c2)


def join_ends(f: Function, fields: Fields, step: Step) -> bool:
    """On a ring, the two ends are one interior point."""
    now, new, last = flat(step.now), flat(step.new), len(step.now) - 1
    past = flat(step.older)[0], flat(step.old)[0]
    fixed = flat(fields.q)[0], flat(fields.x)[0], flat(fields.c2)[0]
    at = Stencil(past[0], past[1], now[last - 1], now[0], now[1], fixed[0], fixed[1], fixed[2])
    new[0] = new[last] = new_value(f, fields.constants, step.n, at, fields.dx, fields.dt)
    return math.isfinite(new[0])


def remember(memory: Array, step: int, weights: Array, change: float) -> None:
    """Add one level's share to the weighted sums of this step and the later ones."""
    count = min(len(weights) - 1, len(memory) - step)
    memory[step : step + count] += weights[1 : count + 1] * change


def apply_operator(end: Boundary, impose: bool, scheme: Scheme, step: Step) -> bool:
    """Solve B U = H for the end's new value, or read H from it. False on overflow."""
    n, row, older, old, now, new = step
    j, fields = end.row, scheme.fields
    if end.orientation == 0:
        if impose:
            new[j] = end.data[row]
        else:
            end.data[row] = new[j]
        return True

    here, inner, q, dx, dt = now[j], now[end.inner], fields.q[j], fields.dx, fields.dt
    u_t = velocity(n, older[j], old[j], here, q, dt)
    u_x = (j - end.inner) * difference(inner, here, dx)
    source = end.source_share * scheme.f(here, u_t, u_x, fields.x[j], n * dt, fields.constants)
    if len(end.load):
        source += end.c2 * end.load[row]
    remember(end.memory, row, end.weights, here - end.base)

    # B is affine in the new value, so one trial value and the slope give the true one.
    trial = here if impose else new[j]
    half_cell = 2 if n == 0 else 1
    value = (
        half_cell * end.weights[0] * (trial - end.base)
        + end.memory[row]
        + end.orientation * outward_flux(n, old[j], here, trial, inner, q, source, dx, dt, end.c2)
        + end.slowness * end.g(here, end.constants)
    )
    end.memory[row] = here - end.base  # used up, so it can keep the term for `LongMemoryLoop`
    if impose:
        slope = half_cell * (end.weights[0] + dx / (2 * dt * dt * end.c2))
        new[j] = trial + (end.data[row] - value) / slope
        return math.isfinite(new[j])
    end.data[row] = value
    if not math.isfinite(value):
        new[j] = value  # so that the failure shows in the level
    return math.isfinite(value)


def march(
    scheme: Scheme,
    ends: tuple[Boundary, Boundary, Boundary, Boundary],
    marks: Marks | None,
    slots: Array,
    span: Span,
    low: int,
    high: int,
) -> int:
    """Take the rows from ``low`` to before ``high`` through the steps of ``span``.

    The result is the last level that is finite. ``ends`` are the two imposed, then the two read.
    ``scheme.interior`` applies :func:`new_value` at each interior point; NumPy's is in `interval`.
    On a ring, the last point is advanced with the first.
    """
    count, slot = len(slots), span.start - span.origin
    old, now, new = slots[(slot - 2) % count], slots[(slot - 1) % count], slots[slot % count]
    for n in range(span.start, span.stop):
        older, old, now, new = old, now, new, slots[(n + 1 - span.origin) % count]
        step = Step(n, n - span.first, older, old, now, new)
        finite = scheme.interior(scheme.fields, step, low, high)
        if marks is not None:
            add_sources(marks, step, low, high)
            if low == 0 and ends[0].row < 0:
                new[len(new) - 1] = new[0]
        for k in range(4):
            if low <= ends[k].row < high:
                finite &= apply_operator(ends[k], k < 2, scheme, step)
        if marks is not None:
            record(marks, step, low, high)
        if not finite:
            return n
    return span.stop
