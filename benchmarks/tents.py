"""`tents` against Devito and against the level-by-level loop, beside what the machine can give.

All rivals take the same float64 steps on the problem of `square`. "Steps alone" leaves out each
rival's set-up. A "whole call" includes ours, and Devito's sampling of p but not its allocation.
Devito gets the best of its variants: one thread or all, and its own buffer of levels or in place.
That last choice is made on the first case, and kept for the others.
The level-by-level loop is `solve`'s; on several threads, each has a strip and they meet at every
level. So at equal threads the gain of tents is the cache's, and the rest is that of the threads.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import swrlib as swr
from swrlib.model.grid import Grid
from swrlib.model.medium import grid_of
from swrlib.scheme.stepper import make_subdomain
from swrlib.scheme.subdomain import Subdomain
from swrlib.scheme.tents import Plan, Tents, choose_plan
from swrlib.scheme.whole_domain import processors, solve_by_plan

from .square import DevitoSquare, Term, square
from .timing import Row, ms, race

THREADS = processors()
COUNTS = sorted({1, THREADS})
WHOLE_CALL = 1000  # steps; a wave takes 6400 to cross the square
BYTES = 24  # of an update in place: two levels read, one written


class Case(NamedTuple):
    name: str
    f: Term
    points: int
    steps: int
    c: float | str = 1


CUBIC = Case("f = -u³, 4001²", lambda u, u_t, u_x: -(u**3), 4001, 64)
OTHERS = [
    CUBIC._replace(name="f = u²u_t, 4001²", f=lambda u, u_t, u_x: u**2 * u_t),
    CUBIC._replace(name="f = -u³, c(x, y), 4001²", c="1 - x y/4"),
    CUBIC._replace(name="f = -u³, 1001²", points=1001, steps=512),
]


def level_by_level(grid: Grid, workers: int) -> Plan:
    """Tents one level high. Those of height 0 leave `solve`'s own loop as it is."""
    return Plan(workers, int(workers > 1), choose_plan(grid, workers).block)


def whole_domain(case: Case) -> Subdomain:
    problem, mesh = square(case.f, case.points, case.steps, case.c)
    return make_subdomain(problem, grid_of(problem, mesh), "numba", {})


def steppers(whole: Subdomain, schedules: list[Tents]) -> list[Callable[[], None]]:
    """For each schedule, a function that takes one solution through as many steps again."""
    grid, buffer = whole.grid, whole.working_buffer()
    loop = whole.time_loop(range(grid.steps), whole.initial_state(buffer))
    loop.begin({})
    buffer.slots[:], starts = buffer.level(0), itertools.count(2, grid.steps)

    def run(schedule: Tents) -> None:
        start = next(starts)
        stop = start + grid.steps
        if schedule.pace(whole, loop).advance(buffer, start, stop) < stop:
            raise OverflowError("The benchmark's solution overflowed.")

    return [partial(run, schedule) for schedule in schedules]


def in_the_cache() -> tuple[Callable[[], object], int]:
    """Many steps on a ring of a few of the square's rows, and the number of their updates."""
    problem, mesh = square(CUBIC.f, CUBIC.points, 2000)
    ends = {side: swr.Periodic() for side in ("left", "right")}
    walls = {side: swr.Dirichlet() for side in ("bottom", "top")}
    ring = problem.replace(p="sin(pi y)", domain=((0, 8 * mesh.dx), (0, 1)), boundary=ends | walls)
    grid = grid_of(ring, mesh)
    box = make_subdomain(ring, grid, "numba", {})
    levels = box.working_buffer()
    loop = box.time_loop(range(grid.steps), box.initial_state(levels))
    loop.begin({})
    levels.slots[:] = levels.level(0)
    return partial(loop.advance, levels, 2, grid.steps + 2), grid.size * grid.steps


