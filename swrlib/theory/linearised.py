"""The sequence of linear problems by which Section 3 constructs the nonlinear solution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..arguments import whole_number
from ..arrays import Array
from ..errors import BlowUpError
from ..model.geometry import LEFT, RIGHT
from ..model.grid import Grid, check_memory
from ..model.mesh import Mesh, fit
from ..model.problem import Problem, read_problem
from ..results.solution import Solution
from ..scheme.operators import outer_data
from ..setting import PAPER, require
from ..stencils import centred_difference, difference, interior_step, outward_flux, velocity
from .fields import Field, nonlinear_terms, read_field

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint:
    """The iterates of :func:`fixed_point`.

    Attributes
    ----------
    iterates : tuple of Solution
        Entry m is ūₘ, and entry 0 is p at all times.
    changes : array
        Entry m-1 is the V₁ norm of ūₘ - ūₘ₋₁.
    """

    iterates: tuple[Solution, ...]
    changes: Array

    @property
    def solution(self) -> Solution:
        """The last iterate."""
        return self.iterates[-1]

    def plot(self) -> Figure:
        """Draw the first iterates at the final time, beside the changes."""
        from ..drawing import style
        from ..drawing.panels import draw_history

        fig, (profiles, ax) = style.figure(1, 2, height=3.1)
        last = len(self.changes)
        x, t = self.solution.x, self.solution.t
        for step, dash in zip(range(1, min(last, len(style.DASHES))), style.DASHES, strict=False):
            profiles.plot(x, self.iterates[step].u[-1], dash, label=f"$m = {step}$")
        limit = self.solution.u[-1]
        profiles.plot(x, limit, color="#C8C8C8", linewidth=4, zorder=1, label=f"$m = {last}$")
        profiles.set(xlabel="$x$", ylabel=rf"$\bar u_m$ at $t = {t[-1]:g}$")
        fig.legend(loc="outside lower center", ncols=len(style.DASHES), frameon=False)
        draw_history(ax, self.changes)
        ax.set(xlabel="step $m$", ylabel=r"$\Vert \bar u_m - \bar u_{m-1} \Vert_{V_1}$")
        return fig

    def __repr__(self) -> str:
        last = self.changes[-1]
        size = "below 1e-11" if last < 1e-11 else f"{last:.1e}"
        return f"Fixed-point iteration: the change at step {len(self.changes)} is {size}"


def fixed_point(problem: Problem, mesh: Mesh, iterations: int = 10) -> FixedPoint:
    """Run the iteration of the paper's (16), from ū₀ = p.

    Each step solves the linear problem (10) with F = ū + f(ū, ū_t, ū_x) and
    H± = h± - g±(ū) taken from the step before. The scheme is that of :func:`swrlib.solve`,
    whose result is therefore the fixed point.

    Raises
    ------
    InputError
        If the ends are not of the form u_t ± u_x + g±(u), or the mesh does not fit.
    BlowUpError
        If an iterate overflows: T is too long for the iteration, or for the solution.

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("u**3", T=1), swr.paper_mesh(50)
    >>> limit = fixed_point(problem, mesh, iterations=12).solution
    >>> bool(abs(limit.u - swr.solve(problem, mesh).u).max() < 1e-12)
    True
    """
    require("fixed_point", read_problem(problem), PAPER)
    grid = fit(mesh, problem.geometry.ranges, problem.T)
    count = whole_number(iterations, "iterations", 1)
    check_memory((count + 1) * grid.shape[0] * (grid.steps + 1), "ask for fewer iterations")
    terms = nonlinear_terms(
        problem.geometry.sides["left"], problem.geometry.sides["right"], problem, grid
    )
    given = [outer_data(problem, grid, side) for side in (LEFT, RIGHT)]
    x, t = grid.axes[0].points, grid.times(0, grid.steps)
    p, q = problem.p.sample(x), problem.q.sample(x)
    iterates = [Solution(x, t, np.tile(p, (len(t), 1)), problem, "numpy")]
    start = read_field(iterates[0], "fixed_point")
    changes: list[float] = []
    with np.errstate(all="ignore"):
        for _ in range(count):
            old = iterates[-1].u
            data = [h - g(old[:-1, end]) for end, h, g in zip((0, -1), given, terms, strict=True)]
            new = _solve_linear(grid, p, q, _frozen_source(problem, grid, old, q), data)
            change = start.like(new - old).norm(1) if np.isfinite(new).all() else math.inf
            if not math.isfinite(change):
                raise _overflow(start.like(new), problem, changes)
            iterates.append(Solution(x, t, new, problem, "numpy"))
            changes.append(change)
    return FixedPoint(tuple(iterates), np.array(changes))


def _frozen_source(problem: Problem, grid: Grid, u: Array, q: Array) -> Array:
    """u + f at every level but the last, with the differences that the scheme gives to f."""
    now, t = u[:-1], grid.times(0, grid.steps - 1)
    u_t = np.array([velocity(n, u[n - 2], u[n - 1], u[n], q, grid.dt) for n in range(len(now))])
    u_x = np.gradient(now, grid.dx, axis=1)
    return now + problem.f(now, u_t, u_x, grid.axes[0].points, t[:, None])


def _solve_linear(grid: Grid, p: Array, q: Array, forcing: Array, data: list[Array]) -> Array:
    """The scheme for w_tt - w_xx + w = forcing, with w_t ± w_x = data at the ends."""
    dx, dt = grid.dx, grid.dt
    w = np.zeros((grid.steps + 1, grid.shape[0]))
    w[0] = p
    for n in range(grid.steps):
        old, now, source = w[n - 1], w[n], forcing[n] - w[n]
        w[n + 1, 1:-1] = interior_step(
            n, old[1:-1], now[:-2], now[1:-1], now[2:], q[1:-1], source[1:-1], dx, dt
        )
        for j, inner, h in ((0, 1, data[0]), (-1, -2, data[1])):
            # B is affine in the new value, so two trial values determine it.
            trial = np.array([now[j], now[j] + 1 + abs(now[j])])
            w_t = centred_difference(old[j], trial, dt) if n else difference(now[j], trial, dt)
            b = w_t + outward_flux(n, old[j], now[j], trial, now[inner], q[j], source[j], dx, dt)
            w[n + 1, j] = trial[0] + (h[n] - b[0]) * (trial[1] - trial[0]) / (b[1] - b[0])
    return w


def _overflow(field: Field, problem: Problem, changes: list[float]) -> BlowUpError:
    size = np.nan_to_num(np.abs(field.u), nan=math.inf, posinf=math.inf)
    level, column = np.unravel_index(size.argmax(), size.shape)
    t, x = float(field.t[level]), float(field.x[column])
    error = BlowUpError(
        f"Step {len(changes) + 1} of the fixed-point iteration overflowed, or left the domain of "
        f"f, at t = {t:.4g}, x = {x:.4g}. The iteration contracts only for short times: take a "
        "shorter T or smaller data. solve() tells whether the solution itself blows up."
    )
    error.t, error.x, error.sweep, error.cause = t, x, None, "iterate"
    error.partial = Solution(field.x, field.t[:level], field.u[:level], problem, "numpy")
    error.residuals = tuple(changes)
    return error
