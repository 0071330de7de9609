"""The interface data that the first sweep of a window starts from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, Indices
from ..errors import InputError
from ..model.conditions import Dirichlet, on_smooth_data, shares_trace
from ..model.geometry import axis_of, direction_of, opposite, sides_of
from ..model.grid import Grid
from ..model.problem import read_on
from ..scheme.kernel import NO_INDICES
from ..scheme.levels import state_of
from ..scheme.operators import Coupling
from ..scheme.stepper import Job, Stepper, make_subdomain
from ..scheme.subdomain import Subdomain
from .decomposition import Decomposition
from .ownership import Halos
from .subdomain_solver import Data, Face, Steps

_HELD = Dirichlet()


class Guesses:
    """The user's ``initial_guess``, and how each window takes over from the one before.

    On one mesh, neighbours go on from the same values, and these imply the first data. On local
    meshes each subdomain goes on from its own levels, and the last data are held.
    """

    def __init__(self, guess: Any, decomposition: Decomposition, has_windows: bool) -> None:
        self._decomposition = decomposition
        self._is_zero = guess is None and not shares_trace(decomposition.transmission)
        is_named = guess is None or (isinstance(guess, str) and guess == "compatible")
        #: The data for all steps, if the user gave values.
        self.given = None if is_named else _read_values(guess, decomposition)
        whole = decomposition.whole if has_windows and decomposition.pairs else None
        self._halos = Halos(decomposition.tiling, whole) if whole else None

    def halo_of(self, subdomain: int) -> Indices:
        """The flat indices of the values that a subdomain must hand in after each window."""
        return self._halos.own[subdomain] if self._halos else NO_INDICES

    def first(self, steps: Sequence[Steps]) -> Data:
        decomposition, swept = self._decomposition, [each.swept for each in steps]
        if self.given is not None:
            pieces = ((face, h, swept[face.subdomain]) for face, h in self.given.items())
            return {face: h[own.start : own.stop] for face, h, own in pieces}
        if self._is_zero:
            shapes = {
                f: (len(swept[f.subdomain]), *decomposition.shape_at(f))
                for f in decomposition.faces
            }
            return {face: np.zeros(shape) for face, shape in shapes.items()}
        return {face: patch.held(swept[face.subdomain]) for face, patch in self._patches.items()}

    def following(
        self, data: Data, halos: Sequence[Array], ended: Sequence[Steps], steps: Sequence[Steps]
    ) -> tuple[list[Array], Data]:
        """From the last ``data`` and the ``halos`` of a window, those of the next."""
        if self._halos:
            glued = self._halos.glue(halos)
            halos = [self._halos.share_of(i, glued) for i in range(len(steps))]
        if self.given is not None:
            return list(halos), self.first(steps)
        guess = {}
        for face, values in data.items():
            swept, done = steps[face.subdomain].swept, len(ended[face.subdomain].kept)
            if self._halos:
                guess[face] = self._patches[face].held(
                    swept, glued.take(self._places[face], axis=1)
                )
            else:  # the steps that looked ahead, and then the last of them
                guess[face] = values.take(np.arange(done, done + len(swept)), axis=0, mode="clip")
        return list(halos), guess

    @cached_property
    def _patches(self) -> dict[Face, Patch]:
        return {face: Patch(self._decomposition, face) for face in self._decomposition.faces}

    @cached_property
    def _places(self) -> dict[Face, Indices]:
        assert self._halos is not None
        return {f: self._halos.places_of(p.subdomain.grid) for f, p in self._patches.items()}


def _read_values(guess: Any, decomposition: Decomposition) -> Data:
    guess, count = getattr(guess, "interface_data", guess), len(decomposition.pairs)
    is_listed = isinstance(guess, list | tuple | np.ndarray)
    pairs = guess if is_listed else [(guess, guess)] * count
    if not _has_length(pairs, count) or not all(_has_length(pair, 2) for pair in pairs):
        raise InputError(
            f"initial_guess does not match the {count} interface(s). Give one pair (H⁺, H⁻) for "
            "each, a formula in t, 'compatible', or an earlier run on the same subdomains."
        )
    sources = zip(decomposition.faces, (source for pair in pairs for source in pair), strict=True)
    return {face: _series(source, decomposition, face) for face, source in sources}


def _has_length(value: Any, length: int) -> bool:
    is_array = isinstance(value, np.ndarray) and value.ndim > 0
    return (is_array or isinstance(value, list | tuple)) and len(value) == length


def _series(source: Any, decomposition: Decomposition, face: Face) -> Array:
    grid, axis = decomposition.grid_at(face), axis_of(face.side)
    shape = (grid.steps, *decomposition.shape_at(face))
    if source is None:
        return np.zeros(shape)
    if not isinstance(source, list | tuple | np.ndarray):
        shift = int(
            decomposition.transmission.imposes_value
        )  # a value belongs to the step's new level
        t, points = grid.times(shift, grid.steps - 1 + shift), grid.coordinates
        if face.subdomain in decomposition.tiling.solvers:  # its data are means between two levels
            t += grid.dt / 2
            if grid.is_plane:
                points[1 - axis] = decomposition.trace_space(face).points
        points[axis] = points[axis][[-1 if direction_of(face.side) > 0 else 0]]
        names = (*decomposition.problem.p.variables, "t")
        formula = read_on(
            decomposition.problem, source, "initial_guess", names if grid.is_plane else ("t",)
        )
        values = formula.sample(*points, t[:, None]) if grid.is_plane else formula.sample(t)
        return np.array(values)
    values = np.asarray(source)
    is_real = values.dtype.kind in "iuf"
    if values.shape != shape or not is_real or not np.isfinite(values).all():
        raise InputError(
            f"initial_guess has an array of shape {values.shape} and type {values.dtype}. "
            f"Give {' × '.join(map(str, shape))} finite real values, time step by time step."
        )
    return values.astype(float)


class Patch:
    """Three rows or columns around a face, with held sides, that read the face's operator."""

    def __init__(self, decomposition: Decomposition, face: Face) -> None:
        receiver, axis = decomposition.subdomains[face.subdomain], axis_of(face.side)
        assert isinstance(receiver, Subdomain)
        across = receiver.grid.axes[axis]
        at = across.last if direction_of(face.side) > 0 else across.first
        inside = 2 if decomposition.whole and at == across.cells and not across.wraps else 1
        grid = receiver.grid.part(at - inside, at - inside + 2, axis)
        reading = Coupling(_HELD, on_smooth_data(decomposition.transmission), overlap=inside)
        couplings = {face.side: Coupling(_HELD, _HELD), opposite(face.side): reading}
        self._kept: Any = ...
        if crossing := [side for side in sides_of(1 - axis) if side in receiver.overlaps]:
            grid, self._kept = _lengthened(grid, 1 - axis, crossing, decomposition.whole is None)
            couplings |= dict.fromkeys(crossing, Coupling(_HELD, None))
        self.subdomain = make_subdomain(decomposition.problem, grid, receiver.backend, couplings)
        self._read, self._held = opposite(face.side), list(couplings)

    def held(self, steps: range, latest: Array | None = None) -> Array:
        """The data that the solution implies at the first of the steps, repeated for all of them.

        This is the discrete form of the paper's compatibility condition (8). ``latest`` are the
        last levels on the patch, or None at the start.
        """
        known = self.subdomain.p()[None] if latest is None else latest
        data: dict[int, Any] = {s: known[-1:].take(-(s % 2), 1 + axis_of(s)) for s in self._held}
        job = Job(range(steps.start, steps.start + 1), data, state_of(known, steps.start))
        outcome = Stepper(self.subdomain).run(job)
        # If even one step fails, the first sweep will fail too, and explain it.
        implied = np.zeros_like(data[self._read]) if outcome.failure else outcome.sent[self._read]
        return np.repeat(implied[self._kept], len(steps), axis=0)


def _lengthened(grid: Grid, axis: int, sides: list[int], is_local: bool) -> tuple[Grid, Any]:
    """A patch with one more cell past each corner, and what picks the face's own points from it."""
    along, (lower, upper) = grid.axes[axis], sides_of(axis)
    has_room = is_local or along.wraps or along.last < along.cells
    before, after = int(lower in sides), int(upper in sides and has_room)
    kept = slice(None), slice(before, before + grid.shape[axis])
    return grid.part(along.first - before, along.last + after, axis), kept
