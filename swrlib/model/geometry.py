"""The shape of a problem's domain, the numbers of its sides, and what holds on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from .protocol import Condition

#: For each side: the axis that crosses it, its outward direction, and the name of its data.
SIDES = {
    "left": (0, -1, "h_minus"),
    "right": (0, +1, "h_plus"),
    "bottom": (1, -1, "h_bottom"),
    "top": (1, +1, "h_top"),
}
LEFT, RIGHT, BOTTOM, TOP = range(4)
READ = 4  # added to a side, it names the line on which the neighbour's data are read
NAMES = tuple(SIDES)

Ranges = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Geometry:
    """An interval or a rectangle: the two ends of each axis, and a condition for each side."""

    ranges: Ranges
    conditions: tuple[Condition, ...]  # in the order of SIDES

    @property
    def sides(self) -> Mapping[str, Condition]:
        """The condition on each side, by the side's name."""
        return MappingProxyType(dict(zip(SIDES, self.conditions, strict=False)))

    @property
    def is_plane(self) -> bool:
        return len(self.ranges) == 2

    @property
    def is_periodic(self) -> bool:
        """Whether the left is joined to the right."""
        return self.wraps(0)

    def wraps(self, axis: int) -> bool:
        """Whether the two ends of an axis are joined. A line has no second axis to join."""
        return axis < len(self.ranges) and self.conditions[2 * axis].joins_ends


def axis_of(side: int) -> int:
    """The axis that crosses a side."""
    return side % READ // 2


def direction_of(side: int) -> int:
    """The outward direction along that axis, -1 or +1."""
    return 2 * (side % 2) - 1


def opposite(side: int) -> int:
    return side ^ 1


def sides_of(axis: int) -> tuple[int, int]:
    """The lower and the upper side that an axis crosses."""
    return 2 * axis, 2 * axis + 1


def nudge(interval: tuple[float, float]) -> float:
    """A distance far below any cell, and far above the rounding of a grid point."""
    start, end = interval
    return 1e-10 * (end - start) + 1e-12 * max(abs(start), abs(end))
