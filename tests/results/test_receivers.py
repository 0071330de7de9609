"""Traces are what `at` gives on a fully stored run, whatever is stored and whoever solves."""

import numpy as np
import pytest

import swrlib as swr

RING = {"boundary": swr.Periodic()}
LINE = swr.Problem("-u^3", "sin(pi x) + cos(2 pi x)", "cos(pi x)", (0, 2), 0.5, **RING)
PLANE = swr.Problem("-u^3", "sin(pi x + 2 pi y)", "cos(pi x)", ((0, 2), (0, 1)), 0.25, **RING)
MESH, FINE = swr.Mesh(0.05), swr.Mesh(0.025)
ALONG_X = [0, 0.03, 0.37, 0.97, 1, 1.01, 1.05, 1.12, 1.99, 2, 0.37]
PAIRS = [(x, y) for x in ALONG_X for y in (0, 0.02, 0.49, 0.5, 0.56, 1)]

pytestmark = pytest.mark.filterwarnings("ignore:.*wave of its own")


def receivers_of(problem):
    return PAIRS if np.ndim(problem.domain) == 2 else ALONG_X


def assert_traces_are_values(result, solution):
    places = np.reshape(result.receivers, (len(result.receivers), -1))
    assert np.array_equal(result.trace_times, solution.t)
    assert abs(result.traces - solution.at(*places.T, solution.t[:, None])).max() < 1e-13


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("boundary", [swr.Periodic(), swr.Dirichlet(), swr.Transparent()], ids=str)
@pytest.mark.parametrize("problem", [LINE, PLANE], ids=["line", "plane"])
def test_solve_and_tents(problem, boundary, backend):
    if problem is PLANE and not isinstance(boundary, swr.Periodic):
        boundary = {"left": boundary, "right": boundary}
        boundary |= {"bottom": swr.Neumann(), "top": swr.Neumann()}
    problem = problem.replace(boundary=boundary)
    full = swr.solve(problem, MESH, backend=backend)
    for store in ("all", "final", [0.1, 0.2], []):
        found = swr.solve(
            problem, MESH, store=store, receivers=receivers_of(problem), backend=backend
        )
        assert_traces_are_values(found, full)
    if "Transparent" not in str(boundary):
        by_tents = swr.tents(problem, MESH, store=[], receivers=found.receivers, backend=backend)
        assert np.array_equal(by_tents.traces, found.traces)


@pytest.mark.parametrize("boundary", [swr.Periodic(), swr.Linear()], ids=str)
@pytest.mark.parametrize("window", [None, 0.1])
@pytest.mark.parametrize(
    ("problem", "mesh", "options"),
    [
        (LINE, MESH, {"subdomains": 1}),
        (LINE, MESH, {"subdomains": 4}),
        (LINE, MESH, {"overlap": 1}),
        (LINE, MESH, {"overlap": 4, "order": "gauss-seidel"}),
        (LINE, [MESH, swr.Mesh(0.04)], {}),
        (PLANE, MESH, {"overlap": 3}),
        (PLANE, MESH, {"subdomains": (2, 2)}),
        (PLANE, MESH, {"subdomains": (1, 2), "overlap": 1}),
        (PLANE, MESH, {"subdomains": (2, 2), "overlap": 2}),
        (PLANE, [MESH, FINE], {}),
        (PLANE, [[MESH, FINE], [FINE, MESH]], {"subdomains": (2, 2)}),
    ],
)
def test_schwarz(problem, mesh, options, window, boundary):
    """After two sweeps the neighbours still disagree, so it matters whose value is taken."""
    problem = problem.replace(boundary=boundary)
    options = options | {"window": window, "iterations": 2, "receivers": receivers_of(problem)}
    full = swr.schwarz(problem, mesh, keep_iterates=True, **options)
    for iterate in (*full.iterates, full):
        assert_traces_are_values(iterate, iterate.solution)
    assert_traces_are_values(swr.schwarz(problem, mesh, store=[], **options), full.solution)


