"""Where the domain is cut, and the grid of each piece."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise, product
from typing import Any

import numpy as np

from ..arguments import is_list, one_of, whole_number
from ..errors import InputError
from ..formulas import read_number
from ..model.geometry import Ranges
from ..model.grid import MAX_POINTS, Axis, Grid
from ..model.medium import estimated_grid, grid_of
from ..model.mesh import Mesh, nearest_whole
from ..model.problem import Problem
from .coupling.projection import TimeGrid
from .solver import Solver
from .user_subdomain import nominal_grid

THINNEST = 2  # cells: a subdomain needs an interior point
_MOST_SUBDOMAINS = MAX_POINTS // 100
_FEW_POINTS = 10**6  # on which c is sampled in a moment


@dataclass(frozen=True)
class Tiling:
    """The pieces, with j (along y) running fastest. ``whole`` is their common grid, if any."""

    cuts: tuple[tuple[float, ...], ...]  # for each axis
    grids: tuple[Grid, ...]
    whole: Grid | None
    overlap: int
    solvers: Mapping[int, Solver] = field(default_factory=dict)  # their grids are nominal

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """How many pieces lie along each axis."""
        return tuple(len(cuts) + 1 for cuts in self.cuts)

    @cached_property
    def places(self) -> list[tuple[int, ...]]:
        """The (i, j) of each piece."""
        return list(product(*map(range, self.counts)))

    @property
    def has_boxes(self) -> bool:
        return any(self.cuts[1:])

    @cached_property
    def time_grids(self) -> list[TimeGrid]:
        return [
            TimeGrid(grid.T, grid.steps, 0.0 if i in self.solvers else 0.5)
            for i, grid in enumerate(self.grids)
        ]

    @cached_property
    def leader(self) -> int:
        """The piece with the fewest time steps, at whose levels the windows end."""
        order = [(grid.steps, -grid.lag) for grid in self.time_grids]
        return order.index(min(order))

    @property
    def coarsest(self) -> Grid:
        return self.grids[self.leader]

    @property
    def meshed(self) -> dict[int, Grid]:
        """The grids on which swrlib's own scheme runs."""
        return {i: grid for i, grid in enumerate(self.grids) if i not in self.solvers}


def tile(
    problem: Problem,
    mesh: Any,
    interfaces: Any,
    subdomains: Any,
    overlap: int,
    check_size: Callable[[Sequence[Grid]], None],
) -> Tiling:
    """Check the user's meshes and cuts.

    It takes long to sample c on large grids, so ``check_size`` may first refuse their estimates.
    """
    overlap, ranges = whole_number(overlap, "overlap", 0, " of cells"), problem.geometry.ranges
    meshes, shape = _read_meshes(mesh, len(ranges))
    if interfaces is not None and subdomains is not None:
        raise InputError("Both interfaces= and subdomains= place the cuts. Give one of them.")
    if interfaces is None:
        counts = _read_counts((shape or 2) if subdomains is None else subdomains, len(ranges))
        cuts = [
            tuple(start + (end - start) * i / count for i in range(1, count))
            for (start, end), count in zip(ranges, counts, strict=True)
        ]
    else:
        cuts = _read_interfaces(interfaces, ranges)
    _check_mesh_count(shape, tuple(len(each) + 1 for each in cuts))
    solvers = {i: each for i, each in enumerate(meshes) if isinstance(each, Solver)}
    is_varied = shape and not problem.medium.uniform_speed
    if solvers or is_varied or any(other != meshes[0] for other in meshes):
        spans = (pairwise([a, *each, b]) for (a, b), each in zip(ranges, cuts, strict=True))
        pairs = list(zip(meshes, product(*spans), strict=True))
        if sum(_rough_size(*pair) for pair in pairs) > _FEW_POINTS:
            meshed = (pair for pair in pairs if isinstance(pair[0], Mesh))
            check_size([_fit_local(problem, *pair, estimated_grid) for pair in meshed])
        grids = [_fit_local(problem, *pair, grid_of) for pair in pairs]
        if solvers or not all(_is_alike(grid, grids[0]) for grid in grids):
            return Tiling(tuple(cuts), tuple(grids), None, overlap, solvers)
    if _rough_size(meshes[0], ranges) > _FEW_POINTS:
        check_size([estimated_grid(problem, meshes[0])])
    whole = grid_of(problem, meshes[0])
    grids = [whole]
    for number, (axis, points) in enumerate(zip(whole.axes, cuts, strict=True)):
        if points and interfaces is None:
            _check_even(axis, len(points) + 1, "xy"[number])
        pieces = _cut(axis, points, overlap if points else 0, "xy"[number])
        grids = [grid.part(*piece, number) for grid in grids for piece in pieces]
    return Tiling(tuple(cuts), tuple(grids), whole, overlap)


