"""The paper's Table 1: how many sweeps classical Schwarz needs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeVar, overload

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..iteration.schwarz import schwarz
from ..model.conditions import Dirichlet
from ..model.mesh import fit
from ..model.paper import paper_mesh, paper_problem
from ..scheme.backends import Backend
from .printed import TABLE_1, PrintedCount

#: Smaller residuals and errors count as zero, because their digits differ between machines.
ROUND_OFF = 1e-12

_Default = TypeVar("_Default")


class Count(NamedTuple):
    """A column of Table 1, with our counts beside the paper's.

    Attributes
    ----------
    half : str
        ``"left"`` or ``"right"``.
    resolution, overlap : int
        1/dx, and the overlap L in cells.
    crossings : int
        ⌈T/L⌉, the count of the continuous algorithm.
    n_th : int
        The paper's formula ⌈(dx/dt) T/L⌉.
    to_round_off : int
        The first sweep with a residual of at most 1e-12.
    to_zero : int
        The first sweep with a residual of exactly zero. It depends on the order of the
        floating-point operations, and may differ by a sweep or two between machines.
    printed, printed_n_th : int
        The paper's N_comp and N_th.
    """

    half: str
    resolution: int
    overlap: int
    crossings: int
    n_th: int
    to_round_off: int
    to_zero: int
    printed: int
    printed_n_th: int

    @property
    def agrees(self) -> bool:
        """Whether the printed count lies between our two counts."""
        return self.to_round_off <= self.printed <= self.to_zero


def table1(backend: Backend | None = None) -> list[Count]:
    """Both halves of Table 1: f = u³, Dirichlet exchange, run until the residual is zero.

    ``backend`` is as in :func:`swrlib.solve`. Nothing is cached between calls.

    Examples
    --------
    >>> [count.to_round_off for count in table1() if count.half == "right"]
    [108, 55, 28, 15]
    """
    return count_sweeps(TABLE_1, backend)


def count_sweeps(columns: Iterable[PrintedCount], backend: Backend | None = None) -> list[Count]:
    """Compute some columns of Table 1. The run that appears in both halves is made once."""
    problem = paper_problem("u**3")
    residuals: dict[tuple[int, int], Array] = {}
    counts = []
    for half, resolution, overlap, n_comp, n_th in columns:
        mesh = paper_mesh(resolution)
        if (resolution, overlap) not in residuals:
            residuals[resolution, overlap] = schwarz(
                problem,
                mesh,
                transmission=Dirichlet(),
                overlap=overlap,
                tol=0,
                store="final",
                backend=backend,
            ).residuals
        history = residuals[resolution, overlap]
        steps = fit(mesh, problem.geometry.ranges, problem.T).steps
        counts.append(
            Count(
                half,
                resolution,
                overlap,
                crossings=crossings(problem.T, resolution, overlap),
                n_th=math.ceil(Fraction(steps, overlap)),
                to_round_off=sweeps_to(history, ROUND_OFF),
                to_zero=sweeps_to(history, 0),
                printed=n_comp,
                printed_n_th=n_th,
            )
        )
    return counts


def crossings(T: float, resolution: int, overlap: int) -> int:
    """⌈T/L⌉, in exact arithmetic."""
    return math.ceil(Fraction(T) * resolution / overlap)


@overload
def sweeps_to(history: Array, level: float) -> int: ...
@overload
def sweeps_to(history: Array, level: float, *, default: _Default) -> int | _Default: ...
def sweeps_to(history: Array, level: float, *, default: object = ...) -> object:
    """The first sweep whose error or residual is at most ``level``, or else ``default``.

    Raises
    ------
    InputError
        If no sweep reaches ``level``, and no ``default`` is given.

    Examples
    --------
    >>> sweeps_to([0.5, 1e-3, 1e-9, 1e-9], 5e-8)
    3
    >>> sweeps_to([0.5, 1e-3], 5e-8, default="more than 2")
    'more than 2'
    """
    reached = np.flatnonzero(np.asarray(history) <= level)
    if not len(reached):
        if default is not ...:
            return default
        raise InputError(
            f"None of these {len(history)} sweeps reaches {level:g}. "
            "Run more sweeps, or raise the level."
        )
    return int(reached[0]) + 1
