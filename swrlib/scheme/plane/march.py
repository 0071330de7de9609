"""The time loop of a strip. NumPy runs it as it stands; Numba compiles the same text.

A row is the line of constant x with index j. The unit of work is :func:`advance_rows`,
and any schedule of it that respects the stencil gives the same bits.
"""

from ...arrays import Array
from ...stencils import Value, centred_difference, coasting, second_difference, velocity
from ..backends import Function
from .sides import (
    FLUX,
    OPEN,
    VALUE,
    Scheme,
    Side,
    all_finite,
    apply_at_corner,
    apply_operator,
    points,
    remember,
)

LEFT, RIGHT, BOTTOM, TOP, FOR_LEFT, FOR_RIGHT = range(6)  # four sides and two readings

Sides = tuple[Side, ...]

_BLOCK = 1 << 15  # points a call, so that its sides and NumPy's temporaries are in the cache


def multiply_add(a: Value, b: Value, c: Value) -> Value:
    """Compiled, this is one instruction and rounds once, where the processor can."""
    return a * b + c


def new_value(
    f: Function,
    constants: Array,
    n: int,
    t: float,
    older: Value,
    old: Value,
    now: Value,
    left: Value,
    right: Value,
    below: Value,
    above: Value,
    q: Value,
    c2: Value,
    x: Value,
    y: Value,
    dx: float,
    dy: float,
    dt: float,
    square_cells: bool,
) -> Value:
    """U(j, k, n+1) by the five-point leapfrog scheme, at one point or at many.

    ``n`` only selects the formulas of the first steps.
    """
    u_x, u_y = centred_difference(left, right, dx), centred_difference(below, above, dy)
    source = f(now, velocity(n, older, old, now, q, dt), u_x, x, t, u_y, y, constants)
    if square_cells:  # the two second differences add up to one, with fewer operations
        differences = second_difference(left + right, 2 * now, below + above, 1.0)
        u_tt = multiply_add(c2 * (1 / (dx * dx)), differences, source)
    else:
        u_xx = second_difference(left, now, right, dx)
        u_tt = multiply_add(c2, u_xx + second_difference(below, now, above, dy), source)
    unforced, weight = coasting(n, old, now, q, dt)
    return multiply_add(weight, u_tt, unforced)


def apply_along_row(
    scheme: Scheme, sides: Sides, index: int, n: int, step: int, now: Array, new: Array
) -> bool:
    """Impose the left or right side, or take a reading, with its two corners.

    B is neither imposed nor read at a corner where the bottom or top prescribes u.
    """
    side, impose = sides[index], index < FOR_LEFT
    corner = int(side.kind == FLUX and sides[BOTTOM].kind != OPEN)
    finite = apply_operator(scheme, side, impose, n, step, corner, now.shape[1] - corner, now, new)
    for crossing in range(BOTTOM, TOP + 1):
        if corner and sides[crossing].kind == FLUX:
            finite &= apply_at_corner(scheme, side, sides[crossing], impose, n, step, now, new)
    return finite


def advance_rows(
    scheme: Scheme,
    sides: Sides,
    n: int,
    step: int,
    first: int,
    stop: int,
    older: Array,
    old: Array,
    now: Array,
    new: Array,
) -> bool:
    """Advance the rows from ``first`` to before ``stop`` to level n + 1. False on overflow.

    Their bottom and top points are included, and so is the left or right side if it is
    among them. ``step`` counts the rows of the sides' data.

    Of level n this reads these rows and one more on each hand; across a seam in x, that is
    row 1 or the last but one. Of earlier levels it reads these rows only, so ``new`` may be
    ``older``, or ``old`` if f has no u_t. Each row must take its levels in order, once.
    """
    rows, count = now.shape
    edge = int(sides[LEFT].kind != OPEN)
    low, high = max(first, edge), min(stop, rows - edge)
    wraps = sides[BOTTOM].kind == OPEN
    for index in range(BOTTOM, TOP + 1):
        remember(sides[index], n, first, stop, older, old, now)
    # The interior may leave anything on the bottom and the top, and take it for an overflow.
    surely_finite: bool = scheme.interior(
        n, low, high, wraps, scheme.prefetches, older, old, now, new,
        scheme.q, scheme.c2, scheme.x, scheme.y, scheme.dx, scheme.dy, scheme.dt, scheme.constants,
    )  # fmt: skip
    finite = True
    for index in range(LEFT, RIGHT + 1):
        if edge and first <= index * (rows - 1) < stop:
            remember(sides[index], n, 0, count, older, old, now)
            finite &= apply_along_row(scheme, sides, index, n, step, now, new)
    for index in range(BOTTOM, TOP + 1):
        side = sides[index]
        span = (first, stop) if side.kind == VALUE else (low, high)
        finite &= apply_operator(scheme, side, True, n, step, span[0], span[1], now, new)
    for j in range(low, low if surely_finite else high):
        for k in points(0, count):
            finite &= all_finite(new[j, k])
    return finite


def advance_level(
    scheme: Scheme,
    sides: Sides,
    n: int,
    step: int,
    older: Array,
    old: Array,
    now: Array,
    new: Array,
) -> bool:
    """Advance every row, and read the neighbours' data. False on overflow."""
    rows, count = now.shape
    block, finite = max(1, _BLOCK // count), True
    for index in range(FOR_LEFT, FOR_RIGHT + 1):
        remember(sides[index], n, 0, count, older, old, now)
    for done in range(0, rows, block):
        first, stop = done, min(done + block, rows)
        if n % 2:  # go back the way we came, through rows that are still in the cache
            first, stop = rows - stop, rows - first
        finite &= advance_rows(scheme, sides, n, step, first, stop, older, old, now, new)
    for index in range(FOR_LEFT, FOR_RIGHT + 1):
        finite &= apply_along_row(scheme, sides, index, n, step, now, new)
    return finite


def around(levels: Array, row: int) -> tuple[Array, Array, Array, Array]:
    """The four levels of a step from ``row``, in a ring that may be shorter than that."""
    ring = len(levels)
    older, old = levels[(row - 2) % ring], levels[(row - 1) % ring]
    return older, old, levels[row % ring], levels[(row + 1) % ring]


def march(
    scheme: Scheme, sides: Sides, levels: Array, origin: int, first: int, start: int, stop: int
) -> int:
    """Advance from level ``start`` to ``stop``; return the last level that is finite.

    Level n is ``levels[n - origin]``, which wraps around if it is short.
    The sides' data begin at level ``first``.
    """
    for n in range(start, stop):
        if not advance_level(scheme, sides, n, n - first, *around(levels, n - origin)):
            return n
    return stop
