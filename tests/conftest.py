import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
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
def ums(capfd):
    """Runs the command line, and returns its exit status, standard output and standard error."""
    from ums_nb.tools.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code
        return status, *capfd.readouterr()

    return run
