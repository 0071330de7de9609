"""A solution on a grid."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arguments import is_list, positive, whole_number
from ..arrays import Array, Indices
from ..errors import InputError
from ..files import read_target, write_csv
from ..formulas import FormulaLike, read_number
from ..model.geometry import Ranges
from ..model.problem import Problem, equation_latex, read_on
from .archive import MayLackParts, NotInFileError, held, write_archive
from .datasets import to_xarray
from .integrals import Exact, distances_by_time, energies
from .pieces import (
    GridPiece,
    Piece,
    SampledLevels,
    TrianglePiece,
    read_places,
    require_stored,
    values_at,
)
from .scattered import read_triangles

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..drawing.animation import Animation
    from ..drawing.panels import Levels
    from ..drawing.vocabulary import Cuts, Limit

_PIXELS = 600  # along each axis of a picture of boxes with meshes of their own
_DENSE = 1 / 25  # of their span: chosen times no further apart than this fill a picture


class Recording(NamedTuple):
    """What the receivers recorded."""

    receivers: Array  # [receiver, axis]
    trace_times: Array
    traces: Array


class HasTraces:
    """The attributes of a result that was computed with ``receivers=``."""

    _recording: Recording | None

    @property
    def traces(self) -> Array:
        """``traces[n, r]`` is u at the receiver r and the time ``trace_times[n]``."""
        return self._recorded().traces

    @property
    def trace_times(self) -> Array:
        """The time of every level; on local meshes, those of the coarsest."""
        return self._recorded().trace_times

    @property
    def receivers(self) -> Array:
        """Their positions or, in the plane, their pairs (x, y)."""
        places = self._recorded().receivers
        return places[:, 0] if places.shape[1] == 1 else places

    def _recorded(self) -> Recording:
        if self._recording is None:
            raise NotInFileError(
                "This result has no traces. Solve again with receivers=, a list of positions."
            )
        return self._recording


@dataclass(frozen=True, eq=False, repr=False)
class Solution(HasTraces, MayLackParts):
    """The values of u on a grid.

    Attributes
    ----------
    x, t : array
        The grid points, and the times of the stored levels.
    u : array
        ``u[n, j]`` belongs to ``t[n]`` and ``x[j]``.
    problem : Problem
    backend : str
        The time loop that ran: ``"numba"`` or ``"numpy"``; ``"solver"`` if only your own did.
    y : array or None
        In the plane, the points along y; ``u[n, j, k]`` belongs to ``y[k]``.
    point_updates : int or None
        The grid values that were computed for it. None for a part of a run, or if its file
        does not say.

    Notes
    -----
    If the boxes of a run have meshes of their own, ``x``, ``y`` and ``u`` show its solution on the
    coarsest of their points, and ``u`` is masked in any holes of a solver's triangles. The methods
    use each box's own mesh, as :attr:`pieces` has it.
    """

    x: Array
    t: Array
    u: Array
    problem: Problem
    backend: str
    y: Array | None = None
    # Kept with chosen times, where differences cannot give it. It has no values if the pieces hold
    # them, or if they are not known.
    _u_t: Array | None = None
    _recording: Recording | None = None
    _pieces: tuple[Solution, ...] = ()  # the boxes, if each has a mesh of its own
    point_updates: int | None = None

    @property
    def pieces(self) -> tuple[Solution, ...]:
        """A solution for each box or strip that has its own mesh; otherwise this one alone.

        All have the times ``t``. That of a solver has ``points``, ``triangles`` and
        ``u[n, point]``.
        """
        return self._pieces or (self,)

    def at(self, x: Any, *others: Any, y: Any = None, t: Any = None) -> Any:
        """u at ``(x, t)``, or at ``(x, y, t)`` in the plane; at the last time if t is left out.

        Numbers give a float. Arrays broadcast against each other and give an array. u is linear
        between grid points and between time levels. If ``store`` chose the times, t must be
        one of them.

        Examples
        --------
        >>> import swrlib as swr
        >>> ramp = swr.Problem(0, "x", 1, boundary=swr.Neumann(), h_minus=-1, h_plus=1)
        >>> swr.solve(ramp, swr.Mesh(dx=0.1)).at([1, 2.25], 0.5).round(9)
        array([1.5 , 2.75])
        """
        self._require_levels("at")
        names = [*ranges_of(self), "t"]
        named = {name: value for name, value in (("y", y), ("t", t)) if value is not None}
        given = dict(zip(names, (x, *others), strict=False))
        if len(others) >= len(names) or given.keys() & named or {*given, *named, "t"} != {*names}:
            where = "on a line" if self.y is None else "in the plane"
            raise InputError(f"This solution lies {where}. Call at({', '.join(names)}).")
        given |= named
        if given.get("t") is None:
            given["t"] = self.t[-1]
        places = read_places(given, {"t": self.t, **ranges_of(self)})
        if self._u_t is not None:
            require_stored(places[0], self.t)
        values = values_at(pieces_of(self), self.t, places)
        return values if values.ndim else float(values)

    def error(self, exact: FormulaLike | HasTraces) -> float:
        """The largest L² distance, over the stored levels, from a formula or a finer solution.

        The formula is in x (and y) and t. A finer solution, or run, is read at the points and
        times of this one as :meth:`at` reads it, so it must have all its levels or these times.

        Examples
        --------
        >>> import swrlib as swr
        >>> string = swr.Problem("-u^3", "sin(pi x)", domain=(0, 1), boundary=swr.Dirichlet())
        >>> coarse, half, fine = (swr.solve(string, swr.Mesh(1 / n)) for n in (20, 40, 640))
        >>> round(coarse.error(fine) / half.error(fine))
        4
        """
        self._require_levels("error")
        other = read_exact(self.problem, exact)
        each = [distances_by_time(self.problem, piece, self.t, other) for piece in pieces_of(self)]
        return float(np.hypot.reduce(each, axis=0).max())

    def energy(self) -> Array:
        """The physical energy at each stored time, to second order in the mesh.

        With a constant speed it is ∫ ½ u_t² + ½ c² ‖∇u‖² + V. Where c varies, that is not
        conserved, and the energy is ∫ ½ u_t²/c² + ½ ‖∇u‖² + V/c². The potential V is -∫ f du from
        u = 0, with the derivatives of u set to 0 and sources that depend on t left out.
        If c depends on y, a jump of c between grid lines counts to first order only.

        Examples
        --------
        >>> import swrlib as swr
        >>> string = swr.Problem(0, "sin(pi x)", domain=(0, 1), boundary=swr.Dirichlet())
        >>> swr.solve(string, swr.Mesh(dx=0.002), store=[0, 0.7]).energy().round(3)  # π²/4
        array([2.467, 2.467])
        """
        self._require_levels("energy")
        each = [energies(self.problem, piece, self.t) for piece in pieces_of(self)]
        return np.asarray(np.sum(each, axis=0))

    def plot(self, *, ax: Axes | None = None, limit: Limit = None, meshes: bool = False) -> Figure:
        """Draw u over space and time, or at the chosen times; in the plane, at up to four times.

        With receivers, the picture shows their traces beside the last level that is stored.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Draw one panel there: in the plane the last level, and traces only if there is no level.
        limit : number or pair, optional
            The colours, or the axis of u, run from -limit to limit, or between the pair. By default
            the colours are centred on zero, unless u has one sign: then they span its values.
        meshes : bool
            Add the lines of each piece's mesh. Those of a grid are thinned out if there are many.
        """
        from ..drawing.figures import plot_solution

        if not self._recording:
            self._require_levels("plot")
        levels, outlines = levels_of(self), meshes_of(self) if meshes else []
        return plot_solution(levels, self._recording, outlines, read_limit(limit), ax)

    def animate(self, *, frames: int = 51, limit: Limit = None, label: str = "$u$") -> Animation:
        """Play u over time, as the last line of a notebook's cell. ``.save("u.gif")`` keeps it.

        Parameters
        ----------
        frames : int
            At most so many of the stored levels are shown, in five seconds.
        limit : number or pair, optional
            The axis of u, or the colours in the plane, run from -limit to limit, or between the
            pair. By default they cover all frames.
        label : str
            The name of that axis.
        """
        return animate_solution(self, (), frames, limit, label)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a .npz file for :func:`load`, or a .csv file of ``x``, (``y``,) ``t`` and ``u``.

        In a .csv file, the rows of any traces follow those of the levels.
        """
        target = read_target(path, ".npz", ".csv")
        if not self._recording:
            self._require_levels("save")
        if target.suffix.lower() == ".csv":
            return write_csv(target, [*ranges_of(self), "t", "u"], self._rows())
        details = {"backend": held(self, "backend"), "point_updates": self.point_updates}
        return write_archive(target, self, arrays_of(self), details)

    def to_xarray(self) -> Any:
        """Labelled arrays: a Dataset with u(t, x[, y]), or a DataTree with one for each piece.

        It needs xarray, whose ``to_netcdf(path)`` then writes a NetCDF file.
        """
        return labelled(self, self._pieces)

    def _require_levels(self, method: str) -> None:
        if not len(self.t):
            raise InputError(
                f"{method}() needs a stored level, and this solution has none. Solve again with "
                "store='final' or a list of times."
            )

    def _rows(self) -> Iterator[tuple[float, ...]]:
        for n, t in enumerate(self.t.tolist()):
            for piece in self.pieces:
                for point, u in zip(_points(piece), map(float, piece.u[n].flat), strict=True):
                    yield *point, t, u
        if self._recording:
            for place, trace in zip(self._recording.receivers.tolist(), self.traces.T, strict=True):
                for t, u in zip(self.trace_times.tolist(), trace.tolist(), strict=True):
                    yield *place, t, u

    def __repr__(self) -> str:
        size = " × ".join(map(str, self.u.shape[1:]))
        space = ", ".join(f"{v[0]:g} ≤ {name} ≤ {v[-1]:g}" for name, v in ranges_of(self).items())
        count = len(self.receivers) if self._recording else 0
        traces = f"; traces at {count} receiver{'s' * (count > 1)}" if count else ""
        size = f"{len(self._pieces)} meshes" if self._pieces else f"{size} points"
        if not len(self.t):
            return f"Solution on {size} for {space}, with no level stored{traces}"
        if len(self.t) == 1:
            time = f"at t = {self.t[0]:g}"
        else:
            kind = "levels" if self._u_t is None else "chosen times"
            time = f"and {len(self.t)} {kind} for {self.t[0]:g} ≤ t ≤ {self.t[-1]:g}"
        largest = max(max(piece.u.max(), -piece.u.min()) for piece in self.pieces)
        return f"Solution on {size} for {space} {time}; max |u| = {largest:.4g}{traces}"

    def _repr_markdown_(self) -> str:
        problem = held(self, "problem")
        name = f"Solution of ${equation_latex(problem)}$" if problem else "Solution"
        return repr(self).replace("Solution", name, 1).replace("|u|", r"$\lvert u\rvert$")


