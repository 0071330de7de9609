"""Schwarz waveform relaxation on one window, the paper's (43): guess, solve, exchange, judge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from .coupling.interfaces import Exchange
from .decomposition import Decomposition
from .subdomain_solver import Data, Face, Outgoing, SerialExecutor, Steps, SubdomainSolver


class TimeWindow(NamedTuple):
    """Solvers that have started a window. The ``groups`` are solved one after another."""

    decomposition: Decomposition
    solvers: Sequence[SubdomainSolver]
    groups: Sequence[Sequence[int]]
    steps: Sequence[Steps]
    exchange: Exchange
    executor: SerialExecutor  # or one of its parallel subclasses
    updates: float  # of the longest solve, by which the executor judges whether threads would help
    in_full: bool  # whether the sweeps cover the subdomains, and not only their zones


class Sweep(NamedTuple):
    """One sweep, with its interface data by face."""

    given: Data  # what each face was given
    sent: Data  # what it sent to its neighbour
    data: Data  # what it is to be given in the next sweep
    outgoing: Mapping[int, Outgoing]  # each subdomain's whole answer


class Criterion(Protocol):
    @property
    def next_is_last(self) -> bool:
        """Whether the next sweep is the last, whatever it finds."""

    def stops_after(self, sweep: Sweep) -> bool: ...


class OverflowedError(Exception):
    """Some of these subdomains overflowed."""

    def __init__(self, outgoing: Mapping[int, Outgoing]) -> None:
        self.outgoing = outgoing


Method = Callable[[TimeWindow, Sweep, bool], Sweep]  # `sweep` below, or one of its rivals


def iterate(
    sweep: Method,
    window: TimeWindow,
    guess: Data,
    criterion: Criterion,
    accelerate: Callable[[Sweep], Sweep] | None = None,
) -> Sweep:
    """Sweep until the criterion is met, and return the last sweep."""
    before = Sweep({}, {}, guess, {})  # as if a sweep 0 had made the guess
    while True:
        latest = sweep(window, before, criterion.next_is_last)
        if criterion.stops_after(latest):
            return latest
        before = accelerate(latest) if accelerate else latest


def sweep(window: TimeWindow, before: Sweep, is_last: bool) -> Sweep:
    """Solve each subdomain once. ``data[face]`` is H± on that face of a subdomain.

    Jacobi's order has a single group, so all subdomains use the data of the sweep before.
    With more groups, each uses what the earlier ones have just sent.
    """
    data, sent, outgoing = dict(before.data), dict(before.sent), dict[int, Outgoing]()
    for group in window.groups:
        answers = checked(dict(solves(window, group, data, is_last)))
        news = {Face(i, side): h for i, each in answers.items() for side, h in each.sent.items()}
        window.exchange.update(data, sent, news)
        outgoing |= answers
    return Sweep(before.data, sent, data, outgoing)


def solves(
    window: TimeWindow, group: Sequence[int], data: Data, is_last: bool
) -> Iterable[tuple[int, Outgoing]]:
    """Each subdomain of a group, with what it sends when it is solved with its part of the data."""
    faces = window.decomposition.faces_of
    calls = [
        partial(window.solvers[i].sweep, {face.side: data[face] for face in faces[i]}, is_last)
        for i in group
    ]
    return zip(group, window.executor.run_all(calls, window.updates), strict=True)


def checked(outgoing: dict[int, Outgoing]) -> dict[int, Outgoing]:
    for each in outgoing.values():
        if each.has_overflowed:
            raise OverflowedError(outgoing)
    return outgoing
