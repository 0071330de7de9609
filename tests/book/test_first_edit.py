"""A reader changes something and chooses Run All. Nothing that the book added may stop that."""

import ast
import os
import re
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbclient import NotebookClient

from tools import cells, execute, kernels, pages
from tools.cells import Cell
from tools.live.kernel.statements import Page, statements
from tools.pages import BookError

EQUATION = re.compile(r'(\b(?:paper_problem|Problem)\(\s*(?:f=)?|^f = )("[^"]*"|0\b)', re.MULTILINE)
EXPLORER = re.compile(r"widgets\.\w+\([^()]*\)")
EXERCISE = Cell("md", "How?", ["exercise", "easy", "computer"])


def run_all(written, page):
    """Run as a reader's JupyterLab does, up to the first error, and return the code cells."""
    notebook = cells.dress(written, page)
    # A kernel may send one printed line in two messages, which JupyterLab joins too.
    client = NotebookClient(notebook, timeout=600, coalesce_streams=True)
    client.execute(env=os.environ | {"SWRLIB_STATIC": "0"})
    return [cell for cell in cells.undress(notebook) if cell.kind == "code"]


def first_equation(chapter):
    return next((c for c in chapter if is_ordinary_code(c) and EQUATION.search(c.source)), None)


def is_ordinary_code(cell):
    return cell.kind == "code" and not cell.is_guarded


def parsed(code):
    """The statements of some cells, without IPython's own syntax."""
    plain = (TransformerManager().transform_cell(cell.source) for cell in code)
    return Page([each for number, text in enumerate(plain) for each in statements(text, number)])


def reached(code, target):
    """The numbers of the cells that use what one cell computes, and of the cells that they need.

    The other cells compute what they do under nbval.
    """
    page, changed = parsed(code), set()
    for each in page.body:
        is_edited = each.cell == target and not isinstance(each.node, ast.Import | ast.ImportFrom)
        if is_edited or changed.intersection(page.needs(each)):
            changed.add(each)
    numbers, known = {each.cell for each in changed}, set()
    while numbers != known:
        known = numbers
        numbers = {each.cell for each in page.slice(s for s in page.body if s.cell in known)}
    return numbers


def edited(chapter):
    """Change the first equation, and keep the code that this reaches.

    To save time, checks and solutions just fail. Explorers are left out, since no edit of another
    cell reaches them.
    """
    target, code = first_equation(chapter), list(filter(is_ordinary_code, chapter))
    kept = [code[number] for number in reached(code, code.index(target))]
    for cell in chapter:
        if cell.is_guarded:
            yield replace(cell, source="assert False")
        elif cell is target:
            other = '"-u**3"' if "sin(u)" in cell.source else '"-sin(u)"'
            yield replace(cell, source=EQUATION.sub(rf"\1{other}", cell.source, count=1))
        elif cell.kind != "code" or (cell in kept and not EXPLORER.fullmatch(cell.source)):
            yield cell


@pytest.fixture(scope="module", autouse=True)
def forked_kernels():
    with kernels.forked(len(WITH_EQUATION), {}) as wait:
        wait()
        yield


# On the other pages this run would only repeat that of nbval.
WITH_EQUATION = [page for page in pages.notebooks() if first_equation(cells.read(page))]


@pytest.mark.parametrize("page", WITH_EQUATION, ids=lambda page: page.stem)
def test_a_chapter_runs_to_its_end_with_another_equation(page):
    for cell in run_all(list(edited(cells.read(page))), page):
        if cell.is_guarded:
            told = ["the book's own settings" in str(output) for output in cell.outputs]
            assert told == [True], cell.outputs


def test_an_edit_reaches_the_cells_that_depend_on_it():
    sources = [
        "n = 1",
        "import os\na = 2",
        "os.sep",
        "def f(): return a",
        "b = f() + n",
        "a = 3",
        "a",
    ]
    assert reached([Cell("code", source) for source in sources], 1) == {0, 1, 3, 4}


@pytest.mark.parametrize("page", pages.notebooks(), ids=lambda page: page.stem)
def test_no_cell_needs_a_name_that_only_a_check_or_a_solution_sets(page):
    """Those may fail half way after an edit."""
    code = [cell for cell in cells.read(page) if cell.kind == "code"]
    whole, own = parsed(code), set()
    guarded = {name for s in whole.body if code[s.cell].is_guarded for name in s.names.binds}
    ordinary = [each for each in whole.body if not code[each.cell].is_guarded]
    for each in ordinary:
        own |= each.names.binds
        assert not each.names.uses & guarded - own, code[each.cell].source
    assert not {name for each in ordinary for name in each.names.later} & guarded - own


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere kernels are not forked.")
def test_a_forked_kernel_is_prepared_and_sees_nothing_of_the_one_before(tmp_path):
    source = (
        "import math, sys\n"
        "print('numba' in sys.modules, 'left' in globals(), hasattr(math, 'left'))\n"
        "left = math.left = 1"
    )
    for _ in range(2):
        (cell,) = run_all([Cell("code", source)], tmp_path / "01-title.ipynb")
        assert cell.outputs[0].text == f"{bool(find_spec('numba'))} False False\n"


def test_checks_and_solutions_neither_stop_a_reader_nor_touch_their_work(tmp_path):
    figure = "from matplotlib import pyplot\nprint('before')\npyplot.plot([1, 2]);"
    written = [
        Cell("md", "# Title"),
        Cell("code", "print('noise')\nassert 1 + 1 == 2", ["check"]),
        Cell("code", "undefined", ["check"]),
        EXERCISE,
        Cell("code", "mine = 'mine'\nlater = 1", ["exercise"]),
        Cell("code", "self_check(unfinished)", ["self-check"]),
        Cell("code", "mine = 'solved'\nsecret = later = 42\nprint(mine)\n1 / 0", ["solution"]),
        Cell("code", "later = 2\nprint(mine, 'secret' in globals())"),
        EXERCISE,
        Cell("code", "(mine, secret, later)", ["solution"]),
        Cell("code", figure, ["solution"]),
    ]
    passed, failed, _, _, broken, own, second, drawn = (
        cell.outputs for cell in run_all(written, tmp_path / "01-title.ipynb")
    )
    assert passed == []
    assert "may differ" in failed[0].text
    assert own[0].text == "mine False\n"
    for (output,), pattern in [
        (broken, "solved.*ZeroDivisionError"),
        (second, r"\('solved', 42, 2\)"),
        (drawn, "before.*<img"),
    ]:
        folded = f"<details>\n<summary>Output of Solution 1.[12]</summary>.*{pattern}.*</details>"
        assert re.fullmatch(folded, output.data["text/markdown"], re.DOTALL)


@pytest.mark.parametrize("tag", ["check", "solution"])
def test_the_build_is_strict(tmp_path, tag):
    written = [Cell("md", "# Title"), Cell("code", "assert 1 + 1 == 3, 'wrong'", [tag])]
    with pytest.raises(BookError, match="AssertionError: wrong"):
        execute.run(written, tmp_path / "01-title.ipynb")
