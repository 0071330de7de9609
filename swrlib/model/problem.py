"""The initial boundary value problem."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import is_list, one_of, positive
from ..errors import InputError
from ..formulas import (
    F_VARIABLES,
    PLANE_F_VARIABLES,
    Formula,
    FormulaLike,
    SampledFormula,
    Signal,
    is_samples,
    read_formula,
    read_number,
    read_params,
    read_samples,
    read_side_samples,
    runs_python,
    signals_in,
    spans_of,
    warn_unused,
)
from .coefficients import read_forcing, read_medium
from .conditions import Linear
from .geometry import SIDES, Geometry, Ranges, nudge
from .mesh import Number
from .protocol import Condition, params_latex, read_condition

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Field: TypeAlias = FormulaLike | ArrayLike

FORMULAS = ("f", "p", "q", "c", "h_minus", "h_plus", "h_bottom", "h_top")

_DATA_LATEX = {"h_minus": "h^-", "h_plus": "h^+", "h_bottom": "h_b", "h_top": "h_t"}
_whole_number = lru_cache(maxsize=64)(read_formula)


class QuietParams(dict[str, Any]):
    """Parameters that need no warning if the problem's formulas leave some unused."""


class Problem:
    """u_tt - c² Δu = f on an interval or a rectangle, with u = p and u_t = q at t = 0.

    Parameters
    ----------
    f : formula in u, u_t, u_x, x and t, and in the plane u_y and y
        A formula is text, a SymPy expression, a number or a callable.
    p, q : formula in x (and y), or samples
        Samples are values equally spaced from end to end, or a pair ``(x, values)``.
    domain : (a, b), or ((a, b), (c, d)) for a rectangle
    T : number
        The final time.
    params : mapping, optional
        Values of the other names in the formulas. Besides a number, a value may be a recorded
        wavelet ``(times, values)`` or a function of t, which a formula uses as in ``w(t)``.
    boundary : Condition, or a mapping from sides to conditions
        The sides are ``"left"``, ``"right"``, and in the plane ``"bottom"`` and ``"top"``.
        ``Linear()`` by default.
    h_minus, h_plus : formula in t (and y), or samples such as ``(times, values)``
        The data of the condition on the left and right, as in the paper's (6).
    c : positive number, formula in x (and y), or samples
        The wave speed. It may jump; u and its gradient are then continuous.
    h_bottom, h_top : formula in x and t, or samples
        The data on the other two sides of a rectangle.

    Notes
    -----
    Each argument becomes a read-only attribute. A formula can then be called on arrays,
    as in ``problem.p(x)``, and its ``expr`` is the SymPy expression, or None for a
    function that has none.

    Examples
    --------
    >>> problem = Problem("-m**2*sin(u)", "exp(-20*x**2)", domain=(-2, 2), T=1.5, params={"m": 2})
    >>> problem.replace(T=3).T
    3.0
    """

    def __init__(
        self,
        f: FormulaLike = 0,
        p: Field = 0,
        q: Field = 0,
        domain: Sequence[Number] | Sequence[Sequence[Number]] = (0, 4),
        T: Number = 2,
        params: Mapping[str, Any] | None = None,
        *,
        boundary: Condition | Mapping[str, Condition] | None = None,
        h_minus: Field = 0,
        h_plus: Field = 0,
        c: Field = 1,
        h_bottom: Field = 0,
        h_top: Field = 0,
    ) -> None:
        self._params = values = read_params(params)
        ranges = _read_domain(domain)
        self.geometry = Geometry(ranges, _read_boundary(boundary, list(SIDES)[: 2 * len(ranges)]))
        plane = self.geometry.is_plane
        self.domain: Any = ranges if plane else ranges[0]
        self.T = positive(T, "T")
        self.f = read_on(self, f, "f", PLANE_F_VARIABLES if plane else F_VARIABLES)
        self.p, self.q, self.c = (self._field(*pair) for pair in ((p, "p"), (q, "q"), (c, "c")))
        self.h_minus, self.h_plus = self._data(h_minus, "left"), self._data(h_plus, "right")
        self.h_bottom, self.h_top = self._data(h_bottom, "bottom"), self._data(h_top, "top")
        self.medium = read_medium(self.c, ranges)
        self.forcing = read_forcing(self.f, self.geometry)
        self._check_data()
        if not isinstance(params, QuietParams):
            warn_unused(values, formulas_of(self).values())
        self._adopt_signals()
        self._by_side = isinstance(boundary, Mapping)

    def __setattr__(self, name: str, value: object) -> None:
        # A value set here would skip the reader, or leave derived formulas out of date.
        if "_by_side" in vars(self):
            raise AttributeError(f"A Problem is fixed. Use problem.replace({name}=...).")
        super().__setattr__(name, value)

    @property
    def params(self) -> Mapping[str, float | Signal]:
        """The parameters' values, read-only."""
        return MappingProxyType(self._params)

    @property
    def boundary(self) -> Any:
        """The condition on all sides or, if a mapping was given, a mapping of every side."""
        return self.geometry.sides if self._by_side else self.geometry.sides["left"]

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed. New ``params`` are added to the old."""
        arguments: dict[str, Any] = {
            name: g if g.expr is None else g.expr for name, g in formulas_of(self).items()
        }
        arguments |= {"domain": self.domain, "T": self.T, "boundary": self.boundary}
        for name in changes:
            one_of(name, "An argument of replace", [*arguments, "params"])
        new = read_params(changes.pop("params", None))
        problem = Problem(**(arguments | changes), params=QuietParams(self._params | new))
        added = {name: value for name, value in new.items() if name not in self._params}
        warn_unused(added, formulas_of(problem).values())
        return problem

    def plot(self) -> Figure:
        """Draw the initial data, and the speed if it varies."""
        from ..drawing.figures import plot_problem

        axes = [np.linspace(*each, 601) for each in self.geometry.ranges]
        points = np.ix_(*axes)
        c = None if self.medium.uniform_speed else self.c(*points)
        return plot_problem(axes, self.p(*points), self.q(*points), c)

    def _field(self, source: Any, name: str) -> Formula:
        if is_samples(source):
            wraps = [self.geometry.wraps(axis) for axis in (0, 1)]
            return read_samples(source, name, self.domain, wraps)
        return read_on(self, source, name, ("x", "y")[: len(self.geometry.ranges)])

    def _data(self, source: Any, side: str) -> Formula:
        axis, _, name = SIDES[side]
        variables = ("yx"[axis], "t") if self.geometry.is_plane or axis else ("t",)
        if not is_samples(source):
            return read_on(self, source, name, variables)
        if side not in self.geometry.sides:
            raise InputError(f"A line has no {side}. Leave {name} out, or give a rectangle.")
        spans = {v: span for v, span in spans_of(self.domain, self.T).items() if v in variables}
        return read_side_samples(source, name, spans, self.geometry.wraps(1 - axis))

    def _adopt_signals(self) -> None:
        """A formula from another problem brings its signals along."""
        for formula in formulas_of(self).values():
            for name, signal in signals_in(formula).items():
                if self._params.setdefault(name, signal) != signal:
                    raise InputError(f"Two different signals are named {name}. Give one in params.")

    def _check_data(self) -> None:
        for side, (_, _, name) in SIDES.items():
            if getattr(self, name).is_zero:
                continue
            if side not in self.geometry.sides:
                raise InputError(f"A line has no {side}. Leave {name} out, or give a rectangle.")
            if self.geometry.sides[side].joins_ends:
                raise InputError(f"A periodic side takes no data. Leave {name} out.")

    def _extras(self) -> list[Formula]:
        """The speed and the boundary data, where they are not the default."""
        data = [getattr(self, name) for name in _DATA_LATEX]
        return [h for h in data if not h.is_zero] + [self.c] * (self.medium.uniform_speed != 1)

    def __repr__(self) -> str:
        domain = ", ".join(f"({start:g}, {end:g})" for start, end in self.geometry.ranges)
        params = f", params={self._params}" if self._params else ""
        extras = "".join(f", {each.name}={str(each)!r}" for each in self._extras())
        return (
            f"Problem(f={str(self.f)!r}, p={str(self.p)!r}, q={str(self.q)!r}, "
            f"domain={f'({domain})' if self.geometry.is_plane else domain}, T={self.T:g}{params}, "
            f"boundary={dict(self.boundary) if self._by_side else self.boundary!r}{extras})"
        )

    def _repr_latex_(self) -> str:
        ranges = [
            f"{a:g} < {v} < {b:g}" for v, (a, b) in zip("xy", self.geometry.ranges, strict=False)
        ]
        place = "x, y, 0" if self.geometry.is_plane else "x, 0"
        ends = self.geometry.sides if self._by_side else {"ends": self.boundary}
        kinds = ", ".join(f"{side}: {type(each).__name__}" for side, each in ends.items())
        extras = [f"{_DATA_LATEX.get(g.name, 'c')} = {g.latex()}" for g in self._extras()]
        lines = [
            equation_latex(self),
            r",\quad ".join([*ranges, f"0 < t < {self.T:g}"]),
            f"u({place}) = {self.p.latex()}",
            f"u_t({place}) = {self.q.latex()}",
            r",\quad ".join([rf"\text{{{kinds}}}", *extras]),
            r",\quad ".join(params_latex(self._params)),
        ]
        body = r" \\ ".join(f"& {line}" for line in lines if line)
        return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def read_problem(problem: object) -> Problem:
    """Check the first argument of the solvers."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is {problem!r:.60}. Give a Problem, such as paper_problem('u**3')."
        )
    return problem


