"""The hypothesis (59) of the paper's Theorem 6.3, measured on the iterates of a run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model.geometry import LEFT, RIGHT
from ..model.grid import Axis, Grid
from ..model.protocol import has_paper_form
from ..results.run import Run
from ..results.solution import Solution
from ..scheme.operators import Place, build_operator
from ..setting import PAPER, require
from ..stencils import velocity
from .energies import energy_of
from .grid_function import GridFunction, fluxes, rates, step_lengths

_ROUND_OFF = 1e-18  # of the solution's energy; the square of round-off lies well below it


@dataclass(frozen=True, eq=False, repr=False)
class ErrorBudget:
    """Where the energy of the error comes from. Arrays are indexed ``[k - 1, i - 1, n]``.

    For n ≥ 1 they satisfy the paper's (60):
    ``E(n) - E(n-1) + sent = received + dt * (forcing + remainder / 2)``.

    Attributes
    ----------
    t : array
        The time of each level n.
    energy : array
        The energy of sweep k's error in subdomain i.
    forcing : array
        2 dx Σ F D⁰ₜV over the interior, with F from (50).
    remainder : array
        The remainder (58).
    received, sent : array
        dt/2 times the squared errors of the data at both ends; dt/4 at n = 0.
    ratios : masked array
        The left side of (59) divided by the energy. It is masked at n = 0, and where the error
        is round-off.
    """

    t: Array
    energy: Array
    forcing: Array
    remainder: Array
    received: Array
    sent: Array
    ratios: np.ma.MaskedArray

    @property
    def constant(self) -> float:
        """The least M ≥ 0 with which (59) holds throughout the run."""
        return float(self.ratios.filled(0).max())

    def __repr__(self) -> str:
        sweeps, parts, _ = self.energy.shape
        return f"Error budget of {sweeps} sweeps on {parts} subdomains: M = {self.constant:.3g}"


def error_budget(run: Run) -> ErrorBudget:
    """Evaluate both sides of the paper's (59) at every sweep, subdomain and level.

    The run needs ``keep_iterates=True``, and the setting of Theorem 6.3: one mesh, no overlap
    or windows, f affine in u_x, and conditions of the form u_t ± u_x + g±(u).

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("-u"), swr.paper_mesh(50)
    >>> budget = error_budget(swr.schwarz(problem, mesh, iterations=3, keep_iterates=True))
    >>> budget.energy.shape, bool(abs(budget.forcing).max() < 1e-12)
    ((3, 2, 120), True)
    """
    whole = _reference(run)
    cells, steps = len(whole.x) - 1, len(whole.t) - 1
    grid = Grid((Axis.of(run.problem.domain, cells),), run.problem.T, steps)
    terms, first = [], 0
    for i, part in enumerate(run.subdomains):
        limit = whole.u[:, first : first + len(part.x)]
        iterates = [iterate.subdomains[i] for iterate in run.iterates]
        outer = (i == 0, i == len(run.subdomains) - 1)
        terms.append(_subdomain_terms(run, grid, iterates, limit, outer))
        first += len(part.x) - 1
    energy, forcing, remainder, received, sent = np.transpose(terms, (2, 1, 0, 3))
    scale = energy_of(GridFunction(whole.u, grid.dx, grid.dt, whole.x)).total.max()
    masked = energy <= _ROUND_OFF * scale
    masked[..., 0] = True
    ratios = np.ma.masked_array((forcing + remainder / 2) / np.where(masked, 1, energy), masked)
    return ErrorBudget(whole.t[:-1], energy, forcing, remainder, received, sent, ratios)


def _subdomain_terms(
    run: Run, grid: Grid, iterates: list[Solution], limit: Array, outer: tuple[bool, bool]
) -> list[list[Array]]:
    dx, problem = grid.dx, run.problem
    ends = zip(problem.geometry.sides.values(), outer, strict=True)
    conditions = [end if is_outer else run.transmission for end, is_outer in ends]
    # A right end imposes g⁺ and sends with g⁻. A left end does the reverse.
    imposed, sending = (
        [
            build_operator(conditions[end], problem, grid, Place(side)).g
            for end, side in enumerate(sides)
        ]
        for sides in ((LEFT, RIGHT), (RIGHT, LEFT))
    )
    limit_source, terms = _sources(iterates[0], limit, grid), []
    for iterate in iterates:
        error = GridFunction(iterate.u - limit, dx, grid.dt, np.zeros(len(iterate.x)))
        f = _sources(iterate, iterate.u, grid) - limit_source
        g, g_sent = (
            np.transpose([h[e](iterate.u[:-1, e]) - h[e](limit[:-1, e]) for e in (0, -1)])
            for h in (imposed, sending)
        )
        rate, flux = rates(error), fluxes(error)
        t, t_sent = rate[:, [0, -1]] + flux, rate[:, [0, -1]] - flux
        g, g_sent = g - dx / 2 * f[:, [0, -1]], g_sent + dx / 2 * f[:, [0, -1]]
        forcing = 2 * dx * ((f + error.v[:-1]) * rate)[:, 1:-1].sum(axis=1)
        remainder = (g_sent * (g_sent + 2 * t_sent) - g * (g + 2 * t)).sum(axis=1)
        received, sent = (
            step_lengths(error) / 2 * (data**2).sum(axis=1) for data in (t + g, t_sent + g_sent)
        )
        terms.append([energy_of(error).total, forcing, remainder, received, sent])
    return terms


def _sources(part: Solution, v: Array, grid: Grid) -> Array:
    """f as the scheme evaluates it on ``v``, at the levels below the last."""
    now, dx, dt = v[:-1], grid.dx, grid.dt
    q = part.problem.q.sample(part.x)
    early = [velocity(n, None, v[n - 1], v[n], q, dt) for n in (0, 1)]
    u_t = np.vstack([*early, velocity(2, now[:-2], now[1:-1], now[2:], q, dt)])[: len(now)]
    u_x = np.gradient(now, dx, axis=1)
    return part.problem.f.sample(now, u_t, u_x, part.x, part.t[:-1, None])


def _reference(run: Run) -> Solution:
    if not isinstance(run, Run):
        raise InputError(
            f"run is {run!r:.60}. Give the result of schwarz(..., keep_iterates=True)."
        )
    require("error_budget", run, PAPER)
    if run.reference is None or len(run.iterates[0].subdomains[0].t) != len(run.reference.t):
        raise InputError(
            "This run lacks some levels, or the whole-domain solution. Use one mesh, and leave "
            "store, errors and exact at their defaults."
        )
    if run.overlap or len(run.windows) > 1:
        raise InputError(
            "Theorem 6.3 has no overlap and no time windows. Run schwarz without them."
        )
    for condition in (run.transmission, *run.problem.geometry.sides.values()):
        if not has_paper_form(condition):
            raise InputError(
                f"Theorem 6.3 does not cover {type(condition).__name__}. "
                "Use Linear(), Nonlinear() or Absorbing(...)."
            )
    if not run.problem.f.is_affine_in("u_x"):
        raise InputError(
            "f is not affine in u_x, so the error need not tend to zero (Theorem 5.1). "
            "Use an f that is affine in u_x."
        )
    return run.reference
