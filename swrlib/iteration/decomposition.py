"""The subdomains of a tiling, and the interfaces that connect each to its neighbours."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..arrays import norm
from ..model.conditions import roles_of
from ..model.geometry import axis_of, direction_of, sides_of
from ..model.grid import Axis, Grid
from ..model.medium import slowness_beside
from ..model.problem import Problem
from ..model.protocol import Condition
from ..scheme.operators import Coupling
from ..scheme.stepper import make_subdomain
from ..scheme.subdomain import Subdomain
from .coupling.cross_points import Corner, CornerDatum, find_corners
from .coupling.interfaces import Interface, Skeleton
from .coupling.mortar import Mortar, TraceSpace
from .subdomain_solver import Data, Face
from .tiling import Tiling
from .user_subdomain import UserSubdomain, user_subdomain, walls_of

_SURVEY_CELLS = 10**5


@dataclass(frozen=True)
class Decomposition:
    """``pairs`` are the faces of each interface: those across x first, and a ring's seam last."""

    problem: Problem
    tiling: Tiling
    subdomains: tuple[Subdomain | UserSubdomain, ...]
    pairs: tuple[tuple[Face, Face], ...]
    transmission: Condition
    backend: str
    groups: list[list[int]]  # a sweep solves these sets of subdomains one after another

    @property
    def is_jacobi(self) -> bool:
        return len(self.groups) == 1

    @property
    def whole(self) -> Grid | None:
        return self.tiling.whole

    @property
    def overlap(self) -> int:
        return self.tiling.overlap

    @cached_property
    def faces(self) -> list[Face]:
        return [face for pair in self.pairs for face in pair]

    @cached_property
    def faces_of(self) -> list[list[Face]]:
        """By subdomain."""
        found: list[list[Face]] = [[] for _ in self.subdomains]
        for face in sorted(self.faces):
            found[face.subdomain].append(face)
        return found

    def grid_at(self, face: Face) -> Grid:
        return self.tiling.grids[face.subdomain]

    def shape_at(self, face: Face) -> tuple[int, ...]:
        """That of its data for one step."""
        part = self.subdomains[face.subdomain]
        if not part.grid.is_plane:
            return ()
        if isinstance(part, UserSubdomain):
            return part.faces[face.side].side.nodes.shape
        return (part.grid.shape[1 - axis_of(face.side)],)

    def trace_space(self, face: Face) -> TraceSpace:
        """That of a face on local meshes in the plane."""
        part = self.subdomains[face.subdomain]
        if isinstance(part, UserSubdomain):
            return part.faces[face.side].space
        grid, axis, outward = part.grid, axis_of(face.side), direction_of(face.side)
        at = grid.axes[axis].last if outward > 0 else 0
        hands = (slowness_beside(self.problem, grid, axis, at, way) for way in (-outward, outward))
        return TraceSpace(grid.axes[1 - axis].points, *hands)

    @cached_property
    def skeleton(self) -> Skeleton:
        interfaces, time_grids = list(map(Interface, self.pairs)), self.tiling.time_grids
        if self.whole or not self.problem.geometry.is_plane:
            return Skeleton(interfaces, time_grids)
        spaces = {face: self.trace_space(face) for face in self.faces}

        def datum(face: Face, end: int) -> CornerDatum:
            space = spaces[face]
            return CornerDatum(face, end, 1 / space.weights[end], (space.own + space.beyond)[end])

        corners = find_corners(self.pairs, datum)
        for i, (first, second) in enumerate(self.pairs):
            if corners or not spaces[first].matches(spaces[second].points):
                grid = self.grid_at(first)
                wraps = grid.axes[1 - axis_of(first.side)].wraps
                walls = walls_of(self.problem, grid, first.side)
                mortar = Mortar([spaces[first], spaces[second]], walls, wraps)
                interfaces[i] = Interface((first, second), mortar)
        return Skeleton(interfaces, time_grids, corners)

    @cached_property
    def survey(self) -> Grid:
        """A grid on the whole domain, on which to look at the initial data."""
        if self.whole:
            return self.whole
        grids = self.tiling.meshed.values() or self.tiling.grids
        fastest, axes = max(grids, key=lambda grid: grid.fastest), []
        for number, (start, end) in enumerate(self.problem.geometry.ranges):
            finest = min(grid.axes[number].step for grid in grids)
            cells = min(round((end - start) / finest), _SURVEY_CELLS)
            axes.append(Axis.of((start, end), cells, fastest.axes[number].wraps))
        return replace(fastest, axes=tuple(axes))

    def norm(self, data: Data) -> float:
        """The L² norm over time and over all interfaces, in both directions."""
        roots = self.root_cells
        return math.hypot(*[roots[face] * norm(values) for face, values in data.items()])

    def change(self, new: Data, old: Data) -> Data:
        """The difference, as far as the subdomains can feel it.

        On one mesh and in Jacobi's order, a flux through the corners of a cross point may change
        its sign at every sweep for ever, while u has long converged.
        """
        change = {face: values - old[face] for face, values in new.items()}
        for corner in self._swinging_corners:
            corner.close_gap(change)
        return change

    @cached_property
    def root_cells(self) -> dict[Face, float]:
        """The square root of the mean size of a datum's cell, in time and along the face."""
        return {f: math.sqrt(self.grid_at(f).dt * self._spacing(f)) for f in self.faces}

    def _spacing(self, face: Face) -> float:
        grid = self.grid_at(face)
        if not grid.is_plane:
            return 1.0
        along = grid.axes[1 - axis_of(face.side)]
        if face.subdomain in self.tiling.solvers:
            return (along.domain[1] - along.domain[0]) / (self.shape_at(face)[0] - 1)
        return along.step

    @cached_property
    def _swinging_corners(self) -> list[Corner]:
        if not (self.whole and self.is_jacobi) or self.overlap:
            return []
        return find_corners(self.pairs, lambda f, end: CornerDatum(f, end, 2 / self._spacing(f), 1))


