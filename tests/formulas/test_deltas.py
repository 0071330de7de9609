"""Point sources as they are read, and derivatives that would hide one."""

import pickle
import re

import numpy as np
import pytest
import sympy as sp

import swrlib as swr
from swrlib.formulas import potential, t, u, x, y
from swrlib.results.archive import problem_from, problem_recipe
from swrlib.setting import PAPER, require

SQUARE = ((0, 4), (0, 4))


def sources(problem, *at):
    found = problem.forcing.point_sources
    return {each.position: pytest.approx(float(each.amplitude(*at))) for each in found}


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        ("DiracDelta(x - 1) sin(t)", {(1,): np.sin(2)}),
        ("DiracDelta(1 - 2x)", {(0.5,): 0.5}),
        ("x^2 DiracDelta(x - 3)", {(3,): 9}),
        ("t (DiracDelta(x) - 3 (DiracDelta(x - 4) + 1)) + 3t", {(0,): 2, (4,): -6}),
        ("where(t > 1, DiracDelta(x - pi), 0)", {(np.pi,): 1}),
        (sp.DiracDelta(3 * x - 1) * t, {(1 / 3,): 2 / 3}),
        (lambda x, t: t * sp.DiracDelta(x - 1), {(1,): 2}),
    ],
)
def test_sources_on_a_line(f, expected):
    problem = swr.Problem(f)
    assert sources(problem, 0.7, 2) == expected
    assert problem.forcing.regular.is_zero
    assert not problem.f.is_zero


def test_points_and_lines_in_the_plane():
    f = "(DiracDelta(x - 1) + 2) (DiracDelta(2y - 6) x + y t) - u"
    problem = swr.Problem(f, domain=SQUARE)
    assert sources(problem, 5, 7, 11) == {(1, 3): 0.5, (1, None): 77, (None, 3): 5}
    assert problem.forcing.regular.expr == 2 * y * t - u


def test_parameters_place_and_scale_a_source():
    params = {"delta": 3, "k": -2, "a": 1}
    problem = swr.Problem("delta DiracDelta(k (x - a))", params=params)
    assert sources(problem, 0, 0) == {(1,): 1.5}
    assert sources(problem.replace(params={"a": 2.5, "k": 6}), 0, 0) == {(2.5,): 0.5}
    with pytest.raises(swr.InputError, match="does not name one place"):
        problem.replace(params={"k": 0})


def test_copies_keep_the_deltas():
    problem = swr.Problem("DiracDelta(0.3x - a) sin(60t) - u^3", params={"a": 0.1})
    for copy in (
        problem.replace(T=1),
        swr.Problem(problem.f),
        pickle.loads(pickle.dumps(problem)),
        problem_from(*problem_recipe(problem)),
    ):
        assert copy.forcing == problem.forcing
        assert copy.f.expr.has(sp.DiracDelta)
    assert "DiracDelta" in repr(problem)
    assert r"\delta" in problem._repr_latex_()


