"""The size of a problem's data, and whether its outer sides suit them and the receivers."""

import math
from functools import lru_cache

import numpy as np

from ...arrays import Array
from ...model.conditions import on_smooth_data
from ...model.geometry import SIDES, nudge
from ...model.grid import Grid
from ...model.problem import Problem
from ...model.protocol import End, has_paper_form, read_g
from .resolution import source_places, stretched_samples, unresolved_data, vanishing_data

_MOST_POINTS = 400  # sampled along each axis of the plane
_VISIBLE = 0.01  # of the data's size
_GRAZING = 0.2  # a reflection of this share of the direct wave is reported
_STEEP = 0.45  # the tangent of an angle at which Linear() reflects under 5 %
_SLOPE_STEP = 1e-3  # cells
_DEPTHS = np.array([[0], [_SLOPE_STEP], [2 * _SLOPE_STEP], [1]])


def _axes(grid: Grid) -> list[Array]:
    x = grid.axes[0].points_in_domain
    if not grid.is_plane:
        return [x]
    return [axis[:: 1 + len(axis) // _MOST_POINTS] for axis in (x, grid.axes[1].points)]


@lru_cache(maxsize=32)
def data_size(problem: Problem, grid: Grid) -> tuple[float, float]:
    """By how much p and q make u vary, and the largest |p|. Both are 1 for the paper's data."""
    axes = _axes(grid)
    p, q = (each.sample(*np.ix_(*axes)) for each in (problem.p, problem.q))
    # By d'Alembert's formula, q displaces u by its integral, if there is time enough.
    reach = np.ptp(np.cumsum(q, axis=0)) * grid.dx * grid.shape[0] / len(axes[0]) / grid.fastest
    return float(max(np.ptp(p), min(reach, abs(q).max() * problem.T / 2))), float(abs(p).max())


def data_warnings(
    problem: Problem, grid: Grid, local: tuple[Grid, ...] = (), receivers: Array | None = None
) -> list[str]:
    """What seems wrong with the problem's data on this grid, as one warning each.

    If there are ``local`` grids, those are the ones that must resolve the data.
    """
    warnings = list(_warnings(problem, grid, local or (grid,)))
    if receivers is not None and grid.is_plane:
        warnings += filter(None, (_grazing(problem, grid, side, receivers) for side in SIDES))
    return warnings


@lru_cache(maxsize=32)
def _warnings(problem: Problem, grid: Grid, local: tuple[Grid, ...]) -> tuple[str, ...]:
    unresolved = dict.fromkeys(text for each in local for text in unresolved_data(problem, each))
    warnings = [
        *stretched_samples(problem, grid),
        *(unresolved or [vanishing_data(problem, local)]),
    ]
    return tuple(filter(None, [*warnings, _contradiction(problem, grid)]))


def _contradiction(problem: Problem, grid: Grid) -> str | None:
    """Which outer sides break the paper's (8) visibly, and the data that would fit."""
    faults = []
    for side, condition in problem.geometry.sides.items():
        axis, outward, name = SIDES[side]
        if condition.joins_ends:
            faults.append(_seam_fault(problem, grid, side) if outward > 0 else None)
            continue
        h, along = getattr(problem, name), [_axes(grid)[1 - axis]] if grid.is_plane else []
        fitting, effect, noise = _fitting_data(problem, grid, side)
        if h.is_zero and not fitting.any():
            continue
        given = h(*along, np.linspace(0, problem.T, 33)[:, None])
        mismatch = np.nan_to_num(abs(fitting - given[0]))
        variation, largest = data_size(problem, grid)
        visible = _VISIBLE * max(variation, effect * np.ptp(given)) + 1e-9 * largest
        if effect * (mismatch.max() - noise) > visible:
            worst = int(mismatch.argmax())
            where = "".join(f" at {'yx'[axis]} = {points[worst]:.4g}" for points in along)
            remedy = f"Give {name} that value there" if along else f"{name}={fitting[0]:.6g} fits"
            faults.append(
                f"On the {side}{where}, {type(condition).__name__}() is given "
                f"{given[0].flat[worst % given[0].size]:.6g} at t = 0, but p and q make it "
                f"{fitting[worst]:.6g}, so the end will send in a wave of its own. {remedy}."
            )
    return " ".join(filter(None, faults)) or None


def _near(problem: Problem, grid: Grid, side: str, depth: float) -> list[Array]:
    """The points of a side, moved ``depth`` into the domain."""
    axis, outward, _ = SIDES[side]
    points = _axes(grid) if grid.is_plane else [np.empty(0)]
    points[axis] = np.array([problem.geometry.ranges[axis][outward > 0] - outward * depth])
    return points


def _fitting_data(problem: Problem, grid: Grid, side: str) -> tuple[Array, float, float]:
    """B u at t = 0; what a unit of mismatch does to u; and the uncertainty in the slope of p."""
    axis, outward, _ = SIDES[side]
    condition = on_smooth_data(problem.geometry.sides[side])
    step = (grid.dx, grid.dy)[axis]
    edge = _near(problem, grid, side, 0)
    inward = list(edge)
    inward[axis] = edge[axis] - outward * step * _DEPTHS
    p, near, far, cell = problem.p(*inward)
    if condition.imposes_value:
        return p, 1.0, 0.0
    slope = (3 * p - 4 * near + far) / (2 * _SLOPE_STEP * step)
    c = np.asarray(
        problem.medium.uniform_speed
        or problem.c(*_near(problem, grid, side, nudge(problem.geometry.ranges[axis])))
    )
    end = End(outward, problem, step, grid.dt, 1, float(c.mean()), axis)
    time_part = 2 * grid.dt * condition.weights(end)[0] * problem.q(*edge)
    fitting = slope + (time_part + read_g(condition, end)(p)) / c
    noise = 0.5 * abs(slope - (p - cell) / step).max() if problem.p.expr is None else 0
    return fitting, float(c.max()) * problem.T / 2, float(noise)


def _seam_fault(problem: Problem, grid: Grid, side: str) -> str | None:
    opposite = "left" if side == "right" else "bottom"
    near, far = (problem.p(*_near(problem, grid, each, 0)) for each in (opposite, side))
    jump, (variation, largest) = abs(far - near).max(), data_size(problem, grid)
    if not jump > _VISIBLE * variation + 1e-9 * largest:
        return None
    return (
        f"Periodic() joins the {opposite} to the {side}, but p differs between them by {jump:.4g}, "
        "and that jump will travel as a wave. Give a periodic p, or other ends."
    )


def _grazing(problem: Problem, grid: Grid, side: str, receivers: Array) -> str | None:
    """A warning if an absorbing side reflects much of a source's wave into a receiver.

    The reflection comes from the source's mirror image, with the coefficient of its angle.
    """
    (axis, outward, _), condition = SIDES[side], problem.geometry.sides[side]
    if not (has_paper_form(condition) and (places := source_places(problem, grid))):
        return None
    step, edge = grid.axes[axis].step, problem.geometry.ranges[axis][outward > 0]
    sources, reach = np.array(places)[:, None], grid.fastest * grid.T
    offset = abs(sources - receivers)[..., 1 - axis]
    depth = abs(sources[..., axis] - edge) + abs(receivers[:, axis] - edge)
    path = np.maximum(np.hypot(offset, depth), step)
    cosine = np.where(offset > 0, depth / path, 1)
    beta = condition.tangential(End(outward, problem, step, grid.dt, 1))
    along = 1 - beta * (1 - cosine**2)
    # A wave in the plane weakens as the square root of the distance that it has travelled.
    direct = np.maximum(np.linalg.norm(sources - receivers, axis=-1), step)
    share = abs((along - cosine) / (along + cosine)) * np.sqrt(direct / path) * (path < reach)
    if not share.max() > _GRAZING:
        return None
    i, j = np.unravel_index(share.argmax(), share.shape)
    # Enough that each reflection is steep, or arrives after T; and about a wavelength at least.
    needed = np.minimum(offset / _STEEP, np.sqrt(np.maximum(reach**2 - offset**2, 0))) - depth
    moved = edge + outward * step * max(math.ceil(needed.max() / 2 / step), 10)
    source, receiver = ("({:g}, {:g})".format(*place) for place in (sources[i, 0], receivers[j]))
    return (
        f"The wave from the source at {source} meets the {side} at a grazing angle on its way to "
        f"the receiver at {receiver}. {type(condition).__name__}() then reflects roughly "
        f"{min(share[i, j], 1):.0%} of it into that trace, on every mesh. Widen the domain, with "
        f"the {side} at {'xy'[axis]} = {moved:.10g} or beyond. If that side is meant as a surface "
        "that reflects, give it Neumann() or Dirichlet()."
    )
