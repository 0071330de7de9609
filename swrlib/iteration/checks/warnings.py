"""The warnings of a Schwarz run, before its first sweep and after its last."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...arrays import Array
from ...scheme.checks.compatibility import data_warnings
from ...scheme.checks.growth import oscillation_warning
from ..decomposition import Decomposition
from ..stopping import History
from ..summary import RawResults
from .advice import (
    growth_over_windows,
    has_diverged,
    is_amplified_along_the_side,
    on_contrast,
    too_few_sweeps,
)

_VISIBLE = 1e-3  # of the interface data


def early_warnings(
    decomposition: Decomposition, faults: Sequence[str | None], receivers: Array | None
) -> list[str | None]:
    """``faults`` are what each subdomain found wrong with its time step."""
    meshed = tuple(decomposition.tiling.meshed.values())
    local = () if decomposition.whole else meshed
    on_data = (
        data_warnings(decomposition.problem, decomposition.survey, local, receivers)
        if meshed
        else []
    )
    return [_first(faults), _limit_warning(decomposition), *on_data]


def final_warnings(
    decomposition: Decomposition, raw: RawResults, was_warned: bool, shows_guess: bool
) -> list[str | None]:
    """The time step is blamed only if the iteration is not, and if it was not blamed before."""
    histories = raw.histories
    if any(is_amplified_along_the_side(decomposition, history) for history in histories):
        return [f"The result cannot be trusted. {on_contrast(decomposition)}"]
    if growth := growth_over_windows(histories):
        return [growth]
    if any(has_diverged(history.residuals) for history in histories):
        return []
    checks = [result.check for result in raw.results]
    found = [None if was_warned else _first(check.fault for check in checks)]
    if not shows_guess:  # a rough guess leaves a rough iterate, with any time step
        pairs = zip(decomposition.tiling.grids, (check.zigzag for check in checks), strict=True)
        grid, zigzag = max(pairs, key=lambda pair: pair[1].jump if pair[1] else 0)
        found.append(oscillation_warning(decomposition.problem, grid, zigzag))
    if any(found) and not was_warned and _ends_unconverged(histories):
        # Such growth zigzags too, and makes f look stiff.
        return [f"{too_few_sweeps(histories)} Only if u still grows then, take a smaller dt."]
    return found


def _ends_unconverged(histories: Sequence[History]) -> bool:
    """Whether a fixed number of sweeps leaves a visible error in the last of several windows."""
    rule, latest = histories[0].rule, histories[-4:]
    if len(histories) < 2 or not rule.is_fixed:
        return False
    size = max(rule.decomposition.norm(history.kept[-1]) for history in latest)
    return max(history.residuals[-1] for history in latest) > _VISIBLE * size


def _limit_warning(decomposition: Decomposition) -> str | None:
    slopes = [
        name for name, cuts in zip(("u_x", "u_y"), decomposition.tiling.cuts, strict=False) if cuts
    ]
    f = decomposition.problem.forcing.regular
    curved = [name for name in slopes if not f.is_affine_in(name)]
    if decomposition.overlap or not curved:
        return None
    return (
        f"f is not affine in {' or '.join(curved)}, so the limit of the iteration may differ from "
        "the whole-domain solution (the paper's Theorem 5.1). On one mesh, overlap=1 removes the "
        "difference."
    )


def _first(faults: Iterable[str | None]) -> str | None:
    return next(filter(None, faults), None)
