"""The interfaces, and the exchange across them: a linear map from the data sent to those received.

Every order of the sweeps applies the same map, so all orders have the same limit.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..subdomain_solver import Data, Face
from .cross_points import Corner, constraint_forces
from .mortar import Mortar
from .projection import Projection, TimeGrid


class Interface(NamedTuple):
    """``faces`` are the one that receives H⁺ and the one that receives H⁻."""

    faces: tuple[Face, Face]
    mortar: Mortar | None = None  # unless the faces can simply swap their data

    def across(self, face: Face) -> Face:
        return self.faces[face == self.faces[0]]


@dataclass(frozen=True)
class Skeleton:
    """All the interfaces, and the time grid of each subdomain."""

    interfaces: Sequence[Interface]
    time_grids: Sequence[TimeGrid]
    joined_corners: Sequence[Corner] = ()  # those at which the interfaces are solved together

    @cached_property
    def interface_at(self) -> dict[Face, Interface]:
        return {face: interface for interface in self.interfaces for face in interface.faces}

    @cached_property
    def forces(self) -> Array:
        mortars = {faces: mortar for faces, mortar in self.interfaces if mortar}
        return constraint_forces(mortars, self.joined_corners)

    @cached_property
    def has_mortars(self) -> bool:
        return any(interface.mortar for interface in self.interfaces)

    @cached_property
    def has_one_time_grid(self) -> bool:
        return len(set(self.time_grids)) == 1


class Exchange:
    """Subdomain i sweeps the steps ``steps[i]``.

    If time grids differ, their cells do not begin at the same instant. So ``past`` holds what each
    face sent in its last steps before the window.
    """

    def __init__(self, skeleton: Skeleton, steps: Sequence[range], past: Data) -> None:
        self._skeleton, self._steps, self._past = skeleton, steps, past
        self._projections: dict[tuple[TimeGrid, TimeGrid], Projection] = {}
        self._gathered: dict[Face, tuple[Array, Array]] = {}  # what was sent, and the result

    def update(self, data: Data, sent: Data, news: Data) -> None:
        """Add the ``news`` to what was ``sent``, and renew the ``data`` that depend on them."""
        skeleton = self._skeleton
        if skeleton.has_mortars and not sent and len(news) < len(data):
            # A mortar needs both faces. The exchange is its own inverse, or nearly so, and so it
            # also tells what the subdomains that have not been solved would send for these data.
            self._reflect(skeleton.interfaces, data.copy(), sent)
        sent.update(news)
        if skeleton.joined_corners:
            self._reflect(skeleton.interfaces, sent, data)
            return
        with_mortar = {}
        for face in news:
            interface = skeleton.interface_at[face]
            if interface.mortar:
                with_mortar[interface.faces] = interface
            elif skeleton.has_one_time_grid:
                data[interface.across(face)] = sent[face]
            else:
                self._swap(interface, face, sent, data)
        if with_mortar:
            self._reflect(list(with_mortar.values()), sent, data)

    def past_after(self, sent: Data, kept: Sequence[range]) -> Data:
        """The ``past`` of the next window, which reaches back by a step of the coarsest grid."""
        if self._skeleton.has_one_time_grid:
            return {}
        grids, past = self._skeleton.time_grids, {}
        fewest = min(grid.steps for grid in grids)
        for face, values in sent.items():
            reach = math.ceil(grids[face.subdomain].steps / fewest) + 1
            past[face] = self._with_past(face, values[: len(kept[face.subdomain])])[-reach:]
        return past

    def _swap(self, interface: Interface, sender: Face, sent: Data, data: Data) -> None:
        receiver, values = interface.across(sender), self._with_past(sender, sent[sender])
        data[receiver] = self._in_time(values, sender.subdomain, receiver.subdomain)

    def _reflect(self, interfaces: Sequence[Interface], sent: Data, data: Data) -> None:
        gathered = {
            face: self._gather(mortar, k, face, sent[face])
            for faces, mortar in interfaces
            if mortar
            for k, face in enumerate(faces)
        }
        grids, corners = self._skeleton.time_grids, self._skeleton.joined_corners
        forces = self._forces(gathered, sent) if corners else None
        for i, interface in enumerate(interfaces):
            faces, mortar = interface
            for k, face in enumerate(faces):
                if mortar is None:
                    self._swap(interface, face, sent, data)
                    continue
                own = face.subdomain
                if k == 0 or grids[own] != grids[faces[0].subdomain]:
                    first, second = (self._in_time(gathered[f], f.subdomain, own) for f in faces)
                    total = first + second
                    if forces:
                        total[:, :: total.shape[1] - 1] += forces[grids[own]][:, 2 * i : 2 * i + 2]
                    rates = mortar.solve(total)
                data[face] = mortar.answer(k, sent[face], rates)
        for corner in corners:
            corner.close_gap(data)

    def _gather(self, mortar: Mortar, number: int, face: Face, sent: Array) -> Array:
        if face not in self._gathered or self._gathered[face][0] is not sent:
            self._gathered[face] = sent, mortar.gather(number, self._with_past(face, sent))
        return self._gathered[face][1]

    def _forces(self, gathered: Data, sent: Data) -> Mapping[TimeGrid, Array]:
        """On each time grid, what the cross points add at both ends of each interface."""
        skeleton, grids = self._skeleton, self._skeleton.time_grids
        served = {grid: i for i, grid in enumerate(grids)}  # a subdomain that has each grid
        ends: dict[TimeGrid, Array] = {}
        for i, (faces, mortar) in enumerate(skeleton.interfaces):
            assert mortar is not None
            for face in faces:
                if (grid := grids[face.subdomain]) not in ends:
                    ends[grid] = np.zeros((len(gathered[face]), len(skeleton.forces)))
                ends[grid][:, 2 * i : 2 * i + 2] += gathered[face] @ mortar.to_ends
        whole = {face: self._with_past(face, values) for face, values in sent.items()}
        for k, corner in enumerate(skeleton.joined_corners, 2 * len(skeleton.interfaces)):
            ends[grids[corner.across_x.face.subdomain]][:, k] = corner.gap(whole)
        shares = [(served[grid], values @ skeleton.forces) for grid, values in ends.items()]
        return {
            grid: reduce(np.add, [self._in_time(share, j, i) for j, share in shares])
            for grid, i in served.items()
        }

    def _with_past(self, face: Face, values: Array) -> Array:
        return np.concatenate([self._past[face], values]) if self._past else values

    def _in_time(self, values: Array, sender: int, receiver: int) -> Array:
        """Values on the cells of one subdomain, with its past, as means on those of another."""
        if self._skeleton.has_one_time_grid:
            return values
        grids, steps, goal = self._skeleton.time_grids, self._steps[sender], self._steps[receiver]
        source, target = pair = grids[sender], grids[receiver]
        if source == target:
            return values[len(values) - len(goal) :]
        if pair not in self._projections:
            edges = source.edges(range(steps.stop - len(values), steps.stop))
            cells = target.edges(goal)
            end = target.T if goal.stop == target.steps else cells[-1]
            self._projections[pair] = Projection(edges, cells, end)
        return self._projections[pair](values)
