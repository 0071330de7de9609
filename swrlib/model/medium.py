"""The wave speed c, as a grid sees it.

The scheme balances (u_tt - f)/c² = Δu over control volumes, so it needs means of 1/c². They are
taken over half cells, or quarter cells in the plane, so that a jump of c counts where it lies and
the balances of the subdomains add up to that of the whole domain.
"""

from copy import copy
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..formulas import SampledFormula
from .coefficients import sample_speed
from .geometry import Ranges, nudge
from .grid import Axis, Grid
from .mesh import Mesh, fit
from .problem import Problem

_FIFTHS = np.linspace(0, 1, 5)
_LATTICE = np.linspace(1e-6, 1 - 1e-6, 17)
_ACCURACY = 1e-8  # of a mean, relative
_EVEN = 1e-9  # c is the same along a side if it varies by less than this share
_MOST_PIECES = 10**6
_BLOCK = 2**17  # points sampled at a time
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_SLIVER = 1e-6  # of a half cell: a sample this near its edge cuts nothing off
_ROUGH = 0.01  # a relative second difference of 1/c² that suggests a jump
_FINER = (np.arange(8) - 3.5) / 8  # the samples across a quarter cell there


def grid_of(problem: Problem, mesh: Mesh, box: Ranges = ()) -> Grid:
    """The grid that ``mesh`` lays on the problem's domain, or on the ranges of a ``box`` in it."""
    geometry, speed = problem.geometry, problem.medium.uniform_speed
    ranges = box or geometry.ranges
    wraps = tuple([geometry.wraps(a) and r == geometry.ranges[a] for a, r in enumerate(ranges)])
    if speed and isinstance(mesh, Mesh):
        return _fitted(tuple(vars(mesh).values()), mesh, ranges, problem.T, speed, wraps)
    return fit(mesh, ranges, problem.T, partial(_fastest, problem), wraps)


def estimated_grid(problem: Problem, mesh: Mesh, box: Ranges = ()) -> Grid:
    """About the size of :func:`grid_of`'s grid, without the cost of sampling c on all of it."""
    if problem.medium.uniform_speed or not isinstance(mesh, Mesh):
        return grid_of(problem, mesh, box)
    ranges, lenient = box or problem.geometry.ranges, copy(mesh)
    lattice = np.ix_(*(start + (end - start) * _LATTICE for start, end in ranges))
    lenient.allow_unstable = True  # that is for the true grid to judge
    return fit(lenient, ranges, problem.T, float(sample_speed(problem.c, *lattice).max()))


@lru_cache(maxsize=64)
def _fitted(steps: tuple[Any, ...], *arguments: Any) -> Grid:
    """Sliders fit one mesh again and again. ``steps`` are in the key, since a user can set them."""
    return fit(*arguments)


def beside(problem: Problem, x: Array, direction: int, axis: int = 0) -> Array:
    """The points just before (-1) or after (+1) x on an axis; just inside, where it ends."""
    start, end = problem.geometry.ranges[axis]
    gap = nudge((start, end))
    moved = x + direction * gap
    if problem.geometry.wraps(axis):
        moved = start + (moved - start) % (end - start)
    return np.clip(moved, start + gap, end - gap)


def speed_beside(problem: Problem, x: float, direction: int) -> float:
    """The one-sided limit of c on a line. Past an outer end, the medium goes on as it ends."""
    if problem.medium.uniform_speed:
        return problem.medium.uniform_speed
    return float(sample_speed(problem.c, beside(problem, np.array([x]), direction))[0])


def half_cell_means(problem: Problem, x: Array, dx: float) -> Array:
    """The means of 1/c² over the halves of the cells that begin at x, as ``[cell, half]``.

    Simpson's rule is halved wherever it is in doubt, which closes in on any jump.
    In the plane, c must not depend on y.
    """
    if problem.medium.uniform_speed:
        return np.full((len(x), 2), problem.medium.uniform_speed**-2)
    gap = nudge(problem.geometry.ranges[0])
    bottom = [start for start, _ in problem.geometry.ranges[1:]]
    starts = beside(problem, np.add.outer(x, [0, dx / 2]).ravel(), +1)
    owners, means, share = np.arange(len(starts)), np.zeros(len(starts)), 1.0
    while len(owners):
        width = share * (dx / 2 - 2 * gap)
        points = np.minimum(starts[:, None] + width * _FIFTHS, problem.geometry.ranges[0][1] - gap)
        values = sample_speed(problem.c, points, *bottom) ** -2
        _, a, b, c, d = (values - values[:, :1]).T
        coarse, fine = values[:, 0] + (4 * b + d) / 6, values[:, 0] + (4 * (a + c) + 2 * b + d) / 12
        is_rough = share * abs(fine - coarse) > _ACCURACY * values.min(axis=1)
        is_rough &= share > _ACCURACY**2 and is_rough.sum() < _MOST_PIECES
        np.add.at(means, owners[~is_rough], share * fine[~is_rough])
        starts = np.add.outer(starts[is_rough], [0, width / 2]).ravel()
        owners, share = np.repeat(owners[is_rough], 2), share / 2
    return means.reshape(-1, 2)