def decompose(
    problem: Problem,
    tiling: Tiling,
    transmission: Condition,
    window: int | None,
    backend: str,
    order: str,
) -> Decomposition:
    """``window`` is the number of steps after which neighbours on one mesh restart."""
    shares_mesh = tiling.whole is not None
    steps = window if shares_mesh else None
    lower = Coupling(*roles_of(transmission, -1), tiling.overlap, shares_mesh, steps)
    imposed, sent = roles_of(transmission, +1)
    by_direction = {-1: lower, +1: replace(lower, imposed=imposed, sent=sent)}
    pairs = tuple(_pairs(problem, tiling))
    couplings: list[dict[int, Coupling]] = [{} for _ in tiling.grids]
    for subdomain, side in sorted(face for pair in pairs for face in pair):
        couplings[subdomain][side] = by_direction[direction_of(side)]
    subdomains = tuple(
        user_subdomain(problem, grid, tiling.solvers[i], list(links), transmission)
        if i in tiling.solvers
        else make_subdomain(problem, grid, backend, links)
        for i, (grid, links) in enumerate(zip(tiling.grids, couplings, strict=True))
    )
    groups = _groups(order, tiling)
    return Decomposition(problem, tiling, subdomains, pairs, transmission, backend, groups)


def _groups(order: str, tiling: Tiling) -> list[list[int]]:
    numbers = list(range(len(tiling.grids)))
    if order == "red-black":
        return [[i for i in numbers if sum(tiling.places[i]) % 2 == colour] for colour in (0, 1)]
    return [numbers] if order == "jacobi" else [[i] for i in numbers]


def _pairs(problem: Problem, tiling: Tiling) -> Iterator[tuple[Face, Face]]:
    numbers = {place: number for number, place in enumerate(tiling.places)}
    for axis, count in enumerate(tiling.counts):
        is_ring, (lower, upper) = problem.geometry.wraps(axis) and count > 1, sides_of(axis)
        for place, number in numbers.items():
            if is_ring or place[axis] + 1 < count:
                other = numbers[*place[:axis], (place[axis] + 1) % count, *place[axis + 1 :]]
                yield Face(number, upper), Face(other, lower)
