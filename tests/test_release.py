"""The promises to users: names, flags and files that keep working, and a package that installs."""

import argparse
import dataclasses
import importlib.util
import inspect
import os
import pickle
import pkgutil
import re
import shutil
import subprocess
import sys
import tarfile
from datetime import datetime
from fractions import Fraction

import pytest
from conftest import ROOT

import ums_nb
from ums_nb import Instance, read, read_schedule
from ums_nb.cli import _parser
from ums_nb.core.calendar import Calendar
from ums_nb.core.result import Progress
from ums_nb.methods import Climb, Fate, MilpSize
from ums_nb.paper.program import Program
from ums_nb.problem import Supply
from ums_nb.scheme import Attempt

V1 = ROOT / "tests" / "fixtures" / "v1"
V2 = V1.with_name("v2")
V3 = V1.with_name("v3")
V4 = V1.with_name("v4")


def parameters(function):
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    return inspect.Signature(bare)


def describe(name, value):
    if not inspect.isclass(value):
        yield f"{name}{parameters(value)}"
    elif issubclass(value, Exception):
        yield f"{name} is a {value.__base__.__name__}"
    else:
        yield f"{name}{parameters(value)}"
        fields = {field.name for field in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else set()
        for member in sorted({*dir(value), *fields} - set(dir(tuple))):
            if not member.startswith("_"):
                attribute = getattr(value, member, None)
                yield f"{name}.{member}{parameters(attribute) if inspect.isfunction(attribute) else ''}"


def public_api():
    modules = [info.name for info in pkgutil.walk_packages(ums_nb.__path__, "ums_nb.") if "._" not in info.name]
    for module in map(importlib.import_module, ["ums_nb", *modules]):
        for name in getattr(module, "__all__", ()):
            if module is ums_nb or name not in ums_nb.__all__:
                yield from describe(f"{module.__name__}.{name}", getattr(module, name))
            else:
                assert getattr(module, name) is getattr(ums_nb, name)
                yield f"{module.__name__}.{name} is ums_nb.{name}"
    for record in Supply, Progress, Fate, MilpSize, Attempt, Climb, Program:
        yield f"{record.__name__} has the fields {', '.join(record._fields)}"
    [commands] = (action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        yield from (f"ums {command} {' '.join(action.option_strings) or action.dest}" for action in parser._actions)


def test_public_names_signatures_and_flags_are_pinned():
    assert sorted(public_api()) == sorted((ROOT / "tests" / "public_api.txt").read_text().splitlines())


def test_a_version_1_instance_opens_whole():
    supplies, names = [(0, 0.1), (2.5, 3)], (["door", "=Tür", "door"], ["saw", "CNC"])
    assert read(V1 / "instance.json") == Instance(
        [3, 1.5, Fraction(1, 3)], [0.1, 2, 0], [1, 2], supplies, 0.5, 3, *names
    )


@pytest.mark.parametrize("name", ["solve.json", "eptas.json", "schedule.csv", "schedule.xlsx"])
def test_a_version_1_schedule_opens_whole(name):
    schedule = read_schedule(V1 / name, read(V1 / "instance.json"))
    machine, start = ((1, 1, 1), (1 / 6, 2.5, 0)) if name == "eptas.json" else ((1, 1, 0), (0, 2.5, 0))
    assert (schedule.machine, schedule.start, schedule.violations()) == (machine, start, [])


def test_a_version_2_instance_and_its_plans_open_whole():
    instance = read(V2 / "instance.json")
    demands = {"Stahl": [0.1, 2], "brass": [1, 0]}
    supplies = {"Stahl": [(0, 0.1), (9, 2)], "brass": [(1, 1)]}
    assert instance == Instance([3, Fraction(1, 3)], demands, [1], supplies, job_names=["a", "b"], releases=[0, 10])
    assert instance.calendar == Calendar(datetime(2027, 1, 4, 8), "h", "Mon-Fri 08:00-16:00")
    for name in "solve.json", "schedule.csv", "schedule.xlsx":
        assert read_schedule(V2 / name, instance).start == (1, 10)


def test_an_instance_that_version_1_can_hold_is_written_as_it_was(tmp_path):
    ums_nb.write(read(V1 / "instance.json"), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (V1 / "instance.json").read_text()


@pytest.mark.parametrize("name", ["solve", "enumerate", "generate"])
def test_pickles_of_the_first_release_open_whole(name):
    instance = pickle.loads((V1 / "instance.pickle").read_bytes())
    result = pickle.loads((V1 / f"{name}.pickle").read_bytes())
    assert instance == read(V1 / "instance.json") == result.schedule.instance
    assert result.schedule.violations() == [] and result.history[-1].objective == result.objective
    assert result.status in str(result) and pickle.loads(pickle.dumps(result)) == result
    if name != "solve":
        assert result.trace.method == name and result.trace.solution.broken_constraints(1e-6) == set()
        assert result.trace.transformation.schedule.violations() == []


def test_a_pickle_from_the_second_releases_milp_opens_whole():
    result = pickle.loads((V2 / "milp.pickle").read_bytes())
    trace = result.trace
    assert (trace.method, trace.source, trace.climb) == ("milp", "dive", None) and trace.whole_variables
    assert trace.solution.broken_constraints(1e-6) == set() and trace.transformation.schedule.violations() == []
    assert result.schedule.instance == read(V1 / "instance.json") and result.status in str(result)


def test_a_pickle_from_the_third_releases_milp_opens_whole():
    result = pickle.loads((V3 / "milp.pickle").read_bytes())
    trace = result.trace
    assert (trace.method, trace.source, trace.climb.rung, trace.programs) == ("milp", "CBC", 1, ())
    assert trace.solution.broken_constraints(1e-6) == set() and trace.transformation.schedule.violations() == []
    assert result.schedule.instance == read(V1 / "instance.json") and result.status in str(result)


def test_a_wheel_built_from_the_sdist_runs_the_demo_and_the_readme(tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "nbs", "__pycache__", "*.egg-info"))
    run("-m", "build", "--no-isolation", "--outdir", "dist", "source")
    run("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", *tmp_path.glob("dist/*.whl"))
    assert "optimal" in run(tmp_path / "site" / "bin" / "ums", "demo")
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), flags=re.DOTALL)
    without_frames = "import sys; sys.modules.update(pandas=None, polars=None)\n"
    output = run("-c", without_frames + example + "import ums_nb; print(ums_nb.__file__)")
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as source:
        names = {name.partition("/")[2] for name in source.getnames()}
    assert {"tests/conftest.py", "tests/fixtures/v1/instance.json", "tests/public_api.txt"} <= names
    assert output.startswith("optimal 5.0 0.0") and str(tmp_path / "site") in output