@pytest.mark.parametrize(
    ("problem", "receivers", "cause"),
    [
        (LINE, 1, "list of positions"),
        (LINE, [], "list of positions"),
        (LINE, "1", "list of positions"),
        (LINE, [(1, 0.5)], "list of positions"),
        (LINE, [2.1], r"at \(2.1\) is outside"),
        (LINE, [np.nan], "A receiver"),
        (LINE, [None], "A receiver"),
        (PLANE, (1, 0.5), "list of pairs"),
        (PLANE, [(1, 0.5), (1,)], "list of pairs"),
        (PLANE, [(1, 0.5, 0)], "list of pairs"),
        (PLANE, [(1, -0.1)], r"\(0, 2\) × \(0, 1\)"),
    ],
)
@pytest.mark.parametrize("solver", [swr.solve, swr.schwarz])
def test_bad_receivers_are_refused(solver, problem, receivers, cause):
    with pytest.raises(swr.InputError, match=cause):
        solver(problem, MESH, receivers=receivers)


def test_what_was_not_kept_is_named_with_its_remedy(tmp_path):
    with pytest.raises(swr.InputError, match="receivers="):
        swr.solve(LINE, MESH).traces  # noqa: B018
    with pytest.raises(swr.InputError, match="store"):
        swr.solve(LINE, MESH, store=[])
    found = swr.solve(LINE, MESH, store=[], receivers=["pi/4"])
    assert "no level stored; traces at 1 receiver" in repr(found)
    for ask in (lambda: found.at(1), found.energy, lambda: found.error(0), found.animate):
        with pytest.raises(swr.InputError, match="store="):
            ask()
    part = swr.schwarz(LINE, MESH, iterations=1, store=[], receivers=[1]).subdomains[0]
    for ask in (part.plot, lambda: part.save(tmp_path / "part.npz")):
        with pytest.raises(swr.InputError, match="store="):
            ask()


@pytest.mark.parametrize("solver", [swr.solve, swr.tents, swr.schwarz])
@pytest.mark.filterwarnings("ignore:.*grazing angle")
def test_a_seismogram_of_a_large_model_is_accepted(solver, monkeypatch):
    class Begun(Exception):
        pass

    def begin(*_, **__):
        raise Begun

    f = "DiracDelta(x - 4500) DiracDelta(y - 40) sin(60 t)"
    problem = swr.Problem(f, domain=((0, 9000), (0, 3000)), c="1500 + y", T=4)
    with pytest.raises(swr.InputError, match=r"GiB.*receivers="):
        solver(problem, swr.Mesh(4))
    monkeypatch.setattr("swrlib.progress.Progress.__enter__", begin)
    with pytest.raises(Begun):
        solver(problem, swr.Mesh(4), store=[], receivers=[(x, 40) for x in range(0, 9001, 25)])


@pytest.mark.parametrize("store", ["all", "final", []], ids=str)
@pytest.mark.parametrize("problem", [LINE, PLANE], ids=["line", "plane"])
def test_traces_are_saved_and_loaded(problem, store, tmp_path):
    options = {"store": store, "receivers": receivers_of(problem)[:3]}
    solution = swr.solve(problem, MESH, **options)
    run = swr.schwarz(problem, MESH, iterations=2, keep_iterates=True, **options)
    for result in (solution, run.solution, run):
        again = swr.load(result.save(tmp_path / "saved.npz"))
        assert repr(again) == repr(result)
        for name in ("traces", "trace_times", "receivers"):
            assert np.array_equal(getattr(again, name), getattr(result, name))
        with np.load(tmp_path / "saved.npz") as entries:
            assert entries["format_version"] == 3
    assert np.array_equal(again.iterates[0].traces, run.iterates[0].traces)
    rows = np.loadtxt(solution.save(tmp_path / "saved.csv"), delimiter=",", skiprows=1)
    assert np.array_equal(rows[solution.u.size :, -1], solution.traces.T.ravel())


def test_pictures_show_the_traces():
    few = swr.solve(LINE, MESH, store="final", receivers=[0.3, 1])
    assert np.array_equal(few.plot().axes[1].lines[1].get_ydata(), few.traces[:, 1])
    many = swr.schwarz(PLANE, MESH, iterations=2, store=[], receivers=PAIRS)
    assert np.array_equal(many.plot().axes[1].collections[0].get_array(), many.traces)
