"""A subdomain of the plane, and the arrays with which its :func:`march` takes some steps.

A box is a rectangle of the grid's points. A strip is a box of full height.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Indices
from ...formulas import Formula
from ...model.conditions import start_up_transient
from ...model.geometry import BOTTOM, LEFT, READ, axis_of, direction_of, opposite, sides_of
from ...model.grid import Grid
from ...model.medium import side_speeds, squared_speeds
from ...model.problem import Problem
from ..backends import Engine, Function, choose_engine
from ..convolution import Kernel
from ..kernel import NO_INDICES, NO_MARKS, NO_TABLE, Scheme, Span, Step, all_finite
from ..levels import CACHED_POINTS, EMPTY, LevelBuffer, Memory, State
from ..operators import GIVEN_VALUES, NO_TERM, Coupling, Place, end_at, outer_formula, side_data
from ..subdomain import Subdomain, TimeLoop
from .edges import Edge, Modes, interface_edge, outer_edge
from .march import Sides, Spacing, Stencil, march, new_value
from .sides import (
    BASE,
    BLEND,
    C2,
    CROSSING_INTEGRAL,
    FLUX,
    ROWS,
    SHARE,
    SLOWNESS,
    TANGENTIAL,
    VALUE,
    Fields,
    Role,
    Side,
    Term,
)


class Speeds(NamedTuple):
    """c² at the points of a box and, by side, in the half cells along it."""

    c2: Array
    half_cells: Mapping[int, Array]


@dataclass(frozen=True, eq=False)
class Box(Subdomain):
    edges: tuple[Edge | None, ...]  # the four that are imposed, then the four that are read
    known_speeds: Speeds | None = None  # a zone takes them from its box
    levels_for_diagnosis = 6

    @classmethod
    def coupled(
        cls, problem: Problem, grid: Grid, backend: str, couplings: Mapping[int, Coupling]
    ) -> Box:
        """A side with no coupling takes the problem's own boundary condition."""
        edges: list[Edge | None] = [None] * (2 * READ)
        for side in (*sides_of(1), *sides_of(0)):
            if (link := couplings.get(side)) is None:
                edges[side] = outer_edge(problem, grid, side)
                continue
            axis = grid.axes[axis_of(side)]
            at = axis.last if direction_of(side) > 0 else axis.first
            edges[side] = interface_edge(link, link.imposed, problem, grid, side, at)
            if link.sent:
                at -= direction_of(side) * link.overlap
                edges[READ + side] = interface_edge(
                    link, link.sent, problem, grid, opposite(side), at
                )
        return cls(problem, grid, backend, tuple(edges))

    def _zone(self, side: int, kept: slice, grid: Grid) -> Box:
        edges: list[Edge | None] = [None] * (2 * READ)
        edges[side], edges[READ + side] = self.edges[side], self.edges[READ + side]
        along = np.zeros(self.grid.shape[1 - axis_of(side)])
        edges[opposite(side)] = Edge(GIVEN_VALUES, None, along, along + 1, is_outer=False)
        for crossing in sides_of(1 - axis_of(side)):
            edge = self.edges[crossing]
            edges[crossing] = edge and edge.cropped(kept)
        # Sampling c again would cost more than many sweeps.
        (c2, half_cells), axis = self._speeds, axis_of(side)
        if not axis or c2.shape[1] > 1:
            c2 = np.ascontiguousarray(c2[*[slice(None)] * axis, kept])
        cropped = {i: v if axis_of(i) == axis else v[kept] for i, v in half_cells.items()}
        return replace(self, grid=grid, edges=tuple(edges), known_speeds=Speeds(c2, cropped))

    @cached_property
    def carried(self) -> int:
        return 3 if self.problem.forcing.regular.depends_on("u_t") else 2

    @property
    def slots(self) -> int:
        """The new level takes the place of the oldest, which spares a quarter of the traffic."""
        return self.carried

    @cached_property
    def overlaps(self) -> dict[int, int]:
        return {side: edge.overlap for side, edge in enumerate(self.edges[READ:]) if edge}

    @property
    def is_ring(self) -> bool:
        return self.edges[LEFT] is None

    @property
    def c2(self) -> Array:
        return self._speeds.c2

    @cached_property
    def _speeds(self) -> Speeds:
        if self.known_speeds:
            return self.known_speeds
        half_cells: dict[int, Array] = {}
        for index, role in enumerate(self._roles):
            if role.kind == FLUX and role.borrows_cells:
                half_cells[index] = half_cells[index - READ]
            elif role.kind == FLUX:
                place = role.axis, role.line, role.inner - role.line, bool(role.wraps)
                half_cells[index] = side_speeds(self.problem, self.grid, *place)
        return Speeds(squared_speeds(self.problem, self.grid), half_cells)

    def time_loop(self, steps: range, start: State, probes: Indices = NO_INDICES) -> PlaneLoop:
        return PlaneLoop(self, steps, start, probes)

    @cached_property
    def engine(self) -> Engine:
        f, c = self.problem.forcing.regular, self.problem.c
        speed = self.problem.medium.uniform_speed

        def compile_for(source: str) -> tuple[Function, Any, Any]:
            from .compiled import compile_interior, compile_march

            c_by_row = not speed and not c.depends_on("y")
            return compile_march(), *compile_interior(
                source,
                reads_older=f.depends_on("u_t"),
                has_speed=speed != 1,
                c_by_point=c.depends_on("y"),
                row_by_row=c_by_row or f.depends_on("x") or f.depends_on("y"),
                square_cells=self.grid.dx == self.grid.dy,
            )

        formulas = [f, *(g for edge in self.edges for g in _terms(edge))]
        return choose_engine(self.backend, formulas, self.grid, march, _interior, compile_for)

    @cached_property
    def scheme(self) -> Scheme:
        (x, y), (f, constants), grid = self.points, self.engine.f, self.grid
        flags = self.edges[BOTTOM] is None, grid.size > CACHED_POINTS
        fields = Fields(x, y, self.q, self.c2, grid.dx, grid.dy, grid.dt, constants, *flags)
        return Scheme(fields, f, self.engine.interior)

    @cached_property
    def sides(self) -> list[Side]:
        """They lack the tables of a job, and a job must copy their ``cells`` and ``operator``."""
        return [self._side(index, edge) for index, edge in enumerate(self.edges)]

    @cached_property
    def changing(self) -> list[int]:
        """The outer sides whose data change with time."""
        outer = [side for side, edge in enumerate(self.edges) if edge and edge.is_outer]
        data = {side: outer_formula(self.problem, side) for side in outer}
        return [side for side in outer if data[side].depends_on("t") or self._starts_up(side)]

    def outer_data(self, side: int, steps: range) -> Array:
        """H on an outer side, by step."""
        problem, grid, edge = self.problem, self.grid, self.edges[side]
        condition, along = problem.geometry.conditions[side], self.points[1 - axis_of(side)]
        data = side_data(outer_formula(problem, side), condition, grid, steps, along)
        if edge and self._starts_up(side):
            end = end_at(problem, grid, Place(side, edge.operator.c, steps=steps.stop))
            start_up = np.broadcast_to(start_up_transient(condition, end), steps.stop)
            data = data + np.outer(start_up[steps.start :], self.q[-side] / end.c)
        return data

    def _starts_up(self, side: int) -> bool:
        edge = self.edges[side]
        return bool(edge and edge.kernel and self.q[-side].any())

    def _side(self, index: int, edge: Edge | None) -> Side:
        role, terms = self._roles[index], self.engine.g[2 * index : 2 * index + 2]
        side = Side(role, Term(*terms[0]), Term(*terms[1]))
        if edge and edge.is_outer and index not in self.changing:
            side = side._replace(data=self.outer_data(index, range(1)))
        if edge is None or role.kind == VALUE:
            return side
        weights = edge.along(lambda each: each.weights[:1, 0] if edge.kernel else each.weights)
        cells = np.zeros((ROWS, len(edge.slowness)))
        operator = np.zeros((ROWS + len(weights) - 1, len(edge.slowness)))  # with room for `past`
        cells[C2] = self._speeds.half_cells[index]
        cells[SHARE] = self._source_shares(role, edge, cells[C2])
        operator[SLOWNESS], operator[BLEND] = edge.slowness, edge.blend
        operator[TANGENTIAL] = edge.along(lambda each: each.tangential) / edge.slowness
        return side._replace(cells=cells, operator=operator, weights=weights)

    @cached_property
    def _roles(self) -> list[Role]:
        return [self._role(i, edge) if edge else Role() for i, edge in enumerate(self.edges)]

    def _role(self, index: int, edge: Edge) -> Role:
        axis, outward, is_read = axis_of(index), direction_of(index), index >= READ
        line = 0 if outward < 0 else self.grid.shape[axis] - 1
        # With an overlap the neighbour's own half cells are at hand, so B replaces B̃.
        overlaps = is_read and edge.overlap > 0
        line -= outward * edge.overlap * overlaps
        imposed = self.edges[index % READ]
        return Role(
            kind=VALUE if edge.operator.imposes_value else FLUX,
            axis=axis,
            line=line,
            inner=line + outward if overlaps else line - outward,
            start=line if axis else line * self.grid.shape[1],
            stride=self.grid.shape[1] if axis else 1,
            wraps=int(self.edges[sides_of(1 - axis)[0]] is None),
            terms=0 if all(g.is_zero for g in _terms(edge)) else 2 if edge.other else 1,
            is_interface=int(not edge.is_outer),
            shares_mesh=int(edge.shares_mesh),
            overlaps=int(overlaps),
            borrows_cells=int(
                is_read and not overlaps and bool(imposed and not imposed.operator.imposes_value)
            ),
        )

    def _source_shares(self, role: Role, edge: Edge, c2: Array) -> Array:
        """The share of f that each half cell takes, given their c².

        The one-sided slopes that f is given must average to the whole domain's centred ones.
        """
        f = self.problem.forcing.regular
        whole = np.broadcast_to(self.c2, self.grid.shape).swapaxes(0, role.axis)[role.line]
        across, along = ("u_y", "u_x") if role.axis else ("u_x", "u_y")
        is_weighed = np.full(len(c2), f.depends_on(across) and not edge.is_outer)
        for end, side in zip((0, -1), sides_of(1 - role.axis), strict=True):
            crossing = self.edges[side]
            is_weighed[end] |= bool(crossing and not crossing.is_outer and f.depends_on(along))
        return np.where(is_weighed, c2 / whole, 1.0)


