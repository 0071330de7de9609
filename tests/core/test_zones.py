"""Sweeps on the interface zones give the bits of full sweeps, for a fraction of their work."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import swrlib as swr

pytestmark = pytest.mark.filterwarnings("ignore::swrlib.SwrWarning")

D, N, A, P = swr.Dirichlet(), swr.Neumann(), swr.Nonlinear(), swr.Periodic()
S, T = swr.SecondOrder(), swr.Transparent()
DN, NN = swr.DirichletNeumann(), swr.NeumannNeumann()
ORDERS = st.sampled_from(["jacobi", "gauss-seidel", "red-black"])
STOPS = st.sampled_from([{}, {"tol": 1e-4}, {"iterations": 3}, {"max_iterations": 4}])
generated = settings(
    max_examples=40, derandomize=True, deadline=None, database=None, phases=[Phase.generate]
)


def assert_zones_change_nothing(problem, mesh, **options):
    zones = swr.schwarz(problem, mesh, errors=False, **options)
    full = swr.schwarz(problem, mesh, errors=False, keep_iterates=True, **options)
    assert (zones.status, zones.message) == (full.status, full.message)
    for ours, theirs in zip(zones.windows, full.windows, strict=True):
        assert np.array_equal(ours.residuals, theirs.residuals)
    for ours, theirs in zip(zones.interface_data, full.interface_data, strict=True):
        assert all(map(np.array_equal, ours, theirs))
    for ours, theirs in zip(zones.subdomains, full.subdomains, strict=True):
        assert np.array_equal(ours.u, theirs.u)
    assert np.array_equal(zones.traces, full.traces)
    assert zones.point_updates != full.point_updates  # so there were zones


@generated
@given(
    ends=st.sampled_from([(P, P), (A, D), (T, N), (D, T)]),
    c=st.sampled_from([1, "where(x < 1.03, 1, 0.6) + x/20"]),
    condition=st.sampled_from([D, swr.Linear(), A, T, DN, NN]),
    overlap=st.integers(0, 3),
    steps=st.integers(1, 5),
    is_local=st.booleans(),
    order=ORDERS,
    stop=STOPS,
    store=st.sampled_from(["all", "final", [0.013, 0.1]]),
)
def test_on_a_line(ends, c, condition, overlap, steps, is_local, order, stop, store):
    f = "u^2 u_x - u u_t + DiracDelta(x - 1.01) sin(9t)"
    boundary = dict(zip(("left", "right"), ends, strict=True))
    problem = swr.Problem(f, "sin(2 pi x)/2", "cos(2 pi x)", (0, 3), 0.15, c=c, boundary=boundary)
    mesh = swr.Mesh(1 / 50, 0.15 / 11)
    if condition in (DN, NN):
        condition, overlap, order = NN if ends[0] is P else condition, 0, "jacobi"
    elif is_local and condition.local_meshes:
        mesh, overlap = [mesh, swr.Mesh(1 / 75, 0.15 / 14), mesh], 0
    options = {
        "transmission": condition,
        "overlap": max(overlap, int(condition is D)),
        "order": order,
    }
    options |= {"window": steps * 0.15 / 11, "store": store, "receivers": [0, 1, 1.99]}
    assert_zones_change_nothing(problem, mesh, subdomains=3, **options, **stop)


@pytest.mark.slow
@generated
@given(
    x_sides=st.sampled_from([(P, P), (A, D), (S, N)]),
    y_sides=st.sampled_from([(P, P), (A, D), (D, N)]),
    c=st.sampled_from([1, "where(x < 1.03, 1, 0.8)", "where(x + y/3 < 1.1, 1, 0.9) + y/20"]),
    f=st.sampled_from(["-u^3", "u^2 u_x - u u_y - u^2 u_t"]),
    condition=st.sampled_from([D, swr.Linear(), A, S, T]),
    overlap=st.integers(0, 2),
    steps=st.integers(1, 3),
    has_boxes=st.booleans(),
    is_local=st.booleans(),
    order=ORDERS,
    stop=STOPS,
)
def test_in_the_plane(
    x_sides, y_sides, c, f, condition, overlap, steps, has_boxes, is_local, order, stop
):
    if condition is T:
        c, y_sides = 1 if "y" in str(c) else c, (D, N) if A in y_sides else y_sides
        x_sides = (T, N) if S in x_sides else x_sides
    boundary = dict(zip(("left", "right", "bottom", "top"), x_sides + y_sides, strict=True))
    f, p = f"{f} + DiracDelta(x - 1) DiracDelta(y - 0.99) t", "sin(pi x + 1) cos(pi y + 1)/2"
    problem = swr.Problem(f, p, 0, ((0, 2), (0, 2)), 0.07, c=c, boundary=boundary)
    mesh, counts = swr.Mesh(1 / 48, 0.01), (2, 2 if has_boxes and condition not in (S, T) else 1)
    if is_local and condition.local_meshes:
        mesh, overlap = [[mesh] * counts[1], [swr.Mesh(1 / 64, 0.07 / 9), mesh][: counts[1]]], 0
    options = {
        "transmission": condition,
        "overlap": max(overlap, int(condition is D)),
        "order": order,
    }
    options |= {"window": steps * 0.01, "store": [0.025, 0.07], "receivers": [(1, 1), (0.3, 1.99)]}
    assert_zones_change_nothing(problem, mesh, subdomains=counts, **options, **stop)


def test_the_updates_are_those_of_the_zones_and_one_solve(problem, mesh):
    run = swr.schwarz(problem, mesh, window=4 / 120, store="final")
    sweeps = sum(window.iterations for window in run.windows)
    assert run.converged
    assert run.point_updates == 2 * 201 * 240 + sweeps * 2 * (4 + 1) * 4


@pytest.mark.parametrize("place", [1, 1.98, 2.02])
def test_an_overflow_is_that_of_full_sweeps(place, mesh):
    problem, errors = swr.Problem("u^3", f"12 exp(-50 (x - {place})^2)"), []
    for in_full in (False, True):
        with pytest.raises(swr.BlowUpError) as caught:
            swr.schwarz(problem, mesh, window=0.05, store="final", keep_iterates=in_full)
        errors.append((str(caught.value), caught.value.residuals, caught.value.partial.u.tobytes()))
    assert errors[0] == errors[1]


@pytest.mark.parametrize(
    "options",
    [{}, {"transmission": T}, {"transmission": D, "overlap": 4}, {"transmission": DN}],
    ids=["linear", "transparent", "classical", "Dirichlet-Neumann"],
)
def test_automatic_windows_converge_and_say_their_length(options, problem):
    mesh = swr.paper_mesh(400)
    run = swr.schwarz(problem, mesh, window="auto", store="final", **options)
    assert run.converged
    assert np.abs(run.solution.u - swr.solve(problem, mesh, store="final").u).max() < 1e-6
    assert f"window={run.window:.6g}" in run.message
    again = swr.schwarz(problem, mesh, window=run.window, store="final", **options)
    assert np.array_equal(again.solution.u, run.solution.u)


@pytest.mark.numba
@pytest.mark.slow
@pytest.mark.parametrize("condition", [A, T])
def test_large_strips_advance_by_tents_for_little_more_than_one_solve(condition):
    p = "exp(-200((x - 0.5)^2 + (y - 0.5)^2))"
    problem = swr.Problem("-u^3", p, 0, ((0, 1), (0, 1)), 0.02, boundary=D)
    mesh, options = swr.Mesh(1 / 1200), {"store": "final", "receivers": [(0.51, 0.5)]}
    run = swr.schwarz(problem, mesh, transmission=condition, window="auto", **options)
    whole = swr.solve(problem, mesh, **options)
    assert np.abs(run.solution.u - whole.u).max() < 1e-7
    assert np.abs(run.traces - whole.traces).max() < 1e-7
    assert run.point_updates < 1.5 * whole.u.size * (len(whole.trace_times) - 1)


def test_a_short_window_is_waited_out_even_if_it_is_the_only_one(problem, coarse):
    assert swr.schwarz(problem, coarse, store="final").status == "stalled"
    assert swr.schwarz(problem, coarse, store="final", window=problem.T).converged


@pytest.mark.numba
@pytest.mark.parametrize("outer", [swr.Linear, swr.Transparent])
@pytest.mark.parametrize("transmission", [swr.Linear, swr.Transparent])
@pytest.mark.parametrize(
    "options",
    [
        {"iterations": 3},
        {"errors": True, "max_iterations": 3},
        {"window": 0.05},
        {"window": 0.05, "iterations": 3},
    ],
    ids=str,
)
def test_a_subdomain_beyond_the_cache_gives_the_same_bits(
    monkeypatch, outer, transmission, options
):
    """It advances by tents, but only where no side needs a convolution between the steps."""
    sides = {"left": outer(), "right": outer(), "bottom": swr.Neumann(), "top": swr.Neumann()}
    pulse = "exp(-150 (x - 0.45)^2) cos(pi y)"
    problem = swr.Problem("-u^3", pulse, domain=((0, 1), (0, 1)), T=0.6, boundary=sides)
    options = {"transmission": transmission(), "store": "final", "backend": "numba"} | options
    by_levels = swr.schwarz(problem, swr.Mesh(1 / 48), **options)
    monkeypatch.setattr("swrlib.scheme.tents.CACHED_POINTS", 0)
    by_tents = swr.schwarz(problem, swr.Mesh(1 / 48), **options)
    assert np.array_equal(by_tents.solution.u, by_levels.solution.u)
    assert np.array_equal(by_tents.residuals, by_levels.residuals)
