"""Calculus on a function of x and t that is known on a grid."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import Formula
from ..model.geometry import LEFT, RIGHT
from ..model.grid import Axis, Grid
from ..model.problem import Problem
from ..model.protocol import Condition, has_paper_form
from ..results.solution import Solution
from ..scheme.operators import Place, build_operator
from ..setting import PAPER, Need, require

_MIN_POINTS = 4  # points along an axis, for the slope at its ends

Values = TypeVar("Values", Array, float)


def slope(values: Array, points: Array) -> Array:
    """The derivative along the first axis, to second order."""
    steps = np.diff(points)
    if np.ptp(steps) > 1e-6 * steps[0]:
        return np.asarray(np.gradient(values, points, axis=0, edge_order=2))
    slopes: Array = np.gradient(values, steps.mean(), axis=0)
    # These end formulas have the leading error of the centred formula, so a second
    # derivative is still of second order.
    for end, near in ((0, values[:4]), (-1, -values[:-5:-1])):
        slopes[end] = (7 * near[1] + near[3] - 4 * (near[0] + near[2])) / (2 * steps.mean())
    return slopes


@dataclass(frozen=True, eq=False)
class Field:
    """``u[n, j]`` at ``t[n]`` and ``x[j]``, with its derivatives and integrals."""

    x: Array
    t: Array
    u: Array

    @cached_property
    def d_t(self) -> Field:
        return self.like(slope(self.u, self.t))

    @cached_property
    def d_x(self) -> Field:
        return self.like(slope(self.u.T, self.x).T)

    def like(self, u: Array) -> Field:
        """Other values on the same grid."""
        return Field(self.x, self.t, u)

    def over_space(self, values: Array) -> Array:
        """The integral over the interval, at each time."""
        return np.asarray(np.trapezoid(values, self.x, axis=-1))

    def up_to_now(self, values: Array) -> Array:
        """The integral from the first time to each time."""
        steps = np.diff(self.t) * (values[1:] + values[:-1]) / 2
        return np.concatenate([[0.0], np.cumsum(steps)])

    def energy(self) -> Array:
        """½ (‖u_t‖² + ‖u_x‖² + ‖u‖²) at each time."""
        return self.over_space(self.d_t.u**2 + self.d_x.u**2 + self.u**2) / 2

    def norm(self, order: int) -> float:
        """The largest L² norm, over time, of u and of its derivatives up to ``order``."""
        fields = [self]
        if order >= 1:
            fields += [self.d_t, self.d_x]
        if order >= 2:
            fields += [self.d_t.d_t, self.d_t.d_x, self.d_x.d_x]
        return float(np.sqrt(max(self.over_space(field.u**2).max() for field in fields)))

    def source(self, problem: Problem) -> Array:
        """F(u) = u + f(u, u_t, u_x) of the paper's (16)."""
        return self.u + problem.f.sample(self.u, self.d_t.u, self.d_x.u, self.x, self.t[:, None])

    def grid(self) -> Grid:
        """The uniform grid with the same ends and numbers of points."""
        cells, steps = len(self.x) - 1, len(self.t) - 1
        return Grid((Axis.of((self.x[0], self.x[-1]), cells),), self.t[-1], steps)


def read_field(solution: object, analysis: str, needs: Collection[Need] = PAPER) -> Field:
    """Check that a solution suits an analysis, and has enough values to be differentiated."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"solution is {solution!r:.60}. Give a Solution: the result of solve, or run.solution."
        )
    require(analysis, solution, needs)
    if min(solution.u.shape) < _MIN_POINTS:
        levels, points = solution.u.shape
        raise InputError(
            f"The solution has {levels} time level(s) and {points} points, and derivatives need "
            f"{_MIN_POINTS} of each. Solve with store='all', the default, on a fine enough mesh."
        )
    return Field(solution.x, solution.t, solution.u)


def nonlinear_terms(
    left: Condition, right: Condition, problem: Problem, grid: Grid
) -> tuple[Formula, Formula]:
    """g⁻ and g⁺ of conditions of the form u_t ± u_x + g±(u), which the theory requires."""
    for condition in (left, right):
        if not has_paper_form(condition):
            raise InputError(
                f"{type(condition).__name__}() is not of the form u_t ± u_x + g±(u), which the "
                "paper's theory needs. Use Linear(), Nonlinear() or Absorbing(...)."
            )
    return (
        build_operator(left, problem, grid, Place(LEFT)).g,
        build_operator(right, problem, grid, Place(RIGHT)).g,
    )


def finite(values: Values, name: str) -> Values:
    """Refuse a result whose squares overflowed."""
    if not np.isfinite(values).all():
        raise InputError(
            f"The {name} overflows, because the solution is huge or the time very long. "
            "Take a shorter T or smaller data."
        )
    return values
