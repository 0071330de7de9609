"""With a Dask Client, the subdomains stay on their workers, and leave them however a run ends."""

import linecache
import math
import os
import pickle
import signal
import threading
import time
import traceback
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

import swrlib as swr
from swrlib.iteration.leapfrog_solver import LeapfrogSolver

distributed = pytest.importorskip("distributed")

from swrlib.iteration.parallel import cluster as waiting  # noqa: E402
from swrlib.iteration.parallel import dask as remote_solvers  # noqa: E402

LOCAL = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
LOCAL |= {"scheduler_kwargs": {"dashboard": False}}
PULSE = "exp(-40((x - 0.9)^2 + (y - 0.5)^2))"
LINE = swr.paper_problem("u**2*u_x")
PLANE = swr.Problem("-u^3", PULSE, domain=((0, 2), (0, 1)), T=0.4, boundary=swr.Neumann())
MESH = swr.Mesh(0.05)


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        distributed.Client(cluster) as running,
    ):
        yield running


@pytest.fixture(autouse=True)
def nothing_to_compile(monkeypatch):
    monkeypatch.setenv("SWRLIB_BACKEND", "numpy")


@pytest.fixture(autouse=True)
def no_worker_follows(monkeypatch):
    monkeypatch.setattr(waiting, "SETTLING", 0)


@contextmanager
def in_process(workers, **scheduler):
    """A cluster whose workers have one thread each, and share this process."""
    options = LOCAL | {"scheduler_kwargs": LOCAL["scheduler_kwargs"] | scheduler}
    options |= {"processes": False, "threads_per_worker": 1, "memory_limit": 0}
    with (
        distributed.LocalCluster(n_workers=workers, **options) as cluster,
        distributed.Client(cluster) as running,
    ):
        yield running


@pytest.fixture
def post(monkeypatch):
    """The size of each message that the client sends or receives, with the actor's method."""
    sizes, call = [], remote_solvers.RemoteSolver.call

    def weighed(solver, method, *arguments):
        answer = call(solver, method, *arguments)
        sizes.extend((method, len(pickle.dumps(each))) for each in (arguments, answer))
        return answer

    monkeypatch.setattr(remote_solvers.RemoteSolver, "call", weighed)
    return sizes


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_free(client):
    """The scheduler tells the workers a moment after the run."""
    wait_until(
        lambda: not any(client.run(lambda dask_worker: len(dask_worker.state.tasks)).values())
    )


def assert_free_and_usable(client):
    assert_free(client)
    serial, remote = (swr.schwarz(LINE, MESH, iterations=2, executor=e) for e in (None, client))
    assert np.array_equal(remote.solution.u, serial.solution.u)


@pytest.mark.parametrize(
    ("problem", "mesh", "options"),
    [
        (LINE, MESH, {"subdomains": 4, "transmission": swr.Transparent(), "receivers": [1, 2.01]}),
        (LINE, MESH, {"order": "red-black", "overlap": 2, "iterations": 2, "keep_iterates": True}),
        (LINE, MESH, {"transmission": swr.NeumannNeumann(), "window": 0.5, "iterations": 3}),
        (LINE, [MESH, swr.Mesh(0.04)], {"window": 1, "iterations": 3, "store": [1, 2]}),
        (
            PLANE,
            MESH,
            {
                "subdomains": (2, 2),
                "window": 0.1,
                "tol": 1e-3,
                "store": [],
                "receivers": [(1, 0.5)],
            },
        ),
        (PLANE, [MESH, swr.Mesh(0.025)], {"window": 0.1, "iterations": 3, "store": "final"}),
    ],
    ids=["chain", "iterates", "Neumann-Neumann", "local meshes", "boxes", "local meshes in 2D"],
)
def test_results_are_identical_to_serial(client, problem, mesh, options):
    serial, remote = (swr.schwarz(problem, mesh, executor=e, **options) for e in (None, client))
    assert (remote.message, remote.point_updates) == (serial.message, serial.point_updates)
    assert np.array_equal(remote.residuals, serial.residuals)
    for found, expected in zip(remote.subdomains, serial.subdomains, strict=True):
        assert np.array_equal(found.u, expected.u)
    if "receivers" in options:
        assert np.array_equal(remote.traces, serial.traces)


