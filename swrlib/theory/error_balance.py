"""The energies of the error of each sweep, as in the proof of Theorem 4.3."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..formulas import Formula
from ..results.run import Iterate, Run
from ..results.solution import Solution
from ..setting import PAPER, require
from .fields import Field, finite, nonlinear_terms, read_field, slope

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TERMS = ("interior", "sent", "escaped", "received", "remainder", "work")


@dataclass(frozen=True, eq=False, repr=False)
class ErrorEnergies:
    """The terms of the paper's (25). Entry ``[k-1, n]`` of each belongs to sweep k and ``t[n]``.

    They satisfy ``interior + sent + escaped = received + remainder + work``. In Jacobi order,
    what a sweep receives is what the sweep before it sent.

    Attributes
    ----------
    t : array
    interior : array
        The energy of the error, summed over the subdomains.
    sent : array
        The interface energy: ¼ of the integral up to t of the squared error in the data that
        the subdomains pass on.
    escaped : array
        The energy of the error that has left through the two outer ends.
    received : array
        As ``sent``, for the data that the subdomains were given.
    remainder : array
        The integral of the remainders of the paper's (23), which vanish if g± = 0.
    work : array
        The integral of (F(uᵏ) - F(u), e_t), with F(u) = u + f and e the error.
    """

    t: Array
    interior: Array
    sent: Array
    escaped: Array
    received: Array
    remainder: Array
    work: Array

    @property
    def defects(self) -> Array:
        """For each sweep, the largest difference between the two sides, an error of the grid."""
        gap = self.interior + self.sent + self.escaped - self.received - self.remainder - self.work
        return np.asarray(np.abs(gap).max(axis=1))

    def plot(self) -> Figure:
        """Draw the interior energies against time, and both energies against the sweep."""
        from ..drawing import style
        from ..drawing.panels import draw_history

        fig, (in_time, ax) = style.figure(1, 2, height=3.2, sharey=True)
        for sweep, (values, dash) in enumerate(zip(self.interior, style.DASHES, strict=False), 1):
            in_time.plot(self.t, values, dash, label=f"$k = {sweep}$")
        in_time.set(xlabel="$t$", ylabel="energy of the error", title="interior energy")
        in_time.grid(True)
        fig.legend(loc="outside lower center", ncols=len(style.DASHES), frameon=False)
        peaks, sent = self.interior.max(axis=1), self.sent[:, -1]
        draw_history(ax, peaks, "largest interior", color=style.BLACK)
        draw_history(ax, sent, "interface at $T$", color=style.ORANGE)
        ax.set_title("energies of each sweep")
        ax.legend(fontsize="small")
        shown = np.concatenate([peaks, sent])
        if shown.any():
            # The energies start from zero, which would stretch a logarithmic axis without end.
            ax.set_ylim(shown[shown > 0].min() / 100, shown.max() * 100)
        return fig

    def __repr__(self) -> str:
        return f"Error energies of {len(self.interior)} sweep(s), for 0 ≤ t ≤ {self.t[-1]:g}"


@np.errstate(over="ignore", invalid="ignore")
def error_energies(run: Run, *, differentiated: bool = False) -> ErrorEnergies:
    """The interior and interface energies of the error, and their balance, the paper's (25).

    Parameters
    ----------
    run : Run
        Made with ``keep_iterates=True``, on one mesh, with no overlap and no windows.
    differentiated : bool
        Take the error's time derivative in place of the error, as the paper's (26) does.

    Examples
    --------
    >>> import swrlib as swr
    >>> problem, mesh = swr.paper_problem("u**3"), swr.paper_mesh(100)
    >>> energies = error_energies(swr.schwarz(problem, mesh, iterations=2, keep_iterates=True))
    >>> bool(np.allclose(energies.received[1], energies.sent[0], rtol=0, atol=1e-3))
    True
    """
    whole = _reference(run)
    grid = read_field(whole, "error_energies").grid()
    terms = nonlinear_terms(run.transmission, run.transmission, run.problem, grid)
    sweeps = [_sweep(iterate, whole, terms, differentiated) for iterate in run.iterates]
    totals = {name: np.array([sweep[name] for sweep in sweeps]) for name in _TERMS}
    return ErrorEnergies(whole.t, **{name: finite(totals[name], "energy") for name in _TERMS})


def _reference(run: object) -> Solution:
    if not isinstance(run, Run):
        raise InputError(f"run is {run!r:.60}. Give the result of schwarz.")
    require("error_energies", run, (*PAPER, "two ends"))
    if run.overlap or len(run.windows) > 1:
        raise InputError(
            "The energy balance is for subdomains that do not overlap, over one window of time. "
            "Run schwarz without overlap= and window=."
        )
    if run.reference is None:
        raise InputError(
            "This run has no whole-domain solution to measure errors against. Run schwarz on one "
            "mesh, without exact=, errors=False or store='final'."
        )
    return run.reference


def _sweep(
    iterate: Iterate, whole: Solution, terms: tuple[Formula, Formula], differentiated: bool
) -> dict[str, Array]:
    """Sum the terms over the subdomains."""

    def selected(values: Array) -> Array:
        return slope(values, whole.t) if differentiated else values

    totals = {name: np.zeros(len(whole.t)) for name in _TERMS}
    first = 0
    for part in iterate.subdomains:
        field, last = read_field(part, "error_energies"), first + len(part.x) - 1
        reference = field.like(whole.u[:, first : last + 1])
        error = field.like(selected(field.u - reference.u))
        source = selected(field.source(whole.problem) - reference.source(whole.problem))
        totals["interior"] += error.energy()
        totals["work"] += error.up_to_now(error.over_space(source * error.d_t.u))
        for side, end, is_outer in ((-1, 0, first == 0), (+1, -1, last == len(whole.x) - 1)):
            g_errors = [
                selected(g.sample(field.u[:, end]) - g.sample(reference.u[:, end])) for g in terms
            ]
            for name, rate in _end_rates(error, side, is_outer, g_errors).items():
                totals[name] += error.up_to_now(rate)
        first = last
    return totals


def _end_rates(error: Field, side: int, is_outer: bool, g_errors: list[Array]) -> dict[str, Array]:
    """Split the flux through one end by the paper's (23). ``g_errors`` holds δg⁻ and δg⁺."""
    end = 0 if side < 0 else -1
    e_t, outward = error.d_t.u[:, end], side * error.d_x.u[:, end]
    if is_outer:
        return {"escaped": -e_t * outward}
    g_in, g_out = g_errors if side < 0 else g_errors[::-1]
    entering, leaving = e_t + outward, e_t - outward
    return {
        "received": (entering + g_in) ** 2 / 4,
        "sent": (leaving + g_out) ** 2 / 4,
        "remainder": (g_out * (2 * leaving + g_out) - g_in * (2 * entering + g_in)) / 4,
    }
