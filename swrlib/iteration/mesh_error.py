"""An estimate of the mesh's own error, and the stopping test of ``tol="auto"`` that follows.

A scheme of order 2 carries a wave of frequency ω at a speed that is wrong by about κ (ω dt)², with
κ = (1/γ² - 1)/24 for leapfrog at γ = c dt/dx. Over a time τ, that makes the relative error
κ (ω dt)² ωτ. Differences measure those powers of ω: in space for the initial data, and in time for
the interface data. All sizes are given as norms of interface data over one window.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Indices, norm
from ..model.conditions import shares_trace
from ..model.geometry import axis_of
from ..model.grid import Grid
from .decomposition import Decomposition
from .subdomain_solver import Data, Face

# The shares of the mesh's error that the sweeps may leave. The smooth part of their error adds up
# from window to window. The rest is grid noise, which hardly moves u.
# In Jacobi's order, all subdomains were solved with data that the update then corrects.
SMOOTH_SHARE, JACOBI_SMOOTH_SHARE, WHOLE_SHARE = 0.06, 0.02, 2.0
GROWTH = 0.05  # the most by which all windows together could amplify a wave
_BLOCK = 8  # the smooth part of an update is its mean over so many steps, and so many points
_LEAST_DISPERSION = 0.02  # of 1 - γ², since other errors remain at γ = 1
_SAMPLES = 2000  # points of a subdomain at which the initial data are looked at


class Sizes(NamedTuple):
    """Those of the solution and of its error, and what the next window needs to renew them."""

    wave: float = 0.0
    error: float = 0.0
    largest: Array | float = 0.0  # for each group, the norms of its data and of their differences
    last_rows: tuple[Array, ...] = ()


class _Group(NamedTuple):
    """Faces with one time grid and one κ, whose data make one table."""

    faces: list[Face]
    weights: Array  # by column
    blocks: Indices  # the first column of each
    factor: float  # κ τ/dt


class MeshError:
    """``window`` is the number of the coarsest steps in a window."""

    def __init__(self, decomposition: Decomposition, window: int | None) -> None:
        problem, tiling = decomposition.problem, decomposition.tiling
        self._decomposition, condition = decomposition, decomposition.transmission
        self._has_values = condition.imposes_value or shares_trace(condition)
        # A wave may leave once it has crossed the domain, so its error is counted only so far.
        width = min(end - start for start, end in problem.geometry.ranges)
        self._time = min(problem.T, width / max(grid.fastest for grid in tiling.grids))
        alike: dict[tuple[object, float], list[Face]] = {}
        self._passes = 1.0  # the most times that a wave can meet an interface
        for face in decomposition.faces:
            grid, axis = decomposition.grid_at(face), axis_of(face.side)
            kappa = 1 / 12 if face.subdomain in tiling.solvers else _kappa(grid, axis)
            key = tiling.time_grids[face.subdomain], round(kappa * self._time / grid.dt, 6)
            alike.setdefault(key, []).append(face)
            crossing = (grid.shape[axis] - 1) * grid.axes[axis].step / grid.fastest
            self._passes = max(self._passes, problem.T / crossing)
        self._groups = [self._group(faces, factor) for (_, factor), faces in alike.items()]
        share = math.sqrt(min(1, (window or math.inf) * tiling.coarsest.dt / self._time))
        waves, errors = np.reshape(list(map(self._initial, tiling.meshed.values())), (-1, 2)).T
        self.initial = Sizes(share * norm(waves), share * norm(errors))

    def sizes(self, data: Data, kept: list[int], earlier: Sizes) -> Sizes:
        """The largest so far, with the ``kept`` steps of these data.

        ω dt comes from first differences. Higher ones would take the noise that the sweeps leave
        for a wave, and so let them leave more.
        """
        norms, last_rows = [], []
        for i, group in enumerate(self._groups):
            table = self._table(group, data)[: kept[group.faces[0].subdomain]]
            before = earlier.last_rows[i] if earlier.last_rows else table[:1]
            norms.append((norm(table), norm(table - np.concatenate([before, table[:-1]]))))
            last_rows.append(table[-1:])
        largest = np.maximum(np.reshape(norms, (-1, 2)), earlier.largest)
        errors = []
        for group, (wave, slope) in zip(self._groups, largest.tolist(), strict=True):
            if size := max(wave, self.initial.wave):
                second = slope * (slope / size)
                errors.append(_error(second, second * (slope / size), group.factor))
        wave, error = max(self.initial.wave, norm(largest[:, 0])), math.hypot(*errors)
        return Sizes(wave, max(self.initial.error, error), largest, tuple(last_rows))

    def ceiling(self, sizes: Sizes) -> float:
        """The largest residual that can be accepted, if it is all noise."""
        return min(WHOLE_SHARE * sizes.error, GROWTH * sizes.wave / self._passes)

    def tolerance(self, sizes: Sizes, change: Data, residual: float) -> float:
        """The largest residual that can be accepted of an update like this ``change``."""
        parts = []
        for group in self._groups:
            table = self._table(group, change)
            sums = np.add.reduceat(table, np.arange(0, len(table), _BLOCK))
            sums = np.add.reduceat(sums, group.blocks, axis=1)
            parts.append(norm(sums) * math.sqrt(sums.size / table.size))
        smooth = math.hypot(*parts)
        share = JACOBI_SMOOTH_SHARE if self._decomposition.is_jacobi else SMOOTH_SHARE
        by_smooth_part = share * sizes.error * (residual / smooth) if smooth else math.inf
        return min(self.ceiling(sizes), by_smooth_part)

    def _group(self, faces: list[Face], factor: float) -> _Group:
        counts = [math.prod(self._decomposition.shape_at(face)) for face in faces]
        weights = np.repeat([self._decomposition.root_cells[face] for face in faces], counts)
        places = np.concatenate(list(map(np.arange, counts)))
        return _Group(faces, weights, np.flatnonzero(places % _BLOCK == 0), factor)

    def _table(self, group: _Group, data: Data) -> Array:
        table: Array = np.column_stack([data[face] for face in group.faces]) * group.weights
        return table

    def _initial(self, grid: Grid) -> tuple[float, float]:
        """The sizes of p on one mesh and of its error, from five neighbours at a few places."""
        problem, count = self._decomposition.problem, round(_SAMPLES ** (1 / len(grid.shape)))
        lattice = [
            axis.points_in_domain[:: 1 + n // count]
            for axis, n in zip(grid.axes, grid.shape, strict=True)
        ]
        waves, errors = [], []
        for number, axis in enumerate(grid.axes):
            neighbour, *points = np.ix_(np.arange(5.0), *lattice)
            low, high = problem.geometry.ranges[number]
            first = (points[number] - 2 * axis.step).clip(low, max(low, high - 4 * axis.step))
            points[number] = np.minimum(first + axis.step * neighbour, high)
            p = problem.p.sample(*points)
            data = p[:4] - p.mean() if self._has_values else np.diff(p, axis=0) / axis.step
            # A wave that takes unit time to pass an interface is c long.
            size = math.sqrt(grid.size * grid.dx * grid.dy / p[0].size / grid.fastest)
            courant, second = grid.fastest * grid.dt / axis.step, np.diff(data, 2, axis=0)
            factor = _kappa(grid, number) * courant**3 * self._time / grid.dt
            waves.append(size * norm(data[1]))
            errors.append(size * _error(norm(second[0]), norm(second[1] - second[0]), factor))
        return math.hypot(*waves), math.hypot(*errors)


def _kappa(grid: Grid, axis: int) -> float:
    courant = grid.fastest * grid.dt / grid.axes[axis].step
    return max(1 - courant**2, _LEAST_DISPERSION) / (24 * courant**2)


def _error(second: float, third: float, factor: float) -> float:
    """The third difference of a kink would overstate its error, so the second is a bound."""
    return min(second, factor * third)
