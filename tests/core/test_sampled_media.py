"""Arrays are not stretched or transposed without a word, and a speed may come in any form."""

import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline, RegularGridInterpolator

import swrlib as swr
from swrlib.model.medium import grid_of, quarter_means
from swrlib.scheme.checks.compatibility import data_warnings

pytestmark = pytest.mark.filterwarnings("error::swrlib.SwrWarning")

PLANE = ((0, 2), (0, 1))
x, y = np.linspace(0, 2, 21), np.linspace(0, 1, 11)
X, Y = np.meshgrid(x, y)


def warnings_of(problem, dx):
    return " ".join(data_warnings(problem, grid_of(problem, swr.Mesh(dx))))


@pytest.mark.parametrize("dx", [0.1, 0.04])
def test_a_transposed_table_is_reported(dx):
    assert "seem transposed" in warnings_of(swr.Problem(domain=PLANE, c=1 + Y).replace(T=1), dx)
    assert not warnings_of(swr.Problem(domain=PLANE, c=(1 + Y).T), dx)
    with pytest.raises(swr.InputError, match=r"values\.T"):
        swr.Problem(domain=PLANE, c=(x, y, 1 + Y))


@pytest.mark.parametrize(
    "c",
    [
        (X, Y, 1 + Y),
        (X.T, Y.T, 1 + Y.T),
        (y, 1 + y),
        ([0, 2], y, [1 + y, 1 + y]),
        RegularGridInterpolator((x, y), 1 + Y.T),
        RectBivariateSpline(x, y, 1 + Y.T),
    ],
)
def test_each_plain_form_of_a_speed_gives_the_formulas_solution(c):
    problem = swr.Problem(0, "sin(pi x) sin(pi y)", 0, PLANE, 0.3, boundary=swr.Dirichlet())
    ours, true = (
        swr.solve(problem.replace(c=each), swr.Mesh(0.05, 0.01), backend="numpy").u
        for each in (c, "1 + y")
    )
    assert abs(ours - true).max() < 2e-4


def test_coordinates_that_fit_either_axis_are_reported():
    with pytest.warns(swr.SwrWarning, match="first row may be meant as coordinates"):
        swr.Problem(p=(y, 1 + y), domain=((0, 1), (0, 1)))
    assert swr.Problem(p=(x, x**2), domain=PLANE).p(1.5, 0.3) == pytest.approx(2.25)


def test_an_interpolator_must_cover_the_domain():
    with pytest.raises(swr.InputError, match="does not cover"):
        swr.Problem(domain=PLANE, c=RegularGridInterpolator((y, x), 1 + Y))


@pytest.mark.parametrize("shift", [0, 0.5, 1])
def test_periodic_samples_may_leave_out_an_end(shift):
    points = (np.arange(64) + shift) / 32 - 1
    values = np.exp(-30 * points**2)
    problem = swr.Problem(0, (points, values), domain=(-1, 1), boundary=swr.Periodic())
    assert np.array_equal(problem.p(points), values)
    assert problem.p(-1) == pytest.approx(problem.p(1), abs=1e-15)
    assert not warnings_of(problem, 1 / 32)
    for dx in (1 / 32, 0.01):
        assert "stretched" in warnings_of(problem.replace(p=values), dx)
    with pytest.raises(swr.InputError, match="do not cover"):
        problem.replace(p=(points[:50], values[:50]))


@pytest.mark.parametrize("count", [65, 100])
def test_periodic_samples_with_both_ends_raise_no_alarm(count):
    values = np.sin(np.pi * np.linspace(-1, 1, count))
    assert not warnings_of(swr.Problem(0, values, domain=(-1, 1), boundary=swr.Periodic()), 0.01)


@pytest.mark.parametrize("domain", [(0, 1), ((0, 1), (0, 1))])
def test_the_energy_does_not_depend_on_how_a_constant_speed_is_given(domain):
    plane = np.ndim(domain) == 2
    p = "sin(pi x)" + " sin(pi y)" * plane
    for c in (1500, np.full((5,) * (1 + plane), 1500), "where(x < 9, 1500, 1)"):
        problem = swr.Problem(0, p, domain=domain, T=1e-4, c=c, boundary=swr.Dirichlet())
        energy = swr.solve(problem, swr.Mesh(0.02), store="final", backend="numpy").energy()
        assert energy == pytest.approx((1500 * np.pi) ** 2 / 4, rel=2e-3)


def test_the_remedy_for_a_speed_of_zero_reflects_as_a_wall():
    with pytest.raises(swr.InputError, match="a hundredth of the speed"):
        swr.Problem(c="x < 2")
    pulse = swr.Problem(0, "exp(-40 (x - 1)^2)", c="where(x < 2, 1, 0.01)")
    assert swr.solve(pulse, swr.Mesh(0.005)).at(1) == pytest.approx(-0.5, abs=0.02)


def test_means_of_samples_find_a_jump_and_do_not_depend_on_the_part():
    c = np.array([[1, 1, 2, 2]] * 21) * (1 + x[:, None])
    problem = swr.Problem(domain=PLANE, c=(x, [0, 0.33, 0.33 + 1e-9, 1], c))
    grid = grid_of(problem, swr.Mesh(0.125))
    whole = quarter_means(problem, grid, range(32), range(16))
    assert whole.mean() == pytest.approx((0.33 + 0.67 / 4) / 3, rel=1e-6)
    assert np.array_equal(quarter_means(problem, grid, range(7, 9), range(5, 6)), whole[7:9, 5:6])
