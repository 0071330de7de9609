"""Point sources: against Green's functions, and wherever on a mesh they may fall."""

import re
import warnings
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.integrate import quad

import swrlib as swr
from swrlib.model.medium import grid_of
from swrlib.scheme.sources import Sources
from swrlib.scheme.tents import Plan
from swrlib.scheme.whole_domain import solve_by_plan

pytestmark = pytest.mark.filterwarnings("error::swrlib.SwrWarning")

RICKER = "(1 - 200 (t - 0.5)^2) exp(-100 (t - 0.5)^2)"
SQUARE = ((0, 1), (0, 1))
LOCAL = [(0.01, 120), (0.005, 240)]  # dx, and the number of steps
BACKENDS = ["numpy", "numba"]


def ricker(t):
    return (1 - 200 * (t - 0.5) ** 2) * np.exp(-100 * (t - 0.5) ** 2)


def integral(t):
    """Of the wavelet."""
    return (t - 0.5) * np.exp(-100 * (t - 0.5) ** 2)


def green(r, times, c):
    """The wavelet's field in the plane, with the delay written as (r/c) cosh s."""
    fields = [quad(lambda s, t=t: ricker(t - r / c * np.cosh(s)), 0, 4, limit=200) for t in times]
    return np.array(fields)[:, 0] / (2 * np.pi * c**2)


def source(*position, amplitude=RICKER):
    deltas = (f"DiracDelta({v} - {at})" for v, at in zip("xy", position, strict=False) if at != "")
    return f"{' '.join(deltas)} ({amplitude})"


def at_rest(f, domain=(0, 1), T=1, **options):
    return swr.Problem(f, 0, 0, domain, T, **options)


def assert_second_order(errors, last):
    assert errors[1] < last
    assert 3.3 < errors[0] / errors[1] < 4.8


# On both meshes, 1/3 lies a third of a cell from a grid point.
@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("at", [0.5, 1 / 3])
def test_the_greens_function_of_the_line(at, backend):
    problem, errors = at_rest(source(at), c=2, T=1.5), []
    for dx in (0.01, 0.005):
        found = swr.solve(problem, swr.Mesh(dx), receivers=[0.9], backend=backend)
        exact = integral(found.trace_times - (0.9 - at) / 2) / (2 * 2)
        errors.append(abs(found.traces[:, 0] - exact).max() / exact.max())
    assert_second_order(errors, 2e-3)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("at", "images"), [((1 / 3, -1 / 3), 1), ((-2, 1 / 3), 2), ((-2, -2), 4)])
def test_the_greens_function_of_the_plane(at, images, backend):
    """A wall doubles a source that lies on it, and a corner doubles it again."""
    problem = at_rest(source(*at), ((-2, 2), (-2, 2)), c=2, boundary=swr.Neumann())
    errors, receiver, times = [], np.round(np.add(at, (0.4, 0.4)), 1), np.linspace(0.5, 1, 11)
    exact = images * green(np.hypot(*(receiver - at)), times, 2)
    for dx in (0.05, 0.025):
        found = swr.solve(problem, swr.Mesh(dx, dx / 4), backend=backend, store=list(times))
        errors.append(abs(found.at(*receiver, times) - exact).max() / exact.max())
    assert_second_order(errors, 0.02)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("at", [(0.437,), (0.5,), (0.437, 0.512), (0.5, 0.512), (0.437, "")])
def test_the_integral_and_the_centre_are_exact(at, backend):
    """With a constant source, (∫u)'' = 1, and the wave has not yet reached the boundary."""
    domain = SQUARE if len(at) == 2 else (0, 1)
    problem = at_rest(source(*at, amplitude=1), domain, 0.1, boundary=swr.Neumann())
    found = swr.solve(problem, swr.Mesh(0.05), store="final", backend=backend)
    axes = [found.x, found.y][: len(at)]
    assert total(found.u[-1], axes) == pytest.approx(0.1**2 / 2, rel=1e-12)
    for place, points in zip(at, np.meshgrid(*axes, indexing="ij"), strict=True):
        centre = total(points * found.u[-1], axes) / total(found.u[-1], axes)
        assert centre == pytest.approx(place or 0.5, rel=1e-12)


