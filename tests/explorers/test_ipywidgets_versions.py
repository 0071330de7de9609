"""The explorers work with ipywidgets 7.7, which Colab has, as they do with the pinned version 8."""

import os
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from nbclient import NotebookClient
from nbformat import v4
from packaging.requirements import Requirement

from swrlib import widgets
from tools import pages
from tools.execute import WIDGET

COLAB = "7.7.1"
# The playground has every kind of control.
OPEN = """\
import ipywidgets
from swrlib import widgets

live = widgets.playground()
live"""
USE = """\
live.controls["condition"].value = "linear"
live.controls["sweep"].value = 3
print(ipywidgets.__version__, live.picture.frame["values"]["error"])
play, reset = live.buttons.children
time = live.controls["time"].value
play.value += 1
assert live.controls["time"].value != time
reset.click()
assert live.controls["condition"].value == "nonlinear"
live.close()"""


def test_installing_swrlib_does_not_upgrade_colabs_ipywidgets():
    project = tomllib.loads((pages.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needs = [*project["optional-dependencies"]["widgets"], *metadata.requires("anywidget")]
    limits = [need.specifier for need in map(Requirement, needs) if need.name == "ipywidgets"]
    assert limits and all(COLAB in limit for limit in limits)


def test_an_explorer_opens_and_computes_with_colabs_ipywidgets(tmp_path):
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", tmp_path]
    subprocess.run([*install, f"ipywidgets=={COLAB}", "ipython_genutils==0.2.0"], check=True)
    notebook = v4.new_notebook(cells=[v4.new_code_cell(OPEN), v4.new_code_cell(USE)])
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "SWRLIB_STATIC": ""}
    NotebookClient(notebook, timeout=300, coalesce_streams=True).execute(env=environment)
    (view, caption), (printed,) = (cell.outputs for cell in notebook.cells)
    (states,) = notebook.metadata.widgets.values()
    assert "swr-lab" in states["state"][view.data[WIDGET]["model_id"]]["state"]["_dom_classes"]
    assert "You choose the equation" in caption.data["text/markdown"]
    version, error = printed.text.split()
    pinned = widgets.playground(condition="linear", sweep=3)
    assert (version, float(error)) == (COLAB, pytest.approx(pinned.values["error"]))
    pinned.close()