def _read_domain(domain: Any) -> tuple[tuple[float, float], ...]:
    pair = _pair(domain, domain)
    if any(map(is_list, pair)):
        return tuple(_read_interval(_pair(each, domain)) for each in pair)
    return (_read_interval(pair),)


def _pair(value: Any, domain: Any) -> list[Any]:
    pair = list(value) if is_list(value) else []
    if len(pair) != 2:
        raise InputError(
            f"domain is {domain!r:.60}. Give its two ends, such as (0, 4), or a pair of them for "
            "a rectangle, such as ((0, 2), (0, 1))."
        )
    return pair


def _read_interval(pair: list[Any]) -> tuple[float, float]:
    start, end = (read_number(each, "domain") for each in pair)
    if not 0 < end - start < math.inf:
        raise InputError(
            f"domain ({start:g}, {end:g}) has no finite positive length. Give its left end first."
        )
    return start, end


def _read_boundary(boundary: object, sides: list[str]) -> tuple[Condition, ...]:
    if not isinstance(boundary, Mapping):
        condition = Linear() if boundary is None else read_condition(boundary, "boundary")
        boundary = dict.fromkeys(sides, condition)
    for side in boundary:
        one_of(side, "A side in boundary", sides)
    ends = {s: read_condition(boundary.get(s, Linear()), f"boundary[{s!r}]") for s in sides}
    for near, far in zip(sides[::2], sides[1::2], strict=True):
        if ends[near].joins_ends != ends[far].joins_ends:
            raise InputError(f"Periodic() joins two sides. Give it to both {near!r} and {far!r}.")
    return tuple(ends.values())


