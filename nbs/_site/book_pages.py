"""A Sphinx extension that turns the notebooks into pages. The notebooks themselves stay as JupyterLab wants them."""

import ast
import json
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import ums_nb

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
_FIGURE = re.compile(r"\A# Figure: (.*\n(?:# .*\n)*)")  # A comment that opens a cell, and describes what it draws.
_CLAIM = re.compile(r"^#+ ((?:Lemma|Theorem|Proposition|Inequality|Constraint) \(?\d+\)?)", flags=re.MULTILINE)
_GLOSSARY = "paper/9_glossary"
_GLOSSARY_ROW = re.compile(r"^\| \[(.+?)\]\((\S+?)\.ipynb#?(\S*)\) \|", flags=re.MULTILINE)
_END_OF_ANSWER = "</details>"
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
        return cell | {"source": "".join(cell["source"])}
    source, directives = _DIRECTIVE.subn("", "".join(cell["source"]))
    figure = _FIGURE.match(source)
    description = (
        " ".join(figure[1].replace("\n#", "").split()) if figure else "A figure that the text around it explains."
    )
    source = _FIGURE.sub("", source)
    is_folded = "jupyter" in cell["metadata"] or _is_folded(page, source, is_exported=directives > 0)
    metadata = {"tags": ["hide-input"] if is_folded else [], "mystnb": {"image": {"alt": description}}}
    return cell | {"source": source, "metadata": metadata}


def _with_code_inside_answers(cells: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """In JupyterLab an answer's text and its code are folded one by one. Here they share a fold."""
    is_in_answer = False
    for cell in cells:
        if is_in_answer:
            yield cell | {"metadata": {}}
            yield _markdown(_END_OF_ANSWER, f"after-{cell['id']}")
        else:
            yield cell | {"source": cell["source"].removesuffix(_END_OF_ANSWER)}
        is_in_answer = cell["source"].endswith(_END_OF_ANSWER)


@cache
def _defined_words() -> list[tuple[str, str, str]]:
    """Each word of the glossary, with the page and the anchor that it links to."""
    cells = json.loads((NOTEBOOKS / f"{_GLOSSARY}.ipynb").read_text(encoding="utf-8"))["cells"]
    rows = _GLOSSARY_ROW.findall("\n".join("".join(cell["source"]) for cell in cells))
    return [(word, posixpath.normpath(f"{_GLOSSARY}/../{link}"), anchor) for word, link, anchor in rows]


def _with_index_entries(page: str, text: str) -> str:
    """The search ranks these above all else. A claim gets one where it is stated, and a word where it is defined."""

    def with_entries(heading: re.Match[str]) -> str:
        anchor = "" if heading[1] == "#" else jupyter_anchor(heading[2])
        words = [word for word, *place in _defined_words() if place == [page, anchor]]
        if re.match(r"paper/\d", page):
            words += _CLAIM.findall(heading[0])
        return "\n\n".join([heading[0], *(f"```{{index}} ! {word.lower()}\n```" for word in words)])

    return re.sub(r"^(#+) (.*)", with_entries, text, flags=re.MULTILINE)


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
    paths = sorted(PACKAGE.rglob("[a-z]*.py"), key=lambda path: (len(path.parts), path))
    members = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): _public_names(path) for path in paths}
    in_modules = {name for names in members.values() for name in names}
    only_at_the_top = [name for name in ums_nb.__all__ if name not in in_modules]
    lines = []
    for module, names in ({"ums_nb": only_at_the_top} | members).items():
        if names:
            options = [f"   :members: {', '.join(names)}", "   :undoc-members:"]
            lines += [f"## `{module}`", "```{eval-rst}", f".. automodule:: {module}", *options, "```"]
    return "\n".join(lines)


def _prepare(app: Any, page: str, content: list[str]) -> None:
    notebook = json.loads(content[0])
    cells = [shown for cell in notebook["cells"] if (shown := _for_the_page(page, cell))["source"]]
    cells = list(_with_code_inside_answers(cells))
    for cell in cells:
        if cell["cell_type"] == "markdown":
            cell["source"] = _with_index_entries(page, cell["source"])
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