def _rough_size(mesh: object, box: Ranges) -> float:
    steps = (mesh.dx, mesh.dy) if isinstance(mesh, Mesh) else ()
    return math.prod([(end - start) / h for (start, end), h in zip(box, steps, strict=False)])


def _check_count(count: int, source: str) -> None:
    if count > _MOST_SUBDOMAINS:
        raise InputError(f"{source} asks for over {_MOST_SUBDOMAINS:,} subdomains. Take fewer.")


def _is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _read_meshes(mesh: Any, dimensions: int) -> tuple[list[Any], tuple[int, ...]]:
    """The meshes in one list, and how many there are along each axis; () for a single Mesh."""
    if isinstance(mesh, Solver):
        raise InputError(
            f"The solver {type(mesh).__name__} can serve one subdomain only. Give a list with a "
            "Mesh or a Solver for each subdomain."
        )
    if not _is_sequence(mesh):
        return [mesh], ()
    rows = len(mesh[0]) if len(mesh) and _is_sequence(mesh[0]) else 1
    _check_count(len(mesh) * max(rows, 1), "The list of meshes")
    if dimensions == 1 or not any(map(_is_sequence, mesh)):
        return list(mesh), (len(mesh), 1)[:dimensions]
    if not all(_is_sequence(row) and len(row) == len(mesh[0]) for row in mesh):
        raise InputError(
            "The lists of meshes differ in length. Give meshes[i][j] for the box i along x and j "
            "along y."
        )
    return [each for row in mesh for each in row], (len(mesh), len(mesh[0]))


def _check_mesh_count(given: tuple[int, ...], counts: tuple[int, ...]) -> None:
    if given and given != counts and max(given[1:] + counts[1:], default=1) == 1:
        raise InputError(
            f"There are {given[0]} meshes for {counts[0]} subdomains. "
            "Give one Mesh, or one for each subdomain from left to right."
        )
    if given and given != counts:
        raise InputError(
            f"There are {given[0]} × {given[1]} meshes for {counts[0]} × {counts[1]} boxes. Give "
            "one Mesh, or a list of lists: meshes[i][j] for the box i along x and j along y."
        )


def _read_counts(subdomains: Any, dimensions: int) -> list[int]:
    listed = list(subdomains) if _is_sequence(subdomains) else [subdomains, 1][:dimensions]
    if len(listed) != dimensions:
        pair = (
            ", or a pair such as (3, 2) for boxes" if dimensions == 2 else ", since this is a line"
        )
        raise InputError(f"subdomains is {subdomains!r:.60}. Give one whole number{pair}.")
    counts = [whole_number(count, "subdomains", 1) for count in listed]
    _check_count(math.prod(counts), f"subdomains = {subdomains}")
    return counts


def _read_interfaces(interfaces: Any, ranges: Ranges) -> list[tuple[float, ...]]:
    by_axis = interfaces if isinstance(interfaces, Mapping) else {"x": interfaces}
    if "y" in by_axis and len(ranges) == 1:
        raise InputError("interfaces has a 'y', but the domain is a line. Give a list of x.")
    for name in by_axis:
        one_of(name, "A key of interfaces", ("x", "y"))
    listed = [_listed(by_axis.get(name, ())) for name in "xy"]
    _check_count(math.prod([len(each) + 1 for each in listed]), "interfaces=")
    return [_read_cuts(*each) for each in zip(listed, ranges, "xy", strict=False)]


