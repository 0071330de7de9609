"""Mortar coupling: the exchange along an interface whose two faces have different points.

Each face sends a·T - F, where T stands for u_t, F for its outward flux and a for its 1/c. We look
for the one T on the coarse face that, interpolated onto the fine face, makes the two fluxes
balance. It is the L² projection of the pair of data onto the pairs that agree, and each face is
answered with its datum reflected in that projection. A reflection keeps the norm, which is what
the energy estimate needs; in the limit, u on the fine face is the interpolant of the coarse one's.

Projecting each datum onto the other face's cells would be simpler. But that diffuses the data along
the interface, and lowers the order in the maximum norm to 4/3 where the interface ends.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Indices, bracket
from ...results.scattered import trapezoid_weights

# The inverse of the system for T fades by a factor of 3 or more from point to point, so it is
# taken on overlapping blocks, to round-off.
_BLOCK, _REACH = 96, 34
_BAND = 32  # coarse points in a block of a sparse product; more would fill the cache with zeros
_SAME = 1e-9  # of the length of a face: points that are closer than this are the same

Blocks = list[tuple[Any, Array]]  # for each block of a product: its inputs, and its matrix


class TraceSpace(NamedTuple):
    """The points along one face, and at each of them 1/c on its own hand and on the other."""

    points: Array
    own: Array
    beyond: Array

    @property
    def weights(self) -> Array:
        return trapezoid_weights(self.points)

    def matches(self, points: Array) -> bool:
        is_as_long = len(points) == len(self.points)
        return is_as_long and bool(abs(points - self.points).max() <= _SAME * np.ptp(points))

    @property
    def is_even(self) -> bool:
        return self.matches(np.linspace(self.points[0], self.points[-1], len(self.points)))


class _Entries(NamedTuple):
    """A sparse matrix, in which entries at the same place add up."""

    rows: Indices
    columns: Indices
    values: Array

    def __matmul__(self, other: _Entries) -> _Entries:
        order = np.argsort(other.rows, kind="stable")
        first, stop = (np.searchsorted(other.rows[order], self.columns, s) for s in _SIDES)
        own = np.repeat(np.arange(len(first)), stop - first)
        theirs = order[first[own] + np.arange(len(own)) - np.searchsorted(own, own)]
        rows, columns = self.rows[own], other.columns[theirs]
        width = int(columns.max()) + 1
        places, entry = np.unique(rows * width + columns, return_inverse=True)
        values = np.bincount(entry, self.values[own] * other.values[theirs])
        return _Entries(places // width, places % width, values.astype(float))


_SIDES: Any = ("left", "right")  # NumPy's names for the two ends of a run of equal values


class Mortar:
    """Faces are numbered as in ``spaces``. ``fixed_ends`` tell where a wall prescribes u."""

    def __init__(
        self, spaces: Sequence[TraceSpace], fixed_ends: Sequence[bool], wraps: bool = False
    ) -> None:
        coarse = min(spaces, key=lambda space: len(space.points))
        last = len(coarse.points) - 1
        count, fixed = last + 1 - wraps, np.array([0, last])[list(fixed_ends)]  # of the unknown T
        self._spreads, self._gathers, system = [], [], []
        for space in spaces:
            points, unknowns, shares = _interpolation(coarse, space, wraps)
            unknowns = unknowns % count
            weights = shares * space.weights[points]
            # At a wall no fluxes balance, and the coarse face's own datum is a·T.
            weights[np.isin(unknowns, fixed) & (space is not coarse)] = 0
            gather, scale = _Entries(unknowns, points, weights), space.own + space.beyond
            spread = _Entries(points, unknowns, shares * scale[points])
            self._gathers.append(_product_with(gather, count))
            self._spreads.append(_product_with(spread, len(space.points)))
            system.append(gather @ _Entries(points, unknowns, shares * space.own[points]))
        matrix = _Entries(*map(np.concatenate, zip(*system, strict=True)))
        inverse = _inverse_blocks(matrix, count)
        is_diagonal = np.array_equal(matrix.rows, matrix.columns)
        #: T on the coarse face, from the sum of what was gathered from the two faces.
        self.solve: Callable[[Array], Array] = (
            partial(np.multiply, 1 / np.bincount(matrix.rows, matrix.values))
            if is_diagonal
            else _product_by(inverse)
        )
        #: The two columns of `solve` that give T at the ends of the interface.
        self.to_ends = np.zeros((count, 2))
        for end in (0, -1):
            near, block = inverse[end]
            self.to_ends[near, end] = block[:, end]

    def gather(self, face: int, sent: Array) -> Array:
        """A face's data, as integrals against the coarse face's hat functions."""
        return self._gathers[face](sent)

    def answer(self, face: int, sent: Array, rates: Array) -> Array:
        """The new data of a face, from what it ``sent`` and from T on the coarse face."""
        answer = self._spreads[face](rates)
        answer -= sent
        return answer


def _interpolation(coarse: TraceSpace, fine: TraceSpace, wraps: bool) -> _Entries:
    """From values on the coarse face to values on the fine face."""
    points = np.arange(len(fine.points))
    if fine.matches(coarse.points):
        return _Entries(points, points, np.ones(len(points)))
    linear = _linear(coarse.points, fine.points)
    if not (coarse.is_even and fine.is_even):
        return linear
    return linear @ _sharpening(len(coarse.points) - 1, len(points) - 1, wraps)


def _sharpening(coarse: int, fine: int, wraps: bool) -> _Entries:
    """A filter that undoes the smoothing of linear interpolation, about (H² - h²) u''/12.

    The filter is a difference of fluxes, so it keeps the integral. It fades toward the ends of
    the side, where it could not also be exact for a straight line.
    """
    points, way = np.arange(coarse + 1), np.linspace(0, 1, coarse)
    by_cell = (1 - (coarse / fine) ** 2) / 12 * (4 * way * (1 - way)) ** (not wraps)
    before, after = by_cell[points - 1], by_cell[points % coarse]
    columns = np.concatenate([(points - 1) % coarse, points, points % coarse + 1])
    values = np.concatenate([-before, 1 + before + after, -after])
    return _Entries(np.tile(points, 3)[values != 0], columns[values != 0], values[values != 0])


def _linear(coarse: Array, fine: Array) -> _Entries:
    """Linear interpolation.

    Where a kink lies between two fine points, these are corrected so that the trapezoid rule keeps
    the integral. The two ends are left alone, since other interfaces may share them.
    """
    points, (before, after, way) = np.arange(len(fine)), bracket(coarse, fine)
    entries = [(points, before, 1 - way), (points, after, way)]
    kinks, widths = np.arange(1, len(coarse) - 1), np.diff(coarse)
    below, above, past = bracket(fine, coarse[kinks])
    excess = past * (1 - past) / 2 * np.diff(fine)[below] ** 2  # for a jump of 1 in the slope
    jump = {-1: 1 / widths[:-1], 0: -1 / widths[:-1] - 1 / widths[1:], 1: 1 / widths[1:]}
    for point, share in ((below, 1 - past), (above, past)):
        inside = point.clip(1, len(fine) - 2)
        correction = -share * excess / trapezoid_weights(fine)[inside]
        entries += [(inside, kinks + k, correction * each) for k, each in jump.items()]
    return _Entries(*map(np.concatenate, zip(*entries, strict=True)))


def _multiply(blocks: Blocks, data: Array) -> Array:
    return np.concatenate([data[:, near] @ matrix for near, matrix in blocks], axis=1)


def _product_with(matrix: _Entries, count: int) -> Callable[[Array], Array]:
    """The product of a matrix of ``count`` rows with each row of an array, by dense blocks."""
    rows, columns, values = matrix
    if columns.max() == count - 1 and np.array_equal(rows, columns):
        return partial(np.multiply, np.bincount(rows, values))
    blocks, size = [], _BAND * max(1, count // (int(columns.max()) + 1))
    for start in range(0, count, size):
        is_in_block = (start <= rows) & (rows < start + size)
        near, place = np.unique(columns[is_in_block], return_inverse=True)
        dense = np.zeros((len(near), min(size, count - start)))
        np.add.at(dense, (place, rows[is_in_block] - start), values[is_in_block])
        blocks.append((_as_slice(near), dense))
    return _product_by(blocks)


def _product_by(blocks: Blocks) -> Callable[[Array], Array]:
    return blocks[0][1].__rmatmul__ if len(blocks) == 1 else partial(_multiply, blocks)


def _inverse_blocks(matrix: _Entries, count: int) -> Blocks:
    """For each block of unknowns, the right-hand sides that matter and the matrix for them."""
    (rows, columns, values), blocks = matrix, []
    for start in range(0, count, _BLOCK):
        block = np.arange(start, min(start + _BLOCK, count))
        near = np.unique(np.arange(start - _REACH, block[-1] + 1 + _REACH) % count)
        place = np.full(count, -1)
        place[near] = np.arange(len(near))
        is_near = (place[rows] >= 0) & (place[columns] >= 0)
        dense = np.zeros((len(near), len(near)))
        np.add.at(dense, (place[rows[is_near]], place[columns[is_near]]), values[is_near])
        inverse = np.linalg.inv(dense)[place[block]].T
        # Entries this small cannot matter, and subnormal ones would be slow.
        inverse = np.where(abs(inverse) > 1e-30 * inverse.max(), inverse, 0)
        blocks.append((_as_slice(near), inverse.copy(order="C")))
    return blocks


def _as_slice(indices: Indices) -> slice | Indices:
    is_run = indices[-1] - indices[0] + 1 == len(indices)
    return slice(indices[0], indices[-1] + 1) if is_run else indices
