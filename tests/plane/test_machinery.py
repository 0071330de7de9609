"""The two back ends, the ring of levels, other schedules of the rows, and the convolution."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import swrlib as swr
from swrlib.model.medium import grid_of
from swrlib.scheme.convolution import Kernel
from swrlib.scheme.kernel import Span, step_from
from swrlib.scheme.plane.box import Box
from swrlib.scheme.plane.march import advance_rows

pytestmark = pytest.mark.filterwarnings("ignore:.*wave of its own")

D, N, A, P, S = swr.Dirichlet(), swr.Neumann(), swr.Nonlinear(), swr.Periodic(), swr.SecondOrder()
MESH = swr.Mesh(1 / 20, 1 / 50, dy=1 / 25)
CASES = [
    (
        "u^2 u_x - u u_y - u^2 u_t + x y t",
        "1 - x y/8",
        {"left": S, "right": A, "bottom": A, "top": N},
    ),
    ("10 u^2 u_x", "1 - x/8", {"left": D, "right": N, "bottom": P, "top": P}),
    ("10 u^2 u_x", 1, {"left": P, "right": P, "bottom": A, "top": D}),
]


def case(f, c, sides):
    data = {} if sides["top"] is P else {"h_top": "t x"}
    p = "sin(pi x) cos(2 pi y + 1)/4"
    return swr.Problem(f, p, "x y", ((0, 2), (0, 1)), 0.5, c=c, boundary=sides, **data)


@np.vectorize
def rounded_once(a, b, c):
    return float(Fraction(a) * Fraction(b) + Fraction(c))


@pytest.mark.numba
@pytest.mark.parametrize("mesh", [MESH, swr.Mesh(1 / 14, 1 / 30)], ids=["oblong", "square"])
@pytest.mark.parametrize("arguments", CASES)
def test_the_back_ends_agree_to_the_bit_but_for_the_fused_steps(arguments, mesh, monkeypatch):
    problem = case(*arguments)
    for solver in (swr.solve, lambda *a, **k: swr.schwarz(*a, iterations=2, **k).solution):
        plain, compiled = (solver(problem, mesh, backend=each) for each in ("numpy", "numba"))
        with monkeypatch.context() as patch:
            patch.setattr("swrlib.scheme.plane.march.multiply_add", rounded_once)
            fused = solver(problem, mesh, backend="numpy")
        assert compiled.backend == "numba"
        assert np.abs(plain.u - compiled.u).max() < 1e-13
        # A processor fuses at every point or at none.
        assert np.array_equal(fused.u, compiled.u) or np.array_equal(plain.u, compiled.u)


@pytest.mark.numba
@pytest.mark.parametrize("cells", [2, 5, 8, 23])
@pytest.mark.parametrize("store", ["all", "final"])
def test_the_run_through_all_rows_leaves_nothing_on_the_sides(cells, store):
    """It passes over the fixed bottom, where this f is 0/0, and over the absorbing top."""
    sides = {"left": D, "right": D, "bottom": D, "top": swr.Linear()}
    problem = swr.Problem("sin(u)/u", "y sin(pi x)", 0, ((0, 1), (0, 1)), 0.3, boundary=sides)
    mesh = swr.Mesh(1 / cells, cfl=0.5)
    plain, compiled = (swr.solve(problem, mesh, store=store, backend=b) for b in ("numpy", "numba"))
    assert np.abs(plain.u - compiled.u).max() < 1e-14


@pytest.mark.numba
def test_values_whose_sum_overflows_are_no_overflow():
    problem = swr.Problem(0, 1e307, 0, ((0, 1), (0, 1)), 0.1, boundary=N)
    assert (swr.solve(problem, swr.Mesh(1 / 20), backend="numba").u == 1e307).all()


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("arguments", CASES)
def test_updating_in_place_changes_no_bit(arguments, backend):
    problem, options = case(*arguments), {"backend": backend, "iterations": 2, "overlap": 2}
    whole = swr.schwarz(problem, MESH, **options).solution.u
    some = swr.schwarz(problem, MESH, store=[0.2, 0.5], errors=False, **options).solution.u
    assert np.array_equal(some, whole[[10, 25]])


@pytest.mark.parametrize("arguments", CASES[:2])
def test_a_skewed_schedule_of_rows_changes_no_bit(arguments):
    problem = case(*arguments).replace(T=0.1)
    box = Box.coupled(problem, grid_of(problem, MESH), "numpy", {})
    ring, steps, rows = box.working_buffer(), box.grid.steps, box.grid.shape[0]
    loop = box.time_loop(range(steps), box.initial_state(ring))
    loop.begin({})
    given, span = (loop.scheme, loop.sides(0, steps), loop.marks), Span(ring.origin, 0, 0, steps)
    for front in range(rows + steps):
        for n in range(max(0, front + 1 - rows), min(steps, front + 1)):
            assert advance_rows(*given, step_from(ring.slots, span, n), front - n, front - n + 1)
    assert np.array_equal(ring.level(steps), swr.solve(problem, MESH, backend="numpy").u[-1])


def test_a_python_function_serves_as_f(pulse, mesh):
    def f(u, u_t, u_x):
        return np.asarray(u, dtype=float) ** 2 * u_x

    coded, typed = (swr.solve(pulse(each), mesh).u for each in (f, "u^2 u_x"))
    assert np.abs(coded - typed).max() < 1e-14


@pytest.mark.filterwarnings("ignore:f makes u grow")
@pytest.mark.parametrize("f", ["-u^3 - u_t", "1e9 u^3"])
def test_the_final_level_needs_memory_for_eleven(pulse, f):
    """Eleven levels of 4001² points are 1.41 GB. The second solve overflows."""
    problem = pulse(
        f, domain=((0, 1), (0, 1)), T=0.01, c="1 - x y/4", q="x^4 (1 - x)^4", h_top="t x"
    )
    mesh, fails = swr.Mesh(1 / 1000), f.startswith("1e9")
    swr.solve(problem.replace(p=0, q=0, T=1e-9), swr.Mesh(1 / 4))  # compile first
    tracemalloc.start()
    try:
        swr.solve(problem, mesh, store="final")
        failed = False
    except swr.BlowUpError:
        failed = True
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert failed == fails
    assert peak < 11 * 8 * 1001**2


def test_levels_that_would_not_fit_are_refused_with_the_remedy(pulse):
    with pytest.raises(swr.InputError, match="store='final'"):
        swr.solve(pulse(), swr.Mesh(1 / 2000))


@pytest.mark.parametrize("length", [1, 3, 70, 400])
def test_the_fast_convolution_is_the_direct_one(length):
    random = np.random.default_rng(length)
    weights, terms = random.normal(size=(length, 2)), random.normal(size=(333, 2))
    kernel, tape = Kernel(weights), np.zeros_like(terms)
    sums = np.array([kernel.push(tape, n, term) for n, term in enumerate(terms)])
    for k in range(2):
        assert sums[:, k] == pytest.approx(np.convolve(weights[:, k], terms[:, k])[:333], abs=1e-12)


def test_the_final_energy_is_the_same_if_the_run_goes_on(pulse, mesh):
    """At the final time, u and u_t reuse the levels' memory."""
    times = [1.5 - 0.5 / 64, 1.5 - 1e-14, 1.5]
    ended, longer = (swr.solve(pulse(T=T), mesh, store=times) for T in (1.5, 2))
    assert ended.energy() == pytest.approx(longer.energy(), rel=1e-12)
