"""The protocol that every condition follows, at an outer end or an interface."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from sympy import Symbol, latex

from ..arrays import Array
from ..errors import InputError
from ..formulas import Formula, FormulaLike, read_formula, read_params
from .dirichlet_to_neumann import LONG, reflection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ZERO = read_formula(0, "g", ("u",))

#: Makers of problems for `Condition.plot`. `paper` adds its own, as it imports this module.
EXAMPLES: dict[str, Callable[..., Any]] = {}


@dataclass(frozen=True)
class End:
    """The end of a subdomain that a :class:`Condition` is asked about.

    Attributes
    ----------
    side : int
        +1 at a right end or the top (B⁺), -1 at a left end or the bottom (B⁻).
    problem : Problem
    dx, dt : float
        ``dx`` is the step across the end, so it is dy at the bottom and top.
    steps : int
        The number of time steps; weights past the first ``steps + 1`` are never used.
    c : float
        The speed of the medium beyond the end: the neighbour's, at an interface.
    axis : int
        1 at the bottom and top of a rectangle, else 0.
    eigenvalue : float or array
        For a condition that goes ``by_mode`` in the plane, the eigenvalue of -D⁺ᵧD⁻ᵧ of each
        mode. Else 0.
    """

    side: int
    problem: Any  # a Problem, whose module imports this one
    dx: float
    dt: float
    steps: int
    c: float = 1.0
    axis: int = 0
    eigenvalue: Any = 0.0


class Condition:
    """The protocol of transmission conditions: subclass it and override any method.

    A condition stands for the operator B± u = (S u + g±(u))/c ± u_x, where S acts in time
    and c is the speed beyond the end. On the grid, with the weights c₀, c₁, … and V = U - U(·, 0),

        S U(n) = c₀ V(n+1) + c₁ V(n) + c₂ V(n-1) + …

    and twice that at n = 0. swrlib supplies ±u_x from the half cell, builds the matching
    B̃± for the neighbour and compiles both. The defaults, S = D⁰ₜ and g± = 0, are the
    paper's linear condition. In the plane, B± also has the term -β c ∫u_yy dt, where β is
    :meth:`tangential`, 0 by default.

    Attributes
    ----------
    local_meshes : bool
        Whether S means the same on every mesh, so that neighbours may differ in theirs.
    needs_overlap : bool
        Whether the iteration cannot converge without an overlap.
    terminates_finitely : bool
        Whether each sweep is exact a little further in time. Such a run never stalls.
    absorbs_grid_frequencies : bool
        Whether it also absorbs the frequencies that do not travel on the grid.
    imposes_value : bool
        Whether B± u = u. The weights and g± are then not used.
    joins_ends : bool
        Whether the end is joined to the opposite one, as by :class:`Periodic`.
    by_mode : bool
        Whether, in the plane, S acts on each mode along the side. The weights then have a
        column for each ``end.eigenvalue``, and the same c₀ in all.

    Examples
    --------
    >>> class Slower(Condition):
    ...     "0.9 u_t ± u_x"
    ...
    ...     def weights(self, end):
    ...         return [0.45 / end.dt, 0, -0.45 / end.dt]
    >>> Slower()
    Slower()
    """

    local_meshes: ClassVar[bool] = True
    needs_overlap: ClassVar[bool] = False
    terminates_finitely: ClassVar[bool] = False
    absorbs_grid_frequencies: ClassVar[bool] = False
    imposes_value: ClassVar[bool] = False
    joins_ends: ClassVar[bool] = False
    by_mode: ClassVar[bool] = False

    def weights(self, end: End) -> Sequence[float] | Array:
        """The weights of S, newest level first. At an interface c₀ must be positive."""
        return [1 / (2 * end.dt), 0.0, -1 / (2 * end.dt)]

    def g(self, end: End) -> FormulaLike:
        """g⁺ or g⁻ as a formula in u. It may use the problem's parameters."""
        return _ZERO

    def tangential(self, end: End) -> float:
        """β in the plane's term -β c ∫u_yy dt. The integral is taken by the trapezoid rule."""
        return 0.0

    def plot(self, problem: Any = None) -> Figure:
        """Draw g±(u) and the share of each frequency that the end reflects.

        ``problem`` supplies f; it is the paper's with f = u²u_x if left out.
        """
        from ..drawing.figures import plot_condition

        problem = problem or EXAMPLES["paper"]("u**2*u_x")
        c = uniform_speed(problem)
        right, left = (End(side, problem, c / 100, 1 / 120, LONG, c) for side in (+1, -1))
        u, share = np.linspace(-1, 1, 201), np.linspace(0, 1, 400)[1:-1]
        g = [read_g(self, end)(u) for end in (right, left)]
        return plot_condition(u, g, share, np.abs(reflection_at(self, right, share * np.pi)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _operator_latex(self) -> str:
        kind = type(self)
        time = r"\partial_t u" if kind.weights is Condition.weights else "S u"
        term = "" if kind.g is Condition.g else r" + g^\pm(u)"
        return rf"\mathcal{{B}}^\pm u = {time} \pm \partial_x u{term}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._operator_latex()}$"


def read_condition(condition: object, name: str) -> Condition:
    """Check that ``condition`` follows the protocol."""
    if isinstance(condition, Condition):
        return condition
    if isinstance(condition, type) and issubclass(condition, Condition):
        raise InputError(f"{name} is a class. Add brackets: {condition.__name__}().")
    raise InputError(
        f"{name} is {condition!r:.60}. Give a condition, such as Dirichlet(), Linear(), "
        "Nonlinear(), Transparent(), or an instance of your own subclass of Condition."
    )


def uniform_speed(problem: Any) -> float:
    """The speed of a problem on a line whose reflections are asked for."""
    if problem.geometry.is_plane or problem.medium.uniform_speed is None:
        raise InputError(
            "The reflection coefficient is that of a line with one speed. Give a problem on a "
            "line whose c is a number: the speed at the end in question."
        )
    return float(problem.medium.uniform_speed)


def params_latex(params: Mapping[str, object]) -> list[str]:
    """``name = value`` in LaTeX for each parameter."""
    return [
        f"{latex(Symbol(name))} = {f'{value:g}' if isinstance(value, float) else value.latex()}"
        for name, value in read_params(params).items()
    ]


def has_paper_form(condition: Condition) -> bool:
    """Whether it is u_t ± u_x + g±(u), the form that the paper's theory treats."""
    return not condition.imposes_value and type(condition).weights is Condition.weights


def read_g(condition: Condition, end: End) -> Formula:
    g, name = condition.g(end), "g_plus" if end.side > 0 else "g_minus"
    return g if isinstance(g, Formula) else read_formula(g, name, ("u",), end.problem.params)


def reflection_at(condition: Condition, end: End, angle: Array) -> NDArray[np.complex128]:
    weights = np.asarray(condition.weights(end), dtype=float)
    if condition.imposes_value:
        return np.full(angle.shape, -1 + 0j)
    return reflection(weights, end.dx / end.c, end.dt, angle)