def total(values, axes):
    for points in axes:
        values = np.trapezoid(values, points, axis=0)
    return values


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("boundary", [swr.Neumann(), swr.Periodic()])
@pytest.mark.parametrize("at", [(0,), (1,), (0.99,), (0, 0), (1, 0.3), (0.3, 1), (0.99, 0.01)])
def test_nothing_is_lost_at_a_wall_a_corner_or_a_seam(at, boundary, backend):
    domain = SQUARE if len(at) == 2 else (0, 1)
    problem = at_rest(source(*at, amplitude=1), domain, boundary=boundary)
    found = swr.solve(problem, swr.Mesh(0.05), store="final", backend=backend)
    assert total(found.u[-1], [found.x, found.y][: len(at)]) == pytest.approx(1 / 2, rel=1e-12)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("boundary", [swr.Linear(), swr.Transparent()])
@pytest.mark.parametrize("at", [(0,), (0.001,), (1,), (0, ""), (0.999, "")])
def test_an_absorbing_side_lets_half_of_the_wave_out(at, boundary, backend):
    """In the plane the source is a line, parallel to the side."""
    in_plane, errors = len(at) == 2, []
    sides = {"left": boundary, "right": boundary}
    sides |= {"bottom": swr.Periodic(), "top": swr.Periodic()} if in_plane else {}
    problem = at_rest(source(*at), SQUARE if in_plane else (0, 1), 1.5, boundary=sides)
    options = {"store": [], "receivers": [(0.5, 0.3) if in_plane else 0.5], "backend": backend}
    for dx in (0.02, 0.01):
        found = swr.solve(problem, swr.Mesh(dx, dy=0.25 if in_plane else None), **options)
        exact = integral(found.trace_times - abs(0.5 - at[0])) / 2
        errors.append(abs(found.traces[:, 0] - exact).max() / exact.max())
    assert_second_order(errors, 0.015)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("at", [(0, 0), (1, 0.3), (0.99, 0.02), (0, ""), (0.43, "")])
def test_absorbing_sides_treat_x_and_y_alike(at, backend):
    found, mirrored = (
        swr.solve(at_rest(source(*each), SQUARE), swr.Mesh(0.05), store="final", backend=backend)
        for each in (at, at[::-1])
    )
    assert abs(found.u[0] - mirrored.u[0].T).max() < 1e-12 * abs(found.u).max()


@pytest.mark.parametrize(
    ("at", "strength"), [(0.5, (1 + 1 / 4) / 2), (0.4999, 1), (0.5001, 1 / 4)], ids=str
)
def test_a_source_at_a_jump_of_the_speed(at, strength):
    """u_x jumps by the source over c², and waves leave with the slownesses 1 and 1/2."""
    problem = at_rest(source(at), c="where(x < 0.5, 1, 2)", T=1.3)
    found = swr.solve(problem, swr.Mesh(0.005), store=[], receivers=[0.2, 0.9])
    exact = strength / (1 + 1 / 2) * integral(found.trace_times[:, None] - [0.3, 0.2])
    assert abs(found.traces - exact).max() < 0.01 * exact.max()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"overlap": 1},
        {"overlap": 2, "transmission": swr.Dirichlet()},
        {"transmission": swr.Transparent()},
        {"transmission": swr.Transparent(), "overlap": 1},
        {"transmission": swr.SecondOrder()},
    ],
    ids=lambda options: " ".join(f"{value}" for value in options.values()),
)
@pytest.mark.parametrize("domain", [(0, 1), SQUARE], ids=["line", "strips"])
def test_the_limit_of_schwarz_is_the_whole_solution(domain, options, backend):
    places = [(0.5, 0.5), (0.48, 0), (0.53, 0.31), (0.55, 1), (0.6, 0.7), (0.5, "")]
    f = " + ".join(source(*at[: np.ndim(domain)], amplitude="1 + t") for at in places)
    problem = at_rest(f, domain, 0.3, boundary=swr.Neumann())
    assert_same_limit(problem, backend=backend, **options)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("boundary", [swr.Linear(), swr.Periodic()])
