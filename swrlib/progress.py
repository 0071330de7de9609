"""A progress bar that appears only when a run turns out to be long."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from typing import Any

PATIENCE = 3.0  # seconds


class Progress:
    """Counts work, and shows it on standard error.

    ``show`` is True, False, or None for "once the run is long". The environment
    variable SWRLIB_PROGRESS=0 turns None into False.
    """

    def __init__(self, show: bool | None, total: int | None, unit: str) -> None:
        self._show, self._total, self._unit = show, total, unit
        self._done = 0
        self._began: float | None = None
        self._bar: Any = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *details: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, amount: int, note: Callable[[], str] | None = None) -> None:
        """Record more work done. ``note`` is called only if the bar is shown."""
        if self._bar is None and self._is_due():
            from tqdm import tqdm

            self._bar = tqdm(
                total=self._total, initial=self._done, unit=self._unit, leave=bool(self._show)
            )
        self._done += amount
        if self._bar is not None:
            if note:
                self._bar.set_postfix_str(note(), refresh=False)
            self._bar.update(amount)

    def keep_alive(self, steps: int) -> None:
        """Let the bar appear in the middle of a long piece of work."""
        self.advance(0)

    def _is_due(self) -> bool:
        if self._show is not None:
            return self._show
        if self._began is None:  # the clock starts after any compilation
            self._began = time.monotonic()
        is_long = time.monotonic() - self._began > PATIENCE
        return is_long and os.environ.get("SWRLIB_PROGRESS") != "0"