def means_beside_rows(problem: Problem, grid: Grid) -> Array:
    """The means of 1/c² over the half cells before and after each row, as ``[row, half]``."""
    x = grid.axes[0]
    means = half_cell_means(problem, x.part(x.first - 1, x.last).points_in_domain, grid.dx)
    return means.ravel()[1:-1].reshape(-1, 2)


def _fastest(problem: Problem, grid: Grid) -> float:
    x = grid.axes[0].points
    near = np.concatenate([beside(problem, x[:-1], +1), beside(problem, x[1:], -1)])
    if not (problem.geometry.is_plane and problem.c.depends_on("y")):
        limits = sample_speed(problem.c, near, *(start for start, _ in problem.geometry.ranges[1:]))
        return float(max(limits.max(), half_cell_means(problem, x[:-1], grid.dx).min() ** -0.5))
    y = np.linspace(*grid.axes[1].domain, 2 * grid.axes[1].cells + 1)
    gap = nudge(problem.geometry.ranges[1])
    # A box with a mesh of its own must not take the speed beyond a cut along y for its own.
    y[[0, -1]] += (y[[0, -1]] != problem.geometry.ranges[1]) * np.array([gap, -gap])
    blocks = np.array_split(np.append(near, x[1:] - grid.dx / 2), 1 + 3 * x.size * y.size // _BLOCK)
    # Between its samples, c stays below the largest of them.
    bound = problem.c.values.max() if isinstance(problem.c, SampledFormula) else np.inf
    fastest = 0.0
    for block in filter(len, blocks):
        fastest = max(fastest, float(sample_speed(problem.c, block[:, None], y).max()))
        if fastest >= bound:
            break
    return fastest


def squared_speeds(problem: Problem, grid: Grid) -> Array:
    """c² at each point, or at each j if c does not depend on y."""
    if problem.medium.uniform_speed:
        return np.full((grid.shape[0], 1), problem.medium.uniform_speed**2)
    count = grid.shape[1] if problem.c.depends_on("y") else 1
    c2, rows, x = np.empty((grid.shape[0], count)), max(8, _BLOCK // (4 * count)), grid.axes[0]
    for j in range(0, len(c2), rows):
        quarters = _quarters(problem, grid.part(x.first + j, min(x.first + j + rows - 1, x.last)))
        halves = (quarters[:, ::2] + quarters[:, 1::2]) / 2
        c2[j : j + rows] = 2 / (halves[::2] + halves[1::2])
    return c2


def side_speeds(
    problem: Problem, grid: Grid, axis: int, line: int, inward: int, wraps: bool
) -> Array:
    """c² of the half cells on one hand of a row or column, and of the quarter cells at its ends."""
    count, at = grid.shape[1 - axis], grid.axes[axis].first + line
    if problem.medium.uniform_speed:
        return np.full(count, problem.medium.uniform_speed**2)
    quarters = _quarters(problem, grid.part(at, at, axis)).take(int(inward > 0), axis)
    pairs = np.array(np.broadcast_to(quarters.reshape(-1, 2), (count, 2)))
    if not wraps:
        pairs[0, 0], pairs[-1, 1] = pairs[0, 1], pairs[-1, 0]
    return 2 / (pairs[:, 0] + pairs[:, 1])


def slowness_beside(problem: Problem, grid: Grid, axis: int, at: int, direction: int) -> Array:
    """1/c just before (-1) or after (+1) a row or column of the whole grid, all along it.

    At a jump along the line, it is the mean.
    """
    along = grid.axes[1 - axis].whole
    if problem.medium.uniform_speed:
        return np.full(along.cells + 1, 1 / problem.medium.uniform_speed)
    across = beside(problem, grid.axes[axis].part(at, at).points_in_domain, direction, axis)
    hands = np.array([_beside(problem, along, side, 1 - axis) for side in (-1, +1)])
    return mean_slowness(problem, axis, across, hands)


def mean_slowness(problem: Problem, axis: int, across: Array, hands: Array) -> Array:
    """The mean of 1/c on a line across ``axis``, at the two ``hands`` of each of its points."""
    slowness: Array = 1 / sample_speed(problem.c, *((hands, across) if axis else (across, hands)))
    return np.asarray((slowness[0] + slowness[1]) / 2)


def blend_of(slowness: Array) -> Array | None:
    """Each point's share of the way from the least 1/c to the largest; None if they are equal."""
    low, high = slowness.min(), slowness.max()
    return None if high - low <= _EVEN * low else (slowness - low) / (high - low)


def least_speed(problem: Problem) -> float:
    """The least c on a lattice of the whole domain."""
    lattice = np.ix_(*(np.linspace(*each, 257) for each in problem.geometry.ranges))
    return problem.medium.uniform_speed or float(sample_speed(problem.c, *lattice).min())


def _beside(problem: Problem, along: Axis, direction: int, axis: int) -> Array:
    """A local mesh does not look past its own ends."""
    moved = beside(problem, along.points_in_domain, direction, axis)
    gap = nudge(problem.geometry.ranges[axis])
    return moved if along.wraps else moved.clip(along.domain[0] + gap, along.domain[1] - gap)


def _quarters(problem: Problem, grid: Grid) -> Array:
    """The means of 1/c² before and after each point, along both axes.

    If c does not depend on y, one pair of columns serves for all.
    """
    if problem.c.depends_on("y"):
        halves = (range(2 * axis.first - 1, 2 * axis.last + 1) for axis in grid.axes)
        means, axes = quarter_means(problem, grid, *halves), grid.axes
    else:
        means, axes = means_beside_rows(problem, grid).reshape(-1, 1).repeat(2, 1), grid.axes[:1]
    for axis, values in zip(axes, (means, means.T), strict=False):
        if axis.first == 0 and not axis.wraps:  # an outer side has one half cell
            values[0] = values[1]
        if axis.last == axis.cells and not axis.wraps:
            values[-1] = values[-2]
    return means


def quarter_means(problem: Problem, grid: Grid, along_x: range, along_y: range) -> Array:
    """The means on the quarter cells with these numbers of half cells of the whole grid.

    They do not depend on the ranges. Past the end of an axis that does not wrap, the last half
    cell is repeated.
    """
    if isinstance(problem.c, SampledFormula):
        return _of_samples(problem.c, grid, along_x, along_y)
    # The midpoint rule, refined where c seems to jump.
    x, y = _midpoints(grid.axes[0], along_x), _midpoints(grid.axes[1], along_y)
    values = 1 / np.square(sample_speed(problem.c, x[:, None], y))
    means = values[1:-1, 1:-1]
    is_rough = abs(np.diff(values[:, 1:-1], 2, axis=0)) > _ROUGH * means
    is_rough |= abs(np.diff(values[1:-1], 2)) > _ROUGH * means
    j, k = np.nonzero(is_rough)
    fine_x = x[j + 1, None, None] + grid.dx / 2 * _FINER[:, None]
    fine_y = y[k + 1, None, None] + grid.dy / 2 * _FINER
    means[j, k] = (sample_speed(problem.c, fine_x, fine_y) ** -2).mean(axis=(1, 2))
    return means


def _midpoints(axis: Axis, halves: range) -> Array:
    """Those of some half cells, with one to spare on each hand."""
    numbers = _numbers(axis, range(halves.start - 1, halves.stop + 1))
    return axis.domain[0] + (numbers + 0.5) * (axis.step / 2)


def _numbers(axis: Axis, halves: range) -> Indices:
    numbers, count = np.arange(halves.start, halves.stop), 2 * axis.cells
    return numbers % count if axis.wraps else numbers.clip(0, count - 1)


def _of_samples(c: SampledFormula, grid: Grid, along_x: range, along_y: range) -> Array:
    """c is smooth between its samples, so no jump has to be searched for."""
    x, y = (_rule(grid.axes[a], h, c.points[a]) for a, h in enumerate((along_x, along_y)))
    blocks = np.array_split(y.points, 1 + len(x.points) * len(y.points) // _BLOCK)
    across = [x.means(1 / np.square(sample_speed(c, x.points[:, None], b))) for b in blocks]
    return y.means(np.hstack(across).T).T


class _Rule(NamedTuple):
    """Quadrature on half cells: the points of each begin at its entry of ``starts``."""

    points: Array
    weights: Array
    starts: Indices

    def means(self, values: Array) -> Array:
        """Down the first axis. Adding term by term gives the same bits for any shape."""
        counts = np.diff(self.starts, append=len(self.points))
        terms = np.ascontiguousarray(values) * self.weights[:, None]
        means: Array = terms[self.starts] + terms[self.starts + 1]
        for rank in range(2, counts.max()):
            longer = np.flatnonzero(counts > rank)
            means[longer] += terms[self.starts[longer] + rank]
        return means


def _rule(axis: Axis, halves: range, samples: Array) -> _Rule:
    """Gauss's two points on each of the pieces into which the samples cut a half cell."""
    width = axis.step / 2
    low = axis.domain[0] + _numbers(axis, halves) * width
    first, last = np.searchsorted(samples, [low + _SLIVER * width, low + (1 - _SLIVER) * width])
    counts = last - first + 1
    starts = np.cumsum(counts) - counts
    owner = np.repeat(np.arange(len(low)), counts)
    cut = first[owner] + np.arange(len(owner)) - starts[owner]  # the sample that ends each piece
    begin = np.where(cut == first[owner], low[owner], samples[cut - 1])
    end = np.where(cut == last[owner], low[owner] + width, samples.take(cut, mode="clip"))
    points = begin[:, None] + (end - begin)[:, None] * _GAUSS
    return _Rule(points.ravel(), np.repeat((end - begin) / (2 * width), 2), 2 * starts)
