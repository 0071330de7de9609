"""The figures of the paper's Section 7, and those that explain the stall."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Array
from ..errors import InputError
from ..experiments import BestDelta, measured_reflection
from ..experiments.classical import ROUND_OFF
from ..experiments.printed import DELTA, TOLERANCE
from ..model.mesh import Mesh
from ..model.protocol import Condition
from ..model.reflection import reflection_coefficient
from ..results.run import Run
from ..setting import require
from . import style
from .objects import draw_history

__all__ = ["plot_conditions", "plot_delta", "plot_meshes", "plot_reflection", "plot_ripple"]

_LINES = ("-", "--", ":", "-.")


class Histories(Protocol):
    """A run, or just its histories."""

    @property
    def residuals(self) -> Array: ...
    @property
    def errors(self) -> Array: ...


def plot_meshes(runs: Mapping[int, Histories], *, tolerance: float | None = TOLERANCE) -> Figure:
    """Draw residuals beside errors, as in the paper's Figures 1 and 2.

    ``runs`` has a run for each resolution 1/dx. A dotted line marks ``tolerance``. Curves
    leave the picture at 1e-12, below which there is only round-off.
    """
    fig, axes = style.figure(1, 2, height=3.1, sharey=True)
    for index, (resolution, run) in enumerate(runs.items()):
        for ax, values in zip(axes, (run.residuals, run.errors), strict=True):
            size = 7 - 2 * index if tolerance else 4  # nested, where the curves coincide
            draw_history(ax, values, _mesh_label(resolution), markersize=max(size, 3))
    for ax, title in zip(axes, ("residual", "error"), strict=True):
        ax.set_title(title)
        _add_tolerance_and_limits(ax, tolerance)
    axes[0].set_ylabel("$L^2$ norm")
    _legend_above(fig, axes[0])
    return fig


def plot_conditions(runs: Mapping[str, Mapping[int, Histories]]) -> Figure:
    """Compare conditions, as in the paper's Figure 3, with a row of panels for each mesh.

    ``runs[name][resolution]`` is the run of one condition on one mesh.
    """
    resolutions = list(next(iter(runs.values())))
    height = 1.8 * len(resolutions) + 1
    fig, axes = style.figure(
        len(resolutions), 2, height=height, sharex=True, sharey=True, squeeze=False
    )
    for (left, right), resolution in zip(axes, resolutions, strict=True):
        for index, (name, by_mesh) in enumerate(runs.items()):
            run, line = by_mesh[resolution], _LINES[index % len(_LINES)]
            draw_history(left, run.residuals, name, linestyle=line)
            draw_history(right, run.errors, name, linestyle=line)
        left.set(title=f"residual, {_mesh_label(resolution)}", ylabel="$L^2$ norm")
        right.set(title=f"error, {_mesh_label(resolution)}")
    for ax in axes.flat:
        _add_tolerance_and_limits(ax, TOLERANCE)
        ax.label_outer()
    _legend_above(fig, axes[0, 0])
    return fig


def plot_delta(deltas: Array, errors: Array, best: BestDelta) -> Figure:
    """Draw the error against δ, as in the paper's Figure 4, on a linear and a logarithmic axis."""
    place = np.searchsorted(deltas, best.delta)
    x, y = np.insert(deltas, place, best.delta), np.insert(errors, place, best.error)
    fig, (linear, logarithmic) = style.figure(1, 2, height=3.1)
    for ax in linear, logarithmic:
        ax.plot(x, y)
        ax.axvline(0, color=style.GREY, linestyle=":", label=r"linear, $\delta = 0$")
        ax.axvline(DELTA, color=style.GREEN, linestyle="--", linewidth=1, label=r"$\delta = 1/6$")
        ax.plot(*best, "o", color=style.RED, markersize=5, label=f"best, {best.delta:.4f}")
        ax.set(xlabel=r"$\delta$", ylabel="error")
        ax.grid(True)
    linear.ticklabel_format(axis="y", scilimits=(0, 0), useMathText=True)
    logarithmic.set_yscale("log")
    _legend_above(fig, linear)
    return fig


