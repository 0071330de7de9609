"""Compiled code hides no exception, and returns to Python often enough to notice Ctrl-C."""

import itertools
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import swrlib as swr
from swrlib.progress import Progress
from swrlib.scheme import stepper, tents

pytestmark = pytest.mark.numba

CHECKED_SOLVE = """
import numpy as np
import swrlib as swr

pulse = "exp(-100((x - 0.5)^2 + (y - 0.5)^2))"
problem = swr.Problem("-u^3", pulse, domain=((0, 1), (0, 1)), T=0.7)
found, expected = (swr.solve(problem, swr.Mesh(0.04), backend=b) for b in ("numba", "numpy"))
print(abs(found.u - expected.u).max(), np.float64(1e-300) * 1e-20)
"""


@pytest.mark.slow
def test_checked_bounds_change_nothing(tmp_path):
    settings = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", CHECKED_SOLVE]
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    error, subnormal = map(float, done.stdout.split())
    assert "Exception ignored" not in done.stderr
    assert error < 1e-14
    assert subnormal > 0


def test_a_callback_that_can_raise_is_refused():
    from swrlib.scheme.compiling import TERM, compile_callback

    def doubtful(u, constants):
        if u < 0:
            raise ValueError("u is negative")
        return u

    assert compile_callback(lambda u, constants: 1 / u, TERM).address
    with pytest.raises(RuntimeError, match="could raise"):
        compile_callback(doubtful, TERM)


def set_clock(monkeypatch, seconds):
    """Whatever is timed takes so long."""
    clock = itertools.count(0, seconds)
    for module in (stepper, tents):
        monkeypatch.setattr(module, "perf_counter", clock.__next__)


def test_slow_steps_are_reported_often_and_quick_ones_seldom(monkeypatch):
    reports = {0: [], 1: []}
    for seconds, steps in reports.items():
        set_clock(monkeypatch, seconds)
        monkeypatch.setattr(Progress, "advance", lambda _, count, steps=steps: steps.append(count))
        swr.solve(swr.paper_problem(0), swr.paper_mesh(2000), store="final")
    assert max(reports[1]) * 8001 <= 1_000_000
    assert len(reports[0]) < len(reports[1]) / 4


def test_the_main_thread_leaves_slow_tents_to_others(monkeypatch):
    threads, pitch = [], tents.compile_pitch(False)

    def watched(*arguments):
        threads.append(threading.current_thread())
        return pitch(*arguments)

    set_clock(monkeypatch, 1)
    monkeypatch.setattr(tents, "compile_pitch", lambda _: watched)
    swr.tents(swr.paper_problem(0), swr.paper_mesh(400), workers=1, store="final")
    assert len(threads) > 3
    assert threading.main_thread() not in threads[1:]


@pytest.mark.parametrize("in_plane", [False, True])
def test_the_bits_do_not_depend_on_when_the_reports_fall(monkeypatch, in_plane):
    problem, mesh = swr.paper_problem(0, boundary=swr.Transparent(), T=150), swr.paper_mesh(25)
    if in_plane:
        sides = dict.fromkeys(["bottom", "top"], swr.Neumann())
        sides |= dict.fromkeys(["left", "right"], swr.Transparent())
        problem = swr.Problem(0, "sin(pi x)^4 cos(pi y)", 0, ((0, 1), (0, 1)), 8, boundary=sides)
    options = {"iterations": 2, "transmission": swr.Transparent(), "interfaces": [0.4]}
    options |= {"backend": "numba", "store": "final"}
    expected = swr.schwarz(problem, mesh, **options).solution.u
    set_clock(monkeypatch, 1)
    monkeypatch.setitem(stepper.UPDATES_BETWEEN_REPORTS, "numba", 1000)
    assert np.array_equal(swr.schwarz(problem, mesh, **options).solution.u, expected)
