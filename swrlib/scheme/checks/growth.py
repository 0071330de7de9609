"""Why a solution overflowed, and whether a finished run has grown by grid oscillation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import BlowUpError
from ...formulas import Formula
from ...model.geometry import SIDES
from ...model.grid import Grid
from ...model.mesh import breaks_cfl, step_text
from ...model.problem import Problem
from ...results.solution import Solution
from ..stepper import Failure, Outcome
from ..subdomain import Subdomain
from .resolution import value_range
from .stability import TOO_FAST, cfl_text, step_fault

_ORDINARY = 1e30  # no formula overflows to NaN from values below this without help

_PLAIN = 5  # times what the data account for


def instability(grid: Grid, fault: str | None) -> str | None:
    """Why the time step is unstable from the start, if it is. ``fault`` is the first check's."""
    if breaks_cfl(grid):
        return (
            f"The time step is unstable: {cfl_text(grid)} = {grid.dt / grid.stable_dt:.4g} breaks "
            f"the CFL condition. Take cfl ≤ 1."
        )
    return fault if fault != TOO_FAST else None


def diagnose(subdomain: Subdomain, failure: Failure) -> tuple[str, str]:
    """The likeliest cause of a failure, if the data at the ends were right, and its remedy."""
    levels = failure.levels
    unstable = instability(subdomain.grid, step_fault(subdomain))
    near = levels[:, *(slice(max(index - 1, 0), index + 2) for index in failure.point)]
    size = np.abs(near[-1]).max()
    is_steady = len(near) == 1 or size <= 2 * np.abs(near[-2]).max()
    if size < _ORDINARY and (is_steady or (math.isnan(failure.value) and not unstable)):
        return "undefined", (
            f"f or g± has no finite value there, where u = {levels[-1, *failure.point]:.4g}. "
            "Look for a root or logarithm of a negative number, or a division by zero."
        )
    if unstable:
        return "unstable step", unstable
    if _alternates(levels[-5:].T[failure.point[::-1]]):
        return "unstable step", (
            "The time step is probably unstable: u changes direction at every step as it grows, "
            f"as it does past the damping limit ({cfl_text(subdomain.grid)})² + d·dt ≤ 1, "
            "d = -∂f/∂u_t, or where f is "
            "stiff. Take a smaller dt; if the time of overflow then stays, the equation blows up."
        )
    return "equation", (
        "The equation's own solution probably blows up: u grows steadily, and the time step "
        "shows no sign of instability. Take a shorter T or smaller data; a finer mesh should "
        "overflow at about the same time."
    )


def blow_up(
    subdomain: Subdomain,
    failure: Failure,
    diagnosis: tuple[str, str] | None = None,
    sweep: int | None = None,
    residuals: Sequence[float] = (),
) -> BlowUpError:
    """The error for a failed job."""
    levels = failure.levels
    diagnosis = diagnosis or diagnose(subdomain, failure)
    grid = subdomain.grid
    x, y = grid.axes[0].points, grid.axes[1].points if grid.is_plane else None
    times = grid.times(failure.level - len(levels), failure.level)
    t, place = float(times[-1]), float(x[failure.point[0]])
    height = "" if y is None else f", y = {y[failure.point[1]]:.4g}"
    when = "" if sweep is None else f" in sweep {sweep}"
    what = "stopped being finite" if diagnosis[0] == "undefined" else "overflowed"
    error = BlowUpError(
        f"The solution {what} at t = {t:.4g}, x = {place:.4g}{height}{when}. {diagnosis[1]}"
    )
    error.t, error.x, error.sweep, error.cause = t, place, sweep, diagnosis[0]
    error.partial = Solution(x, times[:-1], levels, subdomain.problem, failure.backend, y)
    error.residuals = tuple(residuals)
    return error


def _alternates(values: Array) -> bool:
    rises = values[1:] > values[:-1]
    return len(rises) > 2 and bool((rises[1:] != rises[:-1]).all())


