"""What the iterates are compared with, in a form that costs nothing to send to a worker."""

from __future__ import annotations

import threading
import uuid
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array, Indices, norm
from ..errors import InputError
from ..formulas import FormulaLike
from ..model.grid import Grid
from ..results.integrals import Exact
from ..results.run import Run
from ..results.scattered import trapezoid_weights
from ..results.solution import Solution, read_exact
from ..scheme.observers import RequestedOutput
from ..scheme.stepper import Job, Outcome, Stepper, make_subdomain
from ..scheme.subdomain import Subdomain
from .decomposition import Decomposition


class WholeReference:
    """The whole-domain solution. A worker in another process computes its own, once."""

    def __init__(self, domain: Subdomain) -> None:
        self.domain = domain
        self._token = uuid.uuid4().hex
        self._outcome: Outcome | None = None
        self._lock = threading.Lock()

    @property
    def outcome(self) -> Outcome:
        with self._lock:
            if self._outcome is None:
                job = Job(range(self.domain.grid.steps), {}, output=RequestedOutput("all"))
                self._outcome = Stepper(self.domain).run(job)
            return self._outcome

    def values(self, grid: Grid, first: int, last: int) -> Array:
        levels = self.outcome.observations.levels
        assert levels is not None
        return grid.share_of(levels[first : last + 1])

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._token, self.domain)


def _received(token: str, domain: Subdomain) -> WholeReference:
    return _latest(token).setdefault(token, WholeReference(domain))


@lru_cache(maxsize=1)
def _latest(token: str) -> dict[str, WholeReference]:
    """A worker's store for one run; the next run's token clears it."""
    return {}


@dataclass(frozen=True)
class ExactReference:
    """A solution known as a formula in space and time, or from a finer mesh."""

    known: Exact

    def values(self, grid: Grid, first: int, last: int) -> Array:
        t, *space = np.ix_(grid.times(first, last), *(axis.points_in_domain for axis in grid.axes))
        return self.known.sample(*space, t)

    def distances(self, points: Array, triangles: Indices | None, t: Array, u: Array) -> Array:
        """The L² distance at each time, for values at scattered ``points[point, axis]``."""
        weights = trapezoid_weights(points[:, 0] if triangles is None else points, triangles)
        change = (u - self.known.sample(*points.T, t[:, None])) * np.sqrt(weights)
        return np.array([norm(level) for level in change])


def choose_reference(
    decomposition: Decomposition,
    errors: bool | None,
    exact: FormulaLike | Solution | Run | None,
    stores_all: bool,
) -> WholeReference | ExactReference | None:
    problem = decomposition.problem
    if exact is not None:
        if errors is False:
            raise InputError("exact= serves to measure errors, but errors=False. Drop one of them.")
        known = read_exact(problem, exact)
        if hasattr(exact, "problem"):  # A solution that covers too little must fail at once.
            known.sample(*np.ix_(*problem.geometry.ranges, (0, problem.T)))
        return ExactReference(known)
    if decomposition.whole is None:
        if errors:
            parts = "a Solver" if decomposition.tiling.solvers else "local meshes"
            raise InputError(
                f"errors=True with {parts} has no whole-domain solution to compare with. "
                "Pass exact=, a formula in x and t or a finer solution."
            )
        return None
    if not (stores_all if errors is None else errors):
        return None
    return WholeReference(make_subdomain(problem, decomposition.whole, decomposition.backend, {}))