def _listed(given: Any) -> list[Any]:
    """Of a very long sequence, only enough to refuse it."""
    return list(islice(given, _MOST_SUBDOMAINS)) if is_list(given) else [given]


def _read_cuts(given: list[Any], ends: tuple[float, float], name: str) -> tuple[float, ...]:
    start, end = ends
    points = sorted(read_number(x, "An interface") for x in given)
    for x in points:
        if not start < x < end:
            raise InputError(
                f"The interface {name} = {x:g} is outside the domain, or on its edge. "
                f"Place it strictly between {start:g} and {end:g}."
            )
    for x, following in pairwise(points):
        if following - x <= 1e-12 * (end - start):
            raise InputError(f"The interface {name} = {x:g} is repeated. List it once.")
    return tuple(points)


def _cut(axis: Axis, points: Sequence[float], overlap: int, name: str) -> list[tuple[int, int]]:
    """The first and last index of each piece."""
    indices = [0, *(_index_of(axis, x, name) for x in points), axis.cells]
    edges = [axis.domain[0], *points, axis.domain[1]]
    for number, (first, last) in enumerate(pairwise(indices)):
        span = f"({edges[number]:g}, {edges[number + 1]:g})" + " along y" * (name == "y")
        if last - first < THINNEST:
            raise InputError(
                f"The subdomain {span} is too thin: it needs at least {THINNEST} cells. "
                f"Move its interface, or take a smaller d{name}."
            )
        if (number or axis.wraps) and overlap > last - first:
            raise InputError(
                f"An overlap of {overlap} cells reaches past the next subdomain, {span}. "
                f"Take overlap ≤ {last - first}, or wider subdomains."
            )
    return [
        (first, last + overlap * (axis.wraps or last < axis.cells))
        for first, last in pairwise(indices)
    ]


def _check_even(axis: Axis, count: int, name: str) -> None:
    cells = axis.cells
    if cells % count == 0 and cells >= THINNEST * count:
        return
    small = [k for k in range(1, math.isqrt(cells) + 1) if cells % k == 0]
    counts = {*small, *(cells // k for k in small if k >= THINNEST)}
    nearest = sorted(sorted(counts, key=lambda k: abs(k - count))[:2])
    fault = (
        f"would be too thin, with under {THINNEST} of the {cells} cells each"
        if cells < THINNEST * count
        else f"put interfaces off the grid of {cells} cells"
    )
    where = " along y" * (name == "y")
    raise InputError(
        f"{count} equal subdomains{where} {fault}. Take subdomains = "
        f"{' or '.join(map(str, nearest))}{where}, change d{name}, or list the interfaces."
    )


def _index_of(axis: Axis, x: float, name: str) -> int:
    ratio = (x - axis.domain[0]) / axis.step
    if (index := nearest_whole(ratio)) is None:
        below, above = axis.points[math.floor(ratio) :][:2]
        raise InputError(
            f"The interface {name} = {x:.10g} is off the grid. "
            f"Take the nearest grid point, {below:.12g} or {above:.12g}, or change d{name}."
        )
    return index


def _is_alike(grid: Grid, other: Grid) -> bool:
    ratios = grid.dx / other.dx, grid.dy / other.dy
    return grid.steps == other.steps and all(nearest_whole(ratio) == 1 for ratio in ratios)


def _fit_local(
    problem: Problem, mesh: Any, box: Ranges, fit: Callable[[Problem, Mesh, Ranges], Grid]
) -> Grid:
    try:
        if isinstance(mesh, Solver):
            return nominal_grid(problem, mesh, box)
        if isinstance(mesh, type) and issubclass(mesh, Solver):
            raise InputError(f"{mesh.__name__} is a class. Add brackets: {mesh.__name__}().")
        if hasattr(mesh, "step"):
            raise InputError(f"{type(mesh).__name__} is not a Solver. Subclass swrlib.Solver.")
        return fit(problem, mesh, box)
    except InputError as error:
        ranges = " × ".join(f"({start:g}, {end:g})" for start, end in box)
        raise InputError(f"In the subdomain {ranges}: {error}") from None
