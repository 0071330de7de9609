"""A condition worked out for one end of one grid, and the data given to outer ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import Formula, read_formula, read_number
from ..model.geometry import NAMES, SIDES, axis_of, direction_of
from ..model.grid import Grid
from ..model.problem import Problem
from ..model.protocol import Condition, End, read_g

NO_TERM = read_formula(0, "g", ("u",))

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Operator:
    """B⁺ or B⁻ as plain data: S has the ``weights``, and S and g are to be divided by ``c``."""

    weights: Array
    g: Formula
    imposes_value: bool
    c: float
    tangential: float = 0.0


GIVEN_VALUES = Operator(np.ones(1), NO_TERM, imposes_value=True, c=1.0)


class Place(NamedTuple):
    """Where a condition is asked for its operator: at a side, beyond which the speed is c."""

    side: int
    c: float = 1.0
    eigenvalue: Array | float = 0.0
    steps: int | None = None  # the most that it must remember, if fewer than the grid's


@dataclass(frozen=True)
class Coupling:
    """How a subdomain meets a neighbour: its own condition, and the one that it sends data for."""

    imposed: Condition
    sent: Condition | None
    overlap: int = 0
    shares_mesh: bool = True
    steps: int | None = None  # of a window, if the conditions forget their past after each
    _built: dict[object, Operator] = field(default_factory=dict)  # `replace` shares it

    def operator(self, condition: Condition, problem: Problem, grid: Grid, at: Place) -> Operator:
        """:func:`build_operator`, asked once for all the subdomains that are alike."""
        key = (id(condition), grid.dx, grid.dy, grid.dt, at.side, at.c)
        if key not in self._built:
            at = at._replace(steps=self.steps)
            self._built[key] = build_operator(condition, problem, grid, at)
        return self._built[key]


def end_at(problem: Problem, grid: Grid, at: Place) -> End:
    axis, steps = axis_of(at.side), at.steps or grid.steps
    width = grid.axes[axis].step
    return End(direction_of(at.side), problem, width, grid.dt, steps, at.c, axis, at.eigenvalue)


def build_operator(condition: Condition, problem: Problem, grid: Grid, at: Place) -> Operator:
    """Ask ``condition`` about one side, and check its answer."""
    end, eigenvalue, c = end_at(problem, grid, at), at.eigenvalue, at.c
    g, name = read_g(condition, end), type(condition).__name__
    given = condition.weights(end)
    weights = np.asarray(given) if np.iterable(given) else np.empty(0)
    modes = np.shape(eigenvalue) if grid.is_plane and condition.by_mode else ()
    fits = weights.size and weights.shape == (len(weights), *modes) and weights.dtype.kind in "iuf"
    if not (fits and np.isfinite(weights).all() and weights[0].min() >= 0):
        rows = "rows, with a column for each of end.eigenvalue, of " if modes else ""
        raise InputError(
            f"{name}.weights returned {given!r:.60}. Return a list of {rows}finite real numbers "
            "whose first is not negative."
        )
    if modes and np.ptp(weights[0]) > 1e-9 * weights[0].max():
        raise InputError(
            f"The first weight of {name} differs between modes, which would make each step "
            "implicit along the side. Give all modes the same one."
        )
    tangential = (
        read_number(condition.tangential(end), f"{name}.tangential") if grid.is_plane else 0
    )
    return Operator(weights.astype(float), g, condition.imposes_value, c, tangential)


def outer_formula(problem: Problem, side: int) -> Formula:
    """The h that is given to an outer side."""
    h: Formula = getattr(problem, SIDES[NAMES[side]][2])
    return h


def outer_data(problem: Problem, grid: Grid, side: int) -> Array:
    """H(n) at an outer end of a line, for n < N."""
    condition = problem.geometry.conditions[side]
    return side_data(outer_formula(problem, side), condition, grid, range(grid.steps))


def side_data(h: Formula, condition: Condition, grid: Grid, steps: range, *along: Array) -> Array:
    """H(n), by step and then by point ``along`` a side: the cell averages of h, the paper's (39).

    A Dirichlet side takes the value of h at the level that step n computes.
    """
    if h.is_zero:
        return np.zeros((len(steps), *map(len, along)))
    by_step = (-1, *[1] * len(along))
    if condition.imposes_value:
        return np.array(h.sample(*along, grid.times(steps.start + 1, steps.stop).reshape(by_step)))
    edges = cell_edges(steps, grid.dt).reshape(by_step)
    times = edges[:-1] + np.multiply.outer((_NODES + 1) / 2, edges[1:] - edges[:-1])
    return np.asarray(sum(map(np.multiply, _NODE_WEIGHTS / 2, h.sample(*along, times))))


def cell_edges(steps: range, dt: float, lag: float = 0.5) -> Array:
    """The edges in time of the cells of H(n), which begin ``lag`` steps before the level n.

    No cell begins before t = 0, so leapfrog's first cell is a half.
    """
    edges: Array = np.maximum(np.arange(steps.start, steps.stop + 1) - lag, 0) * dt
    return edges
