"""Where a user's solver lies: which of its points are on each interface, and what holds there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arguments import positive
from ..arrays import Array, Indices
from ..errors import InputError
from ..formulas import Formula
from ..model.coefficients import sample_speed
from ..model.geometry import NAMES, Ranges, axis_of, direction_of, nudge, opposite
from ..model.grid import Grid
from ..model.medium import beside, blend_of, grid_of, mean_slowness
from ..model.mesh import Mesh, nearest_whole
from ..model.problem import Problem
from ..model.protocol import Condition, read_g
from ..results.scattered import read_triangles, trapezoid_weights
from ..results.solution import ScatteredSolution
from ..scheme.observers import Keep
from ..scheme.operators import Place, end_at
from .coupling.mortar import TraceSpace
from .solver import Side, Solver

_NOMINAL_CELLS = 64
_ON_THE_LINE = 1e-7  # of the subdomain's width, which allows for points in single precision


@dataclass(frozen=True)
class Term:
    """g along a side. Where c varies, it is a blend of those for the two extreme speeds."""

    g: Formula
    other: Formula
    blend: Array | None

    def __call__(self, u: Array) -> Array:
        values = np.zeros(np.shape(u)) if self.g.is_zero else self.g(u)
        return values if self.blend is None else values + self.blend * (self.other(u) - values)


class UserFace(NamedTuple):
    """One interface of a user's solver."""

    side: Side
    space: TraceSpace
    sent_g: Term  # that of the neighbour's condition
    walls: Indices  # the places among the nodes at which an outer wall prescribes u


@dataclass(frozen=True)
class UserSubdomain:
    """Of its ``grid``, only the ranges and the time steps are those of the solver."""

    problem: Problem
    grid: Grid
    solver: Solver
    name: str
    points: Array  # [point, axis]
    triangles: Indices | None
    faces: dict[int, UserFace]

    def solution(self, keep: Keep, u: Array) -> ScatteredSolution:
        t = self.grid.times(0, self.grid.steps) if keep == "all" else np.array(keep, dtype=float)
        points = self.points if self.grid.is_plane else self.points[:, 0]
        bounds = tuple(axis.domain for axis in self.grid.axes)
        return ScatteredSolution(
            points, t, u, self.problem, bounds, self.triangles, chosen_times=keep != "all"
        )


def nominal_grid(problem: Problem, solver: Solver, box: Ranges) -> Grid:
    """A grid with the solver's ranges and time steps."""
    name = type(solver).__name__
    for attribute in ("points", "dt"):
        if not hasattr(solver, attribute):
            raise InputError(
                f"The solver {name} has no attribute {attribute}. Set self.points and self.dt in "
                "its __init__."
            )
    ratio = problem.T / positive(solver.dt, f"The dt of the solver {name}")
    steps = nearest_whole(ratio) or math.ceil(ratio)
    dx, *dy = ((end - start) / _NOMINAL_CELLS for start, end in box)
    mesh = Mesh(dx, problem.T / steps, allow_unstable=True, dy=dy[0] if dy else None)
    return grid_of(problem, mesh, box)


def user_subdomain(
    problem: Problem, grid: Grid, solver: Solver, sides: Sequence[int], condition: Condition
) -> UserSubdomain:
    """Check the solver's points, and find those on each of the ``sides`` that are interfaces."""
    ranges = " × ".join("({:g}, {:g})".format(*axis.domain) for axis in grid.axes)
    name = f"The solver {type(solver).__name__} on {ranges}"
    for method in ("start", "step", "values"):
        if getattr(type(solver), method) is getattr(Solver, method) and method not in vars(solver):
            raise InputError(f"{name} has no method {method}. Write start, step and values.")
    points = _read_points(solver, len(grid.shape), name)
    _check_inside(points, grid, sides, name)
    faces = {}
    for side in sides:
        nodes = _nodes_on(side, points, grid, name)
        faces[side] = _face(problem, grid, condition, side, nodes, points[nodes])
    triangles = read_triangles(points if grid.is_plane else points[:, 0], solver.triangles, name)
    return UserSubdomain(problem, grid, solver, name, points, triangles, faces)


def _read_points(solver: Solver, dimensions: int, name: str) -> Array:
    points = np.asarray(solver.points)
    if points.shape[1:] != ((2,) if dimensions == 2 else ()) or not points.shape:
        wanted = "(n, 2), with a row (x, y) for each" if dimensions == 2 else "(n,), with each x"
        is_transposed = points.ndim == dimensions == len(points) == 2 if points.shape else False
        raise InputError(
            f"{name} has points of shape {points.shape}. Give an array of shape {wanted}."
            + " Its transpose, points.T, would fit." * is_transposed
        )
    if points.dtype.kind not in "iuf" or len(points) <= dimensions or not np.isfinite(points).all():
        raise InputError(f"{name} needs at least {dimensions + 1} points, all finite and real.")
    return points.astype(float).reshape(len(points), -1)


