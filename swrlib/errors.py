"""The errors and warnings that swrlib raises."""

import sys
import warnings
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent


class InputError(ValueError):
    """Input that swrlib cannot use. The message names the cause and the remedy."""


class SwrWarning(UserWarning):
    """The computation goes on, but its result needs care. The message says why."""


class BlowUpError(ArithmeticError):
    """The computed solution overflowed, or left the domain of f.

    Attributes
    ----------
    t, x : float
        Where the first value that is not finite appeared.
    sweep : int or None
        The Schwarz sweep, or None in a whole-domain solve.
    cause : str
        The likeliest cause: ``"equation"``, ``"unstable step"``, ``"iterate"`` or
        ``"undefined"`` (f or g has no value at a finite state).
    partial : Solution
        The finite time levels computed before, on the subdomain that failed.
    residuals : tuple of float
        The residuals of the sweeps that were completed.
    """

    t: float
    x: float
    sweep: int | None
    cause: str
    partial: Any
    residuals: tuple[float, ...]


def warn(*messages: str | None) -> None:
    """Issue a SwrWarning for each message that there is. It points at the user's own line."""
    for message in filter(None, messages):
        frame, level = sys._getframe(), 1  # noqa: SLF001 (Python documents it)
        while frame.f_back is not None and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, SwrWarning, stacklevel=level)
