"""The right-hand side f and the speed c of a problem, checked on its domain before any grid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import (
    Formula,
    PointSource,
    SampledFormula,
    first_fault,
    point_sources,
    regular_part,
)
from .geometry import Geometry, Ranges

_SPEEDS = (1e-150, 1e150)  # beyond these, c² or 1/c² overflows
_ROUNDING = 1e-12
_NO_WALLS = (
    " swrlib has no interior walls. If c = 0 marks an obstacle, end the domain there, or give the "
    "obstacle a hundredth of the speed around it: it then reflects almost as Dirichlet() does."
)


@dataclass(frozen=True)
class Forcing:
    """f is its ``regular`` part, which a grid samples, plus the ``point_sources``."""

    regular: Formula
    point_sources: tuple[PointSource, ...] = ()

    @cached_property
    def rates(self) -> tuple[Formula, Formula]:
        """∂f/∂u and ∂f/∂u_t, which limit the time step."""
        return self.regular.derivative("u"), self.regular.derivative("u_t")


def read_forcing(f: Formula, geometry: Geometry) -> Forcing:
    """Split f, and check that its point sources lie in the domain."""
    return Forcing(regular_part(f), tuple(_inside(each, geometry) for each in point_sources(f)))


def _inside(source: PointSource, geometry: Geometry) -> PointSource:
    """The source, moved onto a side if only rounding puts it beyond."""
    position: list[float | None] = []
    for name, place, (start, end) in zip("xy", source.position, geometry.ranges, strict=False):
        slack = 1e-14 * max(abs(start), abs(end))
        if place is not None and not start - slack <= place <= end + slack:
            raise InputError(
                f"f has a point source at {name} = {place:.12g}, outside the domain "
                f"({start:.12g}, {end:.12g}). Move the source, or widen the domain. "
                f"DiracDelta({name} - a) lies at {name} = a."
            )
        position.append(None if place is None else min(max(place, start), end))
    return replace(source, position=tuple(position))


@dataclass(frozen=True)
class Medium:
    """The speed c, and its value if that is known to be the same everywhere.

    ``apparent_speed`` is the value of a c that shows no other on a lattice, however it is written.
    """

    c: Formula
    uniform_speed: float | None
    apparent_speed: float | None


def read_medium(c: Formula, ranges: Ranges) -> Medium:
    """Check c on the domain. A grid checks its own points later."""
    if isinstance(c, SampledFormula):
        is_uniform = c.values.min() == c.values.max()
    else:
        is_uniform = not any(map(c.depends_on, c.variables))
    if is_uniform:
        speed = float(sample_speed(c, *(start for start, _ in ranges)))
        return Medium(c, speed, speed)
    speeds = sample_speed(c, *np.ix_(*(np.linspace(*each, 257) for each in ranges)))
    is_even = np.ptp(speeds) <= _ROUNDING * speeds.max()
    return Medium(c, None, float(speeds.max()) if is_even else None)


def sample_speed(c: Formula, *points: Array | float) -> Array:
    """c at some points, where it must be positive and finite."""
    speeds = c(*points)
    is_valid = (speeds > _SPEEDS[0]) & (speeds < _SPEEDS[1])
    if is_valid.all():
        return speeds
    speed, place = first_fault(c, speeds, is_valid, points)
    remedy = _NO_WALLS if speed == 0 and speeds.any() else ""
    raise InputError(
        f"The speed c is {speed:.6g} at {place}. Give a c that is positive and finite "
        f"on the whole domain; the equation is u_tt - c² Δu = f.{remedy}"
    )
