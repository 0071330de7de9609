"""Data that the mesh cannot see are reported, with a step that serves, and no others are."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest

import swrlib as swr
from swrlib.model.medium import grid_of
from swrlib.scheme.checks.compatibility import data_warnings

FIELD, SQUARE = ((0, 1000), (0, 1000)), ((0, 4), (0, 4))
RICKER = "(1 - 2 (5 pi (t - 0.3))^2) exp(-(5 pi (t - 0.3))^2)"


def warnings_of(problem, mesh):
    found = data_warnings(problem, grid_of(problem, mesh))
    return [each for each in found if "at t = 0, but" not in each]


def advised(message):
    steps = re.findall(r"(d[xyt]) = ([\d/e.-]*\d)", message.partition("Take")[2])
    return {name: float(Fraction(step)) for name, step in steps}


@pytest.mark.parametrize(
    "arguments",
    [
        {"p": "exp(-((x - 2)/0.02)^2)"},
        {"p": "exp(-((x - 2.03)/1e-4)^2)"},
        {"p": "(x - 2) exp(-((x - 2)/1e-3)^2)"},
        {"p": "sin(pi x) + exp(-((x - 2.03)/0.01)^2)"},
        {"p": "sin(pi x) + exp(-((x - 2)/0.02)^2)"},
        {"p": "(x > 1) + exp(-((x - 2.03)/0.01)^2)"},
        {"p": "sin(10 pi x)"},
        {"p": "where(x > 1, 1e200 sin(10 pi x), 0)"},
        {"p": lambda x: math.exp(-(((x - 2.03) / 0.02) ** 2))},
        {"q": "2.01 < x < 2.012"},
        {"q": "Heaviside(x - 2.01) - Heaviside(x - 2.03)"},
        {"q": np.arange(4001) == 2033},
        {"f": "sin(t) (x == 2.05) - u^3"},
        {"f": "-u_t (x == 2.05)"},
        {"f": "sin(pi x) exp(-((t - 1.03)/0.001)^2)"},
        {"f": "sin(pi x) sin(24 pi t)"},
        {"f": "DiracDelta(x - 1) sin(40 t)"},
        {"f": "abs(x - t) < 0.002"},
        {"h_plus": "t < 0.001"},
        {"h_minus": "0.51 < t < 0.52"},
        {"p": "exp(-((x - 2.03)^2 + (y - 1.01)^2)/1e-4)", "domain": SQUARE},
        {"q": "x exp(-((y - 1.01)/0.01)^2)", "domain": SQUARE},
        {"h_top": "t exp(-((x - 1.01)/0.01)^2)", "domain": SQUARE},
    ],
)
def test_the_advised_steps_resolve_what_was_missed(arguments):
    problem = swr.Problem(**arguments)
    (message,) = warnings_of(problem, swr.Mesh(0.1))
    steps = advised(message)
    assert steps
    assert warnings_of(problem, swr.Mesh(**{"dx": 0.1} | steps)) == []


@pytest.mark.parametrize("solver", [swr.solve, swr.tents, swr.schwarz])
def test_every_solver_reports_a_source_between_the_points(solver):
    problem = swr.Problem("sin(60t)*(x==505)*(y==500)", domain=FIELD, c=2000, T=0.02)
    with pytest.warns(swr.SwrWarning, match=r"loses the source.*dx = 5,.*DiracDelta\(y"):
        solver(problem, swr.Mesh(10), backend="numpy")


@pytest.mark.parametrize("centre", [500, 502.5])
def test_the_advised_step_gives_a_narrow_source_its_strength(centre):
    problem = swr.Problem(f"exp(-(x - {centre})^2)", domain=(400, 600), T=50)
    with pytest.warns(swr.SwrWarning, match="does not resolve the source") as caught:
        swr.solve(problem, swr.Mesh(5), backend="numpy")
    fine = swr.solve(problem, swr.Mesh(**advised(str(caught[0].message))), backend="numpy")
    # By d'Alembert's formula, a steady source of strength √π raises u by √π (t - distance)/2.
    assert fine.at(centre + 20) == pytest.approx(np.sqrt(np.pi) * 15, rel=1e-3)


@pytest.mark.parametrize("dx", [0.1, 0.04, 0.01])
@pytest.mark.parametrize(
    "arguments",
    [
        {"p": "1 < x < 2", "q": "sign(x - 0.03)"},
        {"p": "x == 2", "q": "sqrt(x)", "f": "(x == 1) sin(t)"},
        {"p": "1e9 + exp(-50 (x - 2)^2)", "q": "abs(x - 1.234)"},
        {"p": "sin(x)^2 + cos(x)^2 - 1", "q": "where(x == 2, 1, sin(x - 2)/(x - 2))"},
        {"p": "floor(x)", "q": np.random.default_rng(0).normal(size=41)},
        {"f": "(t > 0) sin(x)", "h_minus": "t > 0.001", "h_plus": "t < 1"},
        {"f": "exp(-9 (x - t)^2) - u_t max(0, x - 3)^2 + log(u)"},
        {"p": "(x - 2)^2 + (y - 2)^2 < 1", "f": "x y sin(t)", "domain": SQUARE},
        {"f": "where(x < t, 1, 0)"},
        {"f": "(abs(x - t - 0.2) < t/3) exp(-t)"},
        {"p": "x < y/4", "f": "x^2 + y^2 < t^2", "h_top": "x < t", "domain": SQUARE},
        {"p": "x + y < 3", "q": "exp(-20 (x^2 + y^2))", "domain": SQUARE},
    ],
)
def test_ordinary_data_raise_no_alarm(arguments, dx):
    assert warnings_of(swr.Problem(**arguments), swr.Mesh(dx)) == []


def test_a_local_grid_answers_for_its_own_range_alone():
    problem = swr.Problem(p="exp(-((x - 1)/0.03)^2)")
    for span, count in (((1.2, 4), 0), ((0, 1.2), 1)):
        assert len(data_warnings(problem, grid_of(problem, swr.Mesh(0.2), (span,)))) == count


def test_a_source_on_a_fixed_side_has_no_effect():
    problem = swr.Problem(f"DiracDelta(x - 4) {RICKER}")
    assert warnings_of(problem, swr.Mesh(0.01)) == []
    (message,) = warnings_of(problem.replace(boundary=swr.Dirichlet()), swr.Mesh(0.01))
    assert "no effect" in message
