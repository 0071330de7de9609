"""The one guard of analyses that hold only in the paper's setting."""

from collections.abc import Collection
from typing import Literal

from .errors import InputError
from .model.problem import Problem
from .results.archive import held
from .results.run import Run
from .results.solution import ScatteredSolution, Solution, stored_u_t

Need = Literal["line", "c = 1", "constant c", "two ends", "all levels", "no point sources"]

PAPER: tuple[Need, ...] = ("line", "c = 1", "all levels", "no point sources")


def require(analysis: str, subject: Problem | Solution | Run, needs: Collection[Need]) -> None:
    """Refuse, in the name of ``analysis``, a subject that lacks one of its needs."""
    solution = subject.solution if isinstance(subject, Run) else subject
    parts = held(subject, "subdomains") or () if isinstance(subject, Run) else (subject,)
    if any(isinstance(part, ScatteredSolution) for part in parts):
        raise InputError(f"{analysis} holds for swrlib's own scheme, not a Solver. Give meshes.")
    for need in needs:
        if fault := _fault(solution, need):
            raise InputError(f"{analysis} {fault}")


def _fault(subject: Problem | Solution, need: Need) -> str | None:
    if need == "all levels":
        if isinstance(subject, Problem) or stored_u_t(subject) is None:
            return None
        return "needs every time level, and only some are stored. Solve with store='all'."
    if need == "line":
        is_plane = (
            subject.geometry.is_plane if isinstance(subject, Problem) else subject.y is not None
        )
        return "holds on a line, not on a rectangle. Give an interval." if is_plane else None
    problem = subject if isinstance(subject, Problem) else subject.problem
    if need == "no point sources":
        if not problem.forcing.point_sources:
            return None
        return "needs the values of f, and DiracDelta has none. Use a narrow pulse in its place."
    if need == "two ends":
        if not problem.geometry.is_periodic:
            return None
        return "needs two outer ends, and Periodic() leaves none. Use ends such as Linear()."
    speed = problem.medium.uniform_speed
    if speed == 1 or (speed and need == "constant c"):
        return None
    remedy = "Measure t in units of 1/c, which makes c = 1." if speed else "Give one speed."
    return f"holds only for {need}, and this problem has c = {problem.c}. {remedy}"
