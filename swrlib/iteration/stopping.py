"""When the Schwarz iteration stops. `checks.advice` says what to do if it stops short."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arguments import positive, whole_number
from ..arrays import Array
from ..errors import InputError
from ..formulas import read_number
from ..model.geometry import axis_of, direction_of
from ..model.grid import Grid
from ..model.medium import beside
from ..model.paper import PAPER_TOLERANCE
from ..progress import Progress
from ..results.run import Status
from ..scheme.checks.compatibility import data_size
from .algorithm import Sweep
from .decomposition import Decomposition
from .mesh_error import MeshError, Sizes
from .subdomain_solver import Data, Outgoing, Steps

SWEEP_LIMIT = 200  # by default, beyond the sweeps that a signal needs to cross the subdomains
SPAN = 4  # sweeps over which progress is judged; even, since Jacobi alternates
SLOW = 0.5  # the residual is flat if those sweeps leave more than this share of it
PATIENCE = 50  # sweeps that are worth waiting, if at its present rate the residual then meets tol
TRAPPED = 0.9  # the share of an update that must lie in the frequencies that do not travel
SHORT_WINDOW = 64  # steps; a stall clears at about a step a sweep, so here it is worth the wait
MOST_GROWTH = 10  # of the default tolerance, from a window's first sweep on
_LEAST_AUTO = 1e-9  # of the interface data: tol="auto" where the scheme has no error of its own
EPSILON = float(np.finfo(float).eps)


class Verdict(NamedTuple):
    status: Status
    message: str
    is_round_off: bool = False


@dataclass(frozen=True)
class StoppingRule:
    """At most ``limit`` sweeps, or exactly that many. A ``tol`` of None follows the data's size."""

    decomposition: Decomposition
    limit: int
    tol: float | None = None
    is_fixed: bool = False
    is_windowed: bool = False
    mesh_error: MeshError | None = None  # for tol="auto"
    check_iterates: Callable[[int], None] | None = None  # if all are kept: whether so many fit

    def default_tol(self, data: Data) -> float:
        """The paper's tolerance, in the units of this problem.

        Data that come in through f or h± show only in the interface data, so those count too,
        with a weight that leaves the tolerance of the paper's test as it is.
        """
        norm = self.decomposition.norm
        varying = norm({face: h - h.sum() / h.size for face, h in data.items()})
        return max(PAPER_TOLERANCE * max(self.scales[0], varying / 10), self.round_off(data))

    @cached_property
    def scales(self) -> tuple[float, float]:
        """The residual of a change in u as large as the initial data, and as their last bit."""
        problem, grid = self.decomposition.problem, self.decomposition.survey
        variation, largest = data_size(problem, grid)
        extent = math.sqrt(problem.T / 2 * grid.dy * math.prod([y.cells for y in grid.axes[1:]]))
        if self.decomposition.transmission.imposes_value:
            return variation * extent, EPSILON * largest * extent
        # H is a slope: a change in u, over the distance that a wave covers meanwhile.
        slope = extent / grid.fastest
        return variation * slope / (problem.T / 2), EPSILON * largest * slope / grid.dt

    def round_off(self, data: Data) -> float:
        # H is a difference quotient of U, so its round-off grows as the step shrinks.
        steps = max(grid.steps for grid in self.decomposition.tiling.grids[:2])
        relative = 1e4 * EPSILON * self.decomposition.norm(data) * max(1, steps / 1000)
        return max(relative, 30 * self.scales[1])

    def is_flat(self, residuals: Sequence[float]) -> bool:
        """That alone proves nothing: a signal may still be on its way."""
        if len(residuals) <= SPAN or self.decomposition.transmission.terminates_finitely:
            return False
        return residuals[-1] >= SLOW * residuals[-1 - SPAN]

    def will_clear(self, residuals: Sequence[float], tol: float, sweep: Sweep) -> bool:
        """Whether a flat residual is changing all the same, or soon will."""
        if self.is_windowed and len(next(iter(sweep.data.values()))) <= SHORT_WINDOW:
            return True
        factor, wait = residuals[-1] / residuals[-1 - SPAN], PATIENCE / SPAN
        return factor > 1 / SLOW or residuals[-1] * factor**wait <= tol

    def is_grid_noise(self, change: Data) -> bool:
        """Whether the update lies in the frequencies that do not travel, and its effect on u too.

        u responds to the integral of H. So a smooth part that noise hides in the update itself
        still shows in the update's running sum, for as long as it matters to u.
        """
        if self.decomposition.transmission.absorbs_grid_frequencies:
            return False
        updates = [(h, self.decomposition.grid_at(face)) for face, h in change.items()]
        sums = [(np.cumsum(h, axis=0) - h[0] / 2, grid) for h, grid in updates]
        return min(self._trapped_share(updates), self._trapped_share(sums)) >= TRAPPED

    def _trapped_share(self, series: list[tuple[Array, Grid]]) -> float:
        """The share of the energy near or above the lowest cut-off frequency."""
        scale = max(np.abs(values).max() for values, _ in series)
        trapped = total = 0.0
        for values, grid in series:
            power = grid.dt * np.abs(np.fft.rfft(values / scale, axis=0, norm="ortho")) ** 2
            frequencies = 2 * np.pi * np.fft.rfftfreq(len(values), grid.dt)
            trapped += power[frequencies > 0.8 * self._cutoff].sum()
            total += power.sum()
        return trapped / total

    @cached_property
    def _cutoff(self) -> float:
        """The lowest ω with sin(ω dt/2) = c dt/dx, on the meshes beside the interfaces."""
        problem, meshed = self.decomposition.problem, self.decomposition.tiling.meshed
        cutoffs = [math.inf]
        for subdomain, side in self.decomposition.faces:
            if (grid := meshed.get(subdomain)) is None:
                continue
            axis, outward = axis_of(side), direction_of(side)
            points = [each.points_in_domain for each in grid.axes]
            points[axis] = beside(problem, points[axis][[-1 if outward > 0 else 0]], -outward, axis)
            courant = problem.c(*points).min() * grid.dt / grid.axes[axis].step
            cutoffs.append(2 * math.asin(min(courant, 1)) / grid.dt)
        return min(cutoffs)


