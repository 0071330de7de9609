"""Interface zones: the only cells that the sweeps of a window need.

A step carries information one cell. In m steps, nothing from more than m cells away can reach the
line on which a neighbour's data are read. So a zone of that width sends the very bits that its
whole subdomain would, whatever values its far side is given.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from ..model.geometry import READ, axis_of, direction_of, opposite, sides_of
from ..scheme.levels import LevelBuffer, Memory, State
from ..scheme.stepper import Job, Stepper
from ..scheme.subdomain import Report, Subdomain
from .tiling import THINNEST


def zone_widths(subdomain: Subdomain, steps: int) -> dict[int, int]:
    """The cells of the zone on each side; none, if the subdomain had better be its own zone."""
    grid = subdomain.grid
    widths = {side: max(steps + overlap, THINNEST) for side, overlap in subdomain.overlaps.items()}
    share = sum((cells + 1) / grid.shape[axis_of(side)] for side, cells in widths.items())
    return widths if share <= 0.5 else {}


class Zone:
    """The cells beside one side of a subdomain, at the start of some steps."""

    def __init__(self, whole: Subdomain, side: int, cells: int, steps: range, state: State) -> None:
        axis, subdomain = axis_of(side), whole.zone(side, cells)
        self.side, self.size, self.stepper = side, subdomain.grid.size, Stepper(subdomain)
        self._kept, self._crossing = whole.beside(side, cells), sides_of(1 - axis)
        slots = np.array(state.buffer.slots[:, *[slice(None)] * axis, self._kept], order="C")
        levels = LevelBuffer(slots, state.buffer.origin)
        start = State(levels, state.n, state.known, self._memory(state.memory))
        far_side = levels.level(state.n).take(0 if direction_of(side) > 0 else -1, axis)
        self._given: dict[int, Any] = {opposite(side): far_side}  # each sweep adds its data
        self._job = Job(steps, self._given, start)

    def sweep(self, data: Mapping[int, Array], report: Report | None) -> Array | None:
        """What the subdomain sends through this side, given its data; None after an overflow."""
        self._given[self.side] = data[self.side]
        for side in self._crossing:
            if side in data:
                self._given[side] = data[side][:, self._kept]
        self.stepper.begin(self._job)
        is_finite = self.stepper.advance_to(self._job.steps.stop, report)
        return self.stepper.loop.sent[self.side].copy() if is_finite else None

    def _memory(self, memory: Memory | None) -> Memory:
        kept = {}
        for index, parts in (memory or {}).items():
            if index % READ == self.side:
                kept[index] = parts
            elif index in self._crossing:
                kept[index] = {name: values[..., self._kept] for name, values in parts.items()}
        return kept
