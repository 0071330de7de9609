"""The combinations of arguments that :func:`schwarz` refuses. docs/library.md lists them."""

import numpy as np

from ...errors import InputError
from ...model.conditions import Linear, corrects_trace, roles_of, shares_trace
from ...model.geometry import RIGHT, sides_of
from ...model.problem import Problem
from ...model.protocol import Condition, End, has_paper_form, read_g
from ...scheme.operators import Place, end_at
from ..decomposition import Decomposition
from ..subdomain_solver import SerialExecutor
from ..tiling import Tiling

_SHORT_LIST = 32  # weights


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
