"""The website's solver, run by Node.js, against swrlib."""

import re
import warnings
from itertools import product

import numpy as np
import pytest

import swrlib as swr
from swrlib.model.mesh import fit
from swrlib.widgets import bundles, oblique
from swrlib.widgets.catalogue import EXPLORERS
from swrlib.widgets.controls import CFL, PAPER, RESOLUTION
from swrlib.widgets.equations import PRESETS
from swrlib.widgets.heading import heading
from swrlib.widgets.runs import Runs

TOLERANCE = {"rtol": 1e-9, "atol": 1e-12}
SWEEPS = 8


def histories(javascript, cases):
    return javascript(f"(s) => finish(runs.history(s, {SWEEPS}))", cases)


def library_run(case):
    """Built from the public interface, with none of the explorers' own plumbing."""
    minus = "-delta*u**3"
    plus = minus if case["equation"] == "u2ut" else "delta*u**3"
    if case["condition"] == "cubic":
        condition = swr.Absorbing(plus, minus, params={"delta": case["delta"]})
    else:
        condition = getattr(swr, case["condition"].capitalize())()
    return swr.schwarz(
        swr.paper_problem(PRESETS[case["equation"]].f, amplitude=case["amplitude"]),
        swr.Mesh(dx=1 / case["resolution"], cfl=case["cfl"]),
        subdomains=case["subdomains"],
        overlap=case["overlap"],
        transmission=condition,
        iterations=SWEEPS,
    )


@pytest.mark.parametrize("equation", PRESETS)
def test_histories_equal_swrlibs(javascript, equation):
    layouts = [
        {},
        {"overlap": 8},
        {"amplitude": 1.2, "resolution": 40, "delta": 0.3},
        {"subdomains": 5, "resolution": 60, "cfl": 0.93, "amplitude": 0.7, "delta": 0.2},
        {"subdomains": 16, "overlap": 5, "resolution": 20, "cfl": 0.5, "amplitude": 0.02},
        {"subdomains": 4, "overlap": 1, "resolution": 40, "amplitude": 0.35, "delta": -0.05},
    ]
    conditions = ["dirichlet", "linear", "nonlinear", "transparent", "cubic"]
    cases = [
        PAPER | layout | {"equation": equation, "condition": condition}
        for layout, condition in product(layouts, conditions)
        if condition != "dirichlet" or layout.get("overlap", 0) > 1  # or its iterates blow up
    ]
    if equation == "u2ux":
        cases.append(PAPER | {"condition": "transparent", "resolution": 400})
    for case, found in zip(cases, histories(javascript, cases), strict=True):
        run = library_run(case)
        for name in ("errors", "residuals"):
            wanted = getattr(run, name)
            np.testing.assert_allclose(found[name], wanted, **TOLERANCE, err_msg=str(case))


def test_every_mesh_has_swrlibs_steps(javascript):
    cases = [{"resolution": m, "cfl": c} for m, c in product(RESOLUTION.values, CFL.values)]
    steps = [fit(swr.Mesh(1 / c["resolution"], cfl=c["cfl"]), ((0, 4),), 2).steps for c in cases]
    assert javascript("(s) => fitGrid(s).steps", cases) == steps


def assert_alike(found, wanted, where):
    if isinstance(wanted, np.ndarray):
        found = np.reshape(found["data"], (found["rows"], found["columns"]))
        np.testing.assert_allclose(found, wanted, **TOLERANCE, err_msg=where)
    elif isinstance(wanted, list | tuple):
        assert len(found) == len(wanted), where
        for pair in zip(found, wanted, strict=True):
            assert_alike(*pair, where)
    elif isinstance(wanted, str):
        assert found == wanted, where
    elif wanted is None:
        assert found is None, where
    else:
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-12), where


@pytest.mark.parametrize(
    ("name", "start"),
    [
        *((name, {}) for name in EXPLORERS),
        ("delta", {"equation": "u2ut", "delta": 0.05, "amplitude": 1.3, "sweep": 2}),
        ("delta", {"amplitude": 1.5, "sweep": 4}),
        ("mesh", {"condition": "transparent", "resolution": 40, "cfl": 0.71}),
        ("overlap", {"overlap": 0}),
        ("overlap", {"overlap": 31, "resolution": 20, "sweep": 32}),
        ("sweeps", {"condition": "dirichlet", "subdomains": 5, "overlap": 7, "time": 1.77}),
        ("sweeps", {"condition": "dirichlet", "overlap": 32, "sweep": 13, "time": 0}),
        ("playground", {"equation": "damped", "resolution": 140, "subdomains": 16, "sweep": 5}),
        ("playground", {"f": "u**2*ut", "delta": 0.1, "p": "sin(pi x)/4", "q": "x/9", "cfl": 0.6}),
        ("playground", {"f": "u_x cos(u)", "condition": "linear", "resolution": 40}),
        ("layers", {"speed": 0.1, "left_cells": 140, "right_cells": 380, "sweep": 3, "time": 2.1}),
        ("layers", {"speed": 2, "left_cells": 300, "right_cells": 20, "sweep": 4}),
        ("layers", {"speed": 0.5, "right_cells": 100, "sweep": 1}),
        ("plane", {"condition": "second-order", "angle": 60, "sweep": 3}),
        ("plane", {"condition": "second-order", "angle": 0, "overlap": 3, "sweep": 1}),
        ("plane", {"condition": "transparent", "angle": 70, "overlap": 1, "time": 1.5}),
        ("plane", {"condition": "dirichlet", "overlap": 8, "sweep": 4}),
        ("plane", {"cuts": "boxes", "sweep": 3, "time": 1.5}),
        ("plane", {"cuts": "boxes", "angle": 70, "overlap": 3, "sweep": 1}),
        ("plane", {"cuts": "boxes", "condition": "dirichlet", "overlap": 8, "sweep": 4}),
        ("delta", {"sweep": 1}),
        ("tents", {"round": 1, "overlap": 60}),
        ("tents", {"round": 12, "overlap": 20}),
        ("playground", {"f": "u_x^2/5", "condition": "linear", "resolution": 40}),
    ],
)
def test_both_front_ends_show_the_same_values(javascript, name, start):
    explorer, settings = EXPLORERS[name].starting_at(start)
    runs = Runs(explorer.names)
    wanted = heading(runs, settings) | explorer.model(runs, settings)
    model = f"models.{name}(new Runs({explorer.names}), s)"
    (found,) = javascript(f"(s) => ({{ ...heading(s), ...finish({model}) }})", [settings])
    assert found.keys() == wanted.keys()
    for key in wanted:
        assert_alike(found[key], wanted[key], key)


