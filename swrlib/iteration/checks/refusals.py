"""What :func:`schwarz` refuses: the combinations in docs/library.md, and runs too large to hold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...formulas import SampledFormula, Signal
from ...model.conditions import Linear, corrects_trace, roles_of, shares_trace
from ...model.geometry import RIGHT, sides_of
from ...model.grid import Grid, check_memory, memory_limit
from ...model.problem import Problem, formulas_of
from ...model.protocol import Condition, End, has_paper_form, read_g
from ...scheme.observers import (
    WORKING_LEVELS,
    Keep,
    RequestedOutput,
    check_storage,
    stored_values,
    traced_values,
)
from ...scheme.operators import Place, end_at
from ..decomposition import Decomposition
from ..reference import WholeReference
from ..stopping import StoppingRule
from ..subdomain_solver import SerialExecutor, Steps
from ..tiling import Tiling
from ..user_subdomain import UserSubdomain

_SHORT_LIST = 32  # weights
_STORE_LESS = "pass store='final' with no errors (and receivers= for traces)"
_WORKING_DATA = 4  # copies of a window's interface data: given, sent, passed on, and their change
_MOST_SWEEPS = 1000  # that a window is expected to take, however many it may
# The text in a file takes this many values of 8 bytes: in all, and for each window and subdomain.
_TEXT, _TEXT_OF_A_WINDOW, _TEXT_OF_A_SUBDOMAIN = 2048, 40, 6


def check_combination(
    problem: Problem, condition: Condition, tiling: Tiling, order: str = "jacobi"
) -> None:
    """Refuse a way to couple two or more subdomains that cannot work."""
    if len(tiling.grids) == 1:
        return
    name, overlap, is_local = f"{type(condition).__name__}()", tiling.overlap, tiling.whole is None
    if tiling.solvers:
        _check_solvers(condition, typical_end(problem, tiling), overlap)
    if shares_trace(condition):
        for is_asked, feature, remedy in (
            (overlap, "overlap", "Take overlap=0"),
            (problem.geometry.is_plane, "a rectangle", "Use a condition such as Linear()"),
            (order == "red-black", "order='red-black'", "Leave order out: the method has its own"),
            (
                problem.geometry.is_periodic and not corrects_trace(condition),
                "Periodic()",
                "A ring has no first subdomain, so use NeumannNeumann()",
            ),
        ):
            if is_asked:
                raise InputError(f"{name} with {feature} is not supported. {remedy}.")
    if is_local and not condition.local_meshes:
        raise InputError(
            f"{name} with local meshes is not supported: its data mean something on one mesh "
            "only. Use Linear(), Nonlinear() or Absorbing(), or one Mesh."
        )
    if is_local and overlap:
        raise InputError(
            "overlap with local meshes is not supported: the two grids share no cells. "
            "Take overlap=0, or one Mesh."
        )
    if condition.needs_overlap and not overlap:
        raise InputError(
            f"{name} without overlap never converges: each side is handed back its own "
            "values. Pass overlap= in cells, such as overlap=8, or use Linear()."
        )
    if tiling.has_boxes:
        _check_boxes(problem, condition, tiling)
    _check_continuity(problem, roles_of(condition, +1)[0], tiling)


def typical_end(problem: Problem, tiling: Tiling, steps: int | None = None) -> End:
    """One at which to ask a condition what kind of operator it is."""
    return end_at(problem, tiling.grids[0], Place(RIGHT, tiling.grids[0].fastest, steps=steps))


def _check_solvers(condition: Condition, end: End, overlap: int) -> None:
    is_plain = condition.local_meshes and has_paper_form(condition) and not condition.by_mode
    is_tangential = end.problem.geometry.is_plane and condition.tangential(end)
    if not is_plain or condition.joins_ends or is_tangential:
        raise InputError(
            f"{type(condition).__name__}() with a Solver is not supported: a Solver imposes "
            "∂ₙu + (u_t + g(u))/c and no other operator. Use Linear(), Nonlinear() or Absorbing()."
        )
    if overlap:
        raise InputError(
            "overlap with a Solver is not supported: a Solver sends its values on the interface "
            "alone. Take overlap=0."
        )


def check_solver_options(tiling: Tiling, guess: object, executor: SerialExecutor) -> None:
    """Refuse the other arguments that cannot work with a user's solver."""
    if tiling.solvers and isinstance(guess, str) and guess == "compatible":
        raise InputError(
            'initial_guess="compatible" with a Solver is not supported: only the solver knows its '
            "initial data. Leave initial_guess out, or give a formula in t."
        )
    if tiling.solvers and executor.copies_levels:
        raise InputError(
            "A process pool with a Solver is not supported: a pool keeps nothing from one sweep to "
            "the next. Use a ThreadPoolExecutor, or a Dask Client for separate processes."
        )