def formulas_of(problem: Problem) -> dict[str, Formula]:
    return {name: getattr(problem, name) for name in FORMULAS}


def is_fixed(problem: Problem) -> bool:
    """Whether no formula is a Python function, which could answer differently next time."""
    return not any(each.expr is None or runs_python(each) for each in formulas_of(problem).values())


def read_on(
    problem: Problem, source: FormulaLike, name: str, variables: tuple[str, ...]
) -> Formula:
    """A formula on this domain, which may use the parameters."""
    if type(source) is int:  # as most of the defaults are
        return _whole_number(source, name, variables)
    return read_formula(source, name, variables, problem.params, domain=problem.domain, T=problem.T)


def equation_latex(problem: Problem) -> str:
    space = r"\Delta u" if problem.geometry.is_plane else "u_{xx}"
    speed = "" if problem.medium.uniform_speed == 1 else "c^2 "
    return f"u_{{tt}} - {speed}{space} = {problem.f.latex()}"


def cropped(problem: Problem, ranges: Ranges) -> Problem:
    """The same problem, whose sampled c, p and q keep their values within ``ranges`` alone.

    There the values are the same to the last bit, and further out they are NaN. A range may reach
    past the end of the domain, and then goes on at the other end if the axis is periodic.
    """
    spans = [_spans(problem, axis, *each) for axis, each in enumerate(ranges)]
    changes = {
        name: formula.cropped(spans)
        for name, formula in formulas_of(problem).items()
        if isinstance(formula, SampledFormula) and "t" not in formula.variables
    }
    if not changes:
        return problem
    part = copy(problem)  # Reading it anew would look at c on the whole domain.
    vars(part).update(changes, medium=replace(problem.medium, c=changes.get("c", problem.c)))
    return part


def _spans(problem: Problem, axis: int, low: float, high: float) -> list[tuple[float, float]]:
    start, end = problem.geometry.ranges[axis]
    margin = 4 * nudge((start, end))  # for one-sided limits at the ends of the range
    shifts = (start - end, 0.0, end - start) if problem.geometry.wraps(axis) else (0.0,)
    spans = [(low - margin + shift, high + margin + shift) for shift in shifts]
    return [(a, b) for a, b in spans if a <= end and b >= start]
