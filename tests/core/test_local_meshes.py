"""A mesh for each subdomain."""

import numpy as np
import pytest

import swrlib as swr
from swrlib.iteration.coupling.projection import Projection
from swrlib.scheme.operators import cell_edges


@pytest.mark.parametrize(
    "shapes",
    [((1, 6), (2, 15)), ((2, 15), (1, 6)), ((1, 7), (1, 11)), ((3, 17), (1, 6)), ((1, 6), (2, 12))],
)
def test_second_order_up_to_the_final_time(shapes, forced):
    problem, exact = forced(swr.Nonlinear())
    errors, final = [], []
    for scale in (8, 16, 32):
        meshes = [swr.Mesh(1 / (5 * scale * cells), 1 / (scale * steps)) for cells, steps in shapes]
        options = {"transmission": swr.Nonlinear(), "initial_guess": "compatible"}
        run = swr.schwarz(problem, meshes, interfaces=[1], iterations=12, exact=exact, **options)
        errors.append(run.errors[-1])
        corner = float(exact.subs({"x": 1, "t": 1}))
        final.append(max(abs(part.at(1, 1) - corner) for part in run.subdomains))
        assert run.solution.error(exact) == pytest.approx(errors[-1], rel=0.05)
    assert (-np.diff(np.log2(errors)) > 1.9).all()
    assert np.log2(final[0] / final[-1]) / 2 > 1.9


@pytest.mark.parametrize(("source", "target"), [(10, 25), (25, 10), (7, 11), (1, 4), (4, 1)])
def test_projection_conserves_the_integral(source, target):
    old, new = (cell_edges(range(steps), 1 / steps) for steps in (source, target))
    data = np.random.default_rng(1).normal(size=source)
    project = Projection(old, new, 1)
    projected = project(data)
    integral = np.append(0, np.cumsum(data * np.diff(old)))
    edges = new[1:]
    covered = edges <= old[-1]
    expected = np.interp(edges[covered], old, integral)
    assert np.cumsum(projected * np.diff(new))[covered] == pytest.approx(expected)
    assert project(np.full(source, 3.0)) == pytest.approx(3)


def test_equal_meshes_in_a_list_are_one_mesh(problem, coarse):
    options = {"transmission": swr.Transparent(), "window": 1, "iterations": 2}
    listed = swr.schwarz(problem, [coarse, swr.Mesh("1/20", "1/24")], **options)
    assert np.array_equal(listed.errors, swr.schwarz(problem, coarse, **options).errors)


@pytest.mark.parametrize("shapes", [((1, 6), (2, 15)), ((3, 17), (1, 6)), ((1, 7), (1, 11))])
@pytest.mark.parametrize("is_short", [False, True])
def test_windows_keep_the_order(shapes, is_short, forced):
    problem, exact = forced(swr.Nonlinear())
    errors = []
    for scale in (8, 32):
        meshes = [swr.Mesh(1 / (5 * scale * cells), 1 / (scale * steps)) for cells, steps in shapes]
        options = {"transmission": swr.Nonlinear(), "initial_guess": "compatible", "iterations": 6}
        window = 1 / (3 * scale) if is_short else 0.13
        run = swr.schwarz(problem, meshes, interfaces=[1], window=window, **options)
        errors.append(run.solution.error(exact))
    assert np.log2(errors[0] / errors[1]) / 2 > 1.9


@pytest.mark.parametrize("window", [0.04, 0.5])
def test_many_windows_on_a_layered_ring_add_little_to_the_error(window):
    c = "where(x < 1, 1, 1/2)"
    problem = swr.Problem(0, "exp(-60(x - 0.5)^2)", 0, (0, 2), 6, boundary=swr.Periodic(), c=c)
    meshes, options = [swr.Mesh(1 / 100), swr.Mesh(1 / 250)], {"interfaces": [1], "store": "final"}
    plain = swr.schwarz(problem, meshes, iterations=12, **options).solution
    run = swr.schwarz(problem, meshes, window=window, tol=1e-6, **options)
    fine = swr.solve(problem, swr.Mesh(1 / 2000), store="final")
    error = np.abs(plain.u - np.interp(plain.x, fine.x, fine.u[0])).max()
    assert run.converged
    assert np.abs(run.solution.u - plain.u).max() < error / 10 < 1e-3
