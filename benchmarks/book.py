"""A clean build of the website, and the explorers on it."""

import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from swrlib.widgets.catalogue import EXPLORERS

from . import explorers
from .timing import Row, ms

ROOT = Path(__file__).parent.parent
BUILD_LIMIT = 180  # seconds
# Milliseconds. An explorer's median and a typed equation are held to their limits by the complete
# picture. On the website every single slider is held too, by the first picture.
SLIDER_LIMITS = {"website": 50, "JupyterLab": 200}
TYPED_LIMIT, PLANE_LIMIT = 100, 200


def measure_build() -> Iterator[Row]:
    # The book has its own environment, so make must not inherit this one's settings.
    environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
    for command in (["make", ".venv/.ready", "clean"], ["make", "book"]):
        start = time.perf_counter()
        subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    yield Row("Clean `make book`, after set-up", ms(seconds), "< 180 s", seconds < BUILD_LIMIT)


def _goal(what: str, wait: explorers.Wait) -> tuple[str, bool] | tuple[()]:
    place, _, subject = what.partition(": ")
    name, _, case = subject.partition(", ")
    if name not in EXPLORERS or (case and place != "website"):
        return ()
    limit = PLANE_LIMIT if name == "plane" else SLIDER_LIMITS[place]
    if case in ("a typed equation", "slowest typed equation"):
        limit = TYPED_LIMIT
    if case in ("", "a typed equation") or name == "plane":
        return f"< {limit} ms", wait.complete < limit
    return f"first < {limit} ms", wait.first < limit


def measure_explorers() -> Iterator[Row]:
    for what, wait in explorers.measure().items():
        result = ms(wait.complete / 1000)
        if wait.complete - wait.first > 1:
            result += f" (first {ms(wait.first / 1000)})"
        yield Row(what[0].upper() + what[1:], result, *_goal(what, wait))
