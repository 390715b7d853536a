"""The notebooks' assertions are the book's proofs, so each must run from top to bottom from a clean state."""

import re

import nbformat
import pytest
from conftest import ROOT
from run_notebook import run_notebook

NOTEBOOKS = sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")


@each_notebook
def test_notebook_runs(path, tmp_path):
    assert run_notebook(path, tmp_path / "log"), (tmp_path / "log").read_text(encoding="utf-8")[-5000:]


@each_notebook
def test_a_notebook_with_code_asserts_something(path):
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    assert not code or re.search(r"\bassert\b|\b(test_fail|prove|prove_by_cases|refute)\(", code)


def runs(source, folder, seconds=60):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), folder / "one.ipynb")
    return run_notebook(folder / "one.ipynb", folder / "log", seconds)


def test_a_failing_or_hanging_notebook_fails(tmp_path):
    assert not runs("assert False", tmp_path) and "AssertionError" in (tmp_path / "log").read_text(encoding="utf-8")
    assert not runs("import matplotlib.pyplot as plt; plt.title(r'$\\nonsense$');", tmp_path)
    assert not runs("import time; time.sleep(600)", tmp_path, seconds=1)


def test_a_notebook_starts_from_a_clean_state(tmp_path):
    assert runs("import ums_nb", tmp_path)
    assert runs("import sys; assert 'ums_nb' not in sys.modules", tmp_path)


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", [*NOTEBOOKS, ROOT / "README.md"], ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    for link in re.findall(r"\]\(((?:[^()\s]|\(\w*\))+)\)", prose(path)):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), flags=re.MULTILINE)
            assert anchor in [heading.replace("`", "").replace(" ", "-") for heading in headings], link


@each_notebook
def test_notebook_is_stored_clean_and_without_errors(path):
    for cell in nbformat.read(path, 4).cells:
        assert not cell.get("execution_count") and "vnd.jupyter.widget" not in str(cell.get("outputs"))
        assert all(
            output.output_type != "error" and output.get("name") != "stderr" for output in cell.get("outputs", [])
        )
