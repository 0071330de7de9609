"""Results with subdomains on scattered points. Their values here are those of a formula."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import swrlib as swr
from swrlib.display import unlabelled
from swrlib.drawing.panels import HOLE
from swrlib.results.scattered import interpolation_weights, read_triangles, trapezoid_weights
from swrlib.results.solution import ScatteredSolution, ranges_of
from swrlib.setting import PAPER, require

LINE = swr.Problem(0, "cos(pi x)", 0, (0, 2), 0.4, boundary=swr.Neumann())
PLANE = swr.Problem(0, "cos(pi x)", 0, ((0, 2), (0, 1)), 0.4, boundary=swr.Neumann())
EXACT = "cos(pi x) cos(pi t)"
SHAPES = {
    "line": (LINE, [0.8]),
    "strips": (PLANE, [0.8]),
    "boxes": (PLANE, {"x": [0.8], "y": [0.5]}),
}
TIMES = (0, 0.13, 0.4)


def wave(x, t):
    return np.cos(np.pi * x) * np.cos(np.pi * t)


def uneven_points(bounds, count=25):
    shares = np.linspace(0, 1, count) ** 1.2
    axes = np.meshgrid(*(a + (b - a) * shares for a, b in bounds))
    return (
        np.random.default_rng(0).permutation(np.stack(axes, -1).reshape(-1, len(bounds))).squeeze()
    )


def scattered(part, levels, store):
    bounds = tuple(ranges_of(part).values())
    points = uneven_points(bounds)
    t = np.linspace(0, 0.4, levels) if store == "all" else part.t
    u = wave(points.reshape(len(points), -1)[:, 0], t[:, None])
    return ScatteredSolution(points, t, u, part.problem, bounds, chosen_times=store != "all")


def with_subdomains(run, parts):
    arrangement = run._arrangement._replace(shares_mesh=False)
    return replace(run, subdomains=tuple(parts), _arrangement=arrangement)


@cache
def on_grids(shape, store):
    problem, cuts = SHAPES[shape]
    return swr.schwarz(problem, swr.Mesh(1 / 20), interfaces=cuts, store=store, tol=1e-6)


def mixed(shape, store="all", every=2):
    """The first subdomain has fewer levels than a grid, and the others have more."""
    run = on_grids(shape, store)
    return with_subdomains(
        run,
        (
            part if i % every else scattered(part, 31 if i else 8, store)
            for i, part in enumerate(run.subdomains)
        ),
    )


@pytest.fixture(scope="module")
def holed():
    """The second strip lacks the square 1.2 < x < 1.6, 0.3 < y < 0.7."""
    run = on_grids("strips", "all")
    first, second = run.subdomains
    points = np.stack(np.meshgrid(second.x, second.y, indexing="ij"), -1).reshape(-1, 2)
    triangles = read_triangles(points, None)
    kept = triangles[(abs(points[triangles].mean(axis=1) - (1.4, 0.5)) > 0.2).any(axis=1)]
    u, bounds = second.u.reshape(len(second.t), -1), ((0.8, 2), (0, 1))
    return with_subdomains(
        run, [first, ScatteredSolution(points, second.t, u, PLANE, bounds, kept)]
    )


@pytest.mark.parametrize("bounds", [[(-1, 3)], [(-1, 3), (0, 0.01)], [(1e6, 1e6 + 2), (0, 1)]])
def test_weights_are_exact_for_linear_functions(bounds):
    (low, high), points = np.transpose(bounds), uneven_points(bounds, 9)
    triangles, columns = read_triangles(points, None), points.reshape(len(points), -1)
    inside = np.random.default_rng(1).uniform(low, high, (50, len(bounds)))
    places = np.vstack([inside, columns, high + 1e-5, low - 1])
    indices, weights, is_covered = interpolation_weights(points, triangles, places)
    assert is_covered.tolist() == [True] * (len(places) - 2) + [False] * 2
    assert not weights[-2:].any()
    assert (weights >= 0).all()  # so the cell holds the place
    found = (columns.T[:, indices] * weights).sum(axis=-1).T
    assert found[:-2] - low == pytest.approx(places[:-2] - low, abs=1e-8)
    moments = trapezoid_weights(points, triangles) @ (columns - low)
    assert moments == pytest.approx(np.prod(high - low) * (high - low) / 2)


@pytest.mark.parametrize(
    ("triangles", "words"),
    [
        ([[0], [1], [2]], "transpose"),
        ([[0.0, 1, 2]], "integers"),
        ([[1, 2, 4]], "from 0 to 3"),
        ([[0, 1, 1]], "no triangle"),
    ],
)
def test_faulty_triangles_are_named(triangles, words):
    with pytest.raises(swr.InputError, match=f"^Mine .*{words}"):
        read_triangles(np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]]), triangles, "Mine")


@pytest.mark.parametrize("every", [1, 2], ids=["all scattered", "some"])
@pytest.mark.parametrize("store", ["all", TIMES], ids=["levels", "times"])
@pytest.mark.parametrize("shape", SHAPES)
def test_values_errors_energies_and_files(shape, store, every, tmp_path):
    run = mixed(shape, store, every)
    whole, part = run.solution, run.subdomains[0]
    y = () if shape == "line" else (np.array([[0], [0.22], [0.5]]),)
    for solution, x in ((whole, [0, 0.31, 0.8, 1.27, 2]), (part, [0, 0.31, 0.8])):
        assert abs(solution.at(x, *y, 0.13) - wave(np.array(x), 0.13)).max() < 0.01
        assert solution.error(EXACT) < 2e-3
    assert whole.error(f"1 + {EXACT}") == pytest.approx(np.sqrt(2), rel=2e-3)
    assert abs(whole.u[-1].T - wave(whole.x, 0.4)).max() < 0.01
    if store == "all":
        assert whole.energy() == pytest.approx(np.pi**2 / 2, rel=0.03)
    else:
        for solution in (whole, part):
            with pytest.raises(swr.InputError, match="store='all'"):
                solution.energy()
            with pytest.raises(swr.InputError, match="not stored"):
                solution.at(0.3, *y, 0.2)

    versions = []
    for result in (part, whole, run):
        again = swr.load(path := result.save(tmp_path / "saved.npz"))
        assert repr(again) == repr(result)
        assert again.to_xarray().identical(result.to_xarray())
        versions.append(np.load(path)["format_version"])
    assert versions == [4, 2 if (shape, store) == ("line", "all") else 4, 4]
    assert again.solution.error(0) == whole.error(0)
    assert np.array_equal(again.subdomains[0].points, part.points)
    rows = np.genfromtxt(part.save(tmp_path / "u.csv"), delimiter=",", names=True)
    assert len(rows) == part.u.size
    assert rows["u"] == pytest.approx(wave(rows["x"], rows["t"]))


@pytest.mark.parametrize("shape", ["line", "boxes"])
def test_pictures(shape):
    run = mixed(shape)
    part = run.subdomains[0]
    for result in (run, part):
        assert unlabelled(result.plot(meshes=True)) == []
        assert "2 frames" in repr(result.animate(frames=2))
    if shape == "line":
        x, u = part.plot().axes[1].lines[-1].get_data()
        assert (np.diff(x) > 0).all()
        assert u == pytest.approx(wave(x, 0.4))


def test_a_hole_has_no_values(holed, tmp_path):
    for whole in (holed.solution, swr.load(holed.solution.save(tmp_path / "u.npz"))):
        assert whole.at(1.2, 0.5, 0) == pytest.approx(wave(1.2, 0))
        with pytest.raises(swr.InputError, match=r"\(1.4, 0.6\) lies in a hole"):
            whole.at([0.1, 1.4], 0.6)
        assert whole.error(f"1 + {EXACT}") == pytest.approx(np.sqrt(2 - 0.4**2), rel=2e-3)
        is_inside = np.outer(abs(whole.x - 1.4) < 0.199, abs(whole.y - 0.5) < 0.199)
        assert is_inside.any()
        assert (whole.u.mask == is_inside).all()
    with pytest.raises(swr.InputError, match=r"lacks a value.*hole"):
        on_grids("strips", "all").solution.error(holed)


def test_a_hole_is_drawn_empty(holed):
    for fig, panel in ((holed.plot(), 1), (holed.animate(frames=2).still, 0)):
        canvas = FigureCanvasAgg(fig)
        canvas.draw()
        picture = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255
        places = fig.axes[panel].transData.transform([(1.4, 0.5), (1.7, 0.5), (1.4, 0.8)])
        colours = [picture[round(y), round(x)] for x, y in places]
        assert [np.allclose(each, to_rgb(HOLE)) for each in colours] == [True, False, False]


def test_the_analyses_of_the_scheme_refuse_a_solver():
    with pytest.raises(swr.InputError, match="not a Solver"):
        require("The budget", mixed("line"), PAPER)


@pytest.mark.slow
def test_a_line_needs_neither_scipy_nor_matplotlib():
    program = """
import sys
sys.modules.update(scipy=None, matplotlib=None, numba=None)
import numpy as np, swrlib as swr
from swrlib.results.gluing import Arrangement, glue
from swrlib.results.solution import ScatteredSolution

x, t = np.array([2, 0, 0.5]), np.arange(3.0)
line = swr.Problem(0)
parts = [ScatteredSolution(x + a, t, np.outer(t, x + a), line, [(a, a + 2)]) for a in (0, 2)]
whole = glue(parts, 0, Arrangement((2,), (False,), False))
print(whole.at(3, 2), whole.error("x t"), whole.error(whole), len(whole.energy()))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["6.0", "0.0", "0.0", "3"], done.stderr
