"""What each explorer computes from its settings. web/models.js does the same in the browser."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..drawing.vocabulary import Values
from ..errors import BlowUpError
from ..model.mesh import fit
from ..model.paper import PAPER_TOLERANCE
from .controls import DELTA, FRAMES, LAST_SWEEP, PAPER, RESOLUTION
from .equations import CURVE_POINTS
from .messages import explain
from .panels import Settings
from .runs import Case, Runs, Snapshot, spread

LENGTH, T = 4, 2
#: Shared with the website.
CONSTANTS: dict[str, Any] = {
    "length": LENGTH,
    "finalTime": T,
    "frames": FRAMES,
    "columns": 400,  # at most, in a picture
    "shortRun": 12,
    "longRun": LAST_SWEEP,
    "deltaRun": 8,
    "deltas": [DELTA.values[0], *(i / 18 for i in range(6)), DELTA.values[-1]],
    "halvings": 6,
    "parabolas": 2,
    "deltaPlaces": 6,
    "apart": 0.005,
    "margin": 1.001,
    "meshes": [100, 200, 400],
    "paperCfl": PAPER["cfl"],
    "tolerance": PAPER_TOLERANCE,
    "roundOff": 1e-12,
    "curvePoints": CURVE_POINTS,
    "mostPoints": LENGTH * RESOLUTION.values[-1] + 1,
}
SHORT_RUN: int = CONSTANTS["shortRun"]


def delta_model(runs: Runs, settings: Settings) -> Values:
    k, delta, length = settings["sweep"], settings["delta"], CONSTANTS["deltaRun"]

    def case(value: float) -> Case:
        return Case.of(settings, delta=value)

    chosen = runs.history(case(delta), length)
    curve: dict[float, float | None] = {}

    def height(value: float) -> float:
        """To four digits, so that round-off breaks no tie."""
        return float(f"{curve[value] or math.inf:.3e}")

    def measure(values: Sequence[float]) -> float:
        for value in values:
            curve[value] = None
            with suppress(BlowUpError):
                curve[value] = runs.history(case(value), k).errors[-1]
        return min(sorted(curve), key=height)

    def beside(value: float) -> list[float]:
        known = sorted(curve)
        place = known.index(value)
        return [known[i] for i in (place - 1, place + 1) if 0 <= i < len(known)]

    # Halve the gaps on both sides of the best δ so far, which also draws the dip smoothly.
    best = measure(CONSTANTS["deltas"])
    for _ in range(CONSTANTS["halvings"]):
        best = measure([(best + value) / 2 for value in beside(best)])
    # Near its bottom, the square of the error is a parabola.
    for _ in range(CONSTANTS["parabolas"]):
        rises = [(value - best, height(value) ** 2 - height(best) ** 2) for value in beside(best)]
        if len(rises) == 2 and all(0 < rise < math.inf for _, rise in rises):
            (a, left), (b, right) = rises
            bottom = best + (left * b * b - right * a * a) / (2 * (left * b - right * a))
            best = measure([round(bottom, CONSTANTS["deltaPlaces"])])
    least, error = curve[best], chosen.errors[k - 1]
    # On the floor of the stall a whole range of δ does equally well, and none is the best.
    rivals = (height(value) for value in curve if abs(value - best) > CONSTANTS["apart"])
    is_clear = least and min(rivals) > CONSTANTS["margin"] * least
    curve[delta] = error
    no_best = explain("no_best" if k > 1 else "no_best_yet", runs.offered)
    values: Values = {
        "warnings": chosen.warnings if is_clear else [*chosen.warnings, no_best],
        "curve": [(sorted(curve), [curve[value] for value in sorted(curve)])],
        "point": [([delta], [error])],
        "chosen": _by_sweep(chosen.errors),
        "current": [([k], [error])],
        "error": error,
        "best": best if is_clear else None,
        "least": least,
    }
    for name, value in (("linear", 0.0), ("nonlinear", DELTA.default)):
        values[name] = []
        with suppress(BlowUpError):
            values[name] = _by_sweep(runs.history(case(value), length).errors)
    return values


def mesh_model(runs: Runs, settings: Settings) -> Values:
    chosen = runs.history(Case.of(settings), SHORT_RUN)
    values: Values = {
        "warnings": chosen.warnings,
        "residuals": _by_sweep(chosen.residuals),
        "errors": _by_sweep(chosen.errors),
        "second": chosen.errors[1],
        "floor": chosen.residuals[-1],
        "ratio": T / _steps(settings) * settings["resolution"],
    }
    for resolution in CONSTANTS["meshes"]:
        paper = runs.history(Case.of(settings, resolution=resolution, cfl=PAPER["cfl"]), SHORT_RUN)
        values[f"residuals{resolution}"] = _by_sweep(paper.residuals)
        values[f"errors{resolution}"] = _by_sweep(paper.errors)
    return values


def overlap_model(runs: Runs, settings: Settings) -> Values:
    overlap = settings["overlap"]
    values: Values = {"last": SHORT_RUN}
    for name in ("nonlinear", "transparent"):
        history = runs.history(Case.of(settings, condition=name), SHORT_RUN)
        values[name] = _by_sweep(history.errors)
    errors = runs.history(Case.of(settings, condition="nonlinear"), SHORT_RUN).errors
    values["absorbing"] = next((k for k, e in enumerate(errors, 1) if e < PAPER_TOLERANCE), None)
    if not overlap:
        return values | {"warnings": [explain("no_overlap", runs.offered)]}
    case, predicted = Case.of(settings, condition="dirichlet"), -(-_steps(settings) // overlap)
    classical = runs.history(case, predicted + 2, CONSTANTS["roundOff"])
    count = len(classical.errors)
    k = min(settings["sweep"], count)
    return (
        values
        | _fields(runs.snapshot(case, k), settings)
        | {
            "warnings": classical.warnings,
            "classical": _by_sweep(classical.errors),
            "current": [([k], [classical.errors[k - 1]])],
            "shown": k,
            "count": count,
            "predicted": predicted,
            "crossings": T * settings["resolution"] / overlap,
            "last": max(predicted + 2, SHORT_RUN),
        }
    )


def sweeps_model(runs: Runs, settings: Settings) -> Values:
    case, k = Case.of(settings), settings["sweep"]
    enough = max(SHORT_RUN, case.subdomains)
    count = LAST_SWEEP if case.condition == "dirichlet" or k > enough else enough
    try:
        history = runs.history(case, count)
    except BlowUpError as error:  # the sweeps before it are still worth seeing
        if k >= (error.sweep or 0):
            raise
        history = runs.history(case, len(error.residuals))._replace(warnings=[str(error)])
    snapshot = runs.snapshot(case, k)
    frame = math.floor(settings["time"] / T * FRAMES + 0.5)

    def profile(first: int, levels: np.ndarray) -> tuple[list[float], list[float]]:
        x = (first + np.arange(levels.shape[1])) / case.resolution
        return x.tolist(), levels[frame].tolist()

    fields = _fields(snapshot, settings)
    tallest = max(float(np.abs(levels).max()) for _, levels in snapshot.parts)
    reach = max(1.25 * fields["limit"], 1.05 * tallest)
    return fields | {
        "warnings": history.warnings,
        "parts": [profile(*part) for part in snapshot.parts],
        "whole": [profile(0, snapshot.whole)],
        "now": settings["time"],
        "bottom": -reach,
        "top": reach,
        "residuals": _by_sweep(history.residuals),
        "errors": _by_sweep(history.errors),
        "current": [([k], [history.errors[k - 1]])],
        "error": history.errors[k - 1],
        "residual": history.residuals[k - 1],
        "last": max(len(history.errors), 2),
    }


def _steps(settings: Settings) -> int:
    return fit(Case.of(settings).mesh, ((0, LENGTH),), T).steps


def _by_sweep(values: list[float]) -> list[tuple[list[int], list[float]]]:
    return [(list(range(1, len(values) + 1)), values)]


def _fields(snapshot: Snapshot, settings: Settings) -> Values:
    """The iterate, cut in the middle of each overlap, and the larger error where two cover."""
    whole, overlap = snapshot.whole, settings["overlap"]
    iterate, error = np.empty_like(whole), np.zeros_like(whole)
    for first, levels in snapshot.parts:
        span, cut = slice(first, first + levels.shape[1]), overlap // 2 if first else 0
        iterate[:, first + cut : span.stop] = levels[:, cut:]
        error[:, span] = np.maximum(error[:, span], np.abs(levels - whole[:, span]))
    cells = whole.shape[1] - 1
    columns = spread(cells, min(cells, CONSTANTS["columns"]))
    cuts = sorted({first + shift for first, _ in snapshot.parts[1:] for shift in (0, overlap)})
    return {
        "iterate": iterate[:, columns],
        "mistake": error[:, columns],
        "limit": float(np.abs(whole).max()) or 1.0,
        "cuts": [column / settings["resolution"] for column in cuts],
    }
