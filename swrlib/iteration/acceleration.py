"""Anderson acceleration of the sweeps on one window.

A sweep maps the data x to new data G(x). Among the combinations of the latest sweeps whose
coefficients add up to 1, the method finds the one with the smallest G(x) - x, and goes on from the
same combination of their G(x). For a linear problem that is essentially GMRES.
"""

from collections import deque

import numpy as np

from ..arrays import Array, norm
from .algorithm import Sweep
from .decomposition import Decomposition
from .subdomain_solver import Data

DEPTH = 30  # the sweeps that are remembered
_INDEPENDENT = 1e-12  # of the largest eigenvalue: smaller ones of the Gram matrix are round-off


class Anderson:
    """Call it with each sweep in turn, for the state from which the next sweep should start."""

    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition = decomposition
        self._latest: tuple[Array, Array] | None = None
        # The differences between consecutive sweeps, scaled to residuals of norm 1.
        self._residuals, self._states = deque[Array](maxlen=DEPTH), deque[Array](maxlen=DEPTH)
        self._gram = np.empty((0, 0))

    @np.errstate(all="ignore")
    def __call__(self, sweep: Sweep) -> Sweep:
        change = self._decomposition.change(sweep.data, sweep.given)
        weights = self._decomposition.root_cells
        residual = np.concatenate([weights[face] * h.ravel() for face, h in change.items()])
        # In Gauss–Seidel's order a sweep also starts from what the last one sent.
        state = np.concatenate([h.ravel() for h in (*sweep.data.values(), *sweep.sent.values())])
        if self._latest and 0 < (size := norm(residual - self._latest[0])) < np.inf:
            self._remember((residual - self._latest[0]) / size, (state - self._latest[1]) / size)
        self._latest = residual, state
        if not self._residuals or not np.isfinite(residual).all():
            return sweep
        shares = np.linalg.lstsq(self._gram, self._products(residual), rcond=_INDEPENDENT)[0]
        mixed = state.copy()
        for share, difference in zip(shares, self._states, strict=True):
            mixed -= share * difference
        count = sum(h.size for h in sweep.data.values())
        return sweep._replace(
            data=_shaped_as(sweep.data, mixed[:count]), sent=_shaped_as(sweep.sent, mixed[count:])
        )

    def _remember(self, residual: Array, state: Array) -> None:
        self._residuals.append(residual)
        self._states.append(state)
        self._gram = np.pad(self._gram, (0, 1))[-DEPTH:, -DEPTH:]
        self._gram[-1] = self._gram[:, -1] = self._products(residual)

    def _products(self, residual: Array) -> Array:
        # einsum starts no threads, which would compete with those of the solvers.
        return np.array([np.einsum("n,n", each, residual) for each in self._residuals])


def _shaped_as(model: Data, values: Array) -> Data:
    shaped, start = {}, 0
    for face, h in model.items():
        shaped[face] = values[start : start + h.size].reshape(h.shape)
        start += h.size
    return shaped