class Zigzag(NamedTuple):
    """The largest change of u in the last step, where u alternates in time or in space."""

    jump: float
    point: tuple[int, ...]


class FinalCheck(NamedTuple):
    """What the last levels show to be wrong with the time step."""

    fault: str | None
    zigzag: Zigzag | None


@np.errstate(all="ignore")
def check_last_levels(subdomain: Subdomain, outcome: Outcome) -> FinalCheck:
    levels = outcome.observations.levels
    if outcome.state and (levels is None or len(levels) < outcome.state.known):
        levels = outcome.state.latest()
    assert levels is not None
    return FinalCheck(step_fault(subdomain, levels), find_zigzag(subdomain.grid, levels))


def find_zigzag(grid: Grid, levels: Array) -> Zigzag | None:
    """Look at the last of some consecutive levels."""
    if len(levels) < 2:
        return None
    jump, point = 0.0, tuple[int, ...]()
    for rows in grid.blocks:
        change = abs(levels[-1, rows] - levels[-2, rows])
        if change.item(at := int(change.argmax())) > jump:
            j, *k = divmod(at, grid.shape[1]) if grid.is_plane else (at,)
            jump, point = change.item(at), (rows.start + j, *k)
    is_found = jump and _zigzags(levels, point)
    # Past the CFL condition, the instability was asked for.
    return Zigzag(jump, point) if is_found and not breaks_cfl(grid) else None


def oscillation_warning(problem: Problem, grid: Grid, zigzag: Zigzag | None) -> str | None:
    """A warning if the zigzag is far larger than the data of the whole domain can account for."""
    if zigzag is None or zigzag.jump <= _PLAIN * natural_change(problem, grid):
        return None
    jump, point = zigzag
    where = ", ".join(
        f"{v} = {a[i]:.4g}" for v, a, i in zip("xy", grid.coordinates, point, strict=False)
    )
    return (
        f"The solution has grown by grid oscillation: at {where}, u zigzags by {jump:.3g} in one "
        "step, far more than the data account for, so it is not to be trusted. The time step is "
        "probably unstable, as it is where f damps strongly or is stiff. Take a smaller dt, "
        f"such as dt = {step_text(grid.dt / 4)}, and halve it until the result stays the same."
    )


def _zigzags(levels: Array, point: tuple[int, ...]) -> bool:
    """Whether the last change at a point is opposed by the one before, and by those beside."""
    old = levels.item(-2, *point)
    change = levels.item(-1, *point) - old
    if len(levels) > 2:
        if not (old - levels.item(-3, *point)) / change < -0.05:
            return False
        # A smooth wave also turns back at its crest, but by a small share of its height.
        if abs(change) > max(levels[-1].max(), -levels[-1].min()) / 2:
            return True
    for axis, index in enumerate(point):
        beside = [i for i in (index - 1, index + 1) if 0 <= i < levels.shape[axis + 1]]
        line: Any = (*point[:axis], slice(None), *point[axis + 1 :])
        row = levels[-2:, *line][:, beside]
        if ((row[1] - row[0]) / change < -0.05).all():
            return True
    return False


@lru_cache(maxsize=32)
def natural_change(problem: Problem, grid: Grid) -> float:
    """About the most that the data can change u by in one step of a stable scheme."""

    def largest(formula: Formula) -> float:
        return 0.0 if formula.is_zero else max(map(abs, value_range(formula, problem, grid)))

    steps = [axis.step for axis in grid.axes]
    force = largest(problem.forcing.regular)
    for source in problem.forcing.point_sources:
        cut = (h for h, place in zip(steps, source.position, strict=True) if place is not None)
        force += largest(source.amplitude) / math.prod(cut)
    low, high = value_range(problem.p, problem, grid)
    change = high - low + grid.dt * (largest(problem.q) + grid.T * force)
    for side, condition in problem.geometry.sides.items():
        data = largest(getattr(problem, SIDES[side][2]))
        change += max(data, -low, high) if condition.imposes_value else data * max(steps)
    return change + 1e-6 * max(-low, high)