def test_histories_on_boxes_equal_swrlibs_for_every_overlap(javascript):
    plane = EXPLORERS["plane"]
    overlaps = next(control.values for control in plane.controls if control.name == "overlap")
    starts = [{"cuts": "boxes", "overlap": n, "angle": 70 - 5 * n} for n in overlaps]
    cases = [plane.starting_at(start)[1] for start in starts]
    histories = """(s) => {
      const { errors, rival } = finish(models.plane(runs, s));
      return [...errors, ...rival].map(([, history]) => history);
    }"""
    walls = {"bottom": swr.Dirichlet(), "top": swr.Dirichlet()}
    packet = swr.Problem(
        0,
        oblique.CONSTANTS["p"],
        oblique.CONSTANTS["q"],
        params={"a": 1, "b": 0},
        domain=((0, 2), (0, 2)),
        T=1.5,
        boundary={"left": swr.Linear(), "right": swr.Linear()} | walls,
    )
    for case, found in zip(cases, javascript(histories, cases), strict=True):
        angle, overlap = np.radians(case["angle"]), case["overlap"]
        problem = packet.replace(params={"a": np.cos(angle), "b": np.sin(angle)})
        options = {"subdomains": (2, 2), "overlap": overlap, "iterations": 10}
        wanted = [
            swr.schwarz(problem, swr.Mesh(1 / 32, 1 / 48), transmission=each, **options).errors
            for each in [swr.Linear(), swr.Dirichlet()][: 2 if overlap else 1]
        ]
        np.testing.assert_allclose(found, wanted, **TOLERANCE, err_msg=str(case))


@pytest.mark.parametrize("condition", ["second-order", "transparent"])
def test_both_front_ends_refuse_boxes_in_the_same_words(javascript, condition):
    plane, settings = EXPLORERS["plane"].starting_at({"cuts": "boxes", "condition": condition})
    with pytest.raises(swr.InputError, match="Cuts to strips") as refusal:
        plane.model(Runs(plane.names), settings)
    (found,) = javascript(f"(s) => finish(models.plane(new Runs({plane.names}), s))", [settings])
    assert found["failure"] == str(refusal.value)


def test_warnings_and_overflows_agree_with_swrlib(javascript):
    cases = [
        PAPER | {"equation": equation, "cfl": cfl, "amplitude": amplitude, "resolution": 40}
        for equation, cfl, amplitude in product(PRESETS, (5 / 6, 1.0), (1.0, 2.0))
    ]
    cases.append(PAPER | {"equation": "u3", "amplitude": 1.5, "condition": "cubic", "delta": 0.35})
    cases.append(PAPER | {"equation": "u3", "amplitude": 1.6, "condition": "cubic", "delta": 0.35})
    seen = set()
    for case, found in zip(cases, histories(javascript, cases), strict=True):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                library_run(case)
            except swr.BlowUpError as error:
                seen.add(error.cause)
                assert ("early iterate" in found["failure"]) == (error.cause == "iterate"), case
                time = float(re.search(r"t = ([\d.]+)", found["failure"])[1])
                assert time == pytest.approx(error.t, abs=0.1), case
                continue
        # After a broken limit, swrlib may also report the oscillation that it caused.
        causes = caught[:1] + [each for each in caught[1:] if "zigzags" not in str(each.message)]
        assert len(found["warnings"]) == len(causes), case
        if caught:
            seen.add("warning")
            assert found["warnings"][0][:25] == str(caught[0].message)[:25]
    assert seen >= {"equation", "iterate", "warning"}


def test_the_files_of_the_script_share_no_name():
    """They have one scope, where a second function would silently replace the first."""
    names = re.findall(r"^(?:function\*?|const|class) (\w+)", bundles.site_script(), re.MULTILINE)
    assert len(names) > 100
    assert [name for name in names if names.count(name) > 1] == []


def test_dropped_work_spoils_no_later_result(javascript):
    interrupted = """(s) => {
      for (const pauses of [1, 2, 4, 7, 11]) {
        const work = runs.history(s, 8);
        for (let i = 0; i < pauses; i++) work.next();
      }
      return finish(runs.history(s, 8));
    }"""
    assert javascript(interrupted, [PAPER]) == histories(javascript, [PAPER])