class ScatteredSolution(Solution):
    """The part of a run that a user's solver computed.

    ``u[n, point]`` belongs to ``t[n]`` and ``points[point]``, whose coordinates are also in ``x``
    and ``y``. ``bounds`` has the subdomain's range on each axis. ``chosen_times`` says that ``t``
    are not consecutive levels, so that nothing is known between them.
    """

    points: Array
    triangles: Indices | None
    bounds: Ranges

    def __init__(
        self,
        points: Array,
        t: Array,
        u: Array,
        problem: Problem,
        bounds: Ranges,
        triangles: Indices | None = None,
        *,
        chosen_times: bool = False,
    ) -> None:
        points, t, u = (np.asarray(each, dtype=np.float64) for each in (points, t, u))
        ranges = np.reshape(bounds, (-1, 2)).astype(float)
        if points.shape[1:] != ((2,) if len(ranges) > 1 else ()) or u.shape != (
            len(t),
            len(points),
        ):
            raise InputError(
                f"u has the shape {u.shape}, for {len(t)} times and points of the shape "
                f"{points.shape}. Give u[n, point], and points of the shape (n,) or (n, 2)."
            )
        x, y = (points, None) if points.ndim == 1 else points.T
        u_t = np.empty((len(t), 0)) if chosen_times else None
        super().__init__(x, t, u, problem, "solver", y, u_t)
        vars(self).update(points=points, triangles=read_triangles(points, triangles))
        vars(self).update(bounds=tuple(map(tuple, ranges.tolist())), _located={})


