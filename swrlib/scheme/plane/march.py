"""The time loop of a box. NumPy runs this text and Numba compiles it, but each has its own loop
over the interior points, in `box` and in `compiled`.

A row is the line of constant x with index j. The unit of work is :func:`advance_rows`,
and any schedule of it that respects the stencil gives the same bits.
"""

import math
from typing import NamedTuple

from ...arrays import Array
from ...model.geometry import BOTTOM, LEFT, READ
from ...stencils import Value, centred_difference, homogeneous_update, second_difference, velocity
from ..backends import Function
from ..kernel import (
    Marks,
    Scheme,
    Span,
    Step,
    add_sources,
    all_finite,
    flat,
    points,
    record,
    step_from,
)
from .sides import (
    FLUX,
    OPEN,
    Role,
    Side,
    apply_between,
    impose_corner,
    place,
    read_corner,
    remember,
    survey_cells,
)

Sides = tuple[Side, ...]  # the four that are imposed, then the four that are read

_BLOCK = 1 << 15  # points a call, so that its sides and NumPy's temporaries are in the cache


class Stencil(NamedTuple):
    """What the update reads at one point, or at many."""

    older: Value
    old: Value
    now: Value
    left: Value
    right: Value
    below: Value
    above: Value
    q: Value
    c2: Value
    x: Value
    y: Value


class Spacing(NamedTuple):
    dx: float
    dy: float
    dt: float
    is_square: bool


def multiply_add(a: Value, b: Value, c: Value) -> Value:
    """Compiled, this is one instruction and rounds once, where the processor can."""
    return a * b + c


def new_value(f: Function, constants: Array, n: int, t: float, at: Stencil, cell: Spacing) -> Value:
    """U(j, k, n+1) by the five-point leapfrog scheme. ``n`` only tells the first steps apart."""
    older, old, now, left, right, below, above, q, c2, x, y = at
    dx, dy, dt, is_square = cell
    u_x, u_y = centred_difference(left, right, dx), centred_difference(below, above, dy)
    source = f(now, velocity(n, older, old, now, q, dt), u_x, x, t, u_y, y, constants)
    if is_square:  # the two second differences add up to one, with fewer operations
        differences = second_difference(left + right, 2 * now, below + above, 1.0)
        u_tt = multiply_add(c2 * (1 / (dx * dx)), differences, source)
    else:
        u_xx = second_difference(left, now, right, dx)
        u_tt = multiply_add(c2, u_xx + second_difference(below, now, above, dy), source)
    unforced, weight = homogeneous_update(n, old, now, q, dt)
    return multiply_add(weight, u_tt, unforced)


def reach(role: Role, first: int, stop: int, count: int) -> tuple[int, int]:
    """The points of a side that lie in the rows from ``first`` to before ``stop``."""
    if role.kind == OPEN:
        return 0, 0
    return (first, stop) if role.axis else (0, count if first <= role.line < stop else 0)


def apply_side(scheme: Scheme, sides: Sides, index: int, step: Step, first: int, stop: int) -> bool:
    """Impose or read the points of a side from ``first`` to before ``stop``. False on overflow."""
    side, fields, is_imposed = sides[index], scheme.fields, index < READ
    role, last = side.role, side.data.shape[1] - 1
    corner = int(role.kind == FLUX and not role.wraps)
    low, high = max(first, corner), min(stop, last + 1 - corner)
    finite = apply_between(fields, side, is_imposed, step, low, high)
    for end in range(2 * corner):
        if first <= end * last < stop and not (is_imposed and role.axis):
            crossing = sides[(LEFT if role.axis else BOTTOM) + end]
            if is_imposed:
                finite &= impose_corner(fields, side, crossing, step)
            else:
                finite &= read_corner(fields, side, crossing, step)
    for k in range(first, first if finite or is_imposed else stop):
        if not math.isfinite(side.data[step.row, k]):  # so that the failure shows in the level
            flat(step.new)[place(role, k)] += math.nan
    return finite


def advance_rows(
    scheme: Scheme, sides: Sides, marks: Marks, step: Step, first: int, stop: int
) -> bool:
    """Advance the rows from ``first`` to before ``stop`` to level n + 1. False on overflow.

    Whatever points of the sides, sources and probes lie in these rows are included.

    Of level n this reads these rows and one more on each hand; across a seam in x, that is
    row 1 or the last but one. Of earlier levels it reads these rows only, so ``new`` may be
    ``older``, or ``old`` if f has no u_t. Each row must take its levels in order, once.
    """
    rows, count = step.now.shape
    edge = int(sides[LEFT].role.kind != OPEN)
    low, high = max(first, edge), min(stop, rows - edge)
    for index in range(2 * READ):
        role = sides[index].role
        start, end = reach(role, first, stop, count)
        if role.kind == FLUX and start < end:
            if not role.borrows_cells:
                survey_cells(scheme, sides[index], step, start, end)
            remember(sides[index], step, start, end)
    # The interior may leave anything on the bottom and the top, and take it for an overflow.
    surely_finite: bool = scheme.interior(scheme.fields, step, low, high)
    add_sources(marks, step, low * count, high * count)
    finite = True
    for index in range(2 * READ):
        start, end = reach(sides[index].role, first, stop, count)
        if start < end:
            finite &= apply_side(scheme, sides, index, step, start, end)
    record(marks, step, first * count, stop * count)
    for j in range(low, low if surely_finite else high):
        for k in points(0, count):
            finite &= all_finite(step.new[j, k])
    return finite


def march(scheme: Scheme, sides: Sides, marks: Marks, slots: Array, span: Span) -> int:
    """Take every row through the steps of ``span``; return the last level that is finite."""
    _, rows, count = slots.shape
    block = max(1, _BLOCK // count)
    for n in range(span.start, span.stop):
        step, finite = step_from(slots, span, n), True
        for done in range(0, rows, block):
            first, stop = done, min(done + block, rows)
            if n % 2:  # go back the way we came, through rows that are still in the cache
                first, stop = rows - stop, rows - first
            finite &= advance_rows(scheme, sides, marks, step, first, stop)
        if not finite:
            return n
    return span.stop