class History:
    """The stopping criterion of one window, with what it measured.

    Once there is a verdict, ``kept`` ends with the data of the last sweep.
    """

    def __init__(
        self,
        rule: StoppingRule,
        steps: Sequence[Steps],
        earlier: History | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.rule, self.steps, self._progress = rule, steps, progress
        self.residuals: list[float] = []
        self.errors: list[float] = []
        self.kept: list[Data] = []
        self.verdict: Verdict | None = None
        self.updates = 0
        self._kept_steps = [len(each.kept) for each in steps]
        # A wave leaves round-off behind, so the tolerance must not shrink once it has passed.
        self.least_tol: float = earlier.least_tol if earlier else 0.0
        initial = rule.mesh_error.initial if rule.mesh_error else Sizes()
        self.sizes: Sizes = earlier.sizes if earlier else initial
        self._ceiling = math.inf  # diverging data must not carry the tolerance with them

    @property
    def next_is_last(self) -> bool:
        return len(self.residuals) + 1 == self.rule.limit

    def stops_after(self, sweep: Sweep) -> bool:
        """Measure the newest sweep, and apply the rule."""
        rule, decomposition = self.rule, self.rule.decomposition
        with np.errstate(over="ignore", invalid="ignore"):
            change = decomposition.change(sweep.data, sweep.given)
            self.residuals.append(decomposition.norm(change))
            if sweep.outgoing[0].distances is not None:
                self.errors.append(_error(sweep))
            self.verdict = self._judge(sweep, change)
        for each in sweep.outgoing.values():
            self.updates += each.updates
        if self._progress:
            self._progress.advance(int(not rule.is_windowed), self._note)
        if self.verdict or rule.check_iterates:
            kept = self._kept_steps
            self.kept.append({face: h[: kept[face.subdomain]] for face, h in sweep.data.items()})
        if rule.check_iterates and not self.verdict:
            rule.check_iterates(len(self.kept) + 1)
        return self.verdict is not None

    def finish(self, outgoing: Mapping[int, Outgoing]) -> None:
        """Count the window's final advance."""
        self.updates += sum(each.updates for each in outgoing.values())
        if self._progress and self.rule.is_windowed:
            self._progress.advance(len(self.steps[self.rule.decomposition.tiling.leader].kept))

    def _note(self) -> str:
        """What the progress bar says of the latest sweep."""
        note, tiling = f"residual {self.residuals[-1]:.1e}", self.rule.decomposition.tiling
        t = self.steps[tiling.leader].kept.start * tiling.coarsest.dt
        return (
            f"t = {t:.4g}, sweep {len(self.residuals)}, {note}" if self.rule.is_windowed else note
        )

    def _judge(self, sweep: Sweep, change: Data) -> Verdict | None:
        rule, residuals = self.rule, self.residuals
        sweeps, residual = len(residuals), residuals[-1]
        if rule.is_fixed:
            if sweeps < rule.limit:
                return None
            done = f"Ran the {_sweeps(sweeps)} asked for; the residual is {residual:.1e}."
            return Verdict("completed", done)
        is_flat = rule.is_flat(residuals)
        highest = self._ceiling if rule.tol is None else rule.tol
        if residual > highest and not is_flat and sweeps < rule.limit:
            return None
        tol = self._tolerance(sweep.data, change) if rule.tol is None else rule.tol
        shown = f"tol = {tol:.2g}" if rule.tol is None else f"tol = {tol:g}"
        if residual <= tol:
            return Verdict("converged", f"The residual met {shown} at sweep {sweeps}.")
        missed = f"{residual:.1e}, above {shown}"
        if is_flat:
            stalled = f"The residual has stalled at {missed}."
            if residual <= min(rule.round_off(sweep.data), MOST_GROWTH * residuals[0]):
                return Verdict("stalled", stalled, is_round_off=True)
            if not rule.will_clear(residuals, tol, sweep) and rule.is_grid_noise(change):
                return Verdict("stalled", stalled)
        if sweeps == rule.limit:
            return Verdict("max_iterations", f"After {_sweeps(sweeps)} the residual is {missed}.")
        return None

    def _tolerance(self, data: Data, change: Data) -> float:
        """The default or the automatic one. If it is met, the next window starts from it."""
        residual, mesh_error = self.residuals[-1], self.rule.mesh_error
        if mesh_error:
            sizes = mesh_error.sizes(data, self._kept_steps, self.sizes)
            least = max(_LEAST_AUTO * sizes.wave, 30 * self.rule.scales[1])
            highest = max(least, mesh_error.ceiling(sizes))
            is_near = least < residual <= highest
            tol = max(least, mesh_error.tolerance(sizes, change, residual)) if is_near else highest
        else:
            sizes, tol = self.sizes, max(self.rule.default_tol(data), self.least_tol)
            highest = tol
        if len(self.residuals) == 1:
            self._ceiling = MOST_GROWTH * highest
        if residual <= (tol := min(tol, self._ceiling)):
            self.least_tol, self.sizes = tol, sizes
        return tol


def read_rule(
    decomposition: Decomposition,
    tol: Any,
    max_iterations: int | None,
    iterations: int | None,
    window: int | None,
) -> StoppingRule:
    """Check the user's stopping arguments. ``window`` is a number of the coarsest steps."""
    if iterations is not None:
        if tol is not None or max_iterations is not None:
            raise InputError(
                "iterations= asks for exactly that many sweeps, so tol= and max_iterations= "
                "would be ignored. Give iterations alone, or tol with max_iterations."
            )
        count = whole_number(iterations, "iterations", 1)
        return StoppingRule(decomposition, count, None, True, bool(window))
    mesh_error = None
    if isinstance(tol, str) and tol == "auto":
        tol, mesh_error = None, MeshError(decomposition, window)
    try:
        if tol is not None and (tol := read_number(tol, "tol")) != 0:
            positive(tol, "tol")
    except InputError as error:
        raise InputError(f"{error} Or let swrlib choose, with tol='auto'.") from None
    if max_iterations is not None:
        limit = whole_number(max_iterations, "max_iterations", 1)
    elif decomposition.transmission.terminates_finitely and decomposition.overlap:
        limit = SWEEP_LIMIT + math.ceil(decomposition.tiling.coarsest.steps / decomposition.overlap)
    else:
        limit = SWEEP_LIMIT + len(decomposition.subdomains)
    return StoppingRule(decomposition, limit, tol, False, bool(window), mesh_error)


def _error(sweep: Sweep) -> float:
    """The largest L² error over time; on local meshes, at the levels of the finest."""
    series = [r.distances for _, r in sorted(sweep.outgoing.items()) if r.distances is not None]
    count = max(map(len, series))
    aligned = [
        values
        if len(values) == count
        else np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(values)), values)
        for values in series
    ]
    return float(np.hypot.reduce(aligned, axis=0).max())


def _sweeps(count: int) -> str:
    return "1 sweep" if count == 1 else f"{count} sweeps"
