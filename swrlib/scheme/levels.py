"""The time levels that a solve holds, and the state from which it can go on."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array

#: What the conditions remember of earlier windows, by side. In the plane, the last axis of each
#: array runs along its side.
Memory: TypeAlias = Mapping[int, Mapping[str, Any]]

EMPTY: Mapping[Any, Any] = MappingProxyType({})
CACHED_POINTS = 600_000  # of a level; beyond about so many, the levels leave the cache


class LevelBuffer(NamedTuple):
    """Level n is in the slot ``(n - origin) % len(slots)``, so a new level replaces the oldest."""

    slots: Array
    origin: int

    @classmethod
    def ending_at(cls, last: int, count: int, shape: tuple[int, ...]) -> LevelBuffer:
        """An empty buffer whose last slot will hold the level ``last``."""
        return cls(np.empty((count, *shape)), (last + 1) % count)

    def level(self, n: int) -> Array:
        values: Array = self.slots[(n - self.origin) % len(self.slots)]
        return values

    def levels(self, first: int, last: int) -> Array:
        """The levels ``first..last`` in order; without a copy, if their slots are in order."""
        start, count = (first - self.origin) % len(self.slots), last + 1 - first
        if start + count <= len(self.slots):
            return self.slots[start : start + count]
        return self.slots[np.arange(start, start + count) % len(self.slots)]


class State(NamedTuple):
    """A subdomain at the level n: the levels that its next step reads, and its memory."""

    buffer: LevelBuffer
    n: int
    known: int  # how many levels, up to n
    memory: Memory | None = None

    @property
    def numbers(self) -> range:
        return range(self.n + 1 - self.known, self.n + 1)

    @property
    def base(self) -> Array:
        """The level from which a condition with no memory measures the change of u."""
        return self.buffer.level(max(self.n - 1, 0))

    def latest(self) -> Array:
        return self.buffer.levels(self.numbers.start, self.n)

    def copy_to(self, buffer: LevelBuffer) -> None:
        slots, origin = self.buffer
        if self.n and origin == buffer.origin and len(slots) == len(buffer.slots):
            buffer.slots[...] = slots  # as for a zone at each sweep, where one copy is quicker
        else:
            for n in self.numbers:
                buffer.level(n)[...] = self.buffer.level(n)


def state_of(latest: Array, n: int, memory: Memory | None = None) -> State:
    """The state whose levels up to n are ``latest``."""
    return State(LevelBuffer(latest, n + 1 - len(latest)), n, len(latest), memory)
