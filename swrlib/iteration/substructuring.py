"""The sweeps of Dirichlet–Neumann and Neumann–Neumann waveform relaxation.

Their data are one trace for each interface, which both of its ends hold.
"""

from collections.abc import Sequence
from functools import partial

from ..arrays import Array
from ..model.conditions import Dirichlet, Neumann
from ..model.protocol import Condition, End
from ..scheme.operators import Coupling
from ..scheme.stepper import make_subdomain
from .algorithm import Sweep, TimeWindow, checked, solves, sweep
from .decomposition import Decomposition
from .leapfrog_solver import CorrectionSolver
from .subdomain_solver import Data, Face, Options, Outgoing, SubdomainSolver


def dirichlet_neumann(theta: float, window: TimeWindow, before: Sweep, is_last: bool) -> Sweep:
    """From left to right, fluxes go forward and traces come back."""
    in_turn = window._replace(groups=[[i] for i in range(len(window.solvers))])
    found, data = sweep(in_turn, before, is_last), {}
    for left, right in window.decomposition.pairs:
        data[left] = data[right] = theta * found.data[left] + (1 - theta) * before.data[left]
    return found._replace(sent={}, data=data)


class NeumannNeumannSweep:
    """Solve with the traces, then correct them by what the jumps in flux would cause.

    The corrections have ``solvers`` of their own.
    """

    def __init__(self, theta: float, solvers: Sequence[SubdomainSolver]) -> None:
        self.theta, self.solvers = theta, solvers
        self._started: TimeWindow | None = None

    def __call__(self, window: TimeWindow, before: Sweep, is_last: bool) -> Sweep:
        pairs, corrector = window.decomposition.pairs, window._replace(solvers=self.solvers)
        if window is not self._started:
            starts = zip(self.solvers, window.steps, strict=True)
            calls = [partial(solver.start, steps, None, window.in_full) for solver, steps in starts]
            list(window.executor.run_all(calls, window.updates))
            self._started = window
        traces = {face: before.data[pair[0]] for pair in pairs for face in pair}
        outgoing = _solve_all(window, traces, is_last)
        # A subdomain sends its outward flux with the sign that its neighbour would impose.
        jumps = {face: -_sum(outgoing, pair) for pair in pairs for face in pair}
        psi = _solve_all(corrector, jumps, is_last=False)
        data = {f: traces[f] - self.theta * _sum(psi, pair) for pair in pairs for f in pair}
        both = {i: o._replace(updates=o.updates + psi[i].updates) for i, o in outgoing.items()}
        return Sweep(traces, {}, data, both)


def _solve_all(window: TimeWindow, data: Data, is_last: bool) -> dict[int, Outgoing]:
    return checked(dict(solves(window, range(len(window.solvers)), data, is_last)))


def _sum(outgoing: dict[int, Outgoing], pair: tuple[Face, Face]) -> Array:
    first, second = (outgoing[subdomain].sent[side] for subdomain, side in pair)
    return first + second


class _LinearPart(Condition):
    """An outer condition without its g±, so that no jump means no correction."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition

    def weights(self, end: End) -> Sequence[float] | Array:
        return self.condition.weights(end)


def correction_solvers(decomposition: Decomposition) -> list[CorrectionSolver]:
    """The same subdomains for f = 0 and no data, given a flux and sending a trace."""
    problem, backend = decomposition.problem, decomposition.backend
    ends = {
        side: end if end.imposes_value or end.joins_ends else _LinearPart(end)
        for side, end in problem.geometry.sides.items()
    }
    linear = problem.replace(f=0, p=0, q=0, h_minus=0, h_plus=0, boundary=ends)
    coupling, solvers = Coupling(Neumann(), Dirichlet()), []
    for grid, faces in zip(decomposition.tiling.grids, decomposition.faces_of, strict=True):
        couplings = {face.side: coupling for face in faces}
        solvers.append(
            CorrectionSolver(make_subdomain(linear, grid, backend, couplings), Options())
        )
    return solvers