def test_what_a_notebook_defines_reaches_the_workers(client):
    notebook = {"__name__": "__main__", "swr": swr, "math": math}
    exec("class Own(swr.Linear): pass\ndef f(u, u_t, u_x): return -math.sin(u)", notebook)
    problem = swr.paper_problem(notebook["f"])
    options = {"transmission": notebook["Own"](), "iterations": 2}
    serial, remote = (swr.schwarz(problem, MESH, executor=e, **options) for e in (None, client))
    assert np.array_equal(remote.solution.u, serial.solution.u)
    assert swr.scan(lambda u: notebook["f"](u, 0, 0), [0, 1], executor=client) == [0, -math.sin(1)]
    assert len(set(swr.scan(os.urandom, [16] * 4, executor=client))) == 4


def test_a_worker_gets_only_its_part_of_the_samples(client, post):
    x, y = np.meshgrid(np.linspace(0, 2, 401), np.linspace(0, 1, 201), indexing="ij")
    p = np.exp(-40 * ((x - 0.9) ** 2 + (y - 0.5) ** 2))
    problem = PLANE.replace(p=p, q=x * p, c=1 + x * y / 4, T=0.02)
    options = {"subdomains": (2, 2), "iterations": 2, "store": "final"}
    serial, remote = (
        swr.schwarz(problem, swr.Mesh(0.005), executor=e, **options) for e in (None, client)
    )
    assert np.array_equal(remote.solution.u, serial.solution.u)
    largest = max(size for method, size in post if method == "host")
    assert 0.25 < largest / (3 * p.nbytes) < 0.3


def test_traffic_follows_the_interface_and_the_client_holds_no_level(client, post):
    def traffic(width, height):
        post.clear()
        problem = PLANE.replace(domain=((1 - width / 2, 1 + width / 2), (0, height)), T=0.03)
        options = {"window": 0.015, "iterations": 2, "store": [], "receivers": [(1, 0.5)]}
        swr.schwarz(problem, swr.Mesh(0.01), executor=client, **options)
        first = sum(size for name, size in post if name == "host")
        return first, sum(size for _, size in post) - first

    _, small = traffic(2, 4)
    assert 1.8 < traffic(2, 8)[1] / small < 2.1
    tracemalloc.start()
    try:
        first, wide = traffic(16, 4)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert wide < 1.01 * small
    level = 8 * 1600 * 400
    assert first < level / 25
    assert peak < level / 2


def test_an_overflow_is_explained_as_in_a_serial_run(client):
    doomed, messages = swr.paper_problem("u**2*u_x", amplitude=8), []
    for executor in (None, client):
        with pytest.raises(swr.BlowUpError) as caught:
            swr.schwarz(doomed, MESH, executor=executor, window=0.2, store="final")
        messages.append(str(caught.value))
    assert messages[0] == messages[1]
    assert_free_and_usable(client)


def test_faults_of_the_work_are_not_taken_for_faults_of_the_cluster(client, tmp_path):
    lock = threading.Lock()

    class NeedsAFile:
        scale = 1

        def __reduce_ex__(self, protocol):
            return open, (tmp_path / "table.csv",)

    table = NeedsAFile()
    tabulated = swr.paper_problem(lambda u, u_t, u_x: -math.sin(u) * table.scale)
    locked = swr.paper_problem(lambda u, u_t, u_x: math.sin(u) * lock.locked())
    with pytest.raises(FileNotFoundError, match="table"):
        swr.schwarz(tabulated, MESH, executor=client)
    with pytest.raises(swr.InputError, match="cannot be sent"):
        swr.schwarz(locked, MESH, executor=client)
    assert_free_and_usable(client)


NOTEBOOK = """
class Diverged(Exception):
    def __init__(self, t, size):
        super().__init__(f"{size} at {t}")

class Mass(swr.Solver):
    points, dt = np.array([2, 2.001]), 0.05

    def __init__(self, error=None):
        self.error = error

    def start(self, sides):
        self.factors = threading.Lock()  # which cannot be pickled either
        return 0.0, 0.0

    def step(self, state, t, dt, incoming):
        if self.error and t > 0.5:
            raise self.error[0](*self.error[1:]) from ZeroDivisionError("the pivot")
        u, v = state
        mean = (0.002 * v + dt * incoming["left"][0]) / (0.002 + dt)
        return u + dt * mean, 2 * mean - v

    def values(self, state):
        return np.full(2, state[0])
"""


@pytest.fixture
def notebook(monkeypatch):
    """As in IPython, the lines of the cell are known to this process alone."""
    names = {"__name__": "__main__", "swr": swr, "np": np, "threading": threading}
    monkeypatch.setitem(linecache.cache, "cell-1", (0, None, NOTEBOOK.splitlines(True), "cell-1"))
    exec(compile(NOTEBOOK, "cell-1", "exec"), names)
    return names


