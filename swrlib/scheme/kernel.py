"""What the time loops of the line and the plane share. Numba compiles this text too.

:func:`points`, :func:`flat` and :func:`all_finite` are all that differs when it is compiled.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Indices
from ..stencils import Value

NO_ROW, NO_TABLE, NO_INDICES = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64)


class Span(NamedTuple):
    """The steps from level ``start`` to ``stop``, on the slots of a buffer with this ``origin``."""

    origin: int
    first: int  # the level at which the job began, and with it the tables that go by step
    start: int
    stop: int


class Step(NamedTuple):
    """The step from level n, with the levels n - 2 to n + 1."""

    n: int
    row: int  # no place in space: the row of this step in the tables that go by step
    older: Array
    old: Array
    now: Array
    new: Array


class Scheme(NamedTuple):
    """The fixed numbers of a subdomain, f, and the update of the interior points."""

    fields: Any
    f: Callable[..., Any]
    interior: Callable[..., Any]


class Marks(NamedTuple):
    """Single points of a level, by their flat indices in increasing order."""

    sources: Indices = NO_INDICES
    added: Array = NO_TABLE  # by step: what the point sources add to the new level there
    probes: Indices = NO_INDICES
    recorded: Array = NO_TABLE  # by step: the new level there


NO_MARKS = Marks()


def points(first: int, stop: int) -> Iterable[Value]:
    """The indices from ``first`` to before ``stop``: here as one array, compiled one by one."""
    return [np.arange(first, stop)] if first < stop else []


def flat(values: Array) -> Array:
    """The same values, with one index."""
    return values.reshape(-1)


def all_finite(values: Value) -> bool:
    return bool(np.isfinite(values).all())


def step_from(slots: Array, span: Span, n: int) -> Step:
    """The buffer may have fewer than four slots, so some of the levels may be the same array."""
    slot, count = n - span.origin, len(slots)
    older, old = slots[(slot - 2) % count], slots[(slot - 1) % count]
    return Step(n, n - span.first, older, old, slots[slot % count], slots[(slot + 1) % count])


def count_below(indices: Indices, limit: int) -> int:
    low, high = 0, len(indices)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if indices[middle] < limit else (low, middle)
    return low


def add_sources(marks: Marks, step: Step, low: int, high: int) -> None:
    """Add the sources at the flat indices from ``low`` to before ``high``."""
    for i in points(count_below(marks.sources, low), count_below(marks.sources, high)):
        flat(step.new)[marks.sources[i]] += marks.added[step.row, i]


def record(marks: Marks, step: Step, low: int, high: int) -> None:
    """Record the probes at the flat indices from ``low`` to before ``high``."""
    for i in points(count_below(marks.probes, low), count_below(marks.probes, high)):
        marks.recorded[step.row, i] = flat(step.new)[marks.probes[i]]
