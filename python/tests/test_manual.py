"""The Python of the manual runs, and prints what is shown."""

import doctest
import re

import gluepoll as gp
import nbclient
import nbformat
import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md", "docs/python.md", "docs/mathematics.md"])
def test_a_page_prints_what_it_shows(page, project, monkeypatch):
    monkeypatch.chdir(project)
    shown = "\n".join(re.findall(r"```pycon\n(.*?)```", (project / page).read_text(encoding="utf-8"), re.DOTALL))
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(shown, {}, page, page, 0))
    assert failed == 0 < tried


def test_the_docstring_prints_what_it_shows():
    failed, tried = doctest.testmod(gp)
    assert failed == 0 < tried


def test_the_notebook_runs_and_draws(project, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbclient.execute(nbformat.read(project / "python/examples/tour.ipynb", 4))
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert "text/html" in kinds and kinds.count("image/png") == 2


def test_the_floors_that_are_tested_are_the_declared_ones(project):
    tested = (project / "python/tests/floors.txt").read_text(encoding="utf-8")
    declared = re.findall(r'"(numpy|pandas|matplotlib)>=([\d.]+)"', (project / "pyproject.toml").read_text("utf-8"))
    assert len(declared) == 3
    assert all(re.search(rf"^{name}=={floor}(\.0)?$", tested, re.MULTILINE) for name, floor in declared)
