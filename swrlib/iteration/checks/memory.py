"""Whether a run fits the limit on memory, both while it runs and when its file is loaded."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...formulas import SampledFormula, Signal
from ...model.grid import Grid, check_memory, memory_limit
from ...model.problem import Problem, formulas_of
from ...scheme.observers import (
    WORKING_LEVELS,
    Keep,
    RequestedOutput,
    check_storage,
    stored_values,
    traced_values,
)
from ..decomposition import Decomposition
from ..reference import WholeReference
from ..stopping import StoppingRule
from ..subdomain_solver import Steps
from ..user_subdomain import UserSubdomain

_STORE_LESS = "pass store='final' with no errors (and receivers= for traces)"
_WORKING_DATA = 4  # copies of a window's interface data: given, sent, passed on, and their change
_MOST_SWEEPS = 1000  # that a window is expected to take, however many it may
# The text in a file takes this many values of 8 bytes: in all, and for each window and subdomain.
_TEXT, _TEXT_OF_A_WINDOW, _TEXT_OF_A_SUBDOMAIN = 2048, 40, 6


def check_grids(keep: Keep, holds_levels: bool, grids: Sequence[Grid]) -> None:
    """Refuse a run whose levels alone are too large. Estimates of its grids serve."""
    points = sum(grid.size for grid in grids) if holds_levels else 0
    check_storage(points, sum(stored_values(grid, keep) for grid in grids), _STORE_LESS)


def within_memory(
    rule: StoppingRule,
    schedule: Sequence[Sequence[Steps]],
    output: RequestedOutput,
    places: Array | None,
    keeps_iterates: bool,
    holds_levels: bool,
) -> StoppingRule:
    """Refuse a run that would not fit. The rule that is returned watches over kept iterates."""
    decomposition, (keep, reference, _) = rule.decomposition, output
    tiling, windows = decomposition.tiling, len(schedule)
    points = stored = all_levels = coordinates = data = working_data = 0
    for part, faces, steps in zip(
        decomposition.subdomains, decomposition.faces_of, schedule[0], strict=True
    ):
        grid = part.grid
        size, axes = grid.size, sum(grid.shape)
        if isinstance(part, UserSubdomain):
            corners = 0 if part.triangles is None else part.triangles.size
            size, axes = len(part.points), part.points.size + corners + 4
        points += size
        stored += size * _levels(grid, keep)
        all_levels += size * (grid.steps + 1)
        coordinates += axes + _levels(grid, keep)
        on_faces = sum([math.prod(decomposition.shape_at(face)) for face in faces])
        data += on_faces * grid.steps
        working_data += _WORKING_DATA * on_faces * len(steps.swept)
    traces = traced_values(places, max([grid.steps for grid in tiling.grids]))
    sweeps = rule.limit if rule.is_fixed else min(rule.limit, _MOST_SWEEPS)
    history = (windows + 1) * (sweeps * (2 if reference else 1) + _TEXT_OF_A_WINDOW)
    kept = (rule.limit if rule.is_fixed else 1) if keeps_iterates else 0

    # Errors need the reference, and the levels of the current sweep if they are not kept.
    working = WORKING_LEVELS * points if holds_levels else 0
    for_errors = (1 if keep == "all" else 2) * all_levels if reference else 0
    in_memory = working + for_errors + working_data + max(kept, 1) * (stored + 2 * data + traces)

    # A file holds each iterate, the last one again, the glued solution and the reference.
    iterate = stored + coordinates + data + traces
    glued = _glued_size(decomposition, points) * _levels(tiling.coarsest, keep) + 2 * coordinates
    whole = all_levels + coordinates + tiling.coarsest.steps
    samples = _sample_count(decomposition.problem)
    in_file = iterate + glued + whole * isinstance(reference, WholeReference) + samples
    in_file += history + _TEXT + _TEXT_OF_A_SUBDOMAIN * len(tiling.grids)

    if 8 * (needed := max(in_memory, in_file + kept * iterate)) > memory_limit() * 2**30:
        check_memory(working, "take a smaller domain")
        _, remedy = max(
            (stored + glued + for_errors, _STORE_LESS),
            (2 * data + working_data, "take fewer subdomains or a shorter T (for interface data)"),
            (traces, "take fewer receivers"),
            (history, "take longer windows or fewer sweeps"),
            (samples, "give the problem fewer samples"),
        )
        check_memory(needed, "keep fewer sweeps with keep_iterates, " * (kept > 1) + remedy)

    def check_iterates(count: int) -> None:
        check_memory(count * iterate + in_file, "keep fewer sweeps with keep_iterates")

    return replace(rule, check_iterates=check_iterates) if kept else rule


def _levels(grid: Grid, keep: Keep) -> int:
    return stored_values(grid, keep) // grid.size


def _glued_size(decomposition: Decomposition, points: int) -> int:
    """At most this many values stand for one time in `Run.solution`."""
    tiling = decomposition.tiling
    if tiling.whole or not tiling.coarsest.is_plane:
        return points
    # It keeps the pieces, and their values on one grid, whose axes come from the coarsest meshes.
    shapes = np.array([grid.shape for grid in tiling.grids], dtype=float)
    is_solver = np.zeros(len(shapes), dtype=bool)
    for i, part in enumerate(decomposition.subdomains):
        if isinstance(part, UserSubdomain):
            sides = np.array([np.ptp(axis.domain) for axis in part.grid.axes])
            shapes[i], is_solver[i] = np.sqrt(len(part.points) * sides / sides[::-1]) + 2, True
    numbers, size = np.arange(len(shapes)).reshape(tiling.counts), 1.0
    for axis, lines in enumerate((numbers, numbers.T)):
        chosen = (line if is_solver[line].all() else line[~is_solver[line]] for line in lines)
        size *= sum(shapes[line, axis].min() for line in chosen)
    return points + math.ceil(size)


def _sample_count(problem: Problem) -> int:
    signals = [each.formula for each in problem.params.values() if isinstance(each, Signal)]
    return sum(
        each.values.size + sum(map(len, each.function.axes))
        for each in (*formulas_of(problem).values(), *signals)
        if isinstance(each, SampledFormula)
    )
