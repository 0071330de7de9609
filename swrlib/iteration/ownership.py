"""Which subdomain speaks for a point that several of them hold.

A subdomain owns its points up to the middle of each overlap, and half of the point there. That is
the rule by which solutions are glued, so restarts and receivers follow it too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ..arrays import Array, Indices
from ..errors import InputError
from ..model.grid import Axis, Grid
from ..results.scattered import interpolation_weights
from ..scheme.receivers import Probes, Share, lie_in, probes_for, whole_share
from .decomposition import Decomposition
from .tiling import Tiling
from .user_subdomain import UserSubdomain


def weights_along(tiling: Tiling, number: int, axis: int, is_ring: bool) -> Array:
    """A subdomain's share in each of its own points along one axis."""
    place, count = np.unravel_index(number, tiling.counts)[axis], tiling.counts[axis]
    weights, middle = np.ones(tiling.grids[number].shape[axis]), tiling.overlap // 2
    if count == 1:
        weights[-1] = not is_ring  # on a ring, the last point repeats the first
        return weights
    if place > 0 or is_ring:
        weights[:middle], weights[middle] = 0, 0.5
    if place < count - 1 or is_ring:
        last = len(weights) - 1 - tiling.overlap + middle
        weights[last], weights[last + 1 :] = 0.5, 0
    return weights


class Halos:
    """On one mesh, the points of each overlap and one more on each hand.

    Between two windows, these are all the values of u that leave a subdomain. ``own[i]`` are their
    flat indices in the subdomain i.
    """

    def __init__(self, tiling: Tiling, whole: Grid) -> None:
        self._whole = whole
        bands = [_band(tiling, axis, number) for number, axis in enumerate(whole.axes)]
        self.own = [_own_points(grid, bands) for grid in tiling.grids]
        numbers = [
            self._numbers(grid, own) for grid, own in zip(tiling.grids, self.own, strict=True)
        ]
        self._points = np.unique(np.concatenate(numbers))
        self._places = [np.searchsorted(self._points, each) for each in numbers]
        weights = []
        for number, (grid, own) in enumerate(zip(tiling.grids, self.own, strict=True)):
            index = enumerate(np.unravel_index(own, grid.shape))
            along = (weights_along(tiling, number, a, grid.axes[a].wraps)[i] for a, i in index)
            weights.append(math.prod(along))
        self._all_places, self._weights = np.concatenate(self._places), np.hstack(weights)

    def glue(self, values: Sequence[Array]) -> Array:
        """From each subdomain's values at its own points, by level, those that all agree on."""
        weighted = np.concatenate(values, axis=1) * self._weights
        return np.array([np.bincount(self._all_places, level) for level in weighted])

    def share_of(self, number: int, glued: Array) -> Array:
        return glued.take(self._places[number], axis=1)

    def places_of(self, patch: Grid) -> Indices:
        """Where the points of a small grid around an interface are among the glued values."""
        numbers = self._numbers(patch, np.arange(patch.size))
        return np.searchsorted(self._points, numbers).reshape(patch.shape)

    def _numbers(self, grid: Grid, own: Indices) -> Indices:
        """The flat indices on the whole grid."""
        pairs = zip(grid.axes, np.unravel_index(own, grid.shape), strict=True)
        return np.asarray(np.ravel_multi_index([a.indices[i] for a, i in pairs], self._whole.shape))


def _band(tiling: Tiling, axis: Axis, number: int) -> Indices:
    """The indices along one axis that lie near its cuts."""
    starts = {grid.axes[number].first for grid in tiling.grids}
    cuts = sorted(starts if axis.wraps and len(starts) > 1 else starts - {0})
    near = np.add.outer(np.array(cuts, dtype=np.int64), np.arange(-1, tiling.overlap + 2))
    return near % axis.cells if axis.wraps else near


def _own_points(grid: Grid, bands: Sequence[Indices]) -> Indices:
    every = [np.arange(count) for count in grid.shape]
    found = []
    for number, (axis, band) in enumerate(zip(grid.axes, bands, strict=True)):
        index = [*every[:number], np.flatnonzero(np.isin(axis.indices, band)), *every[number + 1 :]]
        found.append(np.ravel(np.ravel_multi_index(np.ix_(*index), grid.shape)))
    return reduce(np.union1d, found)


def receiver_probes(decomposition: Decomposition, places: Array) -> list[Probes]:
    """Each subdomain's part in the value that `Solution.at` would give at each receiver."""
    tiling, grids = decomposition.tiling, decomposition.tiling.grids
    if tiling.whole is None and (grids[0].is_plane or tiling.solvers):
        # The value is the mean of those of the subdomains that hold the receiver.
        holds = np.array([lie_in(places, [a.domain for a in grid.axes]) for grid in grids])
        return [
            _scattered_probes(part, places, share)
            if isinstance(part, UserSubdomain)
            else probes_for(places, grid.shape, list(map(whole_share, grid.axes)), share)
            for part, grid, share in zip(
                decomposition.subdomains, grids, holds / holds.sum(axis=0), strict=True
            )
        ]
    rings = [decomposition.problem.geometry.wraps(axis) for axis in range(len(tiling.cuts))]
    if tiling.whole:
        axes = [axis.points for axis in tiling.whole.axes]
        firsts = [[axis.first for axis in grid.axes] for grid in grids]
    else:
        x = [grid.axes[0] for grid in grids]
        axes = [np.concatenate([x[0].points[:1], *(each.points[1:] for each in x)])]
        firsts = [[first] for first in np.cumsum([0, *(each.cells for each in x)])]
    probes = []
    for number, grid in enumerate(grids):
        shares = []
        for axis, (points, is_ring) in enumerate(zip(axes, rings, strict=True)):
            weights = weights_along(tiling, number, axis, is_ring)
            shares.append(_share(points, firsts[number][axis], weights, is_ring))
        probes.append(probes_for(places, grid.shape, shares))
    return probes


def _scattered_probes(part: UserSubdomain, places: Array, share: Array) -> Probes:
    points = part.points if part.grid.is_plane else part.points[:, 0]
    indices, weights, is_covered = interpolation_weights(points, part.triangles, places)
    if (is_missed := (share > 0) & ~is_covered).any():
        place = ", ".join(f"{value:g}" for value in places[is_missed.argmax()])
        raise InputError(
            f"{part.name} has no values around the receiver at ({place}), which lies in a hole or "
            "outside its points. Move the receiver."
        )
    return Probes.of(indices.T, weights.T * share)


def _share(points: Array, first: int, weights: Array, is_ring: bool) -> Share:
    share = Share(points, np.zeros(len(points), np.int64), np.zeros(len(points)))
    owned = np.flatnonzero(weights)
    indices = (first + owned) % (len(points) - is_ring)
    share.own[indices], share.weights[indices] = owned, weights[owned]
    if is_ring:
        share.own[-1], share.weights[-1] = share.own[0], share.weights[0]
    return share