@pytest.mark.parametrize(
    "options", [{}, {"overlap": 1}, {"overlap": 2, "transmission": swr.Dirichlet()}], ids=str
)
def test_sources_on_cross_points_and_seams(options, boundary, backend):
    places = [(0.5, 0.5), (0.52, 0.47), (0.55, 0.55), (0, 0), (0.5, 1), (0.99, 0.51), ("", 0.5)]
    f = " + ".join(source(*at, amplitude="1 + t") for at in places)
    problem = at_rest(f, SQUARE, 0.3, boundary=boundary)
    assert_same_limit(problem, subdomains=(2, 2), backend=backend, **options)


@pytest.mark.parametrize("method", [swr.DirichletNeumann(), swr.NeumannNeumann()], ids=str)
def test_substructuring_takes_a_source_on_its_interface(method):
    f = " + ".join(source(at, amplitude="1 + t") for at in (0.5, 0.48, 0.53))
    assert_same_limit(at_rest(f, T=0.3), transmission=method, backend="numpy")


def assert_same_limit(problem, **options):
    mesh = swr.Mesh(0.05)
    whole = swr.solve(problem, mesh, store="final", backend=options["backend"])
    run = swr.schwarz(problem, mesh, window=0.1, store="final", tol=1e-10, **options)
    assert run.converged
    assert abs(run.solution.u - whole.u).max() < 1e-9


@pytest.mark.parametrize("at", [0.5, 0.499, 0.501, 0, 0.999])
@pytest.mark.parametrize("in_plane", [False, True])
def test_a_source_between_local_meshes_counts_once(at, in_plane):
    problem = at_rest(source(at), SQUARE if in_plane else (0, 1), 0.95, boundary=swr.Periodic())
    meshes = [swr.Mesh(dx, 0.95 / steps, dy=0.25 if in_plane else None) for dx, steps in LOCAL]
    receivers = [(x, 0.5) if in_plane else x for x in (0.25, 0.75)]
    run = swr.schwarz(problem, meshes, window=0.1, store=[], receivers=receivers, iterations=15)
    distances = abs(np.array([0.25, 0.75]) - at)
    t = run.trace_times[:, None]
    exact = (integral(t - distances) + integral(t - 1 + distances)) / 2
    assert abs(run.traces - exact).max() < 0.015 * exact.max()


def test_a_source_on_the_cross_point_of_local_meshes_counts_once():
    problem = at_rest(source(0.5, 0.5, amplitude="t"), SQUARE, 0.4, boundary=swr.Neumann())
    coarse, fine = swr.Mesh(1 / 20), swr.Mesh(1 / 40)
    run = swr.schwarz(problem, [[coarse, fine], [fine, coarse]], subdomains=(2, 2), window=0.1)
    found = sum(total(part.u[-1], [part.x, part.y]) for part in run.subdomains)
    assert found == pytest.approx(0.4**3 / 6, rel=0.02)


@pytest.mark.parametrize("off", [-3e-9, -3.4e-10, -7e-11, 0, 7e-11, 3.4e-10, 3e-9])
@pytest.mark.parametrize("at", [(1 / 3,), (1,), (1 / 3, 0.4), (1 / 3, 2 / 3), (1, 1 / 3)], ids=str)
def test_a_source_within_round_off_of_a_cut_counts_once(at, off):
    """The cuts lie at the thirds of a ring, and each mesh rounds the position in its own cells."""
    place = [(each + sign * off) % 1 for each, sign in zip(at, (1, -1), strict=False)]
    domain = SQUARE if len(at) == 2 else (0, 1)
    problem, found = at_rest(source(*place, amplitude=1), domain, boundary=swr.Periodic()), 0
    for number, box in enumerate(product(pairwise([0, 1 / 3, 2 / 3, 1]), repeat=len(at))):
        grid = grid_of(problem, swr.Mesh(1 / (30, 12, 18, 6)[number % 4]), box)
        sources, density = Sources(problem, grid), np.zeros(grid.shape)
        density.flat[sources.at] = sources.densities(range(1))[0]
        found += total(density, grid.coordinates)
    assert found == pytest.approx(1, rel=1e-7)