def with_solver(solver, executor):
    problem = swr.Problem(0, "exp(-20 (x - 1.2)^2)", domain=(0, 2.001), T=1)
    options = {"window": 0.5, "iterations": 3, "receivers": [1, 2, 2.0005], "executor": executor}
    return swr.schwarz(problem, [MESH, solver], interfaces=[2], **options)


def test_a_users_solver_gives_the_same_bits_and_a_remedy_if_it_cannot_be_sent(client, notebook):
    solver = notebook["Mass"]()
    remote, serial = with_solver(solver, client), with_solver(solver, None)
    assert serial.subdomains[1].u.max() > 0.5
    for found, expected in zip(remote.subdomains, serial.subdomains, strict=True):
        assert np.array_equal(found.u, expected.u)
    assert np.array_equal(remote.traces, serial.traces)
    with pytest.raises(swr.InputError, match=r"Mass on .* cannot be sent.* start.* new instance"):
        with_solver(solver, client)


def test_an_exception_of_a_users_solver_keeps_its_traceback(client, notebook):
    for error, kind, text in [
        ((TimeoutError, "too slow"), TimeoutError, "too slow"),
        ((SystemExit, "gave up"), SystemExit, "gave up"),
        ((notebook["Diverged"], 0.5, "huge"), RuntimeError, "Diverged: huge at 0.5"),
    ]:
        with pytest.raises(kind, match=text) as caught:
            with_solver(notebook["Mass"](error), client)
        shown = "".join(traceback.format_exception(caught.value))
        assert 'File "cell-1", line 18, in step\n    raise self.error[0]' in shown
        assert "ZeroDivisionError: the pivot" in shown
    assert_free(client)


def endless_run(client, mishap):
    """A sweep that would take hours. The worker on the right does ``mishap`` in the middle."""
    calls = []

    def f(u, u_t, u_x, x, t):
        if np.max(x) > 3 and 1 < np.max(t) < 10 and not calls:
            calls.append(mishap())
        if 10 < np.max(t) < 11:
            time.sleep(0.01)
        return -np.asarray(u, dtype=float)

    problem = swr.paper_problem(f, T=2e4)
    swr.schwarz(problem, swr.Mesh(0.01), executor=client, store="final")


def test_ctrl_c_frees_the_workers(client):
    home = os.getpid()
    with pytest.raises(KeyboardInterrupt):
        endless_run(client, lambda: os.getpid() == home or os.kill(home, signal.SIGINT))
    assert_free_and_usable(client)


def test_a_lost_worker_is_reported_and_the_others_are_freed(client):
    home = os.getpid()
    with pytest.raises(ConnectionError, match="lost, with the levels of subdomain 1") as caught:
        endless_run(client, lambda: os.getpid() == home or os._exit(1))
    assert "memory" not in str(caught.value)
    assert_free(client)
    assert swr.schwarz(LINE, MESH, subdomains=1, executor=client).converged


def test_a_large_result_is_fetched_in_pieces(post, monkeypatch):
    monkeypatch.setattr(remote_solvers, "_PIECE", 3000)
    problem, options = PLANE.replace(T=0.1), {"store": "final", "iterations": 2}
    # The newest Client is the default one, and the run's need not be that.
    with in_process(1) as client, in_process(0):
        serial, remote = (swr.schwarz(problem, MESH, executor=e, **options) for e in (None, client))
    assert "piece" in dict(post)
    assert np.array_equal(remote.solution.u, serial.solution.u)
    assert np.array_equal(remote.solution.energy(), serial.solution.energy())
    assert remote.subdomains[0].u.flags.writeable


@pytest.fixture
def run_with(monkeypatch):
    """Runs one sweep on a cluster of this process, and calls ``event`` in each subdomain's."""
    sweep = LeapfrogSolver.sweep

    def run(client, subdomains, event=lambda: None):
        def eventful(*arguments):
            event()
            return sweep(*arguments)

        monkeypatch.setattr(LeapfrogSolver, "sweep", eventful)
        swr.schwarz(LINE.replace(T=0.2), MESH, subdomains=subdomains, iterations=1, executor=client)

    return run


def actors_by_worker(client):
    return sorted(len(worker.state.actors) for worker in client.cluster.workers.values())


def on_its_loop(client, function):
    async def call():
        return function()

    return client.sync(call)


def set_status(client, number, status):
    worker = client.cluster.workers[number]
    on_its_loop(client, lambda: setattr(worker, "status", distributed.Status[status]))
    wait_until(lambda: client.cluster.scheduler.workers[worker.address].status.name == status)