def test_what_is_derived_from_f_leaves_the_sources_out():
    f = "u^2 u_x - u + DiracDelta(x - 1)"
    assert swr.absorbing_terms(f) == (u**3 / 6, -(u**3) / 6)
    assert potential(swr.Problem(f).f).expr == u**2 / 2
    with pytest.raises(swr.InputError, match="no values at single points"):
        swr.Problem(f).f(0, 0, 0, 1, 0)
    with pytest.raises(swr.InputError, match="DiracDelta has none"):
        require("The analysis", swr.Problem(f), PAPER)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"f": "u DiracDelta(x - 1)"}, "multiplied by u"),
        ({"f": "(1 + u_t) DiracDelta(x - 1)"}, "multiplied by u_t"),
        ({"f": "DiracDelta(x - t)"}, "moves"),
        ({"f": "sin(x) DiracDelta(t)"}, "initial velocity q"),
        ({"f": "DiracDelta(x - 1, 1)"}, "dipole"),
        ({"f": "diff(DiracDelta(x - 1), x)"}, "dipole"),
        ({"f": "DiracDelta(x - 1)^2"}, "power"),
        ({"f": "sin(DiracDelta(x - 1))"}, "function of it"),
        ({"f": "DiracDelta(x^2 - 1)"}, "one place"),
        ({"f": "DiracDelta(u)"}, "one place"),
        ({"f": "DiracDelta(x - y)", "domain": SQUARE}, "one place"),
        ({"f": "DiracDelta(1)"}, "no place"),
        ({"f": "DiracDelta(x + 1)"}, "x = -1, outside"),
        ({"f": "delta(x - 1)"}, "written DiracDelta"),
        *(({name: "DiracDelta(x - 1)"}, "f alone") for name in "pqc"),
        ({"h_plus": "DiracDelta(t - 1)"}, "f alone"),
    ],
)
def test_deltas_that_are_no_sources_are_refused(arguments, cause):
    with pytest.raises(swr.InputError, match=cause):
        swr.Problem(**arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        {"f": "diff(where(x<1,1,4),x) u_x"},
        {"f": "u_tt = diff(where(x<1,1,4) u_x, x)"},
        {"f": "diff(where(x<1,1,k) u_x, x)"},
        {"f": "diff(where(x<1,1,k), x)", "params": {"k": 1}},
        {"f": "diff(sign(u), x)"},
        {"f": "diff(Heaviside(t - 1), t)"},
        {"f": "diff(abs(x - 1), x, 2)"},
        {"f": "diff(abs(x - 1.2345) < 1e-6, x)"},
        {"f": "diff((x-2)^2 + (y-2)^2 < 1, y)", "domain": SQUARE},
        {"f": sp.Derivative(sp.Heaviside(x - 1), x)},
        {"q": "-diff(mod(x, 1), x)"},
    ],
)
def test_the_derivative_of_a_jump_is_never_dropped(arguments):
    with pytest.raises(swr.InputError, match="stiffness or density") as error:
        swr.Problem(**arguments)
    assert "c=" not in str(error.value)


@pytest.mark.parametrize(
    ("q", "slopes"),
    [
        ("diff(where(x < 1, x, 1), x)", [1, 0]),
        ("diff(where(0 < x < 2, x^3 (2 - x)^3, 0), x)", [1.6875, 0]),
        ("diff(sign(x - 1) (x - 1)^2, x)", [1, 3]),
        ("diff(max(0, sin(pi x))^2, x) + diff(abs(x - 1), x)", [-1, 1]),
        ("diff((sin(pi x) > 0) sin(pi x), x)", [0, 0]),
        ("diff(x Heaviside(x + 1), x)", [1, 1]),  # The jump lies outside the domain.
    ],
)
def test_continuous_pieces_are_differentiated(q, slopes):
    assert swr.Problem(q=q).q([0.5, 2.5]) == pytest.approx(slopes, abs=1e-12)


@pytest.mark.filterwarnings("error::swrlib.SwrWarning")
@pytest.mark.parametrize(
    ("name", "text", "displacement"),
    [
        ("f", "DiracDelta(x - 2) DiracDelta(t)", 0.5),
        ("f", "DiracDelta(x - 2) DiracDelta(2t - 0.5)", 0.25),
        ("q", "DiracDelta(x - 2)", 0.5),
        ("h_minus", "DiracDelta(t)", 0.5),
    ],
)
def test_the_pulse_that_a_refusal_offers_gives_the_impulse_response(name, text, displacement):
    with pytest.raises(swr.InputError) as refusal:
        swr.Problem(**{name: text})
    pulse = re.search("narrow pulse (.*), and choose", str(refusal.value))[1]
    assert "velocity q" not in str(refusal.value)
    problem = swr.Problem(**{name: text.rpartition("DiracDelta")[0] + pulse}, T=2.5)
    solution = swr.solve(problem, swr.Mesh(0.005), store="final", backend="numpy")
    assert solution.at(2, 2.5) == pytest.approx(displacement, abs=2e-3)
