"""What the outer ends reflect, measured against a domain too large for its ends to matter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..arrays import Array, level_distances
from ..errors import InputError
from ..model.conditions import Linear
from ..model.medium import grid_of
from ..model.mesh import Mesh
from ..model.problem import Problem, read_problem
from ..scheme.whole_domain import solve
from ..setting import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Reflection:
    """The difference between a solution and the solution of the unbounded problem.

    Attributes
    ----------
    x, t : array
        The grid of the problem's own domain.
    wave : array
        ``wave[n, j]`` is the difference at ``t[n]`` and ``x[j]``.
    norms : array
        The L² norm of the difference at each time.
    """

    x: Array
    t: Array
    wave: Array
    norms: Array

    @property
    def size(self) -> float:
        """The largest L² norm over time, as for the errors of a Schwarz run."""
        return float(self.norms.max())

    def plot(self) -> Figure:
        """Draw the reflected wave over space and time, beside its norm."""
        from ..drawing import style
        from ..drawing.panels import draw_field

        fig, (field, ax) = style.figure(1, 2, width_ratios=(1.15, 1))
        draw_field(field, self.x, self.t, self.wave, label="reflected wave")
        ax.plot(self.t, self.norms)
        ax.set(xlabel="$t$", ylabel="$L^2$ norm of the reflected wave")
        return fig

    def __repr__(self) -> str:
        size = "below 1e-11" if self.size < 1e-11 else f"{self.size:.1e}"
        return f"Reflection of size {size} for 0 ≤ t ≤ {self.t[-1]:g}"


def measure_reflection(problem: Problem, mesh: Mesh) -> Reflection:
    """Compare the paper's truncated problem (4) with its equation (1) for all real x.

    The scheme carries information one cell a step. A domain that is wider on each side by more
    cells than there are steps therefore gives the unbounded discrete solution exactly.
    The formulas for p, q, c and f are used there as they stand: data that do not vanish outside
    the domain send waves into it, which count as part of the difference.

    Raises
    ------
    InputError
        If the problem has boundary data h±, which the unbounded problem lacks.

    Examples
    --------
    Fixed ends send the whole bump back, whose norm is 0.8258, and absorbing ends almost none.

    >>> import swrlib as swr
    >>> for ends in swr.Dirichlet(), swr.Linear():
    ...     problem = swr.paper_problem(0, T=6, boundary=ends)
    ...     print(f"{measure_reflection(problem, swr.paper_mesh(100)).size:.4f}")
    0.8258
    0.0000
    """
    require("measure_reflection", read_problem(problem), ("line", "two ends"))
    grid = grid_of(problem, mesh)
    if not (problem.h_minus.is_zero and problem.h_plus.is_zero):
        raise InputError(
            "The problem has boundary data, so its ends emit waves as well as reflect them. "
            "Use problem.replace(h_minus=0, h_plus=0)."
        )
    truncated = solve(problem, mesh)
    margin = grid.steps + 1
    start, end = problem.domain
    start, end = start - margin * grid.dx, end + margin * grid.dx
    try:
        wide = problem.replace(domain=(start, end), boundary=Linear())
        large = solve(wide, Mesh(grid.dx, grid.dt, allow_unstable=mesh.allow_unstable))
    except InputError as error:
        raise InputError(
            f"The comparison solves on the larger domain ({start:g}, {end:g}), "
            f"and failed there. {error}"
        ) from None
    unbounded = large.u[:, margin:-margin]
    norms = level_distances(truncated.u, unbounded, grid.dx)
    return Reflection(truncated.x, truncated.t, truncated.u - unbounded, norms)
