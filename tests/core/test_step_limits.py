"""The time step is judged wherever f acts, and a run that oscillates is reported."""

import re
import warnings

import numpy as np
import pytest

import swrlib as swr
from swrlib.model.medium import grid_of
from swrlib.scheme.checks.growth import find_zigzag, oscillation_warning
from swrlib.scheme.checks.stability import step_fault
from swrlib.scheme.stepper import make_subdomain

SQUARE, FREE = ((0, 1), (0, 1)), swr.Neumann()
BUMP, ROUND = "exp(-((x-.5)/.1)^2)", "exp(-((x-.5)^2+(y-.5)^2)/.1^2)"


def first_fault(problem, mesh):
    return step_fault(make_subdomain(problem, grid_of(problem, mesh), "numpy", {}))


def quietly(problem, mesh):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return swr.solve(problem, mesh, backend="numpy")


@pytest.mark.parametrize(
    ("f", "p", "domain"),
    [
        ("-200 (x==1) u_t", BUMP, (0, 1)),
        ("-1e5 (x==0) u", BUMP, (0, 1)),
        ("-200 (t > 0.5) (t < 0.8) u_t", BUMP, (0, 1)),
        ("-200 (x==0) u_t - 1e-3 u_t u_x^2", BUMP, (0, 1)),
        ("-100 max(0,(x-.95)/.05)^2 u_t", ROUND, SQUARE),
        ("-200 (y==0) u_t - 1e-3 u_t u_y^2", ROUND, SQUARE),
    ],
)
def test_the_advised_step_is_stable_where_the_sides_damp_most(f, p, domain):
    problem = swr.Problem(f, p, domain=domain, T=2, boundary=FREE)
    dt = re.search(r"fits T is dt = (\S+)\.$", first_fault(problem, swr.Mesh(0.025)))[1]
    assert first_fault(problem, swr.Mesh(0.025, dt)) is None
    assert abs(quietly(problem, swr.Mesh(0.025, dt)).u[-1]).max() < 1.1


@pytest.mark.parametrize("place", ["x == 1", "y == 1", "x == 0.3", "y == 0.0025"])
def test_a_large_plane_hides_no_layer(place):
    problem = swr.Problem(f"-2000 ({place}) u_t (1 + u_x^2)", domain=SQUARE, boundary=FREE)
    assert "damping limit" in first_fault(problem, swr.Mesh(0.0025))


def test_f_does_not_act_on_a_fixed_side():
    problem = swr.Problem("-200 (x==1) u_t", BUMP, domain=(0, 1), boundary=swr.Dirichlet())
    assert first_fault(problem, swr.Mesh(0.025)) is None


@pytest.mark.filterwarnings("error::swrlib.SwrWarning")
def test_a_slow_layers_mesh_is_not_judged_by_its_fast_neighbour():
    problem = swr.Problem("-u_t/10", BUMP, domain=(0, 2), T=0.5, c="where(x < 1, 1, 0.25)")
    meshes = [swr.Mesh(c / 40) for c in (1, 0.25)]
    assert (
        swr.schwarz(problem, meshes, interfaces=[1], backend="numpy", iterations=3).iterations == 3
    )


def after_the_run(problem, mesh):
    u, grid = quietly(problem, mesh).u, grid_of(problem, mesh)
    return [oscillation_warning(problem, grid, find_zigzag(grid, u[-count:])) for count in (2, 3)]


@pytest.mark.parametrize(
    "arguments",
    [
        {"f": "-40 (x==1) u_t", "p": BUMP, "domain": (0, 1)},
        {"f": "-16 u_t + sin(9t) (x < 0.5)", "domain": (0, 1), "T": 6},
        {"f": "-60 max(0,(x-.95)/.05)^2 u_t", "p": ROUND, "domain": SQUARE},
    ],
)
def test_growth_by_grid_oscillation_is_reported(arguments):
    problem = swr.Problem(**{"T": 3} | arguments, boundary=FREE)
    first, second = after_the_run(problem, swr.Mesh(0.025))
    assert first == second
    dt = re.search(r"such as dt = (\S+),", first)[1]
    assert after_the_run(problem, swr.Mesh(0.025, dt)) == [None, None]


@pytest.mark.parametrize("cfl", [5 / 6, 1])
@pytest.mark.parametrize(
    "arguments",
    [
        {"p": "x == 2", "boundary": swr.Dirichlet()},
        {"q": "x == 2"},
        {"p": "1 < x < 2"},
        {"f": "(x == 2) (t < 1)"},
        {"f": "9u", "p": "sin(pi x)", "boundary": swr.Periodic()},
        {"h_minus": "t < 1"},
        {"p": 5, "boundary": swr.Dirichlet()},
    ],
)
def test_ripples_and_true_growth_are_not(arguments, cfl):
    assert after_the_run(swr.Problem(**arguments, T=9), swr.Mesh(0.1, cfl=cfl)) == [None, None]


@pytest.mark.parametrize(
    ("f", "p", "boundary"),
    [("4 u_t", "sin(pi x)", swr.Dirichlet()), ("4 u_t - pi^2 u", 1, FREE)],
)
def test_the_crest_of_a_growing_wave_is_not(f, p, boundary):
    problem = swr.Problem(f, p, domain=(0, 1), T=6.6, boundary=boundary)
    u, grid = quietly(problem, swr.Mesh(0.01)).u, grid_of(problem, swr.Mesh(0.01))
    assert len(set(np.sign(np.diff(u[-30:, 50])))) == 2
    assert not any(find_zigzag(grid, u[n - 3 : n]) for n in range(len(u) - 30, len(u)))


@pytest.mark.filterwarnings("error")
def test_a_rough_guess_is_not_taken_for_an_unstable_step():
    guess = [((-1.0) ** np.arange(48), 0)]
    run = swr.schwarz(swr.Problem(), swr.paper_mesh(20), initial_guess=guess, iterations=1)
    assert np.abs(run.solution.u).max() > 1e-3
