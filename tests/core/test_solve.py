"""The whole-domain scheme against reference values, exact solutions and the printed formulas."""

import math

import numpy as np
import pytest

import swrlib as swr


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize(
    ("f", "values"),
    [
        ("u**3", [0.2024155803672573, 0.2983687137701782, 0.8948310847591519]),
        ("u**2*u_x", [0.01423037193247001, 0.013257084785242602, 0.6301224320716609]),
        ("u**2*u_t", [-0.07141445930987704, -0.0675756075101152, 0.9255823259261969]),
    ],
)
def test_reference_values(f, values, backend, mesh):
    whole = swr.solve(swr.paper_problem(f), mesh, backend=backend)
    assert whole.backend == backend
    assert whole.u.shape == (241, 401)
    assert [whole.at(x, 2) for x in (1, 2, 3)] == pytest.approx(values, abs=1e-11, rel=0)


@pytest.mark.parametrize("boundary", [swr.Linear(), swr.Nonlinear(), swr.Dirichlet()], ids=repr)
def test_second_order_with_boundary_data(boundary, forced):
    problem, exact = forced(boundary)
    errors = [swr.solve(problem, swr.Mesh(1 / m, cfl=0.8)).error(exact) for m in (40, 80, 160)]
    assert -np.diff(np.log2(errors)) == pytest.approx(2, abs=0.06)


def test_a_remembered_set_up_is_not_used_for_a_changed_condition():
    end, mesh = swr.Transparent(), swr.paper_mesh(20)

    def last_level(problem, condition):
        return swr.schwarz(problem, mesh, transmission=condition, iterations=2).solution.u[-1]

    problem = swr.paper_problem("-25u", boundary=end)
    before = last_level(problem, end)
    end.mass = 5.0
    massive = swr.Transparent(mass=5)
    wanted = last_level(swr.paper_problem("-25u", boundary=massive), massive)
    assert np.array_equal(last_level(problem, end), wanted)
    assert np.abs(before - wanted).max() > 1e-4


def test_ends_satisfy_the_printed_operators_with_averaged_data():
    def f(u, u_t, u_x):
        return u * u_t + u**2 * u_x

    problem = swr.Problem(
        f, "cos(x)", "x/2", (0, 1), 0.5, boundary=swr.Nonlinear(), h_minus="t**3", h_plus="1 + t"
    )
    dx, dt = 0.1, 0.05
    U = swr.solve(problem, swr.Mesh(dx, dt)).u
    for sign, j, q, primitive in (
        (-1, 0, 0, lambda t: t**4 / 4),
        (1, 10, 0.5, lambda t: t + t**2 / 2),
    ):
        V = U[:, j]
        slope = sign * (V - U[:, j - sign]) / dx
        g = -(V**2) / 4 + sign * V**3 / 6
        forward = (V[1] - V[0]) / dt
        B = forward + sign * slope[0] + dx / dt * (forward - q) - dx / 2 * f(V[0], q, slope[0])
        assert B + g[0] == pytest.approx(2 / dt * primitive(dt / 2), abs=1e-12)
        for n in range(1, 10):
            V_t = forward if n == 1 else (3 * V[n] - 4 * V[n - 1] + V[n - 2]) / (2 * dt)
            V_tt = (V[n + 1] - 2 * V[n] + V[n - 1]) / dt**2
            B = (V[n + 1] - V[n - 1]) / (2 * dt) + sign * slope[n]
            B += dx / 2 * (V_tt - f(V[n], V_t, slope[n])) + g[n]
            H = (primitive((n + 0.5) * dt) - primitive((n - 0.5) * dt)) / dt
            assert abs(B - H) < 1e-12


def test_dalembert_is_exact_when_dt_equals_dx():
    problem = swr.Problem(0, "exp(-40*x**2)", 0, (-1, 1), 2)
    whole = swr.solve(problem, swr.Mesh(0.02, 0.02))
    assert whole.error("(exp(-40*(x - t)**2) + exp(-40*(x + t)**2))/2") < 1e-13


def test_transparent_ends_match_a_large_domain(coarse):
    small = swr.paper_problem(0, T=5, domain=(-1, 3), boundary=swr.Transparent())
    large = swr.solve(small.replace(domain=(-8, 10)), coarse)
    assert np.abs(swr.solve(small, coarse).u - large.u[:, 140:221]).max() < 1e-13


def test_final_state_is_the_last_level(problem, mesh):
    final = swr.solve(problem, mesh, store="final")
    assert final.t.tolist() == [2]
    assert np.array_equal(final.u, swr.solve(problem, mesh).u[-1:])


def test_scalar_callables_and_integer_data_match_formulas(coarse):
    typed = swr.Problem("-sin(u)", "Piecewise((1, x < 1), (0, True))", "1")
    coded = swr.Problem(lambda u, u_t, u_x: -math.sin(u), lambda x: 1 if x < 1 else 0, 1)
    assert np.abs(swr.solve(typed, coarse).u - swr.solve(coded, coarse).u).max() < 1e-12


def test_a_constant_force_gives_a_parabola():
    whole = swr.solve(swr.Problem("1", 0, 0, (0, 4), 1), swr.Mesh(0.1, 0.1))
    assert whole.at(2, 1) == pytest.approx(0.5, abs=1e-14)


def test_a_single_step_is_enough():
    assert swr.solve(swr.Problem(0, 1, 2, (0, 4), 0.5), swr.Mesh(1, 0.5)).at(2) == 2


def test_replace_changes_a_parameter_and_leaves_the_original(coarse):
    first = swr.paper_problem("-m*u", params={"m": 1})
    second = first.replace(params={"m": 4})
    assert first.params == {"m": 1}
    expected = swr.solve(swr.paper_problem("-4*u"), coarse).u
    assert np.abs(swr.solve(second, coarse).u - expected).max() < 1e-13
    with pytest.raises(AttributeError, match="replace"):
        first.T = 3
