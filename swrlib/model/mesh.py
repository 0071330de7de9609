"""Step sizes, and how they fit an interval without gaining or losing a step."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import SupportsFloat, TypeAlias

from ..arguments import positive
from ..errors import InputError
from .geometry import Ranges
from .grid import MAX_POINTS, Axis, Grid

Number: TypeAlias = SupportsFloat | str

PAPER_CFL = 5 / 6
ROUNDING = 1e-9  # relative: far above floating-point error, far below one step


class Mesh:
    """The space step, and the time step or its share of the largest stable one.

    Parameters
    ----------
    dx : number, Fraction or text such as ``"1/100"``
        Must divide the domain.
    dt : number, optional
        Must divide the final time.
    cfl : number, optional
        In place of dt, its share of the largest stable step for f = 0. That is dx/c on a
        line and 1/(c √(1/dx² + 1/dy²)) in the plane, with the largest c. dt is then rounded
        down to fit the final time. With neither, cfl is the paper's 5/6.
    allow_unstable : bool
        Accept a longer step than that, to watch the scheme fail.
    dy : number, optional
        The step along y in the plane, dx unless given.

    Examples
    --------
    >>> Mesh(dx="1/100", dt=1 / 120)
    Mesh(dx=1/100, dt=1/120)
    """

    def __init__(
        self,
        dx: Number,
        dt: Number | None = None,
        *,
        cfl: Number | None = None,
        allow_unstable: bool = False,
        dy: Number | None = None,
    ) -> None:
        if dt is not None and cfl is not None:
            raise InputError("Mesh has both dt and cfl, and each sets the time step. Give one.")
        self.dx = positive(dx, "dx")
        self.dy = self.dx if dy is None else positive(dy, "dy")
        self.dt = None if dt is None else positive(dt, "dt")
        self.cfl = self.dt / self.dx if self.dt else PAPER_CFL
        if cfl is not None:
            self.cfl = positive(cfl, "cfl")
        self.allow_unstable = bool(allow_unstable)

    def __repr__(self) -> str:
        time = f"cfl={step_text(self.cfl)}" if self.dt is None else f"dt={step_text(self.dt)}"
        lesson = ", allow_unstable=True" if self.allow_unstable else ""
        across = "" if self.dy == self.dx else f", dy={step_text(self.dy)}"
        return f"Mesh(dx={step_text(self.dx)}, {time}{lesson}{across})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.dx, self.dt, self.cfl))


def fit(
    mesh: Mesh,
    ranges: Ranges,
    T: float,
    speed: float | Callable[[Grid], float] = 1.0,
    wraps: tuple[bool, ...] = (False, False),
) -> Grid:
    """The grid that ``mesh`` lays on a domain up to T. ``speed`` is the largest, or finds it."""
    if not isinstance(mesh, Mesh):
        raise InputError(f"mesh is {mesh!r:.60}. Give a Mesh, such as Mesh(dx=0.01, cfl=0.8).")
    each_axis = zip(ranges, (mesh.dx, mesh.dy), ("dx", "dy"), wraps, strict=False)
    axes = tuple(_fit_axis(*each) for each in each_axis)
    if len(axes) == 1 and mesh.dy != mesh.dx:
        raise InputError(
            "The mesh has a dy, but the domain is a line. Leave dy out, or give a rectangle, such "
            "as domain=((0, 2), (0, 1))."
        )
    if callable(speed):
        speed = speed(Grid(axes, T, 1))
    if mesh.dt is None:
        ratio = _ratio(T, mesh.cfl * Grid(axes, T, 1, speed).stable_dt, "dt")
        steps = nearest_whole(ratio) or max(1, math.ceil(ratio))
    else:
        steps = _count(T, mesh.dt, "dt", f"T = {T:g}", least=1, other=", or give cfl for dt")
    grid = Grid(axes, T, steps, speed)
    if breaks_cfl(grid) and not mesh.allow_unstable:
        limit = "1/(c √(1/dx² + 1/dy²))" if grid.is_plane else "dx" if speed == 1 else "dx/c"
        raise InputError(
            f"dt = {step_text(grid.dt)} exceeds {limit} = {step_text(grid.stable_dt)}, which "
            f"breaks the CFL condition: the scheme is unstable. Take dt ≤ {limit} (that is, "
            "cfl ≤ 1), or pass allow_unstable=True to Mesh to watch it fail."
        )
    return grid


def breaks_cfl(grid: Grid) -> bool:
    """Whether dt is unstable for f = 0, by more than the rounding that fitting allows."""
    return grid.dt > grid.stable_dt * (1 + 4 * ROUNDING)


def _fit_axis(interval: tuple[float, float], step: float, name: str, wraps: bool) -> Axis:
    start, end = interval
    cells = _count(end - start, step, name, f"the interval ({start:g}, {end:g})", least=2)
    return Axis.of(interval, cells, wraps)


def nearest_whole(ratio: float) -> int | None:
    """The integer that ``ratio`` is, but for floating-point error; else None."""
    count = round(ratio)
    return count if abs(ratio - count) <= ROUNDING * max(count, 1) else None


def step_text(step: float) -> str:
    """A step size as people write it, exact enough to be typed back."""
    fraction = Fraction(step).limit_denominator(MAX_POINTS)
    if fraction.numerator < 1000 and math.isclose(fraction, step, rel_tol=1e-13):
        return str(fraction)
    return f"{step:.13g}"


def _ratio(length: float, step: float, name: str) -> float:
    if length > MAX_POINTS * step:
        raise InputError(
            f"{name} = {step:g} needs more than the limit of {MAX_POINTS:,} grid points to cover "
            f"a length of {length:g}. Take a larger {name}."
        )
    return length / step


def _count(length: float, step: float, name: str, what: str, least: int, other: str = "") -> int:
    ratio = _ratio(length, step, name)
    count = nearest_whole(ratio)
    if count is not None and count >= least:
        return count
    counts = sorted({max(least, math.floor(ratio)), max(least, math.ceil(ratio))})
    fits = " or ".join(f"{name} = {_both_ways(length / count)}" for count in counts)
    if ratio < least:
        raise InputError(f"{name} = {step:g} is too large for {what}. Take {fits} or less.")
    raise InputError(
        f"{name} = {step:.10g} does not divide {what}: it goes {ratio:.10g} times. "
        f"Take the nearest that fit, {fits}{other}."
    )


def _both_ways(step: float) -> str:
    text = step_text(step)
    return f"{text} ({step:.6g})" if "/" in text else text
