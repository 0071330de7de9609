"""A run's result, from the histories of its windows and what its subdomains kept."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..results.gluing import Arrangement, at_times
from ..results.run import InterfaceData, Iterate, Run, Status, Window
from ..results.solution import Recording, Solution
from ..scheme.observers import Keep, join_windows
from ..scheme.receivers import Probes
from ..scheme.subdomain import Subdomain
from ..scheme.whole_domain import solution_of
from .decomposition import Decomposition
from .reference import WholeReference
from .stopping import History
from .subdomain_solver import Result
from .tiling import Tiling

_WORST_FIRST = ("max_iterations", "stalled", "completed", "converged")


class RawResults(NamedTuple):
    histories: list[History]  # by window
    results: list[Result]  # by subdomain
    keep: Keep
    receivers: Array | None
    probes: Sequence[Probes]  # by subdomain, if there are receivers
    reference: WholeReference | None
    chose_window: bool


def summarise(
    raw: RawResults, decomposition: Decomposition, advise: Callable[[History], str]
) -> Run:
    """``advise`` says why a window stopped short, and what to do about it."""
    histories = raw.histories
    windows = tuple(_window(history, decomposition.tiling) for history in histories)
    count = len(raw.results[0].iterates)
    iterates = tuple(_iterate(decomposition, raw, k) for k in range(count))
    status, message = _verdict(histories, windows, advise)
    if raw.chose_window:
        steps = len(histories[0].steps[decomposition.tiling.leader].kept)
        message += f" window='auto' chose windows of {steps} steps, or window={windows[0].end:.6g}."
    return Run(
        **vars(iterates[-1]),
        residuals=_worst([history.residuals for history in histories]),
        status=status,
        message=message,
        windows=windows,
        reference=_whole_solution(raw.reference) if raw.reference else None,
        point_updates=sum(history.updates for history in histories),
        problem=decomposition.problem,
        transmission=decomposition.transmission,
        interfaces=_cuts(decomposition.tiling),
        _errors=_worst([history.errors for history in histories]) if histories[0].errors else None,
        _iterates=iterates if histories[0].rule.check_iterates else None,
    )


def _cuts(tiling: Tiling) -> Any:
    """In the form that ``interfaces=`` takes."""
    return dict(zip("xy", tiling.cuts, strict=True)) if tiling.has_boxes else tiling.cuts[0]


def _whole_solution(reference: WholeReference) -> Solution:
    domain, outcome = reference.domain, reference.outcome
    kept = join_windows([outcome.observations], domain.grid.shape)
    return solution_of(domain, kept, "all", outcome.backend)


def _window(history: History, tiling: Tiling) -> Window:
    assert history.verdict is not None
    steps = history.steps[tiling.leader].kept
    times = tiling.coarsest.times(steps.start, steps.stop)
    errors = np.array(history.errors) if history.errors else None
    residuals = np.array(history.residuals)
    return Window(float(times[0]), float(times[-1]), residuals, errors, history.verdict.status)


def _worst(histories: Sequence[list[float]]) -> Array:
    """The largest entry for each sweep; a window that has stopped keeps its last."""
    count = max(map(len, histories))
    worst: Array = np.max([h + h[-1:] * (count - len(h)) for h in histories], axis=0)
    return worst


def _verdict(
    histories: list[History], windows: tuple[Window, ...], advise: Callable[[History], str]
) -> tuple[Status, str]:
    def badness(index: int) -> tuple[int, float]:
        window = windows[index]
        size = window.iterations if window.status == "converged" else window.residuals[-1]
        return -_WORST_FIRST.index(window.status), size

    index = max(range(len(windows)), key=badness)
    history, worst = histories[index], windows[index]
    assert history.verdict is not None
    message = f"{history.verdict.message} {advise(history)}".strip()
    if len(windows) == 1:
        return worst.status, message
    alike = sum(window.status == worst.status for window in windows)
    span = f"({worst.start:g}, {worst.end:g})"
    where = f"{alike} of {len(windows)} windows ended as {worst.status!r}. In the worst, {span},"
    return worst.status, f"{where} {message[0].lower()}{message[1:]}"


def _iterate(decomposition: Decomposition, raw: RawResults, k: int) -> Iterate:
    """The k-th of the sweeps that were kept, joined along time."""
    solutions = tuple(
        solution_of(part, result.iterates[k], raw.keep, result.backend)
        if isinstance(part, Subdomain)
        else part.solution(raw.keep, result.iterates[k].u)
        for part, result in zip(decomposition.subdomains, raw.results, strict=True)
    )
    windows = [history.kept[: k + 1][-1] for history in raw.histories]
    data = [np.concatenate([window[face] for window in windows]) for face in decomposition.faces]
    counts = decomposition.tiling.counts
    rings = tuple(decomposition.problem.geometry.wraps(a) and n > 1 for a, n in enumerate(counts))
    return Iterate(
        solutions,
        tuple(map(InterfaceData, data[::2], data[1::2])),
        decomposition.overlap,
        _arrangement=Arrangement(counts, rings, decomposition.whole is not None),
        _recording=_recording(decomposition.tiling, raw, k),
    )


def _recording(tiling: Tiling, raw: RawResults, k: int) -> Recording | None:
    """The sum of the subdomains' shares, at the times of the coarsest mesh."""
    if raw.receivers is None:
        return None
    times = tiling.coarsest.times(0, tiling.coarsest.steps)
    traces = np.zeros((len(times), len(raw.receivers)))
    for grid, probes, result in zip(tiling.grids, raw.probes, raw.results, strict=True):
        share = result.iterates[k].traces
        assert share is not None
        traces[:, probes.served] += at_times(grid.times(0, grid.steps), share, times)
    return Recording(raw.receivers, times, traces)