def _terms(edge: Edge | None) -> tuple[Formula, Formula]:
    if edge is None or edge.operator.imposes_value:
        return NO_TERM, NO_TERM
    return edge.operator.g, (edge.other or edge.operator).g


class _Convolution(NamedTuple):
    """The memory of a side whose S goes mode by mode."""

    side: Side
    kernel: Kernel
    modes: Modes
    tape: Array
    first: int  # the step of the tape's first row


class PlaneLoop(TimeLoop):
    def __init__(self, box: Box, steps: range, start: State, probes: Indices) -> None:
        super().__init__(box, steps, probes)
        self.box, self.scheme, self.backend = box, box.scheme, box.engine.name
        self.marks = self.marks or NO_MARKS
        self._at_start: list[tuple[Array, Any]] = []  # what `begin` puts back, and where
        self._states: dict[int, Array] = {}  # by side, the rows that a job changes
        self._convolutions: dict[int, _Convolution] = {}
        self._pending: list[_Convolution] = []
        self._sides: list[Side] = []
        for index, (edge, blank) in enumerate(zip(box.edges, box.sides, strict=True)):
            self._sides.append(self._side(index, edge, blank, start) if edge else blank)
        self._fixed_sides = tuple(self._sides)
        self.sent = {side: self._sides[READ + side].data for side in box.overlaps}

    def begin(self, data: Mapping[int, Array], convolved: Mapping[int, Array] = EMPTY) -> None:
        for side, values in data.items():
            self._sides[side].data[...] = values
        for table, values in self._at_start:
            table[...] = values
        if self._convolutions:
            for index, values in convolved.items():
                self._sides[index].convolved[:] = values
            self._pending = [each for i, each in self._convolutions.items() if i not in convolved]
            self.is_local = not self._pending

    def convolved(self) -> Mapping[int, Array]:
        return {index: each.side.convolved for index, each in self._convolutions.items()}

    def sides(self, start: int, stop: int) -> Sides:
        if not self.box.changing:
            return self._fixed_sides
        sides = list(self._sides)
        for index in self.box.changing:
            data = self.box.outer_data(index, range(start, stop))
            role = sides[index].role._replace(data_start=start)
            sides[index] = sides[index]._replace(role=role, data=data)
        return tuple(sides)

    def advance(self, buffer: LevelBuffer, start: int, stop: int) -> int:
        march, first = self.box.engine.march, self.steps.start
        given = self.scheme, self.sides(start, stop), self.marks, buffer.slots
        if self.is_local:
            return int(march(*given, Span(buffer.origin, first, start, stop)))
        with np.errstate(all="ignore"):
            for n in range(start, stop):
                for side, kernel, modes, tape, tape_start in self._pending:
                    amplitudes = modes.split(buffer.level(n)[side.role.line] - side.operator[BASE])
                    sums = kernel.push(tape, n - tape_start, amplitudes)
                    modes.join(sums, side.convolved[n - first])
                if march(*given, Span(buffer.origin, first, n, n + 1)) == n:
                    return n
        return stop

    def memory(self) -> Memory:
        """Neighbours on one mesh restart from the same values, so they may forget their past."""
        kept: dict[int, dict[str, Array]] = {}
        for index, (edge, side) in enumerate(zip(self.box.edges, self._sides, strict=True)):
            if edge is None or side.role.kind != FLUX:
                continue
            if edge.is_outer or not edge.shares_mesh:
                kept[index] = {"state": self._states[index]}
            elif side.role.axis and index >= READ:  # this belongs to the outer sides that cross it
                kept[index] = {"crossing": side.operator[CROSSING_INTEGRAL]}
            if edge.is_outer and index in self._convolutions:
                kept[index]["tape"] = self._convolutions[index].tape
        return kept

    def _side(self, index: int, edge: Edge, blank: Side, start: State) -> Side:
        """Each window makes its sides anew, so this avoids `_replace`, which is slow."""
        role, term, other_term, cells, operator, weights, *_, data = blank
        if not edge.is_outer:
            role = Role._make((*role[:-1], self.steps.start))
            data = np.zeros((len(self.steps), len(edge.slowness)))
        if role.kind != FLUX:
            return blank if edge.is_outer else Side(role, term, other_term, data=data)
        carried = (start.memory or EMPTY).get(index, EMPTY)
        table = operator.copy()
        if "state" in carried:
            table[BASE:] = carried["state"]
        else:
            table[BASE] = start.base[:, role.line] if role.axis else start.base[role.line]
            if carried:
                table[CROSSING_INTEGRAL] = carried["crossing"]
        self._states[index] = state = table[BASE:]
        self._at_start.append((state, state.copy()))
        cells = self._sides[index - READ].cells if role.borrows_cells else cells.copy()
        load = self.load(role.axis, role.line)
        tables = table[:ROWS], weights, table[ROWS:], NO_TABLE, NO_TABLE if load is None else load
        side = Side._make((role, term, other_term, cells, *tables, data))
        return self._by_mode(index, edge, side, carried) if edge.kernel else side

    def _by_mode(self, index: int, edge: Edge, side: Side, carried: Mapping[str, Array]) -> Side:
        assert edge.kernel is not None
        assert edge.modes is not None
        for other in self._convolutions.values():  # with no overlap, B and B̃ may have one S
            is_beside = other.side.role.line == side.role.line
            if is_beside and np.array_equal(other.kernel.weights, edge.kernel.weights):
                return side._replace(convolved=other.side.convolved)
        steps = range(self.box.grid.steps) if edge.is_outer else self.steps
        tape = np.empty((len(steps), edge.kernel.weights.shape[1]))
        self._at_start.append((tape, carried.get("tape", 0.0)))
        side = side._replace(convolved=np.zeros((len(self.steps), len(edge.slowness))))
        self._convolutions[index] = _Convolution(side, edge.kernel, edge.modes, tape, steps.start)
        return side


def _interior(f: Function, fields: Fields, step: Step, first: int, stop: int) -> bool:
    n, _, older, old, now, new = step
    x, y, q, c2, dx, dy, dt, constants, wraps, _ = fields
    last, rows = len(now) - 1, np.arange(first, stop)
    at = j, k = slice(first, stop), slice(0 if wraps else 1, -1)
    left = now[rows - 1 + last * (rows == 0), k]
    right = now[rows + 1 - last * (rows == last), k]
    below = np.roll(now[at], 1, axis=1) if wraps else now[j, :-2]
    above = now[j, k.start + 1 :]
    fixed = q[at], c2[at] if c2.shape[1] > 1 else c2[j], x[j, None], y[k]
    stencil = Stencil(older[at], old[at], now[at], left, right, below, above, *fixed)
    new[at] = new_value(f, constants, n, n * dt, stencil, Spacing(dx, dy, dt, dx == dy))
    if wraps:
        new[j, -1] = new[j, 0]
    return all_finite(new[at])