def check_agreement(decomposition: Decomposition) -> None:
    """Refuse a condition that is one operator on one side of an interface and another beyond it.

    A subdomain imposes the condition of its own mesh, on data that were made with the neighbour's.
    """
    problem, condition = decomposition.problem, decomposition.transmission
    if decomposition.whole or type(condition).__module__ == Linear.__module__:
        return
    for pair in decomposition.pairs:
        grids = [decomposition.grid_at(face) for face in pair]
        for face in pair:
            ends = [end_at(problem, grid, Place(face.side, grids[0].fastest)) for grid in grids]
            if part := _differing_part(condition, ends):
                steps = " and ".join(f"dx = {end.dx:.4g}, dt = {end.dt:.4g}" for end in ends)
                raise InputError(
                    f"{type(condition).__name__}() with local meshes is not supported: its {part} "
                    f"for {steps} are different operators, so the iteration would converge to a "
                    "wrong solution. Make them approximate one operator on every mesh, as "
                    "[a/(2 dt), 0, -a/(2 dt)] does for a·u_t with one number a; or use one Mesh."
                )


@np.errstate(all="ignore")
def _differing_part(condition: Condition, ends: list[End]) -> str | None:
    u, dt = np.array([-1.3, 1e-3, 0.4, 7]), max(end.dt for end in ends)
    own, other = (read_g(condition, end)(u) for end in ends)
    if not np.allclose(own, other, rtol=1e-6, atol=0, equal_nan=True):
        return "terms g"
    if ends[0].problem.geometry.is_plane and len({condition.tangential(e) for e in ends}) > 1:
        return "tangential terms"
    weights = [np.ravel(condition.weights(end))[: end.steps + 1] for end in ends]
    memory = max(len(each) * end.dt for each, end in zip(weights, ends, strict=True))
    # We apply S to exp(z t). A long list is cut off at T, so there the function must fade first.
    is_cut = max(map(len, weights)) > _SHORT_LIST
    for z in [20 / memory] if is_cut else [1e-5 / dt, 1e-3 / dt]:
        first, second = (
            each @ np.exp(z * end.dt * (1 - np.arange(len(each))))
            for each, end in zip(weights, ends, strict=True)
        )
        if abs(first - second) > 4 * z * dt * abs(first + second):  # allows for order 1
            return "weights"
    return None


def _check_boxes(problem: Problem, condition: Condition, tiling: Tiling) -> None:
    if condition.by_mode or condition.tangential(typical_end(problem, tiling)):
        raise InputError(
            f"{type(condition).__name__}() between boxes is not supported: it reaches along its "
            "side, and that side ends at a cross point. Use Linear() or Nonlinear(), or cut along "
            "x only."
        )
    for side in sides_of(0):
        if (outer := problem.geometry.conditions[side]).by_mode:
            raise InputError(
                f"{type(outer).__name__}() on an outer side that boxes divide is not supported: it "
                "joins all the points of its side. Give that side SecondOrder() or Linear(), or "
                "cut along x only."
            )


def _check_continuity(problem: Problem, condition: Condition, tiling: Tiling) -> None:
    weights = condition.weights(typical_end(problem, tiling, steps=1))
    if np.ravel(weights)[:1].tolist() == [0]:
        raise InputError(
            f"The first weight of {condition!r} is 0, so nothing makes u continuous at an "
            "interface. Use Linear(), or make it positive: for a·u, take the weights [a/2, 0, a/2]."
        )


def check_grids(keep: Keep, holds_levels: bool, grids: Sequence[Grid]) -> None:
    """Refuse a run whose levels alone are too large. Estimates of its grids serve."""
    points = sum(grid.size for grid in grids) if holds_levels else 0
    check_storage(points, sum(stored_values(grid, keep) for grid in grids), _STORE_LESS)