def test_the_scheduler_takes_a_run_for_work(run_with):
    """These are the questions that an idle timeout and an adaptive cluster ask."""
    with in_process(2) as client:
        scheduler, answers = client.cluster.scheduler, []

        def ask():
            scheduler.check_idle()  # the first call only notes what has happened since the last
            return scheduler.check_idle() is not None, len(scheduler.workers_to_close(target=1))

        def event():
            wait_until(lambda: all(each.long_running for each in scheduler.workers.values()))
            answers.append(on_its_loop(client, ask))

        run_with(client, 2, event)
        assert answers == [(False, 0)] * 2
        wait_until(lambda: on_its_loop(client, ask) == (True, 1))


def test_no_worker_is_still_at_a_task_when_a_run_returns(run_with):
    with in_process(2) as client:
        run_with(client, 2)
        assert not any(worker.state.long_running for worker in client.cluster.workers.values())


def test_an_adaptive_cluster_grows_for_a_run_and_shrinks_after_it(run_with):
    with in_process(0) as client:
        client.cluster.adapt(interval="50ms")
        with pytest.warns(swr.SwrWarning, match="take turns on 1 thread.*given a maximum"):
            run_with(client, 2)
        wait_until(lambda: not client.cluster.workers)
        for maximum, actors in ((2, [2, 2]), (8, [1] * 4)):
            client.cluster.adapt(minimum=0, maximum=maximum, interval="50ms")
            run_with(client, 4, lambda a=actors: wait_until(lambda: actors_by_worker(client) == a))
            wait_until(lambda: not client.cluster.workers)
        client.cluster.adapt(minimum=2, maximum=2, interval="50ms")
        run_with(client, 2, lambda: wait_until(lambda: actors_by_worker(client) == [1, 1]))


def test_a_run_waits_for_workers_that_arrive_one_by_one(run_with, monkeypatch):
    expects_more = waiting.Workers._expects_more

    def one_more_arrives(workers):
        if answer := expects_more(workers):
            client.cluster.scale(len(client.cluster.workers) + 1)
            client.wait_for_workers(len(client.cluster.plan))
        return answer

    monkeypatch.setattr(waiting, "SETTLING", 1000)
    monkeypatch.setattr(waiting.Workers, "_expects_more", one_more_arrives)
    # As on a batch system, this Client knows only the address, and not how many were ordered.
    with in_process(1) as client, distributed.Client(client.scheduler.address) as by_address:
        run_with(by_address, 4, lambda: wait_until(lambda: actors_by_worker(client) == [1] * 4))


def test_a_worker_with_one_thread_runs_one_subdomain_at_a_time_and_a_late_one_is_named(run_with):
    at_work, counts = set(), []

    def event():
        at_work.add(threading.get_ident())
        client.cluster.scale(2)
        client.wait_for_workers(2)
        time.sleep(0.02)
        counts.append(len(at_work))
        at_work.remove(threading.get_ident())

    late = r"arrived after the run began.*wait_for_workers\(2\)"
    with in_process(1) as client, pytest.warns(swr.SwrWarning, match=late):
        run_with(client, 4, event)
    assert counts == [1] * 4


def test_a_paused_worker_never_makes_a_run_wait(run_with, monkeypatch):
    monkeypatch.setattr(waiting, "LONGEST_WAIT", 0)
    with in_process(2) as client:
        set_status(client, 0, "paused")
        with pytest.warns(swr.SwrWarning, match="paused 1 of its 2 workers"):
            run_with(client, 2, lambda: set_status(client, 1, "paused"))
        with pytest.raises(swr.InputError, match="paused the worker"):
            run_with(client, 2)

        def choose_and_pause(workers, count, choose=waiting.Workers.choose):
            chosen = choose(workers, count)
            set_status(client, 1, "paused")
            return chosen

        set_status(client, 1, "running")
        monkeypatch.setattr(waiting.Workers, "choose", choose_and_pause)
        with pytest.raises(swr.InputError, match="paused the worker"):
            run_with(client, 1)
        assert_free(client)


def test_memory_is_blamed_for_a_lost_worker_only_if_it_was_nearly_full():
    with in_process(1) as client:
        (state,) = client.cluster.scheduler.workers.values()
        wait_until(lambda: state.metrics.get("memory"))
        for share, is_blamed in ((0.1, False), (0.95, True)):
            state.memory_limit = int(state.metrics["memory"] / share)
            workers = waiting.Workers(client)
            workers.statuses()
            assert ("memory" in str(workers.lost_error(state.address, 0))) == is_blamed
    assert "was closed" in str(workers.lost_error(state.address, 0))