@pytest.mark.parametrize("at", [0.333333333, 0.3333333334])
def test_a_source_typed_as_a_decimal_beside_an_interface(at):
    """By d'Alembert's formula, the source t raises u by t²/4 at its own place."""
    meshes = [swr.Mesh(1 / 60), swr.Mesh(1 / 30), swr.Mesh(1 / 30)]
    run = swr.schwarz(at_rest(source(at, amplitude="t"), T=0.25), meshes, backend="numpy")
    assert run.solution.at(1 / 3) == pytest.approx(0.25**2 / 4, rel=0.02)


def test_a_grazing_wave_is_reported_and_the_advised_domain_cures_it():
    def trace(f, bottom, **options):
        problem = at_rest(f, ((-2, 3), (bottom, 2)), 1.2, c=2, **options)
        return swr.solve(problem, swr.Mesh(0.04), store=[], receivers=[(1, 0)], backend="numpy")

    with pytest.warns(swr.SwrWarning, match="meets the bottom at a grazing angle") as caught:
        wrong = trace(source(0, 0), 0)
    exact = green(1, wrong.trace_times, 2)
    assert wrong.traces.max() < 0.5 * exact.max()
    bottom = float(re.search(r"bottom at y = (\S+)", str(caught[0].message))[1])
    assert abs(trace(source(0, 0), bottom).traces[:, 0] - exact).max() < 0.08 * exact.max()
    trace(source(0, 0), 0, boundary=swr.Neumann())  # a surface that is meant to reflect
    with pytest.warns(swr.SwrWarning, match="grazing"):
        trace(f"exp(-50 (x^2 + y^2)) {RICKER}", 0)


def test_a_receiver_at_a_source_on_a_side_sees_no_grazing_wave():
    problem = at_rest(source(0.5, 0), SQUARE, boundary=swr.Linear())
    with warnings.catch_warnings(record=True, action="always") as caught:
        swr.solve(problem, swr.Mesh(0.1), receivers=[(0.5, 0)], backend="numpy")
    assert not caught


@pytest.mark.parametrize("boundary", [swr.Linear(), swr.Periodic()])
@pytest.mark.parametrize("domain", [(0, 1), SQUARE], ids=["line", "plane"])
def test_tents_keep_the_bits_of_solve(domain, boundary):
    warnings.filterwarnings("ignore", ".*at a grazing angle")  # true, for sources on the sides
    places = [at[: np.ndim(domain)] for at in [(0, 0), (0.5, 0.5), (0.33, 0.71), (0.99, 1)]]
    f = " + ".join(source(*at, amplitude="1 + t") for at in places)
    problem, mesh = at_rest(f, domain, boundary=boundary), swr.Mesh(0.025)
    receivers = np.squeeze([*places, np.ones(len(places[0]))])
    found = solve_by_plan(
        lambda _: Plan(strips=2, height=5, block=3), problem, mesh, "final", receivers=receivers
    )
    whole = swr.solve(problem, mesh, store="final", receivers=receivers)
    assert np.array_equal(found.u, whole.u)
    assert np.array_equal(found.traces, whole.traces)


def test_a_source_in_metres_and_seconds():
    f = "DiracDelta(x - 505) DiracDelta(y - 500) sin(60 t)"
    problem = swr.Problem(f, domain=((0, 1000), (0, 1000)), c=2000, T=0.3)
    found = swr.solve(problem, swr.Mesh(10), store="final").at(700, 500)
    reach = np.arccosh(0.3 * 2000 / 195)
    exact = quad(lambda s: np.sin(60 * (0.3 - 195 / 2000 * np.cosh(s))), 0, reach)[0]
    assert found == pytest.approx(exact / (2 * np.pi * 2000**2), rel=0.05)
