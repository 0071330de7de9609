"""Calling a user's solver, with a message for each mistake that its answers reveal."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import BlowUpError, InputError
from ...model.geometry import NAMES
from ..user_subdomain import UserFace, UserSubdomain

_TRIAL = (
    1e-3  # of u: about how far the trial data move it, which is well above a solver's tolerance
)
_LEAST_RESPONSE, _MOST_RESPONSE = 1e-7, 1.5
_HUGE = 1e30  # a solver that fails below this size has not simply overflowed


class GuardedSolver:
    """Its methods return a state together with its values of u. ``n`` is the number of a level."""

    def __init__(self, subdomain: UserSubdomain) -> None:
        self._part, self._solver, self._name = subdomain, subdomain.solver, subdomain.name
        self.sweeps = 0  # of the current window

    def start(self) -> tuple[Any, Array]:
        """The state at t = 0, after a few trial steps from it."""
        sides = {NAMES[side]: face.side for side, face in self._part.faces.items()}
        try:
            state = self._solver.start(sides)
        except Exception as error:
            error.add_note(f"{self._name} raised this in start. Its interfaces are {list(sides)}.")
            raise
        u = self._values(state, 0)
        if not np.isfinite(u).all():
            raise InputError(f"{self._not_finite(u, 0)}. Check the state that start returns.")
        self._try_data(state, u)
        return self.copy(state, 0), u

    def step(
        self, state: Any, u: Array, n: int, incoming: Mapping[str, Array]
    ) -> tuple[Any, Array]:
        """The step from the level n, at which the values are ``u``."""
        dt = self._part.grid.dt
        try:
            new = self._solver.step(state, n * dt, dt, incoming)
        except Exception as error:
            error.add_note(
                f"{self._name} raised this in its step from t = {n * dt:.6g}, with incoming data "
                f"on the sides {list(incoming)}."
            )
            raise
        if new is None:
            raise InputError(
                f"{self._name} returned None from its step at t = {n * dt:.6g}. Return the new "
                "state, even if it is the old one changed in place."
            )
        values = self._values(new, n + 1)
        if not np.isfinite(values).all():
            raise self._blow_up(u, values, n + 1)
        return new, values

    def copy(self, state: Any, n: int) -> Any:
        try:
            return copy.deepcopy(state)
        except Exception as error:
            raise InputError(
                f"{self._name} has a state at t = {n * self._part.grid.dt:.6g} that cannot be "
                f"copied: {error}. Every sweep starts from a copy. Keep only what changes in time "
                "in the state, and keep factorised matrices and open files in the solver itself."
            ) from error

    def _values(self, state: Any, n: int) -> Array:
        t, count = n * self._part.grid.dt, len(self._part.points)
        try:
            values = np.asarray(self._solver.values(state))
        except Exception as error:
            error.add_note(f"{self._name} raised this in values, for its state at t = {t:.6g}.")
            raise
        if values.shape != (count,) or values.dtype.kind not in "iuf":
            raise InputError(
                f"{self._name} returned values of shape {values.shape} and type {values.dtype} at "
                f"t = {t:.6g}. Return u alone, as real numbers of shape ({count},): one for each "
                "of its points."
            )
        return values.astype(float)

    def _try_data(self, state: Any, u: Array) -> None:
        """Raise the data on each side in turn, and see how the first step responds there.

        The change in the data goes partly into u_t/c and partly into the flux, and both parts are
        positive. So the share of u_t/c, which we call the response, lies between 0 and 1.
        """
        faces, dt = self._part.faces, self._part.grid.dt

        def first_step(raised: int | None = None, size: float = 0) -> Array:
            data = {
                NAMES[side]: face.space.beyond * (size / dt if side == raised else 0)
                for side, face in faces.items()
            }
            return self.step(self.copy(state, 0), u, 0, data)[1]

        plain = first_step()
        size = _TRIAL * (max(abs(u).max(), abs(plain).max()) or _TRIAL)
        responses = {side: (first_step(side, size) - plain) / size for side in faces}
        if abs(first_step() - plain).max() > _TRIAL * size:
            raise InputError(
                f"{self._name} gave two results for the same step from t = 0. Every sweep starts "
                "again from a copy of the state, so keep all that changes in time in the state, "
                "and none of it in the solver itself."
            )
        for side, face in faces.items():
            self._judge(NAMES[side], face, responses[side][face.side.nodes])

    def _judge(self, name: str, face: UserFace, responses: Array) -> None:
        weights = face.side.weights.copy()
        weights[face.walls] = 0
        response = np.average(responses, weights=weights) if weights.any() else 1
        if abs(response) < _LEAST_RESPONSE:
            fault = "ignores its data: u there does not depend on them"
        elif response < 0:
            fault = (
                "has a wrong sign: larger data make u smaller there. Check the signs of the data "
                "and of u_t, and that the derivative points outward"
            )
        elif response > _MOST_RESPONSE:
            fault = (
                f"responds too strongly: u_t/c changes {response:.3g} times as much as the data. "
                "Check the sign of u_t/c, and that the data have the factor side.weights"
            )
        else:
            return
        raise InputError(
            f"{self._name}, in its step from t = 0, on its {name} side, {fault}. The step must "
            f"impose ∂ₙu + (u_t + side.g(u))/side.c = incoming[{name!r}] at side.nodes."
        )

    def _not_finite(self, u: Array, n: int) -> str:
        bad = np.flatnonzero(~np.isfinite(u))
        sides = [
            NAMES[s] for s, face in self._part.faces.items() if np.isin(face.side.nodes, bad).any()
        ]
        place = ", ".join(
            f"{v} = {at:.4g}" for v, at in zip("xy", self._part.points[bad[0]], strict=False)
        )
        on_sides = f"on its {' and '.join(sides)} side" if sides else "on none of its interfaces"
        value = "NaN" if np.isnan(u[bad[0]]) else u[bad[0]]
        return (
            f"{self._name} gave {value} at t = {n * self._part.grid.dt:.6g}, {place}. Of its "
            f"{len(u)} values {len(bad)} are not finite, {on_sides}"
        )

    def _blow_up(self, last: Array, u: Array, n: int) -> BlowUpError:
        part, size = self._part, abs(last).max()
        remedy = (
            "It has overflowed. Check that its dt is stable, and the signs in its interface "
            "condition; if both are right, take short time windows with window='auto'."
            if size > _HUGE
            else f"A step before, |u| was at most {size:.3g}. Look in its step for a division by "
            "zero, or a root or logarithm of a negative number."
        )
        error = BlowUpError(f"{self._not_finite(u, n)}. {remedy}")
        t = part.grid.times(n - 1, n)
        error.t, error.x = float(t[1]), float(part.points[np.isfinite(u).argmin(), 0])
        error.sweep, error.cause = self.sweeps, "iterate" if size > _HUGE else "undefined"
        error.partial, error.residuals = part.solution((t[0],), last[None]), ()
        return error
