"""Conservative transfer of interface data between two time grids."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...scheme.operators import cell_edges


class TimeGrid(NamedTuple):
    """The cells in time over which a subdomain's interface data are means.

    Leapfrog's cell for the step n is centred on the level n, so it lags half a step behind the
    cell from the level n to n + 1, which is that of a user's solver.
    """

    T: float
    steps: int
    lag: float  # in steps

    def edges(self, steps: range) -> Array:
        return cell_edges(steps, self.T / self.steps, self.lag)


class Projection:
    """The L² projection of means on the cells with ``edges`` onto the cells of ``goal``.

    Past the last cell, up to ``end``, the data take the straight line through the last two.
    """

    def __init__(self, edges: Array, goal: Array, end: float) -> None:
        edges = np.append(edges, max(end, edges[-1]))
        centres = (edges[-4:-1] + edges[-3:]) / 2 if len(edges) > 3 else None
        self._slope = (
            None if centres is None else (centres[2] - centres[1], centres[1] - centres[0])
        )
        cuts = np.union1d(edges[(edges > goal[0]) & (edges < goal[-1])], goal)
        self._cells = np.maximum(np.searchsorted(edges, cuts[:-1], side="right") - 1, 0)
        self._pieces, self._lengths = np.diff(cuts), np.diff(goal)
        self._first_pieces = np.searchsorted(cuts, goal[:-1])

    def __call__(self, data: Array) -> Array:
        last = data[-1:]
        if self._slope:
            last = last + (data[-1] - data[-2]) * self._slope[0] / self._slope[1]
        # Summing the pieces of each cell avoids the cancellation of a running integral.
        pieces = np.concatenate([data, last])[self._cells].T * self._pieces
        means: Array = np.add.reduceat(pieces, self._first_pieces, axis=-1) / self._lengths
        return means.T
