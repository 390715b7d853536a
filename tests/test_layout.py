"""Imports run one way, and a name means one thing."""

import ast
import graphlib
import importlib.util
import re
from collections import Counter

from conftest import ROOT

# From the bottom up. A module may import from its own layer and from those before it.
LAYERS = ["exact", "core", "problem", "runtime", "paper", "book"]
LAYERS += [f"engine.{folder}" for folder in ("model", "heuristics", "bounds", "exact")] + ["engine"]
LAYERS += [f"shop.{folder}" for folder in ("model", "heuristics", "bounds", "exact")] + ["shop"]
LAYERS += ["methods", "scheme", "solver", "files", "planning", "report", "cli"]
SECTIONS = ["rounding", "characterization", "guessing", "configurations", "milp", "encoding", "transformation", "ratio"]
SECTIONS += ["counted", "knapsack", "values", "master", "pricing", "bound"]
SECTIONS += ["program", "workloads", "dive", "choices", "check", "listing"]
OLD_PATHS = "tools.", "engine.result"

PATHS = {
    ".".join(path.relative_to(ROOT / "ums_nb").with_suffix("").parts): path
    for path in (ROOT / "ums_nb").rglob("[a-z]*.py")
}
SOURCES = {module: path.read_bytes() for module, path in PATHS.items() if not module.startswith(OLD_PATHS)}


def imports_in(source, package):
    """The full names of all that a module of this package imports, however it spells them."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_every_spelling_of_an_import_is_seen():
    source = "import ums_nb.a\nfrom ..b import c\ndef f():\n    from . import d"
    assert list(imports_in(source, "ums_nb.core")) == ["ums_nb.a", "ums_nb.b.c", "ums_nb.core.d"]


def modules_imported_by(module):
    names = imports_in(SOURCES[module], f"ums_nb.{module}".rpartition(".")[0])
    ours = [name.removeprefix("ums_nb.") for name in names if name.startswith("ums_nb.")]
    return {name if name in PATHS else name.rpartition(".")[0] for name in ours}


def height(module):
    layer = next(index for index, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))
    return layer, SECTIONS.index(module.removeprefix("paper.")) if module.startswith("paper.") else 0


def test_imports_run_one_way_and_in_no_circle():
    graph = {module: modules_imported_by(module) for module in SOURCES}
    for module, imported in graph.items():
        assert not [name for name in imported if name not in SOURCES or height(name) > height(module)], module
    graphlib.TopologicalSorter(graph).prepare()


def test_no_two_modules_or_classes_have_one_name():
    modules = Counter(module.rpartition(".")[2] for module in SOURCES)
    classes = Counter(name for source in SOURCES.values() for name in re.findall(rb"^class (\w+)", source, re.M))
    assert [name for name, count in (modules + classes).items() if count > 1] == []


def test_a_notebook_outside_the_book_has_its_modules_path():
    for path in (ROOT / "nbs").rglob("*.ipynb"):
        exported = re.search(r"default_exp ([\w.]+)", path.read_text(encoding="utf-8"))
        if exported and not path.stem[0].isdigit() and ".ipynb_checkpoints" not in path.parts:
            own = ".".join(part for part in path.relative_to(ROOT / "nbs").with_suffix("").parts if part != "appendix")
            assert exported[1] == own or own == "core.exact"
