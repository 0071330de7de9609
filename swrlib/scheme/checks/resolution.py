"""Whether the mesh resolves the data: p, q, the sources and coefficients in f, and the sides' data.

Each is sampled on a coarse lattice that takes in its landmarks. The rows of grid points through
its strongest places are then scanned, so the cost hardly grows with the grid.

A scan compares the function, between the points, with the straight lines that join its values at
them. The misfit is weighed against the function's variation nearby, so a lone jump passes, while
a pulse or a wave of less than about two cells does not.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...formulas import (
    SIGNAL_ROUTE,
    Formula,
    SampledFormula,
    landmarks,
    resting_part,
    runs_python,
    spans_of,
    values_at_rest,
    without_amplitude,
)
from ...model.geometry import SIDES, Ranges
from ...model.grid import Axis, Grid
from ...model.mesh import step_text
from ...model.problem import Problem

_LATTICE = {"x": 48, "y": 48, "t": 12}  # points
_MOST_MARKS = 12  # along an axis of the lattice
_OFFSETS = np.array([0, 1 / 2, 1 / 16, 1 / 256])  # from a landmark, in cells

Function = Callable[[Array], Array]
Point = Mapping[str, Any]  # x, y and t, by name

# Uneven, so that no wave vanishes at all of them.
_INSIDE = (np.arange(8) + 0.5 + 0.1 * np.sin(np.arange(8.0) ** 2 + 1)) / 8
_BESIDE = np.append(0, np.outer([-1, 1], 0.5 ** np.arange(4, 15)))  # a landmark, in cells
_NEARBY = 8  # cells on each hand
_MOST_CELLS = 2048  # on each hand of the place that is looked at
_NOTABLE, _PEAK = 0.1, 0.35  # of the whole range of the function
_UNRESOLVED, _RESOLVED, _RESOLVED_WITH_JUMPS = 0.5, 0.03, 0.2  # misfits
_REFINEMENTS: list[int] = [k * 10**n for n in range(6) for k in (2, 4, 5, 10)]


class Miss(NamedTuple):
    """Where the grid fails, and the number of parts to cut each cell into, if any serves."""

    place: float
    refinement: int | None
    is_single_point: bool  # whether the function differs there from all values beside it


def unresolved_data(problem: Problem, grid: Grid) -> Iterator[str]:
    """A warning for each of the data that the grid loses or distorts within its own range."""
    forcing, ranges = problem.forcing, problem.geometry.ranges
    data = [("p", problem.p), ("q", problem.q), ("the source in f", forcing.regular)]
    if _places(forcing.regular) and forcing.regular.expr is not None:
        data += zip(("the factor of u in f", "the factor of u_t in f"), forcing.rates, strict=True)
    data += [(name, getattr(problem, name)) for _, _, name in SIDES.values()]
    data += [("a point source's amplitude", each.amplitude) for each in forcing.point_sources]
    for name, formula in data:
        if not _places(formula) or (resting := resting_part(formula)).is_zero:
            continue
        if misses := _misses(without_amplitude(resting), ranges, grid):
            yield _warning(name, misses, _axes(grid), resting.expr is None)
    yield from _sources_on_fixed_sides(problem)


def vanishing_data(problem: Problem, grids: Sequence[Grid]) -> str | None:
    """A warning if a Python function that alone could move u is 0 wherever the scheme asks."""
    forcing, ranges = problem.forcing, problem.geometry.ranges
    data = [resting_part(forcing.regular), *(each.amplitude for each in forcing.point_sources)]
    data += [problem.p, problem.q, *(getattr(problem, name) for _, _, name in SIDES.values())]
    suspects = [each for each in data if runs_python(each) and _places(each)]
    if not suspects:
        return None
    # An f that takes no u has no other purpose than to be a source.
    is_source = data[0] in suspects and not any(map(data[0].depends_on, ("u", "u_t", "u_x", "u_y")))
    nonzero = [each for each in (data[:1] if is_source else data) if not each.is_zero]
    pairs = [(formula, grid) for formula in nonzero for grid in grids]
    # To look at every time level costs as much as the run, so all the quick surveys come first.
    if any(_survey(formula, ranges, grid)[1].any() for formula, grid in pairs):
        return None
    if not all(_vanishes(*pair) for pair in pairs):
        return None
    return (
        f"The Python function in {suspects[0].name} is 0 at every grid point and time level, so it "
        "sends out no wave. If it holds a narrow source, the mesh has lost it: widen it, or give "
        f'f as text, such as "DiracDelta(x - a) w(t)". {SIGNAL_ROUTE}.'
    )


def _vanishes(formula: Formula, grid: Grid) -> bool:
    axes = {name: axis.points for name, axis in _axes(grid).items() if name in _places(formula)}
    times = axes.pop("t", np.zeros(1))
    places = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    return not any(values_at_rest(formula, places | {"t": t}).any() for t in times)


def value_range(formula: Formula, problem: Problem, grid: Grid) -> tuple[float, float]:
    """About the least and the largest value at rest, over the whole domain and all times."""
    values = _survey(resting_part(formula), problem.geometry.ranges, grid)[1]
    return float(values.min()), float(values.max())


@lru_cache(maxsize=32)
def source_places(problem: Problem, grid: Grid) -> list[tuple[float, ...]]:
    """Where waves start in the plane: the point sources, and the peak of a compact f, p or q."""
    ranges, points = problem.geometry.ranges, [s.position for s in problem.forcing.point_sources]
    found: list[Any] = [place for place in points if None not in place]
    for formula in (problem.forcing.regular, problem.p, problem.q):
        lattice, values = _survey(resting_part(formula), ranges, grid)
        if lattice.keys() >= {"x", "y"} and values.any():
            strong = np.nonzero(abs(values) > abs(values).max() / 2)
            x, y = lattice["x"][strong[0]], lattice["y"][strong[1]]
            if max(np.ptp(x), np.ptp(y)) < np.ptp(ranges, axis=1).min() / 4:
                steps = np.array([grid.dx, grid.dy])
                found.append(tuple(steps * np.round(np.median([x, y], axis=1) / steps) + 0.0))
    return found


@lru_cache(maxsize=256)
def _places(formula: Formula) -> tuple[str, ...]:
    return tuple(name for name in "xyt" if name in formula.variables and formula.depends_on(name))


def _axes(grid: Grid) -> dict[str, Axis]:
    """Without what a ring's subdomain holds beyond the end of the domain."""
    space = (Axis(a.domain, a.cells, max(a.first, 0), min(a.last, a.cells)) for a in grid.axes)
    time = Axis.of((0.0, grid.T), grid.steps)
    return dict(zip("xy", space, strict=False)) | {"t": time}


