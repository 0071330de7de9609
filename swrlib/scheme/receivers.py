"""Receivers: points at which u is recorded at every step, linearly between grid points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arguments import is_list
from ..arrays import Array, Indices, bracket, rounding
from ..errors import InputError
from ..formulas import read_number
from ..model.geometry import nudge
from ..model.grid import Axis
from ..model.mesh import Number
from ..model.problem import Problem

Receivers: TypeAlias = Sequence[Number] | Sequence[Sequence[Number]] | Array


class Share(NamedTuple):
    """A subdomain's part in the values at the ``points`` of one axis of a solution."""

    points: Array
    own: Indices  # for each point, its index in the subdomain
    weights: Array  # 0 for a point that belongs to others


class Probes(NamedTuple):
    """The points of one subdomain that receivers need, and their weights in each receiver."""

    served: Indices  # the receivers in which it has a share
    at: Indices  # flat indices, in increasing order
    corners: Indices  # [corner of its cell, served receiver]: places in `at`
    weights: Array

    @classmethod
    def of(cls, indices: Indices, weights: Array) -> Probes:
        """From the flat indices and the weights by [corner, receiver], for all the receivers."""
        served, at = np.flatnonzero(weights.any(axis=0)), np.unique(indices[weights != 0])
        corners = np.searchsorted(at, indices[:, served]).clip(0, max(len(at) - 1, 0))
        return cls(served, at, corners, weights[:, served])

    def traces(self, recorded: Array) -> Array:
        """Its share of the traces that it serves, from its values at the probes by level."""
        traces = np.zeros((len(recorded), len(self.served)))
        for places, weights in zip(self.corners, self.weights, strict=True):
            traces += recorded[:, places] * weights
        return traces


def read_receivers(receivers: Any, problem: Problem) -> Array | None:
    """The user's ``receivers`` as ``[receiver, axis]``."""
    if receivers is None:
        return None
    ranges = problem.geometry.ranges
    listed = [list(r) if is_list(r) else r for r in receivers] if is_list(receivers) else []
    entries = np.asarray(listed, dtype=object)
    if not entries.size or entries.shape[1:] != ((2,) if len(ranges) == 2 else ()):
        wanted = (
            "pairs (x, y), such as [(1, 0.5)]" if len(ranges) == 2 else "positions, such as [1]"
        )
        raise InputError(f"receivers is {receivers!r:.60}. Give a list of {wanted}.")
    numbers = [read_number(entry, "A receiver") for entry in entries.flat]
    places = np.reshape(numbers, (len(entries), -1))
    slack = np.reshape([rounding(entry) for entry in entries.flat], places.shape) * abs(places)
    nearest = places.clip(*np.transpose(ranges))
    places = np.where(abs(nearest - places) <= slack, nearest, places)
    is_inside = lie_in(places, ranges)
    if not is_inside.all():
        place = ", ".join(f"{value:.10g}" for value in places[np.argmin(is_inside)])
        domain = " × ".join(f"({start:.10g}, {end:.10g})" for start, end in ranges)
        raise InputError(f"The receiver at ({place}) is outside the domain. Place it in {domain}.")
    return places


def lie_in(places: Array, ranges: Sequence[tuple[float, float]]) -> Any:
    """Which places lie in a box or on its sides."""
    (starts, ends), gaps = np.transpose(ranges), np.array([nudge(each) for each in ranges]) / 100
    return ((starts - gaps <= places) & (places <= ends + gaps)).all(axis=1)


def whole_share(axis: Axis) -> Share:
    return Share(axis.points, axis.indices, np.ones(axis.cells + 1))


def probes_for(
    places: Array, shape: tuple[int, ...], shares: Sequence[Share], scale: Array | float = 1.0
) -> Probes:
    """``scale`` weighs each receiver, where several subdomains serve it alike."""
    choices = []
    for share, wanted in zip(shares, places.T, strict=True):
        before, after, way = bracket(share.points, wanted)
        pairs = ((before, 1 - way), (after, way))
        choices.append([(share.own[i], share.weights[i] * part) for i, part in pairs])
    corners = [tuple(zip(*corner, strict=True)) for corner in product(*choices)]
    indices = np.array([np.ravel_multi_index(own, shape) for own, _ in corners])
    weights = np.array([scale * math.prod(parts) for _, parts in corners])
    return Probes.of(indices, weights)
