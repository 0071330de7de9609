"""A subdomain of the line, and the arrays with which its :func:`march` takes some steps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Indices
from ...model.conditions import start_up_transient
from ...model.geometry import LEFT, READ, RIGHT, direction_of, opposite
from ...model.grid import Grid
from ...model.medium import means_beside_rows, speed_beside
from ...model.problem import Problem
from ..backends import Engine, Function, choose_engine
from ..convolution import Kernel
from ..kernel import NO_INDICES, NO_ROW, Scheme, Span, Step, all_finite
from ..levels import EMPTY, LevelBuffer, Memory, State
from ..operators import (
    GIVEN_VALUES,
    NO_TERM,
    Coupling,
    Operator,
    Place,
    build_operator,
    end_at,
    outer_data,
)
from ..subdomain import Subdomain, TimeLoop
from .march import Boundary, Fields, Stencil, join_ends, march, new_value

ENDS = (LEFT, RIGHT, READ + LEFT, READ + RIGHT)  # in the order of `march`

NEAR = 512  # the levels that `march` still sums itself
WORTHWHILE = 8 * NEAR  # steps and weights; with fewer, the plain sum is as fast


class Side(NamedTuple):
    """The operator imposed at one end, and the neighbour's, read ``overlap`` cells inside."""

    imposed: Operator
    sent: Operator | None = None
    overlap: int = 0
    shares_mesh: bool = False
    is_outer: bool = False


class LineKernel(NamedTuple):
    """What :func:`march` is given in every job. The boundaries lack the arrays of a job."""

    engine: Engine
    scheme: Scheme
    boundaries: list[Boundary]