def plot_reflection(condition: Condition, mesh: Mesh) -> Figure:
    """Draw the predicted and the measured reflection of each frequency."""
    dt = mesh.cfl * mesh.dx
    fine, probes = np.linspace(0.01, 1, 600), np.linspace(0.05, 0.95, 19)
    predicted = reflection_coefficient(condition, mesh, fine * np.pi / dt)
    measured = measured_reflection(condition, mesh, probes * np.pi / dt)
    fig, axes = style.figure(1, 2, height=3.1)
    for ax in axes:
        ax.plot(fine, abs(predicted), label="predicted")
        ax.plot(probes, abs(measured), "o", markersize=4.5, fillstyle="none", label="measured")
        _shade_evanescent(ax, mesh.cfl)
        ax.set_ylabel("reflection $|R|$")
    axes[1].set_yscale("log")
    _legend_above(fig, axes[0])
    return fig


def plot_ripple(run: Run, sweeps: Sequence[int]) -> Figure:
    """Draw what some sweeps change in the data of the first interface, in time and frequency.

    ``run`` must have kept its iterates. The changes in H⁺ and H⁻ are added: for the paper's
    data and f = 0 one of them is zero at each sweep.
    """
    require("plot_ripple", run, ("line", "constant c", "all levels"))
    part = run.subdomains[0]
    if not run.interfaces:
        raise InputError("This run has no interface data to draw. Use two subdomains or more.")
    if not len(sweeps) or any(sweep not in range(1, run.iterations + 1) for sweep in sweeps):
        raise InputError(f"sweeps is {sweeps!r:.60}. Give numbers from 1 to {run.iterations}.")
    dx, dt = part.x[1] - part.x[0], part.t[1] - part.t[0]
    if any(len(data) != len(part.t) - 1 for data in run.interface_data[0]):
        raise InputError("The two sides of this interface differ in dt. Run on one mesh.")
    updates = np.diff([np.add(*each.interface_data[0]) for each in run.iterates], axis=0, prepend=0)
    fig, axes = style.figure(
        len(sweeps), 2, height=1.3 * len(sweeps) + 0.8, sharex="col", sharey="col", squeeze=False
    )
    for (time, frequency), sweep in zip(axes, sweeps, strict=True):
        update = updates[sweep - 1]
        time.plot(part.t[:-1], update, linewidth=0.8)
        time.set(xlabel="$t$", ylabel=f"sweep {sweep}")
        time.ticklabel_format(axis="y", scilimits=(0, 0), useMathText=True)
        frequency.semilogy(2 * np.fft.rfftfreq(len(update)), dt * abs(np.fft.rfft(update)))
        _shade_evanescent(frequency, (run.problem.medium.uniform_speed or 1) * dt / dx)
        frequency.set_ylabel("amplitude")
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    axes[0, 0].set_title("$H^k - H^{k-1}$", loc="right")
    axes[0, 1].set_title("spectrum of the change")
    return fig


def _mesh_label(resolution: int) -> str:
    return rf"$\Delta x = 1/{resolution}$"


def _add_tolerance_and_limits(ax: Axes, tolerance: float | None) -> None:
    if tolerance:
        ax.axhline(tolerance, color=style.BLACK, linestyle=":", linewidth=1, label="tolerance")
    if ax.get_ylim()[0] < ROUND_OFF:
        ax.set_ylim(ROUND_OFF, 5 * max(panel.dataLim.y1 for panel in ax.figure.axes))


def _legend_above(fig: Figure, ax: Axes) -> None:
    handles, labels = ax.get_legend_handles_labels()
    fig.legend(
        handles, labels, loc="outside upper center", ncols=4, frameon=False, columnspacing=1.2
    )


def _shade_evanescent(ax: Axes, cfl: float) -> None:
    cutoff = 2 * np.arcsin(min(cfl, 1)) / np.pi
    ax.axvspan(cutoff, 1, color=style.GREY, alpha=0.15, linewidth=0, label="does not travel")
    ax.set(xlabel=r"frequency $\omega\,\Delta t/\pi$", xlim=(0, 1))
