"""Every size of tent gives the bits of `solve`."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import swrlib as swr
from swrlib.model.grid import Axis, Grid
from swrlib.scheme.tents import Plan, rounds, tallest

pytestmark = pytest.mark.filterwarnings("ignore::swrlib.SwrWarning")
examples = settings(max_examples=60, deadline=None, derandomize=True, phases=[Phase.generate])

LOCAL = [swr.Dirichlet(), swr.Neumann(), swr.Linear(), swr.Nonlinear()]
sizes = st.tuples(st.integers(1, 5), st.integers(1, 12), st.integers(1, 9))
stores = st.sampled_from(["all", "final"]) | st.lists(st.floats(0, 1), min_size=1, max_size=3)


def pairs(conditions):
    one = st.sampled_from(conditions)
    return st.tuples(one, one) | st.just((swr.Periodic(), swr.Periodic()))


def data_on(names, ends, formula):
    return {name: formula for name, end in zip(names, ends, strict=True) if not end.joins_ends}


def assert_same_bits(tents, problem, mesh, store, **options):
    store = store if isinstance(store, str) else [share * problem.T for share in store]
    ours, theirs = (each(problem, mesh, store=store, **options) for each in (tents, swr.solve))
    assert ours.backend == theirs.backend
    assert ours.t.tobytes() == theirs.t.tobytes()
    assert ours.u.tobytes() == theirs.u.tobytes()
    assert np.array_equal(ours._u_t, theirs._u_t)


@pytest.mark.numba
@pytest.mark.slow
@examples
@given(
    cells=st.integers(4, 150),
    steps=st.integers(1, 60),
    f=st.sampled_from(["-u^3", "u^2 (u_x - u_t) + sin(x + t)"]),
    c=st.sampled_from([1, "where(x < 0.4, 1, 0.5)"]),
    ends=pairs([*LOCAL, swr.Transparent()]),
    sizes=sizes,
    store=stores,
)
def test_on_a_line(tents_of, cells, steps, f, c, ends, sizes, store):
    dt = 0.7 / cells
    problem = swr.Problem(
        f, "cos(2 pi x)/3", q="sin(4 pi x)/3", c=c, domain=(0, 1), T=steps * dt,
        boundary=dict(zip(["left", "right"], ends, strict=True)),
        **data_on(["h_minus", "h_plus"], ends, "sin(3t)/9"),
    )  # fmt: skip
    mesh = swr.Mesh(dx=1 / cells, dt=dt)
    assert_same_bits(tents_of(*sizes), problem, mesh, store, backend="numba")


@pytest.mark.numba
@pytest.mark.slow
@examples
@given(
    cells=st.tuples(st.integers(4, 70), st.integers(4, 20)),
    steps=st.integers(1, 40),
    f=st.sampled_from(["-u^3", "u^2 (u_x + u_y - u_t) + sin(x + y + t)"]),
    c=st.sampled_from([1, "where(x < 0.4, 1, 0.5)", "1 - x y/3"]),
    ends=pairs([*LOCAL, swr.SecondOrder()]),
    walls=pairs(LOCAL),
    sizes=sizes,
    store=stores,
)
def test_in_the_plane(tents_of, cells, steps, f, c, ends, walls, sizes, store):
    dt = 0.4 / max(cells)
    if swr.SecondOrder() in ends:
        c = 1
    problem = swr.Problem(
        f, "cos(2 pi x) cos(2 pi y)/3", q="sin(2 pi (x + y))/3", c=c, T=steps * dt,
        domain=((0, 1), (0, 1)),
        boundary=dict(zip(["left", "right", "bottom", "top"], ends + walls, strict=True)),
        **data_on(["h_minus", "h_plus"], ends, "sin(3t + y)/9"),
        **data_on(["h_bottom", "h_top"], walls, "t x/9"),
    )  # fmt: skip
    mesh = swr.Mesh(dx=1 / cells[0], dy=1 / cells[1], dt=dt)
    assert_same_bits(tents_of(*sizes), problem, mesh, store, backend="numba")


@pytest.mark.numba
@pytest.mark.parametrize("boundary", [swr.Linear(), swr.Periodic()])
@pytest.mark.parametrize("workers", [None, 1, 3])
@pytest.mark.parametrize(
    ("domain", "dx"), [((0, 1), 1 / 100_000), (((0, 1), (0, 1)), 1 / 300), ((0, 1), 1 / 4)]
)
def test_with_the_sizes_that_are_chosen(domain, dx, workers, boundary):
    problem = swr.Problem("-u^3", "sin(pi x)^4", domain=domain, T=75 * dx, boundary=boundary)

    def tents(*arguments, **options):
        return swr.tents(*arguments, workers=workers, **options)

    assert_same_bits(tents, problem, swr.Mesh(dx=dx, dt=dx / 2), [0.9, 1])


def test_on_numpy():
    problem = swr.paper_problem("u^2 u_t")
    assert_same_bits(swr.tents, problem, swr.paper_mesh(25), "all", backend="numpy")


@examples
@given(rows=st.integers(5, 200), wraps=st.booleans(), sizes=sizes)
def test_the_tents_of_a_band_hold_each_value_once(rows, wraps, sizes):
    grid = Grid((Axis.of((0, 1), rows - 1, wraps),), T=1, steps=1)
    strips, height, block = sizes
    height = min(height, tallest(grid, strips))
    count = np.zeros((height, rows), dtype=int)
    for colour in rounds(rows, wraps, Plan(strips, height, block)):
        for tent in colour:
            for h in range(height):
                count[
                    h, range(tent.first + h * tent.first_slope, tent.stop + h * tent.stop_slope)
                ] += 1
    assert (count == 1).all()
