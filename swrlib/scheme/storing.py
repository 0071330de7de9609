"""What a solve keeps: every level, or u and u_t at chosen times."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import read_number
from ..model.grid import Grid
from ..model.mesh import Number, nearest_whole
from ..stencils import acceleration, difference

Store: TypeAlias = Literal["all", "final"] | Sequence[Number] | Array  # as the user gives it
Keep: TypeAlias = Literal["nothing", "all"] | tuple[float, ...]

WORKING_LEVELS = 8  # about what any solve holds: its last levels, P, Q and c


class Snapshot(NamedTuple):
    u: Array
    u_t: Array

    def fill(
        self,
        n: int,
        before: float,
        older: Array,
        old: Array,
        now: Array,
        q: Array,
        dt: float,
        j: slice,
    ) -> None:
        """Work out the rows j, at ``before`` steps before level n ≥ 1.

        u is linear between levels, as in `at`. u and u_t may be ``now`` and ``older``.
        """
        with np.errstate(all="ignore"):
            u_tt = acceleration(n - 1, older[j], old[j], now[j], q[j], dt)
            self.u_t[j] = difference(old[j], now[j], dt) + (0.5 - before) * dt * u_tt
            self.u[j] = now[j] + before * (old[j] - now[j]) if before else now[j]


def read_store(store: Any, T: float) -> Keep:
    """The user's ``store``, with its times in increasing order."""
    if isinstance(store, str) and store in ("all", "final"):
        return "all" if store == "all" else (T,)
    listed = list(store) if np.iterable(store) and not isinstance(store, str) else []
    if not listed:
        raise InputError(f"store is {store!r:.60}. Use 'all', 'final' or a list of times.")
    times = [read_number(time, "A time in store") for time in listed]
    for time in times:
        if not -1e-12 * T <= time <= T * (1 + 1e-12):
            raise InputError(f"store has the time {time:g}. Give times from 0 to T = {T:g}.")
    return tuple(sorted({min(max(time, 0.0), T) for time in times}))


def stored_values(grid: Grid, keep: Keep) -> int:
    return grid.size * (grid.steps + 1 if keep == "all" else 2 * len(keep))


def level_after(time: float, grid: Grid) -> tuple[int, float]:
    """The first level at or after a time, and how far the time lies before it, in steps."""
    ratio = time / grid.dt
    level = nearest_whole(ratio)
    return (math.ceil(ratio), math.ceil(ratio) - ratio) if level is None else (level, 0.0)
