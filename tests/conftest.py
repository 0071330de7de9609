"""What not every machine has: Numba, browsers, Node.js, the built website, JupyterLab.

Where one is missing its tests are skipped, and the run ends by saying so. In CI they fail.
"""

import functools
import gc
import importlib.util
import os
import shutil
import signal
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock

import pytest
from hypothesis.internal.conjecture import providers

from tools.pages import BUILD

NOT_RUN = "NOT RUN: "
# Slow throughout, as if each test had the marker.
SLOW = (
    "book/test_authoring.py",
    "book/test_first_edit.py",
    "book/test_nbval.py",
    "book/test_pages.py",
    "book/test_publishing.py",
    "core/test_dask.py",
    "core/test_divergence.py",
    "core/test_local_meshes.py",
    "core/test_parallel.py",
    "experiments/",
    "explorers/",
    "formulas/test_properties.py",
    "packaging/test_install.py",
    "plane/test_machinery.py",
    "plane/test_stability.py",
    "plane/test_strips.py",
    "studies/test_gallery.py",
    "tents/test_behaviour.py",
)
# A worker takes one file at a time. These go first, so that none is left to run alone at the end.
LONGEST = (
    "explorers/test_website.py",
    "browser/test_site.py",
    "book/test_first_edit.py",
    "plane/test_meshes.py",
    "live/",
    "packaging/",
    "core/test_dask.py",
    "browser/",
    "explorers/",
    "book/",
    *SLOW,
    "plane/",
    "core/",
)
SUB_PATH = "/courses/waves"


def rank(item):
    name = item.nodeid.removeprefix("tests/")
    return next((n for n, start in enumerate(LONGEST) if name.startswith(start)), len(LONGEST))


def pytest_collection_modifyitems(items):
    items.sort(key=rank)
    for item in items:
        for name in {"browser", "node", "numba", "site"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(name)
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker("slow")
        values = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if any(isinstance(value, str) and value == "numba" for value in values):
            item.add_marker("numba")


def pytest_collection_finish():
    """The modules live to the end, so the garbage collector need not search them again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("numba") and not importlib.util.find_spec("numba"):
        unavailable('Numba is not installed. pip install ".[fast]" adds it.')


def pytest_terminal_summary(terminalreporter):
    reasons = [str(report.longrepr[-1]) for report in terminalreporter.stats.get("skipped", [])]
    for reason in sorted({reason for reason in reasons if NOT_RUN in reason}):
        line = f"{reasons.count(reason)} tests were {reason[reason.index(NOT_RUN) :]}"
        terminalreporter.write_line(line, yellow=True, bold=True)


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(NOT_RUN + reason)


@pytest.fixture(scope="session", autouse=True)
def same_examples_in_every_run():
    """Hypothesis also draws constants from the modules in memory, and so from earlier tests."""
    with mock.patch.object(providers, "_get_local_constants", providers.Constants):
        yield


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_interrupts():
    """A shell ignores Ctrl-C for a command in the background. The tests that send it would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def numba():
    return importlib.import_module("numba")


@pytest.fixture(scope="session")
def node():
    """The path of Node.js."""
    return shutil.which("node") or unavailable("No Node.js was found. Install version 20 or later.")


# Playwright keeps an event loop running, which other modules' kernels and clusters must not meet.
@pytest.fixture(scope="module")
def browser():
    from tools.browser import NO_BROWSER, chromium, find_chromium

    if not find_chromium():
        unavailable(NO_BROWSER)
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def site():
    """The folder of the built website: _build/html, or the one that SWRLIB_SITE names."""
    folder = Path(os.environ.get("SWRLIB_SITE", BUILD / "html")).resolve()
    if not (folder / "index.html").exists():
        unavailable(f"There is no website in {folder}. Run `make book` first.")
    return folder


class SubPathHandler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.startswith(SUB_PATH + "/")
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "/not-served")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def serve():
    """A function that serves a folder under a sub-path, and returns its address."""
    servers = []

    def start(folder):
        handler = functools.partial(SubPathHandler, directory=folder)
        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}{SUB_PATH}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def site_url(site, serve):
    """The website's address. Pages are at /book/NAME.html below it."""
    return serve(site)


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A real JupyterLab. Put a notebook in ``lab.root``; ``lab.open(name)`` returns its page."""
    from tools.lab import jupyterlab

    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as running:
        yield running
