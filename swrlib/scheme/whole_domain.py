"""The solve on the whole domain, with no decomposition: level by level, or tent by tent."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np

from ..arguments import whole_number
from ..errors import InputError, warn
from ..model.grid import Grid
from ..model.medium import estimated_grid, grid_of
from ..model.mesh import Mesh
from ..model.problem import Problem, read_problem
from ..progress import Progress
from ..results.solution import Recording, Solution
from .backends import Backend, read_backend
from .checks.compatibility import data_warnings
from .checks.growth import blow_up, check_last_levels, oscillation_warning
from .checks.stability import step_fault
from .observers import (
    Keep,
    Kept,
    RequestedOutput,
    Store,
    check_storage,
    join_windows,
    read_store,
    stored_values,
    traced_values,
)
from .receivers import Receivers, probes_for, read_receivers, whole_share
from .stepper import Job, Stepper, make_subdomain
from .subdomain import LEVEL_BY_LEVEL, Subdomain
from .tents import Plan, Tents, choose_plan

_STORE_LESS = "pass store='final' or a few times (and receivers= for traces)"


def solve(
    problem: Problem,
    mesh: Mesh,
    *,
    store: Store = "all",
    backend: Backend | None = None,
    progress: bool | None = None,
    receivers: Receivers | None = None,
) -> Solution:
    """Solve on the whole domain with the finite-volume scheme of the paper's Section 5.

    Parameters
    ----------
    problem : Problem
    mesh : Mesh
    store : {"all", "final"} or a list of times
        Every time level, or only the last or those times, in memory proportional to J + N.
        A time between two levels is interpolated linearly.
    backend : {"auto", "numpy", "numba"}, optional
        ``"auto"`` compiles the time loop when Numba is installed and the formulas allow
        it. The default is the environment variable ``SWRLIB_BACKEND``, else ``"auto"``.
    progress : bool, optional
        By default a bar appears after three seconds, unless ``SWRLIB_PROGRESS`` is 0.
    receivers : list of positions, or of pairs (x, y) in the plane, optional
        Record u at these points at every step, in the solution's ``traces``. No level needs to
        be stored for that: ``store="final"`` keeps one, and ``store=[]`` none.

    Raises
    ------
    InputError
        If the mesh does not fit, or the data are not finite.
    BlowUpError
        If the solution overflows.

    Examples
    --------
    >>> import swrlib as swr
    >>> whole = swr.solve(swr.paper_problem("u**3"), swr.paper_mesh(100))
    >>> round(whole.at(x=3, t=2), 6)
    0.894831
    """
    return solve_by_plan(None, problem, mesh, store, backend, progress, receivers)


def tents(
    problem: Problem,
    mesh: Mesh,
    *,
    workers: int | None = None,
    store: Store = "all",
    backend: Backend | None = None,
    progress: bool | None = None,
    receivers: Receivers | None = None,
) -> Solution:
    """Compute what :func:`solve` computes, bit for bit, in an order that suits a large grid.

    Each thread takes a strip through several time levels while its rows are in the cache.
    The sizes of the tents are chosen from the grid. The cache helps when a level is too
    large for it and few levels are stored, as with ``store="final"``.

    Parameters
    ----------
    problem : Problem
    mesh : Mesh
    workers : int, optional
        The most threads to use; by default, one for each processor. A small grid gets fewer.
    store, backend, progress, receivers
        As in :func:`solve`. On NumPy the levels are computed one by one, on one thread.

    Raises
    ------
    InputError
        As :func:`solve` does, and if a side in the plane is not local, as ``Transparent()``.
    BlowUpError
        If the solution overflows.

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("u**3"), swr.paper_mesh(100)
    >>> bool((swr.tents(problem, mesh, workers=2).u == swr.solve(problem, mesh).u).all())
    True
    """
    workers = processors() if workers is None else whole_number(workers, "workers", 1)
    if sys.platform == "emscripten":  # Python in a web page has no threads
        workers = 1
    choose = partial(choose_plan, workers=workers)
    return solve_by_plan(choose, problem, mesh, store, backend, progress, receivers)


def solve_by_plan(
    choose: Callable[[Grid], Plan] | None,
    problem: Problem,
    mesh: Mesh,
    store: Store = "all",
    backend: Backend | None = None,
    progress: bool | None = None,
    receivers: Receivers | None = None,
) -> Solution:
    """:func:`solve`, or :func:`tents` with the sizes that ``choose`` returns."""
    problem = read_problem(problem)
    places = read_receivers(receivers, problem)
    keep = read_store(store, problem.T, places is not None)
    for fit in [grid_of] if problem.medium.uniform_speed else [estimated_grid, grid_of]:
        grid = fit(problem, mesh)
        stored = stored_values(grid, keep) + traced_values(places, grid.steps)
        check_storage(grid.size, stored, _STORE_LESS)
    domain = make_subdomain(problem, grid, read_backend(backend), {})
    probes = None
    if places is not None:
        probes = probes_for(places, grid.shape, [whole_share(axis) for axis in grid.axes])
    output = RequestedOutput(keep, None, probes)
    job = Job(range(grid.steps), {}, output=output, returns_state=keep != "all")
    if choose:
        _refuse_what_is_not_local(problem, grid)
    warn(fault := step_fault(domain), *data_warnings(problem, grid, (), places))
    schedule = Tents(choose(grid)) if choose else LEVEL_BY_LEVEL
    with closing(schedule), Progress(progress, grid.steps, "step") as bar:
        outcome = Stepper(domain, schedule).run(job, bar.advance)
    if outcome.failure:
        raise blow_up(domain, outcome.failure)
    check = check_last_levels(domain, outcome)
    warn(None if fault else check.fault, oscillation_warning(problem, grid, check.zigzag))
    kept = join_windows([outcome.observations], grid.shape)
    recording = None
    if places is not None and kept.traces is not None:
        recording = Recording(places, grid.times(0, grid.steps), kept.traces)
    return solution_of(domain, kept, keep, outcome.backend, recording, grid.size * grid.steps)


def solution_of(
    subdomain: Subdomain,
    kept: Kept,
    keep: Keep,
    backend: str,
    recording: Recording | None = None,
    point_updates: int | None = None,
) -> Solution:
    grid = subdomain.grid
    t = grid.times(0, grid.steps) if keep == "all" else np.array(keep, dtype=float)
    x, y = grid.axes[0].points, grid.axes[1].points if grid.is_plane else None
    return Solution(
        x, t, kept.u, subdomain.problem, backend, y, kept.u_t, recording, (), point_updates
    )


def processors() -> int:
    """Those that this process may run on."""
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _refuse_what_is_not_local(problem: Problem, grid: Grid) -> None:
    for side, condition in problem.geometry.sides.items():
        if grid.is_plane and condition.by_mode:
            raise InputError(
                f"{type(condition).__name__}() on the {side} is not local: it joins all the points "
                "of its side, and tents takes local conditions only. Use solve, or give that side "
                "Linear()."
            )