@dataclass(frozen=True)
class _Finer:
    """A solution in the place of an exact one."""

    solution: Solution

    def sample(self, *arrays: Array) -> Array:
        try:
            return np.asarray(self.solution.at(*arrays))
        except InputError as error:
            fault = str(error).partition(". ")[0]
            raise InputError(
                f"The solution to compare with lacks a value that is needed: {fault}. Solve it on "
                "the whole domain and up to the same T, with store='all' or with the same times."
            ) from None


def read_exact(problem: Problem, exact: Any) -> Exact:
    """A formula, or a solution. A run stands for its solution, and so does the method ``at``."""
    variables = ("x", "y", "t") if problem.geometry.is_plane else ("x", "t")
    is_at = getattr(exact, "__func__", None) is Solution.at
    result = exact.__self__ if is_at else exact
    if not isinstance(result, HasTraces):
        return read_on(problem, exact, "exact", variables)
    solution: Any = getattr(result, "solution", result)
    if (solution.y is not None) != problem.geometry.is_plane:
        raise InputError(
            "One solution lies on a line and the other in the plane. Compare two of one problem."
        )
    if not len(solution.t):
        raise InputError(
            "The solution to compare with has no stored level. Solve it with store='all'."
        )
    return _Finer(solution)


def read_limit(limit: Any) -> tuple[float, float] | None:
    """The two ends of a picture's scale."""
    if limit is None:
        return None
    if not is_list(limit):
        return -positive(limit, "limit"), positive(limit, "limit")
    ends = [read_number(end, "limit") for end in limit]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"limit is {limit!r:.60}. Give a number, or a pair (low, high).")
    return ends[0], ends[1]


