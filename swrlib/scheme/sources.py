"""Point sources, spread onto the grid so that their integral and their centre are exact.

Along each axis a source goes to the two nearest points, in the shares of linear interpolation.
The scheme balances (u_tt - f)/c² = Δu, so what is spread is the density of f/c².
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..formulas import Formula, PointSource
from ..model.coefficients import sample_speed
from ..model.geometry import nudge
from ..model.grid import Grid
from ..model.medium import beside
from ..model.mesh import nearest_whole
from ..model.problem import Problem


class _Term(NamedTuple):
    amplitude: Formula
    at: Indices  # flat indices, none of them twice
    places: list[Array]  # the coordinates at which the amplitude is taken for each
    weights: Array


class Sources:
    """The point sources of a problem on one grid. ``at`` are the flat indices that they reach."""

    def __init__(self, problem: Problem, grid: Grid) -> None:
        self.grid = grid
        terms = (_spread(source, problem, grid) for source in problem.forcing.point_sources)
        self._terms = [term for term in terms if len(term.at)]
        self.at = np.unique(np.concatenate([np.empty(0, np.int64), *(t.at for t in self._terms)]))

    def densities(self, steps: range) -> Array:
        """f/c² at those points, by step."""
        table = np.zeros((len(steps), len(self.at)))
        t = self.grid.times(steps.start, steps.stop - 1)[:, None]
        for amplitude, at, places, weights in self._terms:
            table[:, np.searchsorted(self.at, at)] += weights * amplitude.sample(*places, t)
        return table

    def on_line(self, densities: Array, axis: int, line: int) -> Array | None:
        """The densities at all points of a row (axis 0) or a column; None if it has no source."""
        index = np.unravel_index(self.at, self.grid.shape)
        is_on_line = index[axis] == line
        if not is_on_line.any():
            return None
        if len(index) == 1:
            return densities[:, is_on_line].ravel()
        table = np.zeros((len(densities), self.grid.shape[1 - axis]))
        table[:, index[1 - axis][is_on_line]] = densities[:, is_on_line]
        return table


def _spread(source: PointSource, problem: Problem, grid: Grid) -> _Term:
    shares = [_shares(problem, grid, *pair) for pair in enumerate(source.position)]
    index = [each.ravel() for each in np.meshgrid(*map(np.flatnonzero, shares), indexing="ij")]
    weights = np.prod([share[i] for share, i in zip(shares, index, strict=True)], axis=0)
    places = [
        axis.points_in_domain[i] if position is None else np.full(len(i), position)
        for axis, position, i in zip(grid.axes, source.position, index, strict=True)
    ]
    # On a jump of c, half of the source lies in each medium.
    around = [
        [beside(problem, x, side, axis) for side in (-1, +1)] for axis, x in enumerate(places)
    ]
    if len(weights):
        weights *= np.mean([sample_speed(problem.c, *near) ** -2 for near in product(*around)], 0)
    return _Term(source.amplitude, np.ravel_multi_index(index, grid.shape), places, weights)


def _shares(problem: Problem, grid: Grid, number: int, position: float | None) -> Array:
    """A delta along one axis, as its mean over the control volume of each point."""
    axis = grid.axes[number]
    if position is None:
        return np.ones(grid.shape[number])
    low, high = problem.geometry.ranges[number]
    gap, is_ring = nudge((low, high)), problem.geometry.wraps(number)
    start, end = axis.domain
    if is_ring and not axis.wraps:  # a local mesh may meet the seam from either hand
        position += (high - low) * round(((start + end) / 2 - position) / (high - low))
    shares = np.zeros(grid.shape[number])
    if not start - gap <= position <= end + gap:
        return shares
    ratio = (position - start) / axis.step
    ratio = ratio if (whole := nearest_whole(ratio)) is None else whole
    # Two local meshes must agree on whether it lies between them, so their steps have no say.
    if is_on_end := min(abs(position - start), abs(position - end)) <= gap:
        ratio = 0 if position - start <= gap else axis.cells
    before = min(math.floor(ratio), axis.cells - 1)
    for point, share in ((before, before + 1 - ratio), (before + 1, ratio - before)):
        if axis.wraps:
            point %= axis.cells
        elif point in (0, axis.cells):
            # An end has half a cell, and a source between two local meshes is half in each.
            is_outer = not is_ring and abs(axis.domain[point > 0] - (low, high)[point > 0]) <= gap
            share *= 2 if is_outer or not is_on_end else 1
        shares[axis.indices == point] += share / axis.step
    return shares
