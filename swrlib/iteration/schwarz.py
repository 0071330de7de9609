"""Schwarz waveform relaxation: the function that users call."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal

from ..arguments import one_of
from ..errors import warn
from ..formulas import FormulaLike
from ..model.conditions import DirichletNeumann, Linear, NeumannNeumann
from ..model.mesh import Mesh, Number
from ..model.problem import Problem, read_problem
from ..model.protocol import Condition, read_condition
from ..progress import Progress
from ..results.run import Run
from ..results.solution import Solution
from ..scheme.backends import Backend, read_backend
from ..scheme.checks.growth import blow_up
from ..scheme.observers import RequestedOutput, Store, read_store
from ..scheme.receivers import Probes, Receivers, read_receivers
from ..scheme.subdomain import Subdomain
from .algorithm import Method, sweep
from .checks.advice import advise, explain
from .checks.refusals import (
    check_agreement,
    check_combination,
    check_grids,
    check_solver_options,
    within_memory,
)
from .checks.warnings import early_warnings, final_warnings
from .decomposition import Decomposition, decompose
from .guesses import Guesses
from .leapfrog_solver import LeapfrogSolver
from .ownership import receiver_probes
from .parallel import executor_for
from .reference import WholeReference, choose_reference
from .solver import Solver
from .stopping import StoppingRule, read_rule
from .subdomain_solver import LocalSolver, Options, SerialExecutor, SubdomainSolver
from .substructuring import NeumannNeumannSweep, correction_solvers, dirichlet_neumann
from .summary import RawResults, summarise
from .tiling import tile
from .user_solver import UserSolver
from .windows import (
    FailedWindowError,
    Plan,
    is_automatic,
    read_window,
    run_windows,
    window_schedule,
)


def schwarz(
    problem: Problem,
    mesh: Mesh | Sequence[Mesh | Solver] | Sequence[Sequence[Mesh | Solver]],
    *,
    interfaces: Sequence[Number] | Mapping[str, Sequence[Number]] | None = None,
    subdomains: int | tuple[int, int] | None = None,
    transmission: Condition | None = None,
    overlap: int = 0,
    tol: float | Literal["auto"] | None = None,
    max_iterations: int | None = None,
    iterations: int | None = None,
    initial_guess: Any = None,
    order: Literal["jacobi", "gauss-seidel", "red-black"] = "jacobi",
    window: Number | None = None,
    executor: Executor | Any = None,
    store: Store = "all",
    keep_iterates: bool = False,
    errors: bool | None = None,
    exact: FormulaLike | Solution | Run | None = None,
    backend: Backend | None = None,
    progress: bool | None = None,
    receivers: Receivers | None = None,
    acceleration: Literal["anderson"] | None = None,
) -> Run:
    """Solve by Schwarz waveform relaxation, the paper's algorithm (43).

    Parameters
    ----------
    problem : Problem
    mesh : Mesh, or a list with a Mesh or a Solver for each subdomain
        For boxes, ``meshes[i][j]`` serves the box i along x and j along y. Meshes that differ rule
        out overlap, ``Dirichlet`` and ``Transparent``. In a list, ``cfl`` refers to the
        subdomain's own largest speed. A :class:`Solver` is your own scheme for its subdomain.
    interfaces : sequence of numbers, or ``{"x": [...], "y": [...]}``, optional
        The grid points at which to cut the domain. A sequence cuts along x, so it cuts a rectangle
        into strips. Cuts along y make boxes.
    subdomains : int, or a pair for boxes, optional
        A number of equal parts, in place of ``interfaces``. With neither there are two.
    transmission : Condition, optional
        ``Linear()`` by default. :class:`DirichletNeumann` and :class:`NeumannNeumann` choose
        those methods.
    overlap : int
        The cells by which each subdomain reaches past its right interface, and its top one.
    tol : float or "auto", optional
        Stop when the residual is at most this. The default is the paper's 5e-8 for the paper's
        data, and scales with the units of u, x and t for others. ``"auto"`` stops once the error of
        the sweeps is well below an estimate of the mesh's own, which is usually much sooner.
    max_iterations : int, optional
        By default 200 more than the number of subdomains, or than the count that
        classical Schwarz needs in theory.
    iterations : int, optional
        Exactly this many sweeps, in place of ``tol`` and ``max_iterations``.
    initial_guess : optional
        The interface data of sweep 1; zero by default. Give a formula in t; or
        ``"compatible"``, the constant that meets the paper's (8); or an earlier run; or
        a pair (H⁺, H⁻) for each interface, each a formula or an array with one value a step.
    order : {"jacobi", "gauss-seidel", "red-black"}
        All subdomains at once; or from left to right with the newest data; or the first, third,
        … (red) at once, and then the others (black). Boxes are coloured as a chessboard.
    window : number or "auto", optional
        Iterate on stretches of this length in turn, rounded down to whole steps. Later
        windows start from compatible data, unless ``initial_guess`` gives values.
        ``"auto"`` chooses the length, which is then ``run.window``. In short windows, and unless
        errors or iterates are asked for, the sweeps cover only the cells beside the interfaces.
        The result is the same, and costs little more than one solve.
    executor : concurrent.futures.Executor or Dask Client, optional
        Where to solve the subdomains. With a Client, each is built on a worker and stays there.
        The results are those of the serial run, bit for bit if the processors are of one kind.
    store : {"all", "final"} or a list of times
        As in :func:`solve`.
    keep_iterates : bool
        Keep the state after every sweep, in ``run.iterates``.
    errors : bool, optional
        Measure each sweep against the whole-domain solution, which is then solved and
        stored too. On by default, if all levels are stored and there is one mesh.
    exact : formula in x and t, or a finer Solution or Run, optional
        Measure the errors against this instead.
    backend, progress, receivers : optional
        As in :func:`solve`.
    acceleration : "anderson", optional
        Start each sweep from the best combination of the window's last 30. On local meshes that
        saves a third or more of the sweeps that a small tolerance needs.

    Raises
    ------
    InputError
        If the decomposition or another argument cannot be used.
    BlowUpError
        If an iterate overflows.
    ConnectionError
        If a Dask worker is lost.

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("u**2*u_x"), swr.paper_mesh(100)
    >>> run = swr.schwarz(problem, mesh, interfaces=[2], transmission=swr.Nonlinear(), iterations=3)
    >>> [f"{error:.1e}" for error in run.errors]
    ['5.5e-01', '8.4e-04', '1.0e-05']
    """
    # Read the arguments, and cut the domain.
    condition = Linear() if transmission is None else read_condition(transmission, "transmission")
    problem, chosen = read_problem(problem), read_backend(backend)
    places = read_receivers(receivers, problem)
    keep = read_store(store, problem.T, places is not None)
    runner = SerialExecutor() if executor is None else executor_for(executor)
    check_size = partial(check_grids, keep, runner.holds_levels)
    tiling = tile(problem, mesh, interfaces, subdomains, overlap, check_size)
    one_of(order, "order", ("jacobi", "gauss-seidel", "red-black"))
    if acceleration is not None:
        one_of(acceleration, "acceleration", ("anderson",))
    check_combination(problem, condition, tiling, order)
    length = read_window(window, tiling, condition, tol)
    decomposition = decompose(problem, tiling, condition, length, chosen, order)
    check_agreement(decomposition)
    check_solver_options(tiling, initial_guess, runner)

    # Plan the windows, when to stop in each, and what to keep.
    schedule = window_schedule(tiling, length)
    rule = read_rule(decomposition, tol, max_iterations, iterations, length)
    reference = choose_reference(decomposition, errors, exact, keep == "all")
    output = RequestedOutput(keep, reference)
    rule = within_memory(rule, schedule, output, places, keep_iterates, runner.holds_levels)
    guesses = Guesses(initial_guess, decomposition, len(schedule) > 1)
    probes = [] if places is None else receiver_probes(decomposition, places)
    whole = reference if isinstance(reference, WholeReference) else None
    if whole and whole.outcome.failure:  # That is raised below, unless a sweep fails first.
        output = RequestedOutput(keep)

    total, unit = (tiling.coarsest.steps, "step") if length else (iterations, "sweep")
    with Progress(progress, total, unit) as bar, runner:
        host = partial(runner.host, report=bar.keep_alive)
        solvers = host(_solvers(rule, output, keep_iterates, guesses, probes, runner))
        faults = list(runner.run_all([solver.check_time_step for solver in solvers]))
        warn(*early_warnings(decomposition, faults, places))
        method = _method(decomposition, host)
        plan = Plan(decomposition, schedule, runner, solvers, method, rule, guesses, acceleration)
        if keep_iterates or output.reference:
            plan = plan._replace(full_windows=range(len(schedule)))

        # Iterate, and gather the results.
        try:
            histories = run_windows(plan, bar)
        except FailedWindowError as failed:
            raise explain(failed, plan) from None
        if whole and whole.outcome.failure:
            raise blow_up(whole.domain, whole.outcome.failure)
        count = max(len(history.kept) for history in histories)
        results = list(runner.run_all([partial(solver.result, count) for solver in solvers]))
        raw = RawResults(histories, results, keep, places, probes, whole, is_automatic(window))
        run = summarise(raw, decomposition, partial(advise, plan, faults))
    shows_guess = guesses.given is not None and not run.converged
    warn(*final_warnings(decomposition, raw, any(faults), shows_guess))
    return run


def _solvers(
    rule: StoppingRule,
    output: RequestedOutput,
    keeps_iterates: bool,
    guesses: Guesses,
    probes: Sequence[Probes],
    runner: SerialExecutor,
) -> list[LocalSolver]:
    """Each has its own halo, and its own part in the receivers."""
    # Observing costs next to nothing, unless it copies levels that the sweep does not need.
    is_free = output.keep != "all" or output.reference is not None
    observes = keeps_iterates or (is_free and not (rule.is_fixed or runner.copies_levels))
    solvers: list[LocalSolver] = []
    for i, part in enumerate(rule.decomposition.subdomains):
        own = output._replace(probes=probes[i]) if probes else output
        options = Options(own, guesses.halo_of(i), keeps_iterates, observes)
        solvers.append(
            LeapfrogSolver(part, options)
            if isinstance(part, Subdomain)
            else UserSolver(part, options)
        )
    return solvers


def _method(
    decomposition: Decomposition, host: Callable[[Sequence[LocalSolver]], Sequence[SubdomainSolver]]
) -> Method:
    """The sweep that the transmission condition asks for."""
    condition = decomposition.transmission
    if isinstance(condition, NeumannNeumann):
        return NeumannNeumannSweep(condition.theta, host(correction_solvers(decomposition)))
    if isinstance(condition, DirichletNeumann):
        return partial(dirichlet_neumann, condition.theta)
    return sweep
