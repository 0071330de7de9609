"""Why a run stopped short or overflowed, and what to do. A remedy is named only if it applies."""

import math
from collections.abc import Sequence

from ...errors import BlowUpError, InputError
from ...formulas import absorbing_formulas
from ...model.conditions import Transparent
from ...model.geometry import axis_of
from ...model.grid import Grid
from ...model.medium import grid_of
from ...model.mesh import Mesh
from ...model.problem import Problem
from ...scheme.checks.growth import blow_up, diagnose, instability, natural_change
from ...scheme.checks.stability import step_fault
from ...scheme.stepper import Job, Stepper, make_subdomain
from ...scheme.subdomain import Subdomain
from ..algorithm import OverflowedError, iterate, sweep
from ..decomposition import Decomposition
from ..guesses import Guesses
from ..stopping import History, StoppingRule
from ..windows import FailedWindowError, Plan, run_windows, start_window, window_schedule
from .refusals import check_combination, typical_end

_TRIAL_STEPS, _TRIAL_SWEEPS = 40, 8
_UNCONVERGED = 0.15  # a residual of this share of the interface data leaves the result in doubt
_AMPLIFIED = 1e6
_SHORT_STEP = 0.25  # of dx/c; with less, one step alone takes over 30 sweeps
_SMALL = 1 << 20  # points of a level that any process can hold
_ON_SOLVERS = (
    "The sweeps diverge. Check that each Solver is stable with its dt and imposes "
    "∂ₙu + (u_t + side.g(u))/side.c = incoming, and take window='auto'."
)


