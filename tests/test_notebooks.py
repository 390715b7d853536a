"""The notebooks' assertions are the book's proofs, so each must run from top to bottom in a fresh kernel."""

import re

import nbformat
import pytest
from conftest import ROOT
from nbclient import NotebookClient

NOTEBOOKS = sorted(path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")


@each_notebook
def test_notebook_runs(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(nbformat.read(path, 4), timeout=300, resources={"metadata": {"path": path.parent}}).execute()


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