def within_memory(
    rule: StoppingRule,
    schedule: Sequence[Sequence[Steps]],
    output: RequestedOutput,
    places: Array | None,
    keeps_iterates: bool,
    holds_levels: bool,
) -> StoppingRule:
    """Refuse a run that would not fit. The rule that is returned watches over kept iterates."""
    decomposition, (keep, reference, _) = rule.decomposition, output
    tiling, windows = decomposition.tiling, len(schedule)
    points = stored = all_levels = coordinates = data = working_data = 0
    for part, faces, steps in zip(
        decomposition.subdomains, decomposition.faces_of, schedule[0], strict=True
    ):
        grid = part.grid
        size, axes = grid.size, sum(grid.shape)
        if isinstance(part, UserSubdomain):
            corners = 0 if part.triangles is None else part.triangles.size
            size, axes = len(part.points), part.points.size + corners + 4
        points += size
        stored += size * _levels(grid, keep)
        all_levels += size * (grid.steps + 1)
        coordinates += axes + _levels(grid, keep)
        on_faces = sum([math.prod(decomposition.shape_at(face)) for face in faces])
        data += on_faces * grid.steps
        working_data += _WORKING_DATA * on_faces * len(steps.swept)
    traces = traced_values(places, max([grid.steps for grid in tiling.grids]))
    sweeps = rule.limit if rule.is_fixed else min(rule.limit, _MOST_SWEEPS)
    history = (windows + 1) * (sweeps * (2 if reference else 1) + _TEXT_OF_A_WINDOW)
    kept = (rule.limit if rule.is_fixed else 1) if keeps_iterates else 0

    # Errors need the reference, and the levels of the current sweep if they are not kept.
    working = WORKING_LEVELS * points if holds_levels else 0
    for_errors = (1 if keep == "all" else 2) * all_levels if reference else 0
    in_memory = working + for_errors + working_data + max(kept, 1) * (stored + 2 * data + traces)

    # A file holds each iterate, the last one again, the glued solution and the reference.
    iterate = stored + coordinates + data + traces
    glued = _glued_size(decomposition, points) * _levels(tiling.coarsest, keep) + 2 * coordinates
    whole = all_levels + coordinates + tiling.coarsest.steps
    samples = _sample_count(decomposition.problem)
    in_file = iterate + glued + whole * isinstance(reference, WholeReference) + samples
    in_file += history + _TEXT + _TEXT_OF_A_SUBDOMAIN * len(tiling.grids)

    if 8 * (needed := max(in_memory, in_file + kept * iterate)) > memory_limit() * 2**30:
        check_memory(working, "take a smaller domain")
        _, remedy = max(
            (stored + glued + for_errors, _STORE_LESS),
            (2 * data + working_data, "take fewer subdomains or a shorter T (for interface data)"),
            (traces, "take fewer receivers"),
            (history, "take longer windows or fewer sweeps"),
            (samples, "give the problem fewer samples"),
        )
        check_memory(needed, "keep fewer sweeps with keep_iterates, " * (kept > 1) + remedy)

    def check_iterates(count: int) -> None:
        check_memory(count * iterate + in_file, "keep fewer sweeps with keep_iterates")

    return replace(rule, check_iterates=check_iterates) if kept else rule


def _levels(grid: Grid, keep: Keep) -> int:
    return stored_values(grid, keep) // grid.size


def _glued_size(decomposition: Decomposition, points: int) -> int:
    """At most this many values stand for one time in `Run.solution`."""
    tiling = decomposition.tiling
    if tiling.whole or not tiling.coarsest.is_plane:
        return points
    # It keeps the pieces, and their values on one grid, whose axes come from the coarsest meshes.
    shapes = np.array([grid.shape for grid in tiling.grids], dtype=float)
    is_solver = np.zeros(len(shapes), dtype=bool)
    for i, part in enumerate(decomposition.subdomains):
        if isinstance(part, UserSubdomain):
            sides = np.array([np.ptp(axis.domain) for axis in part.grid.axes])
            shapes[i], is_solver[i] = np.sqrt(len(part.points) * sides / sides[::-1]) + 2, True
    numbers, size = np.arange(len(shapes)).reshape(tiling.counts), 1.0
    for axis, lines in enumerate((numbers, numbers.T)):
        chosen = (line if is_solver[line].all() else line[~is_solver[line]] for line in lines)
        size *= sum(shapes[line, axis].min() for line in chosen)
    return points + math.ceil(size)


def _sample_count(problem: Problem) -> int:
    signals = [each.formula for each in problem.params.values() if isinstance(each, Signal)]
    return sum(
        each.values.size + sum(map(len, each.function.axes))
        for each in (*formulas_of(problem).values(), *signals)
        if isinstance(each, SampledFormula)
    )