@dataclass(frozen=True, eq=False)
class Interval(Subdomain):
    sides: dict[int, Side]  # none, if it is a whole ring
    _kernels: dict[bool, LineKernel] = field(default_factory=dict, init=False)

    @classmethod
    def coupled(
        cls, problem: Problem, grid: Grid, backend: str, couplings: Mapping[int, Coupling]
    ) -> Interval:
        """A side with no coupling takes the problem's own boundary condition."""

        def place(side: int, row: int) -> Place:
            c = problem.medium.uniform_speed
            x = 0.0 if c else grid.axes[0].part(row, row).points_in_domain[0]
            return Place(side, c or speed_beside(problem, x, direction_of(side)))

        def build(side: int, row: int) -> Side:
            if side not in couplings:
                condition = problem.geometry.conditions[side]
                return Side(
                    build_operator(condition, problem, grid, place(side, row)), is_outer=True
                )
            link = couplings[side]
            read_at = place(opposite(side), row - direction_of(side) * link.overlap)
            imposed = link.operator(link.imposed, problem, grid, place(side, row))
            sent = link.operator(link.sent, problem, grid, read_at) if link.sent else None
            return Side(imposed, sent, link.overlap, link.shares_mesh)

        is_ring = problem.geometry.is_periodic and not couplings
        ends = {} if is_ring else {LEFT: grid.axes[0].first, RIGHT: grid.axes[0].last}
        return cls(problem, grid, backend, {side: build(side, row) for side, row in ends.items()})

    def _zone(self, side: int, kept: slice, grid: Grid) -> Interval:
        sides = {side: self.sides[side], opposite(side): Side(GIVEN_VALUES, shares_mesh=True)}
        return replace(self, grid=grid, sides=sides)

    @cached_property
    def overlaps(self) -> dict[int, int]:
        return {side: end.overlap for side, end in self.sides.items() if end.sent}

    @property
    def is_ring(self) -> bool:
        return not self.sides

    @cached_property
    def c2(self) -> Array:
        speed = self.problem.medium.uniform_speed
        return np.full(self.grid.shape[0], speed**2) if speed else 2 / self._halves.sum(axis=1)

    @cached_property
    def _halves(self) -> Array:
        """The mean of 1/c² on the half cell left and right of each point."""
        return means_beside_rows(self.problem, self.grid)

    def time_loop(self, steps: range, start: State, probes: Indices = NO_INDICES) -> TimeLoop:
        has_marks = bool(len(probes) or self.sources)
        if has_marks not in self._kernels:
            self._kernels[has_marks] = self._kernel(has_marks)
        kernel = self._kernels[has_marks]
        # The whole domain keeps the plain sum, which `tents` must match to the bit.
        is_long = self.overlaps and len(steps) >= WORTHWHILE
        is_long = is_long and max(len(end.weights) for end in kernel.boundaries) >= WORTHWHILE
        return (LongMemoryLoop if is_long else LineLoop)(self, kernel, steps, start, probes)

    def _kernel(self, has_marks: bool) -> LineKernel:
        def compile_for(source: str) -> tuple[Function, Any, Any]:
            from .compiled import compile_interior, compile_march

            has_speed = self.problem.medium.uniform_speed != 1
            return compile_march(has_marks), *compile_interior(source, has_speed, self.is_ring)

        terms = [op.g if (op := self._operator(index)) else NO_TERM for index in ENDS]
        formulas = [self.problem.forcing.regular, *terms]
        interior = partial(_interior, self.is_ring)
        engine = choose_engine(self.backend, formulas, self.grid, march, interior, compile_for)
        fields = Fields(self.points[0], self.q, self.c2, self.grid.dx, self.grid.dt, engine.f[1])
        boundaries = [self._boundary(index, engine) for index in ENDS]
        return LineKernel(engine, Scheme(fields, engine.f[0], engine.interior), boundaries)

    def _operator(self, index: int) -> Operator | None:
        end = self.sides.get(index % READ)
        return (end.imposed if index < READ else end.sent) if end else None

    @cached_property
    def outer_data(self) -> dict[int, Array]:
        """H at each outer end, for all steps."""
        problem, grid = self.problem, self.grid
        data = {i: outer_data(problem, grid, i) for i, side in self.sides.items() if side.is_outer}
        for side, values in data.items():
            if q := self.q[0 if side == LEFT else -1]:
                end = end_at(problem, grid, Place(side, self.sides[side].imposed.c))
                values += q / end.c * start_up_transient(problem.geometry.conditions[side], end)
        return data

    def _boundary(self, index: int, engine: Engine) -> Boundary:
        """One of the ends of :func:`march`, without the arrays of a job."""
        operator, outward = self._operator(index), direction_of(index)
        g = engine.g[ENDS.index(index)]
        if operator is None:
            return Boundary(-1, -1, 0.0, 0.0, 0.0, 0.0, NO_ROW, *g)
        end, row = self.sides[index % READ], 0 if outward < 0 else self.grid.shape[0] - 1
        inner, orientation = row - outward, 1.0 if index < READ else -1.0
        if index >= READ and end.overlap:  # the neighbour's own half cell is at hand: B replaces B̃
            row -= outward * end.overlap
            inner, orientation = row + outward, 1.0
        c, c2, share = operator.c, operator.c**2, 1.0
        if not self.problem.medium.uniform_speed:
            c2 = 1 / self._halves[row, int(inner > row)]
            # The one-sided slopes that f is given must average to the whole domain's centred one.
            if end.shares_mesh and self.problem.forcing.regular.depends_on("u_x"):
                share = c2 / self.c2[row]
        orientation *= not operator.imposes_value
        return Boundary(row, inner, orientation, 1 / c, c2, share, operator.weights / c, *g)


