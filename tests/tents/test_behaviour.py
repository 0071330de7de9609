"""Overflow, warnings, progress and Ctrl-C are those of `solve`."""

import threading
import warnings

import pytest

import swrlib as swr
from swrlib.model.medium import grid_of
from swrlib.progress import Progress
from swrlib.scheme.tents import Tents, choose_plan

SQUARE = ((0, 1), (0, 1))
MESH = swr.Mesh(dx=1 / 60, dt=1 / 100)


def bumps(*places):
    return " + ".join(f"{height} exp(-400 (x - {x})^2)" for height, x in places)


@pytest.mark.numba
@pytest.mark.filterwarnings("ignore::swrlib.SwrWarning")
@pytest.mark.parametrize("store", ["all", "final", [0.02, 0.9]])
@pytest.mark.parametrize("domain", [(0, 1), SQUARE])
@pytest.mark.parametrize(
    "p",
    [
        bumps((40, 0.15)),
        bumps((40, 1 / 3)),  # in a black tent
        bumps((35, 0.15), (45, 0.8)),  # the first tent meets the later overflow
        bumps((40, 0.15), (40, 0.5), (40, 0.85)),
        "40",
    ],
)
def test_overflow_is_reported_alike(tents_of, p, domain, store):
    problem = swr.Problem("u^3", p, domain=domain, T=1, boundary=swr.Neumann())
    errors = []
    for solver in (swr.solve, tents_of(3, 9, 2), tents_of(2, 4, 5), tents_of(1, 25, 1)):
        with pytest.raises(swr.BlowUpError) as caught:
            solver(problem, MESH, store=store)
        error = caught.value
        errors.append((str(error), error.t, error.x, error.cause, error.partial.u.tobytes()))
    assert errors[1:] == errors[:1] * 3


def test_warnings_are_alike_and_point_at_the_caller():
    problem = swr.Problem("-u^3", 1, domain=(0, 1), T=0.1, boundary=swr.Dirichlet())
    heard = []
    for solver in (swr.solve, swr.tents):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            solver(problem, MESH)
        heard.append([(str(each.message), each.filename) for each in caught])
    assert heard[0] == heard[1]
    assert heard[1][0][1] == __file__


def test_progress_counts_every_step(tents_of, capsys):
    tents_of()(swr.paper_problem("u^3"), swr.paper_mesh(100), progress=True)
    assert "240/240" in capsys.readouterr().err


@pytest.mark.numba
@pytest.mark.parametrize("during", ["a round", "the report"])
def test_ctrl_c_leaves_no_thread(tents_of, monkeypatch, during):
    before, seen, at_once = set(threading.enumerate()), set(), Tents.at_once

    def interrupt(*_):
        seen.update(threading.enumerate())
        raise KeyboardInterrupt

    def interrupted(self, work, items, is_long=False):
        def work_or_interrupt(item):
            return (interrupt if threading.current_thread() in before else work)(item)

        return at_once(self, work_or_interrupt if len(items) > 1 else work, items, is_long)

    if during == "a round":
        monkeypatch.setattr(Tents, "at_once", interrupted)
    else:
        monkeypatch.setattr(Progress, "advance", interrupt)
    with pytest.raises(KeyboardInterrupt):
        tents_of()(swr.paper_problem("u^3"), swr.paper_mesh(100))
    assert seen - before
    assert set(threading.enumerate()) <= before


def test_a_side_that_is_not_local_is_refused_and_the_remedies_work():
    walls = {"bottom": swr.Neumann(), "top": swr.Neumann()}
    p = bumps((1, 0.5))
    problem = swr.Problem(
        0, p, domain=SQUARE, T=0.1, boundary={"right": swr.Transparent(), **walls}
    )
    with pytest.raises(swr.InputError, match=r"Transparent\(\) on the right is not local"):
        swr.tents(problem, MESH)
    local = problem.replace(boundary={"right": swr.Linear(), **walls})
    assert swr.tents(local, MESH).u == pytest.approx(swr.solve(problem, MESH).u, abs=1e-9)


@pytest.mark.parametrize("workers", [0, -1, 1.5, "two", True])
def test_workers_must_be_a_whole_number(workers):
    with pytest.raises(swr.InputError, match="workers is"):
        swr.tents(swr.paper_problem(0), swr.paper_mesh(25), workers=workers)


def test_a_large_grid_gets_every_worker_and_a_small_one_no_thread():
    problem = swr.Problem(0, 0, domain=SQUARE, T=1)
    large, small = (grid_of(problem, swr.Mesh(dx=dx)) for dx in (1 / 4000, 1 / 40))
    assert choose_plan(large, 8).strips == 8
    assert choose_plan(large, 10**9).height > 1
    assert choose_plan(small, 8).strips == 1