def axes_of(solution: Solution) -> dict[str, Array]:
    return {"x": solution.x} if solution.y is None else {"x": solution.x, "y": solution.y}


def ranges_of(solution: Solution) -> dict[str, tuple[float, float]]:
    """The two ends of each axis, by its name."""
    if isinstance(solution, ScatteredSolution) and solution.y is not None:
        return dict(zip("xy", solution.bounds, strict=True))
    return {name: (v.min(), v.max()) for name, v in axes_of(solution).items()}


def pieces_of(solution: Solution) -> list[Piece]:
    """The arrays of its pieces. On a line, a solver's points in their order are a grid."""
    return [_arrays_of_piece(piece) for piece in solution.pieces]


def _arrays_of_piece(piece: Solution) -> Piece:
    u, u_t = piece.u, stored_u_t(piece)
    if not isinstance(piece, ScatteredSolution):
        return GridPiece(list(axes_of(piece).values()), u, u_t)
    if piece.triangles is not None:
        return TrianglePiece(
            piece.points, piece.triangles, piece.bounds, u, u_t, held(piece, "_located")
        )
    x, first = np.unique(piece.points, return_index=True)
    return GridPiece([x], u if np.array_equal(x, piece.points) else u[:, first], u_t)


def _points(piece: Solution) -> Iterator[tuple[float, ...]]:
    coordinates = [each.tolist() for each in axes_of(piece).values()]
    is_scattered = isinstance(piece, ScatteredSolution)
    return zip(*coordinates, strict=True) if is_scattered else product(*coordinates)


def meshes_of(*solutions: Solution) -> list[Any]:
    """The axes of each piece on a grid, and the triangles of each other piece."""
    from ..drawing.panels import Triangles

    pieces = (piece for solution in solutions for piece in pieces_of(solution))
    return [each.axes if isinstance(each, GridPiece) else Triangles(*each[:4]) for each in pieces]


def levels_of(solution: Solution) -> Levels:
    from ..drawing.panels import Levels, Triangles

    first, *others = pieces = pieces_of(solution)
    if others or isinstance(first, TrianglePiece):
        x, y = (np.linspace(*ends, _PIXELS) for ends in ranges_of(solution).values())
        triangles = [Triangles(*each[:4]) for each in pieces if isinstance(each, TrianglePiece)]
        return Levels(x, y, solution.t, SampledLevels(pieces, x, y), False, triangles)
    is_dense = len(solution.t) > 1 and (
        stored_u_t(solution) is None
        or bool(np.diff(solution.t).max() <= _DENSE * np.ptp(solution.t))
    )
    return Levels(first.axes[0], solution.y, solution.t, first.u, is_dense)


def animate_solution(
    solution: Solution, interfaces: Cuts, frames: int, limit: Limit, label: str
) -> Animation:
    from ..drawing.animation import animate

    if len(solution.t) < 2:
        stored = f"Only t = {solution.t[0]:g}" if len(solution.t) else "No level"
        raise InputError(
            f"{stored} is stored, so nothing moves. Solve with a list of times, such as "
            f"store=numpy.linspace(0, {solution.t.sum() or 'T'}, 51), or use plot()."
        )
    count, ends = whole_number(frames, "frames", 2), read_limit(limit)
    return animate(levels_of(solution), interfaces, count, ends, label)


def labelled(solution: Solution, subdomains: Sequence[Solution], **history: Any) -> Any:
    """For xarray: the solution or, if there are any, the subdomains in its place."""
    whole = arrays_of(solution)
    if subdomains:
        whole = {name: whole[name] for name in Recording._fields if name in whole}
    about = {"point_updates": solution.point_updates, "status": history.pop("status", None)}
    below = [arrays_of(each) for each in subdomains]
    return to_xarray(whole | history, below, held(solution, "problem"), **about)


def arrays_of(solution: Solution, prefix: str = "") -> dict[str, Array]:
    """The entries of its file."""
    arrays: dict[str, Any] = axes_of(solution)
    if isinstance(solution, ScatteredSolution):
        arrays = {name: getattr(solution, name) for name in ("points", "triangles", "bounds")}
    arrays |= {"t": solution.t, "u": np.asarray(solution.u), "u_t": stored_u_t(solution)}
    if recording := held(solution, "_recording"):
        arrays |= recording._asdict()
    for i, piece in enumerate(held(solution, "_pieces") or ()):
        arrays |= arrays_of(piece, f"pieces/{i}/") | {f"pieces/{i}/t": None}
    return {prefix + name: values for name, values in arrays.items() if values is not None}


def stored_u_t(solution: Solution) -> Array | None:
    """u_t at the chosen times; None if the solution holds consecutive levels."""
    rates: Array | None = held(solution, "_u_t")
    return rates
