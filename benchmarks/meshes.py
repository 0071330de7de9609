"""A mesh for each subdomain in the plane, against the best uniform mesh at the same L² error at T.

The uniform mesh has square cells and its longest stable step. The errors are measured against
the Richardson extrapolation of two fine uniform solves. All times are those of whole calls, and
what the sweeps leave is part of Schwarz's error.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import RectBivariateSpline

import swrlib as swr
from swrlib.arrays import Array
from swrlib.model.medium import grid_of, squared_speeds

from .tents import COUNTS
from .timing import Row, median_times, ms

WALLS, SLOW = swr.Dirichlet(), 4


class Case(NamedTuple):
    problem: swr.Problem
    cuts: dict[str, list[float]]
    speeds: list[list[float]]  # by box
    cells: int  # that the local meshes have on the distance that a wave covers in unit time
    finest: int  # cells per unit length of the reference


def layer(p: str, cells: int) -> Case:
    c = f"where(x < 0, 1, 1/{SLOW})"
    problem = swr.Problem("-u^3", p, 0, ((-4, 0.5), (0, 2)), 3, c=c, boundary=WALLS)
    return Case(problem, {"x": [0]}, [[1], [1 / SLOW]], cells, 800)


SLOW_PULSE = layer("exp(-200((x - 0.25)^2 + (y - 0.9)^2))", 168)
FAST_PULSE = layer("exp(-20((x + 1)^2 + (y - 1)^2))", 80)
INCLUSION = Case(
    swr.Problem(
        "-u^3",
        "exp(-200((x - 1.5)^2 + (y - 1.45)^2))",
        domain=((0, 3), (0, 3)),
        T=3,
        c=f"where((abs(x - 1.5) < 0.5) & (abs(y - 1.5) < 0.5), 1/{SLOW}, 1)",
        boundary=WALLS,
    ),
    {"x": [1, 2], "y": [1, 2]},
    [[1, 1, 1], [1, 1 / SLOW, 1], [1, 1, 1]],
    80,
    640,
)

Measure = Callable[[Array, Array, Array], float]  # the error of a level on the points x and y


def uniform(cells: int, cfl: float = 1) -> swr.Mesh:
    return swr.Mesh(1 / cells, cfl=cfl)


def local(case: Case, executor: Executor | None = None) -> swr.Run:
    meshes = [[swr.Mesh(c / case.cells, cfl=0.99) for c in boxes] for boxes in case.speeds]
    options: dict[str, Any] = {"window": "auto", "tol": "auto", "order": "red-black"}
    options["executor"] = executor
    return swr.schwarz(case.problem, meshes, interfaces=case.cuts, store="final", **options)


def error_measure(case: Case) -> Measure:
    coarse, fine = (
        swr.tents(case.problem, uniform(n), store="final") for n in (case.finest // 2, case.finest)
    )
    exact = RectBivariateSpline(coarse.x, coarse.y, (4 * fine.u[0, ::2, ::2] - coarse.u[0]) / 3)
    return lambda x, y, u: math.sqrt(np.trapezoid(np.trapezoid((u - exact(x, y)) ** 2, y), x))


def cells_for(error_on: Callable[[int], float], wanted: float, cells: int) -> tuple[int, float]:
    """The even number of cells per unit length with this error, to 2 %, and its error."""
    for _ in range(8):
        found = error_on(cells)
        if abs(found / wanted - 1) < 0.02:
            return cells, found
        cells = 2 * round(cells * math.sqrt(found / wanted) / 2)
    raise AssertionError(f"No uniform mesh has the error {wanted:.2e}.")


class DevitoLayers:
    """Leapfrog between walls for a c that depends on x. A new level replaces the oldest."""

    def __init__(self, problem: swr.Problem, cells: int, order: int, threads: int) -> None:
        import devito

        devito.configuration["log-level"] = "ERROR"
        self.grid = ours = grid_of(problem, uniform(cells, 1 if order == 2 else math.sqrt(3) / 2))
        self.p, self.options = problem.p, {"nthreads": threads} if threads > 1 else {}
        extent = tuple(end - start for start, end in problem.domain)
        grid = devito.Grid(shape=ours.shape, extent=extent, dtype=np.float64)
        self.u = u = devito.TimeFunction(
            name="u", grid=grid, space_order=order, time_order=2, save=devito.Buffer(2)
        )
        n, (j, k) = grid.stepping_dim, grid.dimensions
        c2 = devito.Function(name="c2", shape=ours.shape[:1], dimensions=(j,), dtype=np.float64)
        c2.data[:] = squared_speeds(problem, ours)[:, 0]
        # The wider stencil reads past the walls, where u is continued as an odd function.
        rows, columns = ours.shape
        mirrors = [
            *(devito.Eq(u[n, a, k], -u[n, b, k]) for a, b in ((-1, 1), (rows, rows - 2))),
            *(devito.Eq(u[n, j, a], -u[n, j, b]) for a, b in ((-1, 1), (columns, columns - 2))),
        ] * (order > 2)
        change = ours.dt**2 * (c2 * u.laplace - u**3)
        self.operators = [
            devito.Operator(
                [*mirrors, devito.Eq(u.forward, value, subdomain=grid.interior)],
                language="openmp" if threads > 1 else "C",
            )
            for value in (u + change / 2, 2 * u - u.backward + change)
        ]

    def __call__(self) -> Array:
        x, y = self.grid.coordinates
        self.u.data[0, 1:-1, 1:-1] = self.p(x[1:-1, None], y[1:-1])
        self.operators[0].apply(time_m=0, time_M=0, **self.options)
        self.operators[1].apply(time_m=1, time_M=self.grid.steps - 1, **self.options)
        return np.asarray(self.u.data[self.grid.steps % 2])


def compare(name: str, case: Case, with_devito: bool = False) -> Iterator[Row]:
    problem, measure, run = case.problem, error_measure(case), local(case)
    assert run.converged, run.message
    error = math.hypot(*(measure(part.x, part.y, part.u[0]) for part in run.subdomains))

    def error_of_tents(cells: int) -> float:
        whole = swr.tents(problem, uniform(cells), store="final")
        return measure(whole.x, whole.y, whole.u[0])

    cells, theirs = cells_for(error_of_tents, error, 2 * case.cells)
    grid = grid_of(problem, uniform(cells))
    gain = grid.size * grid.steps / run.point_updates
    yield Row(
        f"{name}, error {error:.1e}: updates, against dx = 1/{cells} with error {theirs:.1e}",
        f"{run.point_updates:.2e} against {grid.size * grid.steps:.2e}: {gain:.1f}× fewer",
        *(("≥ 20×", gain >= 20) if with_devito else ()),
    )
    tents = partial(swr.tents, problem, uniform(cells), store="final", workers=1)
    rivals: dict[str, list[Callable[[], object]]] = {
        "`tents` on that mesh, both on one thread": [tents]
    }
    if with_devito:
        rivals |= _devitos(problem, cells, measure, error)
    calls = [call for variants in rivals.values() for call in variants]
    with ThreadPoolExecutor(COUNTS[-1]) as threads:
        schwarz = partial(local, case), partial(local, case, threads)
        serial, threaded, *others = median_times(*schwarz, *calls)
    times = dict(zip(calls, others, strict=True))
    for rival, variants in rivals.items():
        time = min(times[call] for call in variants)
        ours = min(serial, threaded) if "Devito" in rival else serial
        has_goal = "Devito" in rival or case is INCLUSION
        least = 10 if "same scheme" in rival else 1
        goal = (f"≥ {least}×", time >= least * ours) if has_goal else ()
        result = f"{ms(ours)} against {ms(time)}: {time / ours:.2f}× as fast"
        yield Row(f"The same in time, against {rival}", result, *goal)


def _devitos(
    problem: swr.Problem, cells: int, measure: Measure, error: float
) -> dict[str, list[Callable[[], object]]]:
    def error_of(order: int, count: int) -> float:
        devito = DevitoLayers(problem, count, order, COUNTS[-1])
        return measure(*devito.grid.coordinates, devito())

    np.testing.assert_allclose(error_of(2, cells), error, rtol=0.03)
    fewer, _ = cells_for(partial(error_of, 4), error, cells // 4 * 2)
    found: dict[str, list[Callable[[], object]]] = {}
    for name, count, order in (
        ("the same scheme", cells, 2),
        (f"order 4 in space, dx = 1/{fewer}", fewer, 4),
    ):
        variants = [DevitoLayers(problem, count, order, threads) for threads in COUNTS]
        for devito in variants:  # to compile
            for operator in devito.operators:
                operator.apply(time_m=0, time_M=0, **devito.options)
        found[f"Devito with {name}, each at its best thread count"] = list(variants)
    return found


def measure() -> Iterator[Row]:
    yield from compare("A pulse in the slow layer", SLOW_PULSE, with_devito=True)
    yield from compare("A pulse in the fast medium", FAST_PULSE)
    yield from compare("A pulse in a slow box among nine", INCLUSION)
