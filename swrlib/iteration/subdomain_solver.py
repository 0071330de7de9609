"""All that the iteration knows of a subdomain, and the plainest way to run several of them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar

from ..arrays import Array, Indices
from ..scheme.checks.growth import FinalCheck
from ..scheme.kernel import NO_INDICES
from ..scheme.observers import Kept, Observations, RequestedOutput, join_windows
from ..scheme.stepper import Failure
from ..scheme.subdomain import Report

Answer = TypeVar("Answer")


class Face(NamedTuple):
    """One side of one subdomain."""

    subdomain: int
    side: int


Data: TypeAlias = dict[Face, Array]  # by step, and in the plane by point along the face


class Steps(NamedTuple):
    """A subdomain's steps in one window. The sweeps may go on past the steps that are kept."""

    kept: range
    swept: range


class Options(NamedTuple):
    """What a solver has to do besides sending interface data."""

    output: RequestedOutput = RequestedOutput()
    halo: Indices = NO_INDICES  # the flat indices of its values that neighbours restart from
    keeps_iterates: bool = False
    observes_every_sweep: bool = False  # or else the last sweep is repeated, to observe it


class Outgoing(NamedTuple):
    """The data that a subdomain sends through each side, and what it has to report."""

    sent: Mapping[int, Array]
    updates: int = 0
    distances: Array | None = None  # from the reference, by level
    halo: Array | None = None  # by level, at the end of a window
    has_overflowed: bool = False
    failure: Failure | None = None  # where; only a sweep in full can tell


class Result(NamedTuple):
    iterates: list[Kept]  # the last one only, unless all were to be kept
    backend: str
    check: FinalCheck


class SubdomainSolver(Protocol):
    """A solver keeps its own state. For each window it is started, swept and finished."""

    def check_time_step(self) -> str | None:
        """Why its time step does not suit the initial data, if it does not."""

    def start(self, steps: Steps, halo: Array | None, in_full: bool) -> int:
        """Start a window, and return the number of updates that each of its sweeps will take.

        A window that begins at step 0 begins from the initial data. On one mesh, ``halo`` has the
        values beside the interfaces that the neighbours agreed on. A sweep ``in_full`` covers the
        whole subdomain and keeps its first levels, so that an overflow can be explained.
        """

    def sweep(self, incoming: Mapping[int, Array], is_last: bool) -> Outgoing:
        """Solve from the start of the window, with these data on each side."""

    def finish(self) -> Outgoing:
        """Move on to the end of the kept steps, with the data of the last sweep."""

    def result(self, iterates: int) -> Result:
        """What was kept of so many sweeps, joined along time."""


def joined_iterates(
    windows: Sequence[Sequence[Observations]], iterates: int, shape: tuple[int, ...]
) -> list[Kept]:
    """Each sweep over all windows. A window that has stopped keeps its last sweep."""
    return [join_windows([each[: k + 1][-1] for each in windows], shape) for k in range(iterates)]


class LocalSolver(SubdomainSolver, Protocol):
    """A solver in this process. It calls ``report`` now and then, which may raise to stop it."""

    report: Report | None


class SerialExecutor:
    """Runs the solvers one after another in this process. `parallel` has its subclasses."""

    holds_levels = True  # whether the levels are in this process
    copies_levels = False  # whether a sweep that returns levels has to copy them

    def host(self, solvers: Sequence[LocalSolver], report: Report) -> Sequence[SubdomainSolver]:
        """Put the solvers where they are to run."""
        for solver in solvers:
            solver.report = report
        return solvers

    def run_all(
        self, calls: Sequence[Callable[[], Answer]], updates: float = math.inf
    ) -> Iterable[Answer]:
        """The answers of independent calls, of which the longest takes so many updates."""
        return map(operator.call, calls)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        """Stop whatever the solvers still do, and free them."""
