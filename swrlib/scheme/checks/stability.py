"""Whether the time step suits f, beyond the CFL condition.

Freeze the damping d = -∂f/∂u_t and the stiffness k = -∂f/∂u at a point. With cfl the share of the
largest stable step for f = 0 there, the grid's fastest mode stays bounded only while
cfl² + d·dt + k·dt²/4 ≤ 1.
"""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...arrays import Array
from ...model.geometry import Geometry
from ...model.grid import Grid
from ...model.mesh import breaks_cfl, step_text
from ...stencils import difference
from ..subdomain import Subdomain

TOO_FAST = (
    "f makes u grow faster than the time step can follow, so the solution may be about to "
    "blow up. Take a smaller dt, or a shorter T."
)
_JUDGED_LEVELS = 16  # at most, of a run
_HARMLESS_GROWTH = 10  # e¹⁰ leaves round-off far below the scheme's own error


_ZERO = np.zeros(())

_MOST_POINTS = 1 << 15  # of a level in the plane
_MOST_FIXED_POINTS = 1 << 20  # for rates that depend on the place alone, and are judged once


class _Patch(NamedTuple):
    """Some points of a level, at which the time step is judged."""

    at: Any  # a slice for each axis
    fixed: dict[str, Array]  # the arguments of f, of which only x and y are filled in
    neighbours: list[tuple[str, Any, Any, Array]]  # for u_x and u_y: two indices and their distance


#: For each subdomain: the variables in the rates of f, its patches, and the fault at the start.
_known: WeakKeyDictionary[Subdomain, tuple[frozenset[str], list[_Patch], str | None]]
_known = WeakKeyDictionary()


def cfl_text(grid: Grid) -> str:
    """How messages write dt as a share of the largest stable step for f = 0."""
    if grid.is_plane:
        return "c dt √(1/dx² + 1/dy²)"
    return "dt/dx" if grid.fastest == 1 else "c dt/dx"


def step_fault(subdomain: Subdomain, levels: Array | None = None) -> str | None:
    """Why dt is too long for f, with the remedy; None if it is not.

    It is judged on the initial data, or on consecutive ``levels`` that end at the final time.
    For those, the caller silences NumPy's warnings, as `growth.check_last_levels` does.
    """
    rates = subdomain.problem.forcing.rates
    if rates[0].is_zero and rates[1].is_zero:
        return None
    if (known := _known.get(subdomain)) is None:
        used = frozenset(name for rate in rates for name in rate.variables if rate.depends_on(name))
        patches = _patches(subdomain, used)
        with np.errstate(all="ignore"):
            known = _known[subdomain] = used, patches, _judge(subdomain, used, patches, None)
    used, patches, at_start = known
    if levels is None:
        return at_start
    # If the rates depend on the place alone, the check before the run has seen them.
    return None if used <= {"x", "y"} else _judge(subdomain, used, patches, levels)


