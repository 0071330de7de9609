"""Integrals over the domain at each stored time: the distance from a function, and the energy.

The points may be uneven. The work is done in blocks, so a large level has no large temporaries.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import Formula, potential
from ..model.coefficients import sample_speed
from ..model.medium import half_cell_means
from ..model.problem import Problem
from .pieces import GridPiece, Piece, TrianglePiece
from .scattered import areas, corner_shares, hat_gradients, trapezoid_weights

_BLOCK = 1 << 17  # values
# V takes slow care of the digits of small u. Beside a value this large, they do not count.
_LARGE = 0.1


class Exact(Protocol):
    """What a solution is compared with: a formula, or a finer solution."""

    def sample(self, *arrays: Array) -> Array:
        """The values at (x[, y], t), which broadcast."""


def distances_by_time(problem: Problem, piece: Piece, t: Array, exact: Exact) -> Array:
    """The L² distance at each time, by the trapezoid rule."""
    distances = np.zeros(len(t))
    for rows, spans, (x, *y), weights in _weighted_blocks(piece):
        root, points = np.sqrt(weights), (_in_domain(problem, x), *y)
        for span in spans:
            time = t[span].reshape(-1, *[1] * root.ndim)
            change = (piece.u[span][:, rows] - exact.sample(*points, time)) * root
            scale = abs(change).max() or 1.0  # so that the squares do not overflow
            part = scale * np.sqrt(_totals((change / scale) ** 2))
            distances[span] = np.hypot(distances[span], part)
    return distances


def _weighted_blocks(piece: Piece) -> Iterator[tuple[Any, list[slice], Sequence[Array], Array]]:
    """For each block: its rows of u, its runs of levels, its coordinates and their weights."""
    if isinstance(piece, TrianglePiece):
        weights = trapezoid_weights(piece.points, piece.triangles)
        used = np.flatnonzero(weights)
        yield used, _runs(len(piece.u), len(used)), [*piece.points[used].T], weights[used]
        return
    for rows, spans in _blocks(piece.u):
        block = [piece.axes[0][rows], *piece.axes[1:]]
        yield rows, spans, np.ix_(*block), _product([trapezoid_weights(v) for v in block])


@np.errstate(all="ignore")
def energies(problem: Problem, piece: Piece, t: Array) -> Array:
    """Slopes are taken across cells, and the rest at the points, as in the scheme."""
    if piece.u_t is not None and not piece.u_t.size:
        raise InputError(
            "The energy needs u_t, and a Solver gives only u at the times that store= chose. "
            "Solve with store='all', whose levels give u_t by differences."
        )
    if piece.u_t is None and len(t) < 3:
        raise InputError(
            f"The energy needs u_t, which {len(t)} level{'s' * (len(t) > 1)} of u cannot give. "
            "Take more time steps or, without a Solver, solve with store='final' or a list of "
            "times, which keep u_t."
        )
    V = potential(problem.f)
    if isinstance(piece, TrianglePiece):
        total = _energies_on_triangles(problem, V, piece, t)
    else:
        total = _energies_on_grid(problem, V, piece, t)
    total *= (problem.medium.apparent_speed or 1) ** 2
    if not np.isfinite(total).all():
        raise InputError(
            f"The energy at t = {t[np.argmin(np.isfinite(total))]:g} is not finite: u is too "
            f"large, or the potential V = {V} has no value there. Scale u, or store earlier times."
        )
    return total


def _energies_on_triangles(problem: Problem, V: Formula, piece: TrianglePiece, t: Array) -> Array:
    points, triangles, u = piece.points, piece.triangles, piece.u
    sizes, gradients = areas(points, triangles), hat_gradients(points[triangles])
    speeds = sample_speed(problem.c, *points[triangles].mean(axis=1).T)
    masses = corner_shares(triangles, sizes / speeds**2, len(points))
    used, total = np.flatnonzero(masses), np.zeros(len(t))
    for span in _runs(len(t), triangles.size):
        density = _rates(u, t, span)[:, used] ** 2 / 2 + V(u[span][:, used], *points[used].T)
        slopes = np.einsum("nmc,mca->nma", u[span][:, triangles], gradients)
        total[span] = density @ masses[used] + (slopes**2).sum(axis=2) @ sizes / 2
    return total


def _energies_on_grid(problem: Problem, V: Formula, piece: GridPiece, t: Array) -> Array:
    (axes, u, u_t), total = piece, np.zeros(len(t))
    is_large = np.array([max(level.max(), -level.min()) > _LARGE for level in u])
    for rows, spans in _blocks(u):
        block = [axes[0][rows], *axes[1:]]
        widths = [np.diff(points) for points in block]
        shares = [trapezoid_weights(points) for points in block]
        masses = _masses(problem, block)
        points = np.ix_(_in_domain(problem, block[0]), *block[1:])
        for span in spans:
            values = u[span, rows]
            rates = _rates(u[:, rows], t, span) if u_t is None else u_t[span, rows]
            stored = V.raw(values, *points) if is_large[span].all() else np.nan
            if not np.isfinite(stored).all():
                stored = V(values, *points)
            total[span] += _totals(masses * (rates**2 / 2 + stored))
            for axis, width in enumerate(widths):
                weights = _product([*shares[:axis], 1 / width, *shares[axis + 1 :]])
                total[span] += _totals(weights * np.diff(values, axis=axis + 1) ** 2) / 2
    return total


def _blocks(u: Array) -> Iterator[tuple[slice, list[slice]]]:
    """Runs of whole cells along x, each with the runs of levels that make blocks of it."""
    cells = max(1, _BLOCK // u[0, 0].size)
    for start in range(0, u.shape[1] - 1, cells):
        rows = slice(start, start + cells + 1)
        yield rows, _runs(len(u), u[0, rows].size)


def _runs(levels: int, size: int) -> list[slice]:
    """Runs of levels that make a block, if each level has so many values."""
    step = max(1, _BLOCK // size)
    return [slice(n, n + step) for n in range(0, levels, step)]


def _rates(u: Array, t: Array, span: slice) -> Array:
    """u_t by centred differences, which are one-sided at the first and last level."""
    first = max(span.start - 2, 0)
    near = slice(first, span.stop + 2)
    rates: Array = np.gradient(u[near], t[near], axis=0, edge_order=2)
    return rates[span.start - first : span.stop - first]


def _masses(problem: Problem, block: Sequence[Array]) -> Array:
    """The integral of 1/c² over the half cells, or quarter cells, that meet at each point."""
    x, widths = block[0], np.diff(block[0])
    if len(block) == 2 and problem.c.depends_on("y"):
        middles = [(v[:-1, None] + np.outer(np.diff(v), [0.25, 0.75])).ravel() for v in block]
        masses = sample_speed(problem.c, _in_domain(problem, middles[0])[:, None], middles[1]) ** -2
        for points in block:
            masses = _gather(masses * np.repeat(np.diff(points) / 2, 2)[:, None]).T
        return masses
    changes = 1 + np.flatnonzero(abs(np.diff(widths)) > 1e-6 * widths[1:])  # of the local mesh
    meshes = zip(np.split(x[:-1], changes), np.split(widths, changes), strict=True)
    halves = [
        half_cell_means(problem, starts, dx.mean()) * dx[:, None] / 2 for starts, dx in meshes
    ]
    along_y = [trapezoid_weights(y) for y in block[1:]]
    return _product([_gather(np.concatenate(halves).ravel()), *along_y])


def _gather(halves: Array) -> Array:
    """Add up the two half cells at each point, along the first axis."""
    sums = np.zeros((len(halves) // 2 + 1, *halves.shape[1:]))
    sums[:-1] += halves[::2]
    sums[1:] += halves[1::2]
    return sums


def _product(factors: Sequence[Array]) -> Array:
    return factors[0] if len(factors) == 1 else np.outer(*factors)


def _totals(values: Array) -> Array:
    return np.asarray(values.reshape(len(values), -1).sum(axis=1))


def _in_domain(problem: Problem, x: Array) -> Array:
    """The last subdomain of a ring reaches past the end of the domain."""
    start, end = problem.geometry.ranges[0]
    return np.where(x > end, x - (end - start), x) if problem.geometry.is_periodic else x