def test_a_version_3_instance_and_its_plans_open_whole():
    instance = read(V3 / "instance.json")
    rules = {"eligible": [[1], {0: 4, 1: 9}], "free_from": [0, 5], "due_dates": [6, None], "weights": [5, 1]}
    rules |= {"families": ["red", None], "setups": [1, 2], "machine_families": ["red", None]}
    assert instance == Instance([3, 4], speeds=[1, 2], job_names=["a", "b"], **rules)
    assert instance.calendar.holidays == (datetime(2027, 1, 5).date(),)
    for name in "solve.json", "schedule.csv", "schedule.xlsx":
        schedule = read_schedule(V3 / name, instance)
        assert (schedule.machine, schedule.start, schedule.tardiness) == ((1, 0), (6, 2), 7.5)
    pickled = pickle.loads((V3 / "instance.pickle").read_bytes())
    assert pickled == instance and pickled.calendar == instance.calendar
    result = pickle.loads((V3 / "solve.pickle").read_bytes())
    assert result.schedule.instance == instance and result.tardiness_bound == 7.5 and result.status in str(result)


def test_a_version_4_instance_and_its_plans_open_whole():
    instance = read(V4 / "instance.json")
    rules = {"families": ["red", "white"], "machine_families": ["red", None], "breaks": [[(1, 2)], None]}
    rules |= {"changeovers": {("red", "white"): 0.5}, "pinned": [None, (0, 5)], "machine_hours": [None, "9-12"]}
    calendar = Calendar(datetime(2027, 1, 4, 8), "h", "8-16")
    assert instance == Instance([3, 2], speeds=[1, 0.1], job_names=["a", "b"], calendar=calendar, **rules)
    for name in "solve.json", "schedule.csv", "schedule.xlsx":
        schedule = read_schedule(V4 / name, instance)
        assert (schedule.start, schedule.end, schedule.setups) == ((0, 5), (4, 7), (0, 0.5))
    result = pickle.loads((V4 / "solve.pickle").read_bytes())
    assert pickle.loads((V4 / "instance.pickle").read_bytes()) == instance == result.schedule.instance
    assert (result.goals, result.moved) == (("cost", "setups"), ("a",)) and result.status in str(result)
