"""The scheme with the first step as the preprint prints it, and errors under refinement."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ..arrays import Array, level_distances
from ..errors import InputError
from ..formulas import FormulaLike
from ..model.mesh import Mesh, fit
from ..model.problem import Problem, read_problem
from ..results.solution import Solution, axes_of
from ..scheme.backends import read_backend
from ..scheme.checks.growth import blow_up
from ..scheme.observers import RequestedOutput
from ..scheme.stepper import Job, Stepper, make_subdomain
from ..scheme.whole_domain import solve
from ..setting import PAPER, require
from ..stencils import centred_difference, interior_step


def solve_as_printed(problem: Problem, mesh: Mesh) -> Solution:
    """:func:`swrlib.solve` with the misprint of the preprint's (36): f is given D⁰ₓQ for D⁰ₓP.

    The misprint lowers the order to 1 whenever f depends on u_x. Use this only to study it.

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("u**2*u_x"), swr.paper_mesh(100)
    >>> f"{abs(solve_as_printed(problem, mesh).u - swr.solve(problem, mesh).u).max():.0e}"
    '3e-03'
    """
    require("solve_as_printed", read_problem(problem), (*PAPER, "two ends"))
    correct = solve(problem, mesh)  # checks the input, and warns of an unstable step
    grid = fit(mesh, problem.geometry.ranges, problem.T)
    domain = make_subdomain(problem, grid, read_backend(None), {})
    x, p, q = correct.x, domain.p(), domain.q

    # The ends of level 1 are printed correctly, so only its interior is replaced.
    start, inside = Stepper(domain).run(Job(range(1), {}, returns_state=True)).state, slice(1, -1)
    assert start is not None
    slope = centred_difference(q[:-2], q[2:], grid.dx)
    source = problem.f.sample(p[inside], q[inside], slope, x[inside], 0.0)
    start.buffer.level(1)[inside] = interior_step(
        0, None, p[:-2], p[inside], p[2:], q[inside], source, grid.dx, grid.dt
    )
    outcome = Stepper(domain).run(Job(range(1, grid.steps), {}, start, RequestedOutput("all")))
    if outcome.failure:
        raise blow_up(domain, outcome.failure)
    assert outcome.observations.levels is not None
    levels = np.concatenate([start.latest(), outcome.observations.levels])
    return Solution(x, correct.t, levels, problem, outcome.backend)


def refinement_errors(
    problem: Problem,
    meshes: Iterable[Mesh],
    exact: FormulaLike | None = None,
    *,
    printed: bool = False,
) -> Array:
    """The largest L² error over time on each mesh, for :func:`observed_orders`.

    Parameters
    ----------
    problem : Problem
    meshes : iterable of Mesh
        Coarsest first.
    exact : formula in x (and y) and t, optional
        Without ``exact``, each solution is compared with the next, and each grid must contain
        the previous grid. There is then one error fewer than there are meshes.
    printed : bool
        Use :func:`solve_as_printed`.

    Examples
    --------
    >>> import swrlib as swr
    >>> from swrlib.discrete import observed_orders
    >>> problem, meshes = swr.paper_problem("u**2*u_x"), map(swr.paper_mesh, (50, 100, 200))
    >>> observed_orders(refinement_errors(problem, meshes)).round(1)
    array([2.])
    """
    listed = list(meshes) if isinstance(meshes, Iterable) else []
    least = 2 if exact is None else 1
    if len(listed) < least:
        raise InputError(f"meshes is {meshes!r:.60}. Give a list of {least} or more meshes.")
    solutions = ((solve_as_printed if printed else solve)(problem, mesh) for mesh in listed)
    if exact is not None:
        return np.array([solution.error(exact) for solution in solutions])
    return np.array([_distance(coarse, fine) for coarse, fine in pairwise(solutions)])


def _distance(coarse: Solution, fine: Solution) -> float:
    strides, rests = np.divmod(np.array(fine.u.shape) - 1, np.array(coarse.u.shape) - 1)
    if rests.any() or strides.max() == 1:
        raise InputError(
            f"A grid of {_size(fine)} does not refine one of {_size(coarse)}. Halve dx and dt "
            "from each mesh to the next, or pass exact=."
        )
    shared = fine.u[tuple(slice(None, None, stride) for stride in strides)]
    cell = math.prod(points[1] - points[0] for points in axes_of(coarse).values())
    return float(level_distances(coarse.u, shared, cell).max())


def _size(solution: Solution) -> str:
    steps, *cells = (count - 1 for count in solution.u.shape)
    return f"{' × '.join(map(str, cells))} cells and {steps} steps"