def _judge(
    subdomain: Subdomain, used: frozenset[str], patches: list[_Patch], levels: Array | None
) -> str | None:
    problem, grid, rates = subdomain.problem, subdomain.grid, subdomain.problem.forcing.rates
    is_linear, t = used <= {"x", "y", "t"}, _ZERO
    if levels is None:
        u, earlier = subdomain.p, None
        if is_linear and "t" in used:
            t = np.linspace(0, grid.T, _JUDGED_LEVELS + 1)
    else:  # Damping can come and go with the wave, so one level is not enough to judge it.
        back = -max(1, len(levels) // _JUDGED_LEVELS)
        judged: Any = -1 if rates[1].is_zero else slice(None, 0, back)
        latest = levels[judged]
        u, earlier = (
            lambda *index: latest[..., *index],
            levels[-2 if judged == -1 else slice(-2, None, back)],
        )
        if "t" in used:
            t = np.asarray(grid.times(grid.steps + 1 - len(levels), grid.steps)[judged])
    if t.ndim:
        t = t.reshape(-1, *[1] * len(grid.shape))
    found: list[list[Any]] = []
    for index, fixed, neighbours in patches:
        state = {**fixed, "t": t}
        if not is_linear:
            state["u"] = here = u(*index)
        if "u_t" in used and earlier is None:
            state["u_t"] = subdomain.q[index]
        elif "u_t" in used and earlier is not None:
            state["u_t"] = difference(earlier[..., *index], here, grid.dt)
        for name, before, after, width in neighbours:
            state[name] = (u(*after) - u(*before)) / width
        values = [0.0 if rate.is_zero else rate.raw(*state.values()) for rate in rates]
        if not problem.medium.uniform_speed:
            values.append(np.broadcast_to(subdomain.c2, grid.shape)[index])
        found.append(values)
    if len(found) == 1:
        return _rate_fault(grid, *found[0])
    columns = zip(*(np.broadcast_arrays(*each) for each in found), strict=True)
    return _rate_fault(grid, *(np.concatenate(column, axis=None) for column in columns))


def _rate_fault(grid: Grid, by_u: Any, by_u_t: Any, c2: Array | None = None) -> str | None:
    """Why dt is too long for these values of ∂f/∂u and ∂f/∂u_t; None if it is not.

    ``c2`` is the squared speed at the same points, or None if it is the same everywhere.
    """
    dt, frequency = grid.dt, 1 / grid.stable_dt
    (stiffness, growth), (damping, gain) = _extremes(by_u), _extremes(by_u_t)
    if c2 is not None:  # a slow layer bears more than a fast one, so find the worst point
        k, d = (np.maximum(-_finite(rate), 0) for rate in (by_u, by_u_t))
        # At the end of a local mesh, c2 takes in the half cell beyond, which may be faster.
        share = np.minimum(np.sqrt(c2) / grid.fastest, 1)
        k, d, local = np.broadcast_arrays(k, d, frequency * share)
        worst = np.argmax(d + np.hypot(d, np.sqrt(4 * local**2 + k)))
        stiffness, damping, frequency = k.flat[worst], d.flat[worst], local.flat[worst]
    excess = min(dt * frequency, 1) ** 2 + damping * dt + stiffness * dt**2 / 4 - 1
    # Stiffness alone exceeds the limit for cfl = 1, by an amount that often does no harm.
    is_mild = damping == 0 and 2 * math.sqrt(max(excess, 0)) * grid.steps < _HARMLESS_GROWTH
    if excess > 1e-12 and not breaks_cfl(grid) and not is_mild:
        longest = 2 / (damping + math.hypot(damping, 2 * frequency, math.sqrt(stiffness)))
        longest, cfl = 0.9995 * longest, cfl_text(grid)  # so that the rounded value is stable too
        if damping * dt >= stiffness * dt**2 / 4:
            limit = f"damping limit ({cfl})² + d·dt ≤ 1, with d = -∂f/∂u_t = {damping:.4g}"
        else:
            limit = f"stiffness limit ({cfl})² + k·dt²/4 ≤ 1, with k = -∂f/∂u = {stiffness:.4g}"
        return (
            f"The time step is unstable: dt = {dt:.4g} breaks the {limit}. "
            f"Take a smaller dt, at most {longest:.4g} for the values seen. "
            f"The longest that fits T is dt = {step_text(grid.T / math.ceil(grid.T / longest))}."
        )
    if growth * dt**2 > 4 or gain * dt > 1:
        return TOO_FAST
    return None


def _finite(rate: Any) -> Array:
    """A kink of f, where it has no rate, is skipped."""
    return np.where(np.isfinite(rate), rate, 0)


def _extremes(rate: Any) -> tuple[float, float]:
    """How far a rate goes below zero and above it."""
    if isinstance(rate, float) and math.isfinite(rate):
        return max(-rate, 0.0), max(rate, 0.0)
    values = np.asarray(rate)
    low, high = values.item(values.argmin()), values.item(values.argmax())
    if not math.isfinite(high - low):
        return _extremes(_finite(values)) if not np.isfinite(values).all() else (-low, high)
    return max(-low, 0.0), max(high, 0.0)


def _patches(subdomain: Subdomain, used: frozenset[str]) -> list[_Patch]:
    """All points at which the scheme uses f or, in a large plane, a fair sample of them.

    If x or y is among the variables ``used``, that sample has whole rows and columns, the outer
    ones among them, so that it meets every layer.
    """
    geometry, grid = subdomain.problem.geometry, subdomain.grid
    spans = [_free_points(geometry, grid, axis) for axis in range(len(grid.shape))]
    whole = tuple(slice(*span) for span in spans)
    most = _MOST_FIXED_POINTS if used and used <= {"x", "y"} else _MOST_POINTS
    if not grid.is_plane or grid.size <= most:
        return [_patch(subdomain, used, whole)]
    stride = math.ceil(math.sqrt(grid.size / _MOST_POINTS))
    patches = [tuple(slice(*span, stride) for span in spans)]
    for axis, (first, stop) in enumerate(spans if used & {"x", "y"} else ()):
        for lines in (slice(first, stop, 1 + (stop - first) // 8), slice(stop - 1, stop)):
            patches.append((whole[0], lines) if axis else (lines, whole[1]))
    return [_patch(subdomain, used, index) for index in patches]


def _patch(subdomain: Subdomain, used: frozenset[str], index: tuple[slice, ...]) -> _Patch:
    places = np.ix_(*(axis[s] for axis, s in zip(subdomain.points, index, strict=True)))
    fixed = dict.fromkeys(subdomain.problem.forcing.rates[0].variables, _ZERO)
    fixed.update(zip("xy", places, strict=False))
    neighbours = []
    for axis, along in enumerate(subdomain.grid.axes):
        if (name := f"u_{'xy'[axis]}") in used:  # centred, and one-sided at the grid's ends
            last = along.last - along.first
            ends = (np.add.outer([-1, +1], np.arange(last + 1)[index[axis]])).clip(0, last)
            width = (ends[1] - ends[0]).reshape(places[axis].shape) * along.step
            before, after = ((*index[:axis], each, *index[axis + 1 :]) for each in ends)
            neighbours.append((name, before, after, width))
    return _Patch(index, fixed, neighbours)


def _free_points(geometry: Geometry, grid: Grid, number: int) -> tuple[int, int]:
    """The range of indices along an axis, without an end at which a condition sets u."""
    axis, (start, end) = grid.axes[number], geometry.ranges[number]
    near, far = geometry.conditions[2 * number : 2 * number + 2]
    is_first_set = near.imposes_value and axis.first == 0 and axis.domain[0] == start
    is_last_set = far.imposes_value and axis.last == axis.cells and axis.domain[1] == end
    return int(is_first_set), grid.shape[number] - is_last_set
