"""The paper's Figure 4: the error against the strength δ of the nonlinear terms g±."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from sympy import Symbol

from ..arguments import is_list, whole_number
from ..arrays import Array
from ..errors import InputError
from ..formulas import absorbing_formulas, read_number
from ..iteration.schwarz import schwarz
from ..model.conditions import Absorbing
from ..model.mesh import Mesh
from ..model.paper import paper_mesh
from ..model.problem import Problem, read_problem
from ..setting import require

_SCAN_POINTS = 17  # values tried before the search narrows, since the curve may have several dips


class BestDelta(NamedTuple):
    """The δ that leaves the least error, and that error."""

    delta: float
    error: float


def delta_errors(
    problem: Problem, deltas: Iterable[float], *, mesh: Mesh | None = None, sweeps: int = 3
) -> Array:
    """The error after some sweeps on two equal subdomains, for each δ.

    The conditions use 6δ times the g± that f implies. So δ = 0 is ``Linear()`` and δ = 1/6
    is ``Nonlinear()``; for f = u²u_x this is the paper's family g± = ±δu³, and for
    f = u²u_t it is g± = -δu³.

    Parameters
    ----------
    problem : Problem
    deltas : iterable of numbers
    mesh : Mesh, optional
        By default the paper's mesh, dx = 1/100 and dt = 1/120.
    sweeps : int

    Examples
    --------
    >>> import swrlib as swr
    >>> [f"{e:.2e}" for e in delta_errors(swr.paper_problem("u**2*u_x"), [0, 1 / 6])]
    ['1.03e-03', '1.03e-05']
    """
    if not is_list(deltas):
        raise InputError(f"deltas is {deltas!r:.60}. Give a list of numbers, such as [0, 1/6].")
    count = whole_number(sweeps, "sweeps", 1)
    require("The family in δ", read_problem(problem), ["constant c"])
    conditions = [_condition(problem, read_number(d, "δ")) for d in deltas]
    mesh = paper_mesh() if mesh is None else mesh
    return np.array(
        [schwarz(problem, mesh, transmission=c, iterations=count).errors[-1] for c in conditions]
    )


def best_delta(
    problem: Problem,
    *,
    mesh: Mesh | None = None,
    sweeps: int = 3,
    bounds: tuple[float, float] = (0, 1 / 3),
) -> BestDelta:
    """The δ within ``bounds`` that minimises :func:`delta_errors`, to about 1e-6.

    A scan of 17 values finds the lowest dip, and Brent's method finds the minimum in that dip.

    Raises
    ------
    InputError
        If the error is least at one of the bounds, or does not depend on δ.

    Examples
    --------
    >>> import swrlib as swr
    >>> round(best_delta(swr.paper_problem("u**2*u_x")).delta, 4)
    0.1705
    """
    from scipy.optimize import minimize_scalar

    ends = [read_number(end, "bounds") for end in bounds] if np.iterable(bounds) else []
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"bounds is {bounds!r:.60}. Give the least and the greatest δ to try.")
    deltas = np.linspace(ends[0], ends[1], _SCAN_POINTS)
    errors = delta_errors(problem, deltas, mesh=mesh, sweeps=sweeps)
    if np.ptp(errors) == 0:
        raise InputError(
            "The error does not depend on δ, so no δ is best. Take an f with a term in u_t or "
            "u_x, and data that reach the interface."
        )
    lowest = int(errors.argmin())
    found = minimize_scalar(
        lambda delta: delta_errors(problem, [delta], mesh=mesh, sweeps=sweeps)[0],
        bounds=(deltas[max(lowest - 1, 0)], deltas[min(lowest + 1, _SCAN_POINTS - 1)]),
        method="bounded",
        options={"xatol": 1e-6},
    )
    if found.fun < errors[lowest]:
        return BestDelta(float(found.x), float(found.fun))
    if lowest in (0, _SCAN_POINTS - 1):
        raise InputError(
            f"The error is least at the bound δ = {deltas[lowest]:g}, so the best δ may lie "
            "beyond it. Widen bounds=."
        )
    return BestDelta(float(deltas[lowest]), float(errors[lowest]))


def _condition(problem: Problem, delta: float) -> Absorbing:
    """δ stays a parameter, so that all its values share one compiled loop."""
    g_plus, g_minus = absorbing_formulas(problem.f, problem.medium.uniform_speed or 1.0)
    if g_plus.expr is None or g_minus.expr is None:
        return Absorbing(lambda u: 6 * delta * g_plus(u), lambda u: 6 * delta * g_minus(u))
    if g_plus.is_zero and g_minus.is_zero:
        return Absorbing(0, 0)
    name = "strength"
    while name in problem.params:
        name += "0"
    scale = 6 * Symbol(name)
    params = {**g_plus.params, **g_minus.params, name: delta}
    return Absorbing(scale * g_plus.expr, scale * g_minus.expr, params=params)
