"""The idea of the method in pictures: the iterates, and the characteristics that limit them."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from ..arguments import positive
from ..errors import InputError
from ..results.run import Run
from ..setting import require
from . import style
from .objects import draw_field

__all__ = ["plot_characteristics", "plot_iterates"]

_MOST_SWEEPS = 6
_MOST_CROSSINGS = 12


def plot_iterates(run: Run) -> Figure:
    """Draw each of a run's first six sweeps over space and time, one panel a sweep.

    The run must be made with ``keep_iterates=True``. All panels use the last panel's colour scale.

    Examples
    --------
    >>> import swrlib as swr
    >>> run = swr.schwarz(swr.paper_problem(), swr.Mesh(0.1), iterations=2, keep_iterates=True)
    >>> [ax.get_title() for ax in plot_iterates(run).axes[:2]]
    ['sweep 1', 'sweep 2']
    """
    require("plot_iterates", run, ("line", "all levels"))
    shown = [iterate.solution for iterate in run.iterates[:_MOST_SWEEPS]]
    columns = min(2, len(shown))
    rows = math.ceil(len(shown) / columns)
    fig, axes = style.figure(rows, columns, sharex=True, sharey=True, squeeze=False)
    limit = float(np.abs(shown[-1].u).max())
    for sweep, (ax, part) in enumerate(zip(axes.flat, shown, strict=False), 1):
        draw_field(ax, part.x, part.t, part.u, label=None, limit=limit, interfaces=run.interfaces)
        ax.set_title(f"sweep {sweep}")
        ax.label_outer()
    for ax in axes.flat[len(shown) :]:
        ax.set_visible(False)
    fig.colorbar(axes[0, 0].collections[0], ax=axes, label="$u$", aspect=15 * rows)
    return fig


def plot_characteristics(overlap: float = 0.5, T: float = 2) -> Figure:
    """Draw why each sweep of classical Schwarz is exact for a further time L.

    Each of two subdomains is shaded by the first sweep that is exact there, whatever the guess.
    ``overlap`` is the length L that they share, to the right of x = 2.

    Examples
    --------
    >>> [text.get_text() for text in plot_characteristics(1, T=2).axes[0].texts]
    ['1', '2', '3']
    """
    length, end = positive(overlap, "overlap"), positive(T, "T")
    if not end / _MOST_CROSSINGS <= length < 2:
        raise InputError(
            f"overlap = {length:g} cannot be drawn. Give an overlap below 2, and at least "
            f"T/{_MOST_CROSSINGS} = {end / _MOST_CROSSINGS:.3g}."
        )
    fig, axes = style.figure(1, 2, height=3.4, sharey=True)
    cuts = (2.0, 2 + length)
    _draw_fronts(axes[0], 0, cuts[1], cuts[0], end, style.BLUE)
    _draw_fronts(axes[1], 4, cuts[0], cuts[1], end, style.RED)
    axes[0].set(ylabel="$t$", title=r"left subdomain $\Omega_1$")
    axes[1].set(title=r"right subdomain $\Omega_2$")
    strip = Patch(facecolor="none", edgecolor="#999999", hatch="....", label="overlap")
    read = axes[0].lines[-1]
    fig.legend(handles=[strip, read], loc="outside lower center", ncols=2, frameon=False)
    return fig


def _draw_fronts(ax: Axes, far: float, cut: float, read: float, T: float, colour: str) -> None:
    """One subdomain, from its outer end ``far`` to ``cut``; its neighbour reads at ``read``."""
    length, inward = abs(cut - read), math.copysign(1, far - cut)
    count = math.ceil(T / length - 1e-9) + 1
    x = np.array([cut, far])
    for sweep in range(1, count + 1):
        front = (sweep - 1) * length + np.abs(x - cut)
        below = front - length if sweep > 1 else np.zeros(2)
        ax.fill_between(x, below, front, color=colour, alpha=0.55 * sweep / count, linewidth=0)
        ax.plot(x, front, color=colour, linewidth=1.2)
        if sweep == 1:
            place, time = (cut + 2 * far) / 3, min(0.3, T / 4)
        else:
            # Near the cut, where every band shows; T may cut the last one short.
            start = (sweep - 2) * length
            height = min(length, T - start)
            place, time = cut + inward * 0.3 * height, start + 0.7 * height
        disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0}
        ax.text(place, time, str(sweep), ha="center", va="center", weight="bold", bbox=disc)
    strip = Rectangle((min(cut, read), 0), length, T, fill=False, hatch="..", color="#999999", lw=0)
    ax.add_patch(strip)
    ax.axvline(cut, color=style.BLACK, linewidth=2.5)
    times = length * np.arange(1, count)
    label = "the neighbour's data are exact up to here"
    ax.plot(0 * times + read, times, "o", color=style.BLACK, ms=5, clip_on=False, label=label)
    ax.set(xlabel="$x$", xlim=(min(far, cut), max(far, cut)), ylim=(0, T))