def _along(formula: Formula, size: float, point: Point, name: str, places: Array) -> Array:
    return values_at_rest(formula, {**point, name: places}) / size


def _survey(formula: Formula, ranges: Ranges, grid: Grid) -> tuple[dict[str, Array], Array]:
    """A lattice of the whole domain, and the values on it, with 0 for those that are not finite."""
    spans, axes = spans_of(ranges, grid.T), _axes(grid)
    lattice = {}
    for name in _places(formula):
        (start, end), axis = spans[name], axes[name]
        shares = np.arange(1, _LATTICE[name] + 1) * (np.sqrt(5) - 1) / 2 % 1  # with no period
        own = axis.domain[0] + axis.step * (axis.first + (axis.last - axis.first) * shares[:8])
        marks = _marks(formula, name, spans, start, end)
        marks = marks[:: 1 + len(marks) // _MOST_MARKS, None] + axis.step * _OFFSETS
        points = np.concatenate([marks.ravel(), start + (end - start) * shares, own])
        lattice[name] = points[points <= end]
    values = values_at_rest(formula, dict(zip(lattice, np.ix_(*lattice.values()), strict=True)))
    return lattice, np.where(np.isfinite(values), values, 0)


def _marks(
    formula: Formula, name: str, spans: Mapping[str, Any], start: float, end: float
) -> Array:
    """The landmarks in a range, and the middles between them, where a narrow piece would lie."""
    marks = landmarks(formula, name, spans)
    marks = marks[(marks >= start) & (marks <= end)]
    return np.sort(np.append(marks, (marks[1:] + marks[:-1]) / 2))


@lru_cache(maxsize=64)
def _misses(formula: Formula, ranges: Ranges, grid: Grid) -> dict[str, Miss]:
    """The worst miss along each axis that has one."""
    lattice, values = _survey(formula, ranges, grid)
    size, axes = float(np.ptp(values)), _axes(grid)
    if not size > 1e-9 * abs(values).max():
        return {}
    strength, marks = abs(values - np.median(values)), {}
    for name, points in zip(lattice, np.ix_(*lattice.values()), strict=True):
        axis = axes[name]
        start, end = (axis.domain[0] + axis.step * each for each in (axis.first, axis.last))
        strength = np.where((points >= start) & (points <= end), strength, -1)
        marks[name] = _marks(formula, name, spans_of(ranges, grid.T), start, end)
    worst: dict[str, Miss] = {}
    for point in _strong_points(lattice, strength, marks, size):
        for name in lattice:
            along = partial(_along, formula, size, point, name)
            miss = _find_miss(along, axes[name], point[name], marks[name])
            is_worse = miss and (name not in worst or _rank(miss) > _rank(worst[name]))
            if miss and is_worse and not _is_tip(formula, size, point, name, miss.place, axes):
                worst[name] = miss
    return worst


@np.errstate(all="ignore")
def _is_tip(
    formula: Formula, size: float, point: Point, name: str, place: float, axes: Mapping[str, Axis]
) -> bool:
    """Whether the feature that is missed at a place widens along another axis, to several cells.

    The tip of a wedge such as x < t is too narrow for every mesh, but holds almost nothing.
    """
    axis, way = axes[name], np.linspace(0, 1, 33)[:, None] ** 2
    around = np.unique((place + axis.step * np.linspace(-3, 3, 97)).clip(*axis.domain))
    beside = np.append(place + axis.step * _BESIDE, point[name]).clip(around[0], around[-1])
    values = _along(formula, size, point, name, near := np.append(around, beside))
    contrast = np.nan_to_num(abs(values - np.median(values[: len(around)])))
    tip = contrast.argmax()

    def stays(at: Point, places: Array) -> Any:
        found = _along(formula, size, at, name, places.clip(*axis.domain))
        is_inside = (places >= axis.domain[0]) & (places <= axis.domain[1])
        return (is_inside & (abs(found - values[tip]) < contrast[tip] / 2)).all(axis=0)

    for other, cells in product(point.keys() - {name}, np.outer([4, 16, 64, 512], [1, -1]).flat):
        # Follow straight paths within the feature to another row, and measure its width there.
        row = np.clip(point[other] + cells * axes[other].step, *axes[other].domain)
        moves = cells * axis.step * np.linspace(-2, 2, 65)
        paths = {**point, other: point[other] + way * (row - point[other])}
        ends = near[tip] + moves[stays(paths, near[tip] + way * moves)]
        widths = (ends + sign * axis.step * way for sign in (-1.9, 1.9))
        if row != point[other] and any(stays({**point, other: row}, w).any() for w in widths):
            return True
    return False


def _rank(miss: Miss) -> float:
    return miss.refinement or np.inf


def _strong_points(
    lattice: Mapping[str, Array], strength: Array, marks: Mapping[str, Array], size: float
) -> list[dict[str, float]]:
    """The strongest point of all and, if there are several axes, the strongest at each mark."""
    found = {np.unravel_index(strength.argmax(), strength.shape)}
    if len(lattice) > 1:
        name, points = next(iter(lattice.items()))
        for j in np.flatnonzero(np.isin(points, marks[name])):
            if strength[j].max() > size / 5:
                found.add((j, *np.unravel_index(strength[j].argmax(), strength[j].shape)))
    return [
        {name: points[i] for (name, points), i in zip(lattice.items(), index, strict=True)}
        for index in sorted(found)
    ]


def _warning(
    subject: str, misses: Mapping[str, Miss], axes: Mapping[str, Axis], is_code: bool
) -> str:
    where = ", ".join(f"{name} = {miss.place:.6g}" for name, miss in misses.items())
    now = " and ".join(f"d{name} = {axes[name].step:.4g}" for name in misses)
    parts = {name: miss.refinement for name, miss in misses.items() if miss.refinement}
    if "t" in parts:  # so that the steps still meet the CFL condition
        parts["t"] *= math.ceil(max(parts.values()) / parts["t"])
    finer = " and ".join(f"d{name} = {step_text(axes[name].step / k)}" for name, k in parts.items())
    singles = [name for name, miss in misses.items() if miss.is_single_point]
    if not singles:
        fault = f"does not resolve {subject} near {where}: it varies too fast for {now}"
        remedy = f"Take {finer}, or less."
    elif is_code:  # Its comparisons do not allow for rounding, so no step is sure to serve.
        fault = f"loses {subject} at {where}, which no grid point meets exactly for {now}"
        remedy = "Spread it over a few cells or time steps."
    else:
        fault = f"loses {subject} at {where}, which falls between the grid points for {now}"
        remedy = "Spread it over a few cells or time steps, or move it to a grid point."
        if len(parts) == len(misses):
            remedy = f"Take {finer}, which has a point there, or spread it over a few cells."
    if subject == "the source in f" and set(misses) != {"t"}:
        deltas = "DiracDelta(x - a)" + " DiracDelta(y - b)" * ("y" in axes)
        remedy += f" If it is meant as a point source, write it with {deltas}."
        remedy += f" Give f as text for that. {SIGNAL_ROUTE}." * is_code
    return f"The mesh {fault}, so the solution may be far off. {remedy}"


def _sources_on_fixed_sides(problem: Problem) -> Iterator[str]:
    for side, condition in problem.geometry.sides.items() if problem.forcing.point_sources else ():
        axis, outward, name = SIDES[side]
        edge = problem.geometry.ranges[axis][outward > 0]
        places = [source.position[axis] for source in problem.forcing.point_sources]
        if condition.imposes_value and edge in places:
            yield (
                f"A point source lies on the {side}, where {condition!r} sets u, so it has no "
                f"effect. Move it into the domain, or drive that side with {name}."
            )


class _Scan(NamedTuple):
    points: Array
    at_points: Array
    inside: Array  # [cell, place in it]
    errors: Array  # the mean square of the misfit in each cell


@np.errstate(all="ignore")
def _find_miss(function: Function, axis: Axis, near: float, marks: Array) -> Miss | None:
    """What the points of ``axis`` miss of a function whose values span about 1.

    ``marks`` are places that get a closer look.
    """
    scan = _scan(function, axis, near, _MOST_CELLS)
    place = _narrow_feature(function, scan, marks)
    if place is not None and _is_single_point(function, place, axis.step):
        cells = (place - axis.domain[0]) / axis.step
        return Miss(place, next((k for k in range(2, 101) if _is_whole(k * cells)), None), True)
    if place is not None:
        refinement = _refinement(function, axis, place, marks)
        return Miss(place, refinement, refinement is None)
    place = _rough_place(scan)
    refinement = None if place is None else _refinement(function, axis, place, marks)
    # What no step resolves is noise, such as the round-off of terms that cancel.
    return None if place is None or refinement is None else Miss(place, refinement, False)


def _scan(function: Function, axis: Axis, near: float, reach: int) -> _Scan:
    middle = int((near - axis.domain[0]) / axis.step)
    first, last = max(axis.first, middle - reach), min(axis.last, middle + reach)
    points = axis.part(first, last).points
    at_points, inside = function(points), function(points[:-1, None] + axis.step * _INSIDE)
    misfit = inside - at_points[:-1, None] - np.diff(at_points)[:, None] * _INSIDE
    return _Scan(points, at_points, inside, (misfit**2).mean(axis=1))


def _rough_place(scan: _Scan) -> float | None:
    cells = np.flatnonzero(scan.errors > _NOTABLE**2)
    if not len(cells):
        return None
    values = scan.inside - scan.inside.mean()
    count, error, total, square, plain = (
        np.convolve(each, np.ones(2 * _NEARBY + 1))[_NEARBY + cells]
        for each in (
            np.ones(len(values)),
            scan.errors,
            values.mean(axis=1),
            (values**2).mean(axis=1),
            (scan.inside**2).mean(axis=1),
        )
    )
    variation = square - total**2 / count
    # A jump right beside an end, as where a source is switched on, is no narrow pulse.
    variation = np.where((cells < 2) | (cells >= len(values) - 2), plain, variation)
    # With no variation between the points, a value was set at one grid point on purpose.
    is_bad = (error > _UNRESOLVED**2 * variation) & (variation > 1e-12)
    is_bad |= _peaks(scan)[cells]
    if not is_bad.any():
        return None
    worst = cells[is_bad][scan.errors[cells[is_bad]].argmax()]
    return float(scan.points[worst + abs(values[worst]).argmax() * 2 // len(_INSIDE)])


def _peaks(scan: _Scan) -> NDArray[np.bool_]:
    """The cells with a peak between their ends, or a sharp one at their start."""
    ends, inside = np.sort([scan.at_points[:-1], scan.at_points[1:]], axis=0), scan.inside
    has_peak = np.maximum(inside.max(axis=1) - ends[1], ends[0] - inside.min(axis=1)) > _PEAK
    left, right, nearest = scan.at_points[1:-1] - [inside[:-1, -3], inside[1:, 2], inside[1:, 0]]
    is_sharp = (left * right > 0) & (np.minimum(abs(left), abs(right)) > _PEAK)
    has_peak[1:] |= is_sharp & (abs(nearest) < 0.9 * abs(right))
    has_peak[[0, -1]] = False
    return np.asarray(has_peak)


def _narrow_feature(function: Function, scan: _Scan, marks: Array) -> float | None:
    """A mark at which the function takes values that even the scan has stepped over."""
    start, end, step = *scan.points[[0, -1]], scan.points[1] - scan.points[0]
    marks = marks[(marks >= start) & (marks <= end)]
    if not len(marks):
        return None
    places = marks[:, None] + step * _BESIDE
    cells = ((marks - start) / step).astype(int)[:, None] + [-1, 0, 1]
    seen = scan.inside[cells.clip(0, len(scan.inside) - 1)].reshape(len(marks), -1)
    values = function(places.clip(start, end))
    excess = np.maximum(values - seen.max(axis=1)[:, None], seen.min(axis=1)[:, None] - values)
    excess[(places <= start) | (places >= end)] = 0
    is_at_end = (marks < start + step) | (marks > end - step)  # as where a source is switched on
    excess[is_at_end[:, None] & (abs(values) < abs(seen).min(axis=1)[:, None])] = 0
    nearest = scan.at_points[np.rint((marks - start) / step).astype(int)]
    is_met = _is_whole((marks - start) / step) & (abs(nearest - values[:, 0]) <= _NOTABLE)
    excess[is_met, 0] = 0
    is_missed = (excess > 2 * _NOTABLE + np.ptp(seen, axis=1)[:, None]).any(axis=1)
    return float(marks[is_missed][0]) if is_missed.any() else None


def _is_whole(cells: Array | float) -> Array:
    return np.asarray(abs(cells - np.round(cells)) < 1e-9)


def _is_single_point(function: Function, place: float, step: float) -> bool:
    left, here, right = function(place + (1e-8 * step + 1e-12 * abs(place)) * np.arange(-1, 2))
    return bool(min(abs(here - left), abs(here - right)) > _NOTABLE)


def _refinement(function: Function, axis: Axis, at: float, marks: Array) -> int | None:
    for k in _REFINEMENTS:
        finer = Axis(axis.domain, k * axis.cells, k * axis.first, k * axis.last)
        wide = _scan(function, finer, at, _MOST_CELLS)
        if _rough_place(wide) is not None:
            continue
        if _narrow_feature(function, wide, marks) is not None:
            continue
        is_near = abs(wide.points[:-1] - at) <= 2 * axis.step
        errors, inside = wide.errors[is_near], wide.inside[is_near]
        misfit = np.sqrt(errors.mean() / inside.var())
        # At a jump the misfit never shrinks, and neither cell beside it has any.
        is_lone = errors > 100 * np.maximum(np.roll(errors, 1), np.roll(errors, -1))
        has_jumps = errors[is_lone].sum() > 0.9 * errors.sum()
        if misfit < (_RESOLVED_WITH_JUMPS if has_jumps else _RESOLVED):
            return k
    return None


def stretched_samples(problem: Problem, grid: Grid) -> Iterator[str]:
    """A warning for each table that seems transposed, or to lack a periodic end."""
    for formula in (problem.p, problem.q, problem.c):
        if not (isinstance(formula, SampledFormula) and formula.is_spread):
            continue
        name, values, ranges = formula.name, formula.values, problem.geometry.ranges
        lengths = [end - start for start, end in ranges]
        cells = [round(size / a.step) for size, a in zip(lengths, grid.axes, strict=True)]
        if _is_transposed(values.shape, cells, lengths) and np.ptp(values):
            yield (
                f"The samples of {name} have the shape {values.shape}, and the mesh has "
                f"{cells[0] + 1} × {cells[1] + 1} points, so they seem transposed. values[j, k] "
                "belongs to x[j] and y[k]. Give values.T, or use np.meshgrid(x, y, indexing='ij'). "
                "If they are right as they are, give (x, y, values)."
            )
            continue
        for axis, (start, end) in enumerate(ranges):
            if problem.geometry.wraps(axis) and _may_lack_end(
                values.swapaxes(0, axis), cells[axis]
            ):
                variable, form = "xy"[axis], ", ".join([*formula.variables, "values"])
                yield (
                    f"The {values.shape[axis]} samples of {name} along {variable} are spread from "
                    f"{start:g} to {end:g} with both ends included, but periodic samples often "
                    f"leave the last end out. They would then be stretched. Give their points "
                    f"too, as ({form}), with or without that end."
                )


def _is_transposed(shape: tuple[int, ...], cells: list[int], lengths: list[float]) -> bool:
    """Whether the other order would give the spacing of the mesh, or equal ones, and this not."""

    def fits(first: int, second: int) -> bool:
        return any(
            math.isclose((first - spare) * along[1], (second - spare) * along[0])
            for spare in (0, 1)
            for along in (cells, lengths)
        )

    return len(shape) == 2 and min(shape) > 3 and fits(*shape[::-1]) and not fits(*shape)


def _may_lack_end(values: Array, cells: int) -> bool:
    count = len(values)
    seam, beside = (abs(values[0] - values[other]).max() for other in (-1, 1))
    noise = 1e-12 * abs(values).max()
    if count < 4 or cells % (count - 1) == 0 or (count - 1) % cells == 0:
        return False
    if seam <= noise < 1e-6 * beside:  # The first sample is clearly repeated.
        return count == cells
    is_likely = seam > 1e-3 * np.ptp(values) or count % 2 == 0 or count == cells
    return bool(is_likely and np.ptp(values, axis=0).any())
