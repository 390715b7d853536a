"""The notebooks' assertions are the book's proofs, so each must run from top to bottom in a fresh kernel."""

import re
import subprocess
import sys

import nbformat
import pytest
from conftest import ROOT

NOTEBOOKS = sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")


def run_notebook(path, seconds=300):
    """In a process of its own, so that nothing can hang the tests. A kernel ends when its parent has gone."""
    return subprocess.run([sys.executable, ROOT / "tests" / "run_notebook.py", path], timeout=seconds).returncode


@each_notebook
def test_notebook_runs(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    assert run_notebook(path) == 0


def one_cell(source, folder):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), folder / "one.ipynb")
    return folder / "one.ipynb"


def test_a_failing_or_hanging_notebook_fails(tmp_path):
    assert run_notebook(one_cell("assert False", tmp_path)) == 1
    with pytest.raises(subprocess.TimeoutExpired):
        run_notebook(one_cell("import time; time.sleep(600)", tmp_path), seconds=4)


def test_a_heartbeat_that_never_stops_does_no_harm(tmp_path, monkeypatch):
    stuck = "import time, jupyter_client.channels as c; c.HBChannel.stop = lambda self: time.sleep(600)"
    (tmp_path / "sitecustomize.py").write_text(stuck)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert run_notebook(one_cell("1", tmp_path), seconds=60) == 0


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