def _slack(interval: tuple[float, float]) -> float:
    return _ON_THE_LINE * (interval[1] - interval[0]) + nudge(interval)


def _check_inside(points: Array, grid: Grid, interfaces: Sequence[int], name: str) -> None:
    for side in set(range(2 * points.shape[1])) - set(interfaces):
        axis, outward = axis_of(side), direction_of(side)
        ends, furthest = grid.axes[axis].domain, outward * (outward * points[:, axis]).max()
        if outward * (furthest - ends[outward > 0]) > _slack(ends):
            raise InputError(
                f"{name} has points beyond the {NAMES[side]} of the domain, as far as "
                f"{'xy'[axis]} = {furthest:.10g}. Give the problem a domain that holds them."
            )


def _nodes_on(side: int, points: Array, grid: Grid, name: str) -> Indices:
    axis, outward = axis_of(side), direction_of(side)
    across, letter = grid.axes[axis].domain, "xy"[axis]
    where = f"its {NAMES[side]} interface, {letter} = {across[outward > 0]:g}"
    beyond = outward * (points[:, axis] - across[outward > 0])
    furthest = points[beyond.argmax(), axis]
    if abs(beyond.max()) > _slack(across):
        fault = "reach past" if beyond.max() > 0 else "miss"
        raise InputError(
            f"{name} has points that {fault} {where}: they end at {letter} = {furthest:.10g}. "
            "Let them end on the interface, or move it there with interfaces=."
        )
    nodes = np.flatnonzero(beyond >= -_slack(across))
    if not grid.is_plane:
        if len(nodes) > 1:
            raise InputError(f"{name} has {len(nodes)} points on {where}. List that point once.")
        return nodes
    nodes = nodes[np.argsort(points[nodes, 1 - axis])]
    along, ends, letter = points[nodes, 1 - axis], grid.axes[1 - axis].domain, "yx"[axis]
    if abs(along[[0, -1]] - ends).max() > _slack(ends):
        raise InputError(
            f"{name} has points that do not span {where}: they go from {letter} = {along[0]:.10g} "
            f"to {along[-1]:.10g}. Put a point at each end, {ends[0]:g} and {ends[1]:g}."
        )
    if (gaps := np.diff(along)).min() <= nudge(ends):
        raise InputError(
            f"{name} has two points at {letter} = {along[gaps.argmin()]:.10g} on {where}. "
            "List each point of an interface once."
        )
    return nodes


def _face(
    problem: Problem, grid: Grid, condition: Condition, side: int, nodes: Indices, points: Array
) -> UserFace:
    axis, outward = axis_of(side), direction_of(side)
    at, along, walls = np.array([grid.axes[axis].domain[outward > 0]]), np.zeros(1), list[int]()
    if grid.is_plane:
        ends, gap = grid.axes[1 - axis].domain, nudge(problem.geometry.ranges[1 - axis])
        along = np.concatenate([ends[:1], points[1:-1, 1 - axis], ends[1:]])
        # At a jump of c along the side, 1/c is the mean of its two values.
        hands = np.add.outer([-gap, gap], along).clip(ends[0] + gap, ends[1] - gap)
        walls = [end for end in (0, -1) if walls_of(problem, grid, side)[end]]

    def slowness(direction: int) -> Array:
        across = beside(problem, at, direction, axis)
        if grid.is_plane:
            return mean_slowness(problem, axis, across, hands)
        return 1 / sample_speed(problem.c, across)

    def term(end: int, slowness: Array) -> Term:
        places = (Place(end, 1 / each) for each in (slowness.min(), slowness.max()))
        g, other = (read_g(condition, end_at(problem, grid, place)) for place in places)
        return Term(g, other, blend_of(slowness))

    own, beyond = slowness(-outward), slowness(outward)
    imposed = term(side, beyond)
    c = problem.medium.uniform_speed or (
        float(1 / beyond[0]) if imposed.blend is None else 1 / beyond
    )
    weights = trapezoid_weights(along) if grid.is_plane else np.ones(1)
    return UserFace(
        Side(nodes, weights, c, imposed),
        TraceSpace(along, own, beyond),
        term(opposite(side), own),
        np.array(walls, dtype=np.int64),
    )


def walls_of(problem: Problem, grid: Grid, side: int) -> list[bool]:
    """Whether an outer wall prescribes u at the lower and at the upper end of a side."""
    axis = 1 - axis_of(side)
    ends = zip(grid.axes[axis].domain, problem.geometry.ranges[axis], strict=True)
    conditions = problem.geometry.conditions[2 * axis : 2 * axis + 2]
    return [
        at == wall and each.imposes_value for (at, wall), each in zip(ends, conditions, strict=True)
    ]
