"""A function on the space-time grid: how it is read, and its differences."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import positive
from ..arrays import Array
from ..errors import InputError
from ..results.solution import Solution
from ..setting import PAPER, require
from ..stencils import acceleration, centred_difference, difference, outward_flux


class GridFunction(NamedTuple):
    """Values ``v[n, j]`` with their steps and the initial velocity."""

    v: Array
    dx: float
    dt: float
    q: Array


def step_lengths(function: GridFunction) -> Array:
    """The length in time of each level's control volume."""
    return np.append(function.dt / 2, np.full(len(function.v) - 2, function.dt))


def rates(function: GridFunction) -> Array:
    """D⁰ₜV at the levels below the last, with D⁺ₜV at level 0."""
    v, _, dt, _ = function
    return np.vstack([difference(v[0], v[1], dt), centred_difference(v[:-2], v[2:], dt)])


def fluxes(function: GridFunction) -> Array:
    """The outward flux for f = 0 at the two ends: T±V and T̃±V are :func:`rates` ± this."""
    v, dx, dt, q = function
    ends, inner, q = v[:, [0, -1]], v[:, [1, -2]], q[[0, -1]]
    first = outward_flux(0, None, ends[0], ends[1], inner[0], q, 0, dx, dt)
    later = outward_flux(1, ends[:-2], ends[1:-1], ends[2:], inner[1:-1], q, 0, dx, dt)
    return np.vstack([first, later])


def accelerations(function: GridFunction) -> Array:
    """D⁺ₜD⁻ₜV at the levels below the last, with 2 (D⁺ₜV - Q) / dt at level 0."""
    v, _, dt, q = function
    first = acceleration(0, None, v[0], v[1], q, dt)
    return np.vstack([first, acceleration(1, v[:-2], v[1:-1], v[2:], q, dt)])


def read_grid_function(
    v: Solution | ArrayLike,
    dx: float | None,
    dt: float | None,
    q: ArrayLike | None,
    min_levels: int,
) -> GridFunction:
    """Check a solution, or an array with its steps, that must have ``min_levels`` levels."""
    if isinstance(v, Solution):
        if not (dx is None and dt is None and q is None):
            raise InputError("A Solution has its own dx, dt and q. Leave them out, or pass its .u.")
        require("The discrete energy", v, PAPER)
        if len(v.t) < min_levels or v.t[0] != 0:
            raise InputError(
                f"The energy needs {min_levels} or more levels from t = 0: use store='all'."
            )
        if not np.allclose(np.diff(v.x), v.x[1] - v.x[0], rtol=1e-6, atol=0):
            raise InputError("This solution's points are uneven. Take one subdomain at a time.")
        dx, dt = np.ptp(v.x) / (len(v.x) - 1), v.t[-1] / (len(v.t) - 1)
        q, v = v.problem.q.sample(v.x), v.u
    elif dx is None or dt is None:
        raise InputError("An array of values has no step sizes. Give dx and dt too.")
    values = _real(v, "v")
    if values.ndim != 2 or len(values) < min_levels or values.shape[1] < 3:
        raise InputError(
            f"v has the shape {values.shape}. "
            f"Give v[n, j] on at least {min_levels} levels and 3 points."
        )
    velocity = _real(0 if q is None else q, "q")
    if velocity.shape not in ((), values.shape[1:]):
        raise InputError(f"q has the shape {velocity.shape}. Give one value for each point.")
    velocity = np.broadcast_to(velocity, values.shape[1:])
    return GridFunction(values, positive(dx, "dx"), positive(dt, "dt"), velocity)


def _real(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is ragged. Give rows of one length.") from None
    # Squares of differences must not overflow.
    if array.dtype.kind not in "iuf" or not (np.abs(array) < 1e120).all():
        raise InputError(f"{name} must hold only real numbers below 1e120 in size.")
    return array.astype(float)
