"""Points that form no grid, as those of a user's solver. u is linear between them.

On a line the points may come in any order. In the plane they are the corners of triangles, which
may leave holes. Only the plane needs SciPy.
"""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, Indices, bracket
from ..errors import InputError

_SLACK = 1e-9  # of the points' extent: a place no further than this from a cell lies in it


class Weights(NamedTuple):
    """u at the places is ``(u[..., indices] * weights).sum(-1)``."""

    indices: Indices  # [place, corner]
    weights: Array  # zero for a place that is not covered
    is_covered: NDArray[np.bool_]


def read_triangles(points: Array, triangles: Any, name: str = "The solver") -> Indices | None:
    """The given triangles that have an area, or else Delaunay's. A line has none."""
    if points.ndim == 1:
        if triangles is not None:
            raise InputError(f"{name} has triangles, but lies on a line. Leave them out.")
        return None
    corners = _delaunay(points) if triangles is None else np.asarray(triangles)
    if corners.shape[1:] != (3,) or corners.dtype.kind not in "iu":
        transpose = ", which is the transpose" * (corners.ndim == 2 and len(corners) == 3)
        raise InputError(
            f"{name} has triangles of the shape {corners.shape} and the type {corners.dtype}. "
            f"Give integers in the shape (m, 3){transpose}: three indices of points in each row."
        )
    if len(corners) and not 0 <= corners.min() <= corners.max() < len(points):
        raise InputError(
            f"{name} has triangles with indices from {corners.min()} to {corners.max()}. "
            f"Number its {len(points)} points from 0 to {len(points) - 1}."
        )
    sides = np.ptp(points[corners], axis=1)
    corners = corners[areas(points, corners) > 1e-14 * (sides**2).sum(axis=1)]
    if not len(corners):
        raise InputError(f"{name} has no triangle with an area. Give points that cover a region.")
    return np.asarray(corners, np.int64)


def interpolation_weights(points: Array, triangles: Indices | None, places: Array) -> Weights:
    """The corners of the cell that holds each of ``places[place, axis]``, and their weights."""
    slack = _SLACK * np.ptp(points, axis=0).max() + 1e-12 * abs(points).max()
    if points.ndim == 2:
        triangles = read_triangles(points, None) if triangles is None else triangles
        assert triangles is not None
        return _in_triangles(points, triangles, places, slack)
    x, first = np.unique(points, return_index=True)
    wanted = places.ravel()
    before, after, share = bracket(x, wanted)
    is_covered = (x[0] - slack <= wanted) & (wanted <= x[-1] + slack)
    weights = np.column_stack([1 - share, share]) * is_covered[:, None]
    return Weights(first[np.column_stack([before, after])], weights, is_covered)


def trapezoid_weights(points: Array, triangles: Indices | None = None) -> Array:
    """The trapezoid rule: each cell shares its length or area equally among its corners."""
    if points.ndim == 1:
        order = np.argsort(points, kind="stable")
        cells = np.column_stack([order[:-1], order[1:]])
        return corner_shares(cells, np.diff(points[order]), len(points))
    triangles = read_triangles(points, None) if triangles is None else triangles
    assert triangles is not None
    return corner_shares(triangles, areas(points, triangles), len(points))


def corner_shares(cells: Indices, amounts: Array, count: int) -> Array:
    """What each of ``count`` points gets, if each cell shares an amount among its corners."""
    corners = cells.shape[1]
    return np.asarray(np.bincount(cells.ravel(), np.repeat(amounts / corners, corners), count))


def areas(points: Array, triangles: Indices) -> Array:
    return abs(_signed_areas(points[triangles]))


def hat_gradients(corners: Array) -> Array:
    """[triangle, corner, axis]: of the linear function that is 1 at a corner, and 0 at the rest."""
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    return np.asarray(opposite[..., ::-1] * (-1, 1) / (2 * _signed_areas(corners)[:, None, None]))


def _signed_areas(corners: Array) -> Array:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return np.asarray((a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2)


def _delaunay(points: Array) -> Indices:
    from scipy.spatial import Delaunay, QhullError

    try:
        return np.asarray(Delaunay(points - points.mean(axis=0)).simplices)
    except QhullError:  # the points lie on one line
        return np.empty((0, 3), np.int64)


def _in_triangles(points: Array, triangles: Indices, places: Array, slack: float) -> Weights:
    corners = points[triangles]
    cell, place = _candidates(corners.min(axis=1) - slack, corners.max(axis=1) + slack, places)
    gradients = hat_gradients(corners[cell])
    shares = np.einsum("pca,pa->pc", gradients, places[place] - corners[cell, 0]) + np.eye(3)[0]
    depths = (shares / np.hypot(*gradients.T).T).min(axis=1)  # the distance from the nearest side
    inside = np.flatnonzero(depths >= -slack)
    inside = inside[np.argsort(-depths[inside])]
    covered, deepest = np.unique(place[inside], return_index=True)
    best = inside[deepest]
    indices, weights = np.zeros((len(places), 3), np.int64), np.zeros((len(places), 3))
    indices[covered], shares = triangles[cell[best]], shares[best].clip(0)
    weights[covered] = shares / shares.sum(axis=1, keepdims=True)
    return Weights(indices, weights, weights.sum(axis=1) > 0)


def _candidates(low: Array, high: Array, places: Array) -> tuple[Indices, Indices]:
    """Pairs of a rectangle and a place, among them every place that lies in a rectangle."""
    from scipy.spatial import KDTree

    near = np.flatnonzero(((low.min(axis=0) <= places) & (places <= high.max(axis=0))).all(axis=1))
    if not len(near):
        return near, near
    first, last = places[near].min(axis=0), places[near].max(axis=0)
    cells = np.flatnonzero(((low <= last) & (first <= high)).all(axis=1))
    unit = np.median(high - low, axis=0)  # The search is in squares, and cells may be long.
    low, high = low[cells] / unit, high[cells] / unit
    tree = KDTree(places[near] / unit, balanced_tree=False)
    found = tree.query_ball_point((low + high) / 2, (high - low).max(axis=1) / 2, p=np.inf)
    return np.repeat(cells, [*map(len, found)]), near[np.fromiter(chain(*found), np.int64)]
