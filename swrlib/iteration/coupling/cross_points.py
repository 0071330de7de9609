"""Where four boxes meet without overlap, the interface data are not unique.

A quarter cell has two data, and feels only the sum of the fluxes through its two sides. A flux that
enters by one side and leaves by the other moves no value of u, so any flux may circle a cross
point. On one mesh that does no harm. Between time grids that differ it would move u, so on local
meshes the four interfaces are solved together, for one value of u_t at the cross point. This is
the exchange of Claeys and Parolin, and no flux can circle under it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...model.geometry import BOTTOM, LEFT, RIGHT, TOP
from ..subdomain_solver import Data, Face
from .mortar import Mortar

_CIRCLING = np.array([1, -1, 1, -1])  # through the four corners around a cross point


class CornerDatum(NamedTuple):
    """The datum at one end of a face."""

    face: Face
    end: int  # 0 or -1
    per_flux: float  # 1 over the length of its edge
    scale: float  # the datum's change, if u_t changes by 1 on both sides of the interface


class Corner(NamedTuple):
    """Where a box's face across x meets its face across y."""

    across_x: CornerDatum
    across_y: CornerDatum

    def gap(self, data: Data) -> Array:
        """By how much its two data differ, by step. The quarter cell does not feel this part."""
        x, y = self
        gap: Array = data[x.face][:, x.end] / x.scale - data[y.face][:, y.end] / y.scale
        return gap

    def close_gap(self, data: Data) -> None:
        """Keep, in place, only what the quarter cell feels."""
        x, y = self
        flux = self.gap(data) / (y.per_flux / y.scale + x.per_flux / x.scale)
        data[x.face][:, x.end] -= flux * x.per_flux
        data[y.face][:, y.end] += flux * y.per_flux


def find_corners(
    pairs: Sequence[tuple[Face, Face]], describe: Callable[[Face, int], CornerDatum]
) -> list[Corner]:
    """The four corners around each cross point, in their order around it."""
    beyond = {lower: upper.subdomain for lower, upper in pairs}  # at a right side or a top

    def corner(subdomain: int, x: int, y: int) -> Corner:
        return Corner(
            describe(Face(subdomain, x), -(y % 2)), describe(Face(subdomain, y), -(x % 2))
        )

    found = []
    for (first, side), second in beyond.items():
        if side == RIGHT and Face(first, TOP) in beyond:
            third, fourth = beyond[Face(second, TOP)], beyond[Face(first, TOP)]
            found += [corner(first, RIGHT, TOP), corner(second, LEFT, TOP)]
            found += [corner(third, LEFT, BOTTOM), corner(fourth, RIGHT, BOTTOM)]
    return found


def constraint_forces(
    mortars: Mapping[tuple[Face, Face], Mortar], corners: Sequence[Corner]
) -> Array:
    """The matrix that makes the interfaces agree on u_t at each cross point.

    A row vector holds T at both ends of each interface, as the mortars find it by themselves, and
    then the gaps of what the corners sent. Its product with the matrix is what must be added to the
    mortars' gathered data at those ends. These forces add up to 0 at each cross point.

    The gaps are 0, unless the condition differs between the two axes, as g± may.
    """
    number = {face: i for i, faces in enumerate(mortars) for face in faces}
    response = np.zeros((2 * len(mortars),) * 2)  # of T at the ends, to forces there
    for i, mortar in enumerate(mortars.values()):
        response[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] = mortar.to_ends[[0, -1]]
    difference = np.zeros((len(response), len(corners)))
    for k, corner in enumerate(corners):
        for (face, end, *_), sign in zip(corner, (1, -1), strict=True):
            difference[2 * number[face] - end, k] += sign
    system = difference.T @ response @ difference
    # Three of the four conditions imply the last. The term that we add leaves the forces alone.
    system += np.kron(np.diag(system.diagonal()[::4]), np.outer(_CIRCLING, _CIRCLING))
    forces = np.linalg.solve(system, difference.T)
    return np.vstack([-difference @ forces, forces])