def advise(plan: Plan, faults: Sequence[str | None], history: History) -> str:
    """The cause of a window's verdict and the remedies; nothing, if all is well.

    ``faults`` are what each subdomain found wrong with its time step.
    """
    verdict, decomposition, residuals = history.verdict, plan.decomposition, history.residuals
    if verdict is None or verdict.status == "completed":
        return ""
    for i, grid in decomposition.tiling.meshed.items():
        if unstable := instability(grid, faults[i]):
            return unstable
    if verdict.status == "converged":
        return ""
    if is_amplified_along_the_side(decomposition, history):
        return on_contrast(decomposition)
    # Even if the residual then falls, the round-off of its largest values remains.
    is_amplified = has_diverged(residuals) or max(residuals) > _AMPLIFIED * max(residuals[:2])
    if is_amplified and decomposition.tiling.solvers:
        return _ON_SOLVERS
    if is_amplified:
        return (
            f"Over so long a time, {_name(decomposition)} amplifies errors from sweep to sweep. "
            "Instead of more sweeps, take short time windows, as with window='auto'."
        )
    if verdict.is_round_off:
        larger = f"tol={3 * residuals[-1]:.0e}"
        return f"That is round-off: the data cannot agree more closely. Take {larger} or more."
    if verdict.status == "stalled":
        return _on_noise(history, plan)
    if residuals[-1] > 2 * max(residuals[: 1 + len(residuals) // 2]):
        return (
            "It is growing. Take short time windows with window=, so that errors cannot build up."
        )
    return (
        f"Raise max_iterations, or shorten the time interval with window=.{_on_step(decomposition)}"
    )


def _name(decomposition: Decomposition) -> str:
    return f"{type(decomposition.transmission).__name__}()"


def has_diverged(residuals: Sequence[float]) -> bool:
    return residuals[-1] > 10 * max(residuals[:2])


def is_amplified_along_the_side(decomposition: Decomposition, history: History) -> bool:
    """Such waves grow in time too, so even the first sweep can be far too large."""
    problem, tiling = decomposition.problem, decomposition.tiling
    if history.verdict and history.verdict.status == "converged":
        return False
    if not problem.geometry.is_plane or problem.medium.uniform_speed:
        return False
    if not decomposition.transmission.tangential(typical_end(problem, tiling)):
        return False
    if has_diverged(history.residuals):
        return True
    data, survey = history.kept[-1], decomposition.survey
    steepest = natural_change(problem, survey) / min(a.step for a in survey.axes)
    is_too_large = max(abs(values).max() for values in data.values()) > 10 * steepest
    return is_too_large and history.residuals[-1] > _UNCONVERGED * decomposition.norm(data)


def on_contrast(decomposition: Decomposition) -> str:
    return (
        f"Across a strong contrast in c, {_name(decomposition)} amplifies the waves "
        "that run along the interface. Use Linear() with window='auto'."
    )


def _latest_residual(histories: Sequence[History]) -> float:
    return max(history.residuals[-1] for history in histories[-max(2, len(histories) // 8) :])


def too_few_sweeps(histories: Sequence[History]) -> str:
    latest = _latest_residual(histories)
    return (
        f"iterations={histories[0].rule.limit} is too few for these windows: the error that each "
        f"one leaves enters the next, and the residual has grown to {latest:.1e}. The result "
        "cannot be trusted. Leave iterations out and take window='auto', so that each window "
        "converges."
    )


def growth_over_windows(histories: Sequence[History]) -> str | None:
    """What a window leaves unconverged enters the next, and can grow there without end.

    A wave that arrives late, or that f amplifies, makes the residual grow too. But then the
    residual stays small beside the interface data.
    """
    if len(histories) < 2 or not (rule := histories[0].rule).is_fixed:
        return None
    left, count = [history.residuals[-1] for history in histories], len(histories)
    latest = _latest_residual(histories)
    # The residual of a change in u that is as large as the initial data, in one window.
    size = rule.scales[0] / math.sqrt(count)
    factor = 3 if count >= 8 else 10  # a few windows show a trend less surely
    if latest <= max(factor * max(left[: count // 2]), size):
        return None
    if latest <= _UNCONVERGED * max(
        rule.decomposition.norm(history.kept[-1]) for history in histories
    ):
        return None
    return too_few_sweeps(histories)


def _on_step(decomposition: Decomposition) -> str:
    """In one step, u_t ± u_x reflects the share (1 - γ)/(1 + γ) of an error, with γ = c dt/dx."""
    meshed = decomposition.tiling.meshed
    grids = [(meshed[i], axis_of(side)) for i, side in decomposition.faces if i in meshed]
    courant = min((g.fastest * g.dt / g.axes[axis].step for g, axis in grids), default=1)
    if courant >= _SHORT_STEP or decomposition.transmission.imposes_value:
        return ""
    return (
        f" Sweeps converge slowly where c dt/dx is as small as {courant:.2g}: give each mesh a "
        "time step near its own limit, as Mesh(dx) does."
    )


def _on_noise(history: History, plan: Plan) -> str:
    decomposition = plan.decomposition
    name = _name(decomposition)
    if decomposition.whole is None:
        steps = [part.grid.dt for part in decomposition.subdomains]
        remedies = [
            f"window={max(_TRIAL_STEPS * min(steps), 2 * max(steps)):.2g}, in which it clears"
        ]
        cause = f"is too fast to travel on the coarser mesh, and {name} reflects it whole."
    else:
        remedies = [*_transparent(decomposition), *_wider_overlap(decomposition)]
        courant = "dt/dx" if decomposition.whole.fastest == 1 else "c dt/dx"
        cause = (
            f"lies in the grid frequencies with sin(ω dt/2) > {courant}, which do not travel, and "
            f"{name} reflects them whole."
        )
    if history.steps[0].kept.start == 0 and _guess_is_the_cause(history, plan):
        cause += " This noise comes from the initial guess, which does not fit the data at t = 0."
        remedies.insert(0, 'initial_guess="compatible"')
    cure = f" To reduce it, use {'; or '.join(remedies)}." if remedies else ""
    return f"The smooth part has converged. What still changes {cause}{cure}"


def _guess_is_the_cause(history: History, plan: Plan) -> bool:
    """Try both guesses on the first few steps, where a few sweeps leave nothing but noise."""
    decomposition = plan.decomposition
    if decomposition.tiling.solvers:
        return False
    length = min(_TRIAL_STEPS, len(history.steps[decomposition.tiling.leader].kept))
    steps = window_schedule(decomposition.tiling, length)[0]

    def noise(guesses: Guesses) -> float:
        trial = History(StoppingRule(decomposition, _TRIAL_SWEEPS, is_fixed=True), steps)
        iterate(sweep, start_window(plan, steps, [], {}, False), guesses.first(steps), trial)
        return trial.residuals[-1]

    try:
        given = noise(plan.guesses)
        is_noisy = given > history.residuals[-1] / 2
        return is_noisy and noise(Guesses("compatible", decomposition, False)) < given / 5
    except OverflowedError:
        return False


def _transparent(decomposition: Decomposition) -> list[str]:
    """It absorbs every frequency only where the medium beyond the interface is uniform."""
    problem = decomposition.problem
    if not problem.medium.uniform_speed:
        return []
    try:
        check_combination(problem, Transparent(), decomposition.tiling)
    except InputError:
        return []
    try:
        absorbing_formulas(problem.f)
    except InputError:
        return ["Transparent(g_plus=0, g_minus=0), which absorbs it"]
    return ["Transparent(), which absorbs it"]


def _wider_overlap(decomposition: Decomposition) -> list[str]:
    wider = 4 * decomposition.overlap or 1
    widths = (
        decomposition.grid_at(face).shape[axis_of(face.side)] - 1 for face in decomposition.faces
    )
    room = min(widths) - decomposition.overlap
    return [f"overlap={wider}, across which it fades"] if wider <= room else []


def explain(failed: FailedWindowError, plan: Plan) -> BlowUpError:
    """Blame the iterate only if the undivided problem survives on the same mesh.

    That is not tried if the run itself was spared a large level on the whole domain.
    """
    decomposition, failed = plan.decomposition, _in_full(failed, plan)
    histories, problem, tiling = failed.histories, decomposition.problem, decomposition.tiling
    steps = histories[-1].steps
    time, number, failure = min(
        ((each.failure.level - steps[i].kept.start) * tiling.grids[i].dt, i, each.failure)
        for i, each in failed.outgoing.items()
        if each.failure
    )
    part = decomposition.subdomains[number]
    assert isinstance(part, Subdomain)
    grid = decomposition.whole or _extended(part.grid, problem)
    residuals, growth = histories[-1].residuals, growth_over_windows(histories[:-1])
    diagnosis = ("iterate", growth) if growth else None
    if grid.size <= _SMALL or (decomposition.whole and plan.executor.holds_levels):
        domain = make_subdomain(problem, grid, part.backend, {})
        if undivided := Stepper(domain).run(Job(range(grid.steps), {})).failure:
            cause, remedy = diagnose(domain, undivided)
            when = undivided.level * grid.dt
            diagnosis = cause, f"The whole-domain solve fails too, at t = {when:.4g}. {remedy}"
        elif instability(grid, step_fault(domain)):
            diagnosis = None
        elif tiling.solvers and not growth:
            diagnosis = "iterate", f"Without a Solver, the solution stays finite. {_ON_SOLVERS}"
        elif not growth:
            shortest = 1.1 * tiling.coarsest.dt  # still a whole step when it is rounded
            diagnosis = (
                "iterate",
                "The whole-domain solution stays finite, so the cause is a bad early iterate: "
                "wrong interface data drove this subdomain out of bounds. Take short time windows, "
                f"such as window={max(shortest, time / 20):.2g}.",
            )
    return blow_up(part, failure, diagnosis, len(residuals) + 1, residuals)


def _in_full(failed: FailedWindowError, plan: Plan) -> FailedWindowError:
    """Zones cannot tell where a sweep overflowed, and a subdomain that advances in place has lost
    its start by then. So the run is repeated, with the failed window swept in full.
    """
    count = len(failed.histories)
    if count - 1 in plan.full_windows:
        return failed
    plan = plan._replace(full_windows=range(count - 1, len(plan.schedule)))
    try:
        run_windows(plan)
    except FailedWindowError as again:
        return _in_full(again, plan)
    raise AssertionError("Sweeps in full give the bits of sweeps on the zones.")


def _extended(grid: Grid, problem: Problem) -> Grid:
    """A local mesh stretched over the whole domain, with steps that suit all of it."""
    pairs = zip(problem.geometry.ranges, grid.axes, strict=True)
    dx, *dy = ((b - a) / math.floor((b - a) / axis.step * (1 + 1e-12)) for (a, b), axis in pairs)
    cfl = grid.dt / grid.stable_dt
    return grid_of(problem, Mesh(dx, cfl=cfl, allow_unstable=True, dy=dy[0] if dy else None))