def machine(pool: Executor) -> Iterator[Row]:
    """The two limits of any schedule: the memory's bandwidth, and the loop's rate in the cache."""
    size = CUBIC.points**2
    for count in COUNTS:
        adds = [partial(np.add, a, b, out=a) for a, b in np.ones((count, 2, size // count))]
        loops, updates = zip(*(in_the_cache() for _ in range(count)), strict=True)
        memory, cache = race(*(partial(_at_once, pool, each) for each in (adds, loops)), rounds=9)
        yield Row(
            f"The memory: NumPy's `a += b` on two levels of 4001², {_threads(count)}",
            f"{BYTES * size / memory / 1e9:.0f} GB/s, or {1e9 * memory / size:.2f} ns an update",
        )
        yield Row(
            f"The cache: f = -u³ on 9 × 4001 points a thread, {_threads(count)}",
            f"{1e9 * cache / sum(updates):.2f} ns an update",
        )


def steps_alone(case: Case, in_place: Sequence[bool]) -> tuple[list[Row], dict[str, Any]]:
    """Also the options of Devito's best variant."""
    small = case._replace(points=101, steps=50)
    wanted = swr.tents(*square(*small[1:]), store="final").u[-1]
    theirs = DevitoSquare(*small[1:], threads=THREADS, in_place=True)()
    np.testing.assert_allclose(theirs, wanted, rtol=0, atol=1e-9)

    whole = whole_domain(case)
    plans = [choose(whole.grid, n) for choose in (choose_plan, level_by_level) for n in COUNTS]
    with ExitStack() as stack:
        schedules = [stack.enter_context(closing(Tents(plan))) for plan in plans]
        times = race(*steppers(whole, schedules), rounds=3)
    variants = [{"threads": n, "in_place": way} for n in COUNTS for way in in_place]
    devito = [_devito_steps(case, options) for options in variants]
    tents, plain, rival = np.reshape(
        [*times, *np.reshape(devito, (len(COUNTS), -1)).min(axis=1)], (3, -1)
    ) * (1e9 / (case.steps * whole.grid.size))
    rows = [
        Row(
            f"Steps alone, {case.name}, {_threads(count)}",
            f"tents {tents[i]:.2f}, level by level {plain[i]:.2f}, Devito {rival[i]:.2f} ns an "
            f"update: {plain[i] / tents[i]:.2f}× from the cache"
            + (f", {tents[0] / tents[i]:.2f}× from threads" if i else ""),
        )
        for i, count in enumerate(COUNTS)
    ]
    return rows, variants[int(np.argmin(devito))]


def whole_call(options: dict[str, Any]) -> Iterator[Row]:
    problem, mesh = square(CUBIC.f, CUBIC.points, WHOLE_CALL)
    devito = DevitoSquare(CUBIC.f, CUBIC.points, WHOLE_CALL, **options)
    devito.advance(0, 3)  # so that its pages are in memory
    choose, last = partial(level_by_level, workers=THREADS), {}
    rivals = {
        "tents": lambda: swr.tents(problem, mesh, store="final").u[-1],
        "plain": lambda: solve_by_plan(choose, problem, mesh, "final").u[-1],
        "devito": devito,
    }
    timed = (lambda name=name: last.update({name: rivals[name]()}) for name in rivals)
    tents, plain, theirs = race(*timed, rounds=2, warm_up=False)
    np.testing.assert_array_equal(last["plain"], last["tents"])
    np.testing.assert_allclose(last["devito"], last["tents"], rtol=0, atol=1e-9)
    for rival, time, target in [
        (f"Devito at its best ({_threads(options['threads'])})", theirs, 2.5),
        (f"level by level ({_threads(THREADS)})", plain, 1.8),
    ]:
        yield Row(
            f"A whole call of `tents` against {rival}, {CUBIC.name}, {WHOLE_CALL} steps",
            f"{ms(tents)} against {ms(time)}: {time / tents:.2f}× as fast",
            f"≥ {target}×",
            time >= target * tents,
        )


def measure() -> Iterator[Row]:
    with ThreadPoolExecutor(THREADS) as pool:
        yield from machine(pool)
        rows, best = steps_alone(CUBIC, [False, True])
        yield from rows
        for case in OTHERS:
            yield from steps_alone(case, [best["in_place"]])[0]
    yield from whole_call(best)


def _devito_steps(case: Case, options: dict[str, Any]) -> float:
    """One variant at a time, since each holds its own levels."""
    devito = DevitoSquare(case.f, case.points, 3, case.c, **options)
    devito()
    return race(partial(devito.advance, 3, 3 + case.steps), rounds=2, warm_up=False)[0]


def _at_once(pool: Executor, tasks: Sequence[Callable[[], object]]) -> None:
    for future in [pool.submit(task) for task in tasks]:
        future.result()


def _threads(count: int) -> str:
    return f"{count} thread{'s' * (count > 1)}"
