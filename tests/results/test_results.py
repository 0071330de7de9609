"""Results on the screen and on disk."""

import csv
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import swrlib as swr
from swrlib.display import unlabelled
from swrlib.files import replacing


@pytest.fixture
def problem():
    return swr.paper_problem("u**2*u_x")


@pytest.fixture
def coarse():
    return swr.paper_mesh(20)


@pytest.fixture
def run(problem, coarse):
    return swr.schwarz(problem, coarse, transmission=swr.Nonlinear())


def test_npz_holds_the_run(run, tmp_path):
    with np.load(run.save(tmp_path / "new" / "run.npz")) as stored:
        assert (stored["format_version"], stored["status"]) == (2, run.status)
        assert np.array_equal(stored["errors"], run.errors)
        assert np.array_equal(stored["u"], run.solution.u)


def test_csv_keeps_every_digit(run, tmp_path):
    with run.save(tmp_path / "run.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["residual"]) for row in rows] == run.residuals.tolist()
    assert [float(row["error"]) for row in rows] == run.errors.tolist()
    table = np.genfromtxt(run.solution.save(tmp_path / "u.csv"), delimiter=",", names=True)
    assert np.array_equal(table["u"], run.solution.u.ravel())
    assert (table["x"][1], table["t"][81]) == (0.05, 1 / 24)


def test_a_place_that_cannot_be_written(run, tmp_path):
    (tmp_path / "file").write_text("kept")
    with pytest.raises(swr.InputError, match="Cannot write"):
        run.save(tmp_path / "file" / "run.csv")
    with pytest.raises(swr.InputError, match=r"\.npz or \.csv"):
        run.save(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "kept"


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_objects_display_as_mathematics_and_short_text(problem, run):
    assert "u_{tt} - u_{xx} = u^{2} u_{x}" in problem._repr_latex_()
    assert r"g^+(u) = \frac{u^{3}}{6}" in swr.Absorbing("u^3/6")._repr_latex_()
    assert r"\Lambda" in swr.Transparent()._repr_latex_()
    assert f"**{run.status}**" in run._repr_markdown_()
    for thing in (problem, run, run.solution, run.windows, run.subdomains, run.interface_data):
        assert len(repr(thing)) < 450
        assert "array" not in repr(thing)


def test_every_plot_has_labelled_axes(problem, coarse, run):
    local = swr.schwarz(problem, [coarse, swr.paper_mesh(100)], iterations=2)
    silent = swr.schwarz(swr.Problem(), coarse, store="final")
    for thing in (problem, run, run.solution, local, silent, swr.Transparent(), swr.Dirichlet()):
        figure = thing.plot()
        figure.draw_without_rendering()
        assert unlabelled(figure) == []
    assert np.array_equal(run.plot().axes[0].lines[0].get_ydata(), run.residuals)


def test_progress_is_shown_on_request_only(problem, coarse, capsys):
    swr.schwarz(problem, coarse, iterations=3)
    assert capsys.readouterr().err == ""
    swr.schwarz(problem, coarse, iterations=3, progress=True)
    assert "3/3" in capsys.readouterr().err


def test_a_long_run_shows_progress_inside_its_first_sweep(problem, coarse, capsys, monkeypatch):
    monkeypatch.delenv("SWRLIB_PROGRESS", raising=False)
    monkeypatch.setattr("swrlib.progress.PATIENCE", -1)
    swr.schwarz(problem, coarse, iterations=3)
    assert "0/3" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_stops_a_long_compiled_solve():
    script = """
import signal, swrlib as swr
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    swr.solve(swr.paper_problem(), swr.paper_mesh(100_000), store="final", progress=True)
except KeyboardInterrupt:
    print("stopped")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stderr.read(1)  # the bar shows that the loop is running
        process.send_signal(signal.SIGINT)
        assert process.communicate()[0] == "stopped\n"
