"""A Sphinx extension that turns the notebooks into pages. The notebooks themselves stay as JupyterLab wants them."""

import ast
import json
import re
from pathlib import Path
from typing import Any

NOTEBOOKS = Path(__file__).parent.parent
PACKAGE = NOTEBOOKS.parent / "ums_nb"

FOLDERS = "engine", "shop", "core", "runtime", "files", "planning", "report", "book"

# The sidebar, in reading order. A page that is not named here is listed by the `index` of its folder, or of one above.
CONTENTS = {
    "Part one: the paper": ["paper/[0-9]*"],
    "Part two: ours": ["paper/ours/index", "paper/ours/[0-9]*", "paper/ours/playground", "paper/appendix/index"],
    "Guide": [
        *("guide/workshop", "guide/shop", "guide/test_suite", "guide/formats", "guide/command_line"),
        *("guide/python", "guide/api", "guide/limits", "guide/benchmarks", "guide/contributing"),
    ],
    "Inside": ["solver", "cli", *(f"{folder}/index" for folder in FOLDERS)],
}
LISTING_PAGES = {"paper/appendix/index", *(f"{folder}/index" for folder in FOLDERS)}

_DIRECTIVE = re.compile(r"^#\|.*\n?", flags=re.MULTILINE)
_DRAWS = re.compile(r"\bplt\.|\bnew_axes\(")
_PROVES_BY_CASES = re.compile(r"\bprove_by_cases\(")
_MOST_OPEN_LINES = 4  # Of a cell that draws or proves by cases. A call or two is still worth reading.
_FEWEST_IMPORTS = 3  # That make a cell one of set-up, whatever else it does.


def jupyter_anchor(heading: str) -> str:
    return heading.replace(" ", "-")


def _is_set_up(source: str) -> bool:
    is_import = [isinstance(statement, ast.Import | ast.ImportFrom) for statement in ast.parse(source).body]
    return all(is_import) or sum(is_import) >= _FEWEST_IMPORTS


def _is_folded(page: str, source: str, is_exported: bool) -> bool:
    if _is_set_up(source) and not page.startswith("guide/"):  # The guide's cells are there to be copied.
        return True
    is_routine = _DRAWS.search(source) or _PROVES_BY_CASES.search(source)
    return bool(is_routine) and not is_exported and len(source.splitlines()) > _MOST_OPEN_LINES


def _for_the_page(page: str, cell: dict[str, Any]) -> dict[str, Any]:
    if cell["cell_type"] != "code":
        return cell
    source, directives = _DIRECTIVE.subn("", "".join(cell["source"]))
    tags = ["hide-input"] if _is_folded(page, source, is_exported=directives > 0) else []
    return cell | {"source": source, "metadata": {"tags": tags}}


def _markdown(text: str, name: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": text}


def _toctree(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", ":glob:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["```{toctree}", *options, "", *pages, "```", ""])


def _public_names(module: Path) -> list[str]:
    listed = re.search(r"^__all__ = (\[.*?\])", module.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)
    return ast.literal_eval(listed[1]) if listed else []


def _reference() -> str:
    """Each name in a module's `__all__`, which is what a release promises to keep."""
    lines = []
    for path in sorted(PACKAGE.rglob("[a-z]*.py"), key=lambda path: (len(path.parts), path)):
        if _public_names(path):
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            lines += [f"## `{module}`", "```{eval-rst}", f".. automodule:: {module}", "   :members:", "```"]
    return "\n".join(lines)


def _prepare(app: Any, page: str, content: list[str]) -> None:
    notebook = json.loads(content[0])
    cells = [shown for cell in notebook["cells"] if (shown := _for_the_page(page, cell))["source"]]
    if page == "index":
        cells.append(_markdown("\n".join(_toctree(pages, part) for part, pages in CONTENTS.items()), "contents"))
    elif page in LISTING_PAGES:
        cells.append(_markdown(_toctree(["**"]), "contents"))
    elif page == "guide/api":
        cells.append(_markdown(_reference(), "reference"))
    notebook["metadata"]["language_info"] = {"name": "python"}
    content[0] = json.dumps(notebook | {"cells": cells})


def setup(app: Any) -> dict[str, bool]:
    app.connect("source-read", _prepare)
    return {"parallel_read_safe": True}
