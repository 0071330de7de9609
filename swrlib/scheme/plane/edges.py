"""A condition worked out along one side of a box: point by point, or mode by mode."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.geometry import BOTTOM, NAMES, TOP, axis_of, direction_of
from ...model.grid import Grid
from ...model.medium import blend_of, least_speed, slowness_beside
from ...model.problem import Problem
from ...model.protocol import Condition
from ..convolution import Kernel
from ..operators import Coupling, Operator, Place, build_operator


@dataclass(frozen=True)
class Edge:
    """B along a line. Where c varies, it blends the operators of the two extreme speeds.

    The blend is linear in 1/c, as the derived g± are. All the boxes along a line of the grid
    blend the same two operators, those of the whole line.
    """

    operator: Operator
    other: Operator | None  # None if c does not vary
    blend: Array  # the share of the other at each point
    slowness: Array
    kernel: Kernel | None = None  # the weights after the first, if they go mode by mode
    modes: Modes | None = None
    is_outer: bool = True
    shares_mesh: bool = True
    overlap: int = 0

    def along(self, part: Callable[[Operator], Array | float]) -> Array:
        """Some numbers of the operator, with a new last axis for the points."""
        pair = (self.operator, self.other or self.operator)
        first, second = (np.asarray(part(each))[..., None] for each in pair)
        return np.asarray(first + self.blend * (second - first))

    def cropped(self, selection: Any) -> Edge:
        return replace(self, blend=self.blend[selection], slowness=self.slowness[selection])


def interface_edge(
    link: Coupling, condition: Condition, problem: Problem, grid: Grid, side: int, at: int
) -> Edge:
    """The operator for a ``side`` that lies on the row or column ``at`` of the whole grid."""
    edge = _edge(condition, problem, grid, side, at, link.operator)
    return replace(edge, is_outer=False, shares_mesh=link.shares_mesh, overlap=link.overlap)


def outer_edge(problem: Problem, grid: Grid, side: int) -> Edge | None:
    """The problem's own condition on a side; None at a seam.

    With S = α ∂ₜ, the tangential term feeds each wave that has α ω² < β c² k². None has,
    unless the medium is slower somewhere: ω is at least k times the least speed.
    """
    condition, axis = problem.geometry.conditions[side], grid.axes[axis_of(side)]
    if condition.joins_ends:
        return None
    if axis_of(side) and condition.by_mode:
        raise _not_on_bottom_or_top(condition, side)
    at = axis.last if direction_of(side) > 0 else axis.first
    edge = _edge(condition, problem, grid, side, at, build_operator)
    alpha, beta = 2 * grid.dt * edge.operator.weights.flat[0], edge.operator.tangential
    if axis_of(side) and beta:
        raise _not_on_bottom_or_top(condition, side)
    if beta > 0 and alpha * (least := least_speed(problem)) ** 2 < beta * edge.operator.c**2:
        raise InputError(
            f"{type(condition).__name__}() on an outer side with a much slower medium is not "
            f"supported: c is {edge.operator.c:.4g} on the {NAMES[side]} and "
            f"falls to {least:.4g}, so it would amplify the slowest waves. Use Linear() there."
        )
    return edge


def _not_on_bottom_or_top(condition: Condition, side: int) -> InputError:
    return InputError(
        f"{type(condition).__name__}() on the {NAMES[side]} is not supported: it reaches along "
        "its side, and only the left and right may. Give each side a condition, as in "
        f"boundary={{'left': {condition!r}, 'right': {condition!r}, 'bottom': Dirichlet(), "
        "'top': Dirichlet()}."
    )


def _edge(
    condition: Condition,
    problem: Problem,
    grid: Grid,
    side: int,
    at: int,
    build: Callable[[Condition, Problem, Grid, Place], Operator],
) -> Edge:
    axis = axis_of(side)
    slowness = slowness_beside(problem, grid, axis, at, direction_of(side))
    low, high = float(slowness.min()), float(slowness.max())
    place, no_blend = Place(side, problem.medium.uniform_speed or 1 / low), np.zeros_like(slowness)
    blend, name = blend_of(slowness), f"{type(condition).__name__}()"
    if condition.by_mode and blend is not None:
        raise InputError(
            f"{name} where c varies along the side is not supported: the modes are coupled at "
            f"x = {grid.axes[0].part(at, at).points[0]:g}. Use SecondOrder() or Linear(), or "
            "cut where c does not depend on y."
        )
    if condition.by_mode:
        modes = _modes_of(problem, grid, name)
        operator = build(condition, problem, grid, place._replace(eigenvalue=modes.eigenvalues))
        return Edge(operator, None, no_blend, slowness, Kernel(operator.weights[1:]), modes)
    edge = Edge(build(condition, problem, grid, place), None, no_blend, slowness)
    if blend is not None:
        other = build(condition, problem, grid, Place(side, 1 / high))
        edge = replace(edge, other=other, blend=blend)
    return edge.cropped(grid.axes[1 - axis].selection)


def _modes_of(problem: Problem, grid: Grid, name: str) -> Modes:
    """The modes between the bottom and the top, for the condition called ``name``."""
    edges = {side: outer_edge(problem, grid, side) for side in (BOTTOM, TOP)}
    for side, edge in edges.items():
        if edge and not edge.operator.imposes_value and edge.operator.weights.any():
            raise InputError(
                f"{name} with an absorbing {NAMES[side]} is not supported: it works mode by mode, "
                f"and {problem.geometry.conditions[side]!r} there has no modes. Give the bottom "
                "and top Dirichlet(), Neumann() or Periodic(), or use SecondOrder()."
            )
    bottom, top = (bool(edge and edge.operator.imposes_value) for edge in edges.values())
    return Modes(grid.axes[1].cells, grid.dy, edges[BOTTOM] is None, bottom, top)


@dataclass(frozen=True)
class Modes:
    """The eigenvectors of -D⁺ᵧD⁻ᵧ on ``cells`` cells. A wall that is not fixed is free."""

    cells: int
    dy: float
    is_periodic: bool
    bottom_is_fixed: bool
    top_is_fixed: bool

    @property
    def unknowns(self) -> slice:
        """The points whose values are not given, with a seam counted once."""
        return slice(
            int(self.bottom_is_fixed), self.cells + 1 - (self.top_is_fixed or self.is_periodic)
        )

    @property
    def eigenvalues(self) -> Array:
        """One for each mode, in the order of :meth:`split`."""
        number = np.arange(self.unknowns.stop - self.unknowns.start)
        walls = self.bottom_is_fixed + self.top_is_fixed
        half_waves = 2 * number if self.is_periodic else number + walls / 2
        return (2 / self.dy * np.sin(np.pi * half_waves / (2 * self.cells))) ** 2

    def split(self, line: Array) -> Array:
        """The amplitude of each mode in the values along a line."""
        if self.is_periodic:
            return _hartley(line[self.unknowns])
        # A fixed wall continues the line as an odd function, and a free wall as an even one.
        values = np.zeros(self._period)
        values[self.unknowns] = line[self.unknowns]
        cells, sign = self.cells, -1 if self.top_is_fixed else 1
        values[cells + 1 : 2 * cells] = sign * values[cells - 1 : 0 : -1]
        if self._period > 2 * cells:
            values[2 * cells :] = -values[: 2 * cells]
        return self._amplitudes_in(np.fft.rfft(values))

    def join(self, amplitudes: Array, line: Array) -> None:
        """Undo :meth:`split`, into ``line``."""
        if self.is_periodic:
            line[:-1] = _hartley(amplitudes) / self.cells
            line[-1] = line[0]
        else:
            spectrum = np.zeros(self._period // 2 + 1, complex)
            self._amplitudes_in(spectrum)[:] = amplitudes
            line[self.unknowns] = np.fft.irfft(spectrum)[self.unknowns]

    @property
    def _period(self) -> int:
        """That of the continued line, in cells."""
        return self.cells * (2 if self.bottom_is_fixed == self.top_is_fixed else 4)

    def _amplitudes_in(self, spectrum: Any) -> Array:
        part: Array = spectrum.imag if self.bottom_is_fixed else spectrum.real
        return part[self.unknowns] if self.bottom_is_fixed == self.top_is_fixed else part[1::2]


def _hartley(values: Array) -> Array:
    """The real Fourier transform on cos + sin, which is its own inverse but for a factor."""
    spectrum = np.fft.fft(values)
    return spectrum.real - spectrum.imag