class LineLoop(TimeLoop):
    def __init__(
        self, interval: Interval, kernel: LineKernel, steps: range, start: State, probes: Indices
    ) -> None:
        super().__init__(interval, steps, probes)
        self.interval, self.scheme, self.backend = interval, kernel.scheme, kernel.engine.name
        self._march, self._carried = kernel.engine.march, start.memory or EMPTY
        self._memories: list[tuple[Array, Array | None]] = []  # each with its first values
        pairs, base = zip(ENDS, kernel.boundaries, strict=True), start.base
        self.ends = tuple([self._with_arrays(i, end, base) for i, end in pairs])
        self.sent = {side: self.ends[ENDS.index(READ + side)].data for side in interval.overlaps}

    def begin(self, data: Mapping[int, Array], convolved: Mapping[int, Array] = EMPTY) -> None:
        for side, values in data.items():
            self.ends[side].data[:] = values
        for memory, ahead in self._memories:
            memory.fill(0)
            if ahead is not None:
                memory[: len(ahead)] = ahead

    def sides(self, start: int, stop: int) -> tuple[Boundary, ...]:
        return self.ends

    def advance(self, buffer: LevelBuffer, start: int, stop: int) -> int:
        span, rows = Span(buffer.origin, self.steps.start, start, stop), buffer.slots.shape[1]
        return int(self._march(self.scheme, self.ends, self.marks, buffer.slots, span, 0, rows))

    def memory(self) -> Memory:
        """Neighbours on one mesh restart from the same values, so they may forget their past."""
        return {
            index: {"base": end.base, "ahead": end.memory[len(self.steps) :].copy()}
            for index, end in zip(ENDS, self.ends, strict=True)
            if end.row >= 0 and not self.interval.sides[index % READ].shares_mesh
        }

    def _with_arrays(self, index: int, blank: Boundary, base: Array) -> Boundary:
        if blank.row < 0:
            return blank
        steps, outer = self.steps, self.interval.outer_data.get(index)
        data = np.empty(len(steps)) if outer is None else outer[steps.start : steps.stop]
        beyond = 0 if self.interval.sides[index % READ].shares_mesh else len(blank.weights)
        carried, load = self._carried.get(index), self.load(0, blank.row)
        memory = np.empty(len(steps) + beyond)
        self._memories.append((memory, carried["ahead"] if carried else None))
        value = carried["base"] if carried else base.item(blank.row)
        # The last four fields are base, memory, data and load. `_replace` would be slow.
        return Boundary._make((*blank[:-4], value, memory, data, NO_ROW if load is None else load))


class LongMemoryLoop(LineLoop):
    """For long lists of weights: the old levels are summed by FFT.

    `march` leaves each level's U - base in the memory that it has used.
    """

    is_local = False

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.far: dict[int, tuple[Kernel, Array]] = {}
        ends = list(self.ends)
        for place, (index, end) in enumerate(zip(ENDS, self.ends, strict=True)):
            if len(end.weights) >= WORTHWHILE and end.orientation:
                weights = np.append(np.zeros(NEAR), end.weights[NEAR + 1 :])
                self.far[index] = Kernel(weights), end.memory[: len(self.steps)]
                ends[place] = end._replace(weights=end.weights[: NEAR + 1])
        self.ends = tuple(ends)

    @np.errstate(all="ignore")
    def advance(self, buffer: LevelBuffer, start: int, stop: int) -> int:
        while start < stop:
            step = start - self.steps.start
            for kernel, tape in self.far.values():
                kernel.settle(tape, step, NEAR)
            end = min(stop, start + NEAR - step % NEAR)
            start = super().advance(buffer, start, end)
            if start < end:
                break
        return start

    def memory(self) -> Memory:
        kept = super().memory()
        for index in kept.keys() & self.far.keys():
            (kernel, terms), ahead = self.far[index], kept[index]["ahead"]
            ahead += kernel.spread(terms, len(ahead))
        return kept


def _interior(is_ring: bool, f: Function, fields: Fields, step: Step, low: int, high: int) -> bool:
    n, _, older, old, now, new = step
    first, stop = max(low, 1), min(high, len(now) - 1)
    left, j, right = (slice(first + shift, stop + shift) for shift in (-1, 0, 1))
    fixed = fields.q[j], fields.x[j], fields.c2[j]
    at = Stencil(older[j], old[j], now[left], now[j], now[right], *fixed)
    new[j] = new_value(f, fields.constants, n, at, fields.dx, fields.dt)
    finite = all_finite(new[j])
    if is_ring and low == 0:
        finite &= join_ends(f, fields, step)
    return finite
