import json
import os
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

from ums_nb import read
from ums_nb.book.examples import workshop
from ums_nb.report.writing import write_templates

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already run on all cores.
ROOT = Path(__file__).parent.parent


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run the seeded tests on many more instances")


def pytest_generate_tests(metafunc):
    """A test marked `seeds(quick, thorough)` runs once for each seed."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(marker.args[metafunc.config.getoption("thorough")]))


def pytest_configure(config):
    config.addinivalue_line("markers", "seeds(quick, thorough): how many seeds to run the test with")


@pytest.fixture
def browser():
    """Chromium, driven by Playwright."""
    sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("the plan's page and the site were not tested in a browser: install Chromium or Chrome")
    can_sandbox = hasattr(os, "geteuid") and os.geteuid() != 0  # Chromium's sandbox refuses to run as root.
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, chromium_sandbox=can_sandbox)


@pytest.fixture
def ums(capfd):
    """Runs the command line, and returns its exit status, standard output and standard error."""
    from ums_nb.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def shop(tmp_path):
    write_templates(workshop(), tmp_path / "shop")
    return tmp_path / "shop"


@pytest.fixture
def solve_files(ums, tmp_path, monkeypatch):
    """Solves a folder of these files. A list of rows becomes a workbook."""
    monkeypatch.chdir(tmp_path)

    def solve(files, options=""):
        for name, content in files.items():
            if isinstance(content, str):
                (tmp_path / (name if "." in name else f"{name}.csv")).write_text(content, encoding="utf-8")
            else:
                book = openpyxl.Workbook()
                for row in content:
                    book.active.append(row)
                book.save(tmp_path / f"{name}.xlsx")
        fleet = [] if "machines" in files else ["--machines", 2]
        status, out, error = ums("solve", ".", *fleet, *shlex.split(options), "--gap", 0, "--json")
        return json.loads(out) if status == 0 else error

    return solve


@pytest.fixture
def read_files(tmp_path, monkeypatch):
    """Writes files into an empty folder, and reads that."""
    monkeypatch.chdir(tmp_path)

    def write_and_read(files, path=".", **arguments):
        for name, text in files.items():
            (tmp_path / (name if "." in name else f"{name}.csv")).write_text(text, encoding="utf-8")
        return read(path, **{"machines": 1} | arguments)

    return write_and_read
