"""An output that fails gets a message, and loses no file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import on_linux, python

from ums_nb import read_schedule, write
from ums_nb.book.examples import workshop

UMS = [sys.executable, "-m", "ums_nb"]


def test_a_reader_that_leaves_does_not_change_the_verdict(shop):
    plan = shop.with_name("plan.csv")
    plan.write_text("name,machine,start\ntable,CNC,0\n")
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run([*UMS, "check", shop, plan], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (1, b"note: --repair shifts what must move\n")


@on_linux
def test_a_full_disk_is_a_failed_write_and_loses_no_file(shop):
    with open("/dev/full", "w") as full:
        command = [*UMS, "eptas", shop, "--json", "-o", shop / "plan.csv"]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr) == (2, "ums: standard output cannot be written: No space left on device\n")
    read_schedule(shop / "plan.csv", workshop()).check()


@on_linux
@pytest.mark.parametrize("uses_lxml", ["True", "False"])
@pytest.mark.parametrize("jobs", [10, 3000])
def test_a_failed_workbook_gets_a_message(tmp_path, uses_lxml, jobs):
    program = f"""
import resource, openpyxl
from ums_nb import InputError, Instance, Schedule, write
assert openpyxl.LXML == {uses_lxml}
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
try:
    write(Schedule(Instance([1] * {jobs}, speeds=[1]), [0] * {jobs}, range({jobs})), "plan.xlsx")
except InputError as error:
    print(error)
"""
    assert "cannot be written" in python(program, cwd=tmp_path, env=os.environ | {"OPENPYXL_LXML": uses_lxml})
    assert list(tmp_path.iterdir()) == []


def test_a_plot_needs_no_inherited_backend(shop):
    environment = os.environ | {"MPLBACKEND": "not_installed"}
    subprocess.run([*UMS, "eptas", shop, "--plot", shop / "plan.png"], env=environment, check=True, capture_output=True)
    assert (shop / "plan.png").stat().st_size


def test_a_loop_of_links_gets_a_message(ums, shop):
    (shop / "loop.csv").symlink_to(shop / "loop.csv")
    status, _, message = ums("solve", shop, "-o", shop / "loop.csv")
    assert status == 2 and "symbolic links" in message


@on_linux
def test_json_is_clean_when_standard_error_is_closed(tmp_path):
    (tmp_path / "jobs.csv").write_text("size,colour\n2,red\n")
    command = [*UMS, "eptas", tmp_path / "jobs.csv", "--machines", "1", "--json"]
    run = subprocess.run(command, stdout=subprocess.PIPE, preexec_fn=lambda: os.close(2), check=True)
    assert json.loads(run.stdout)["objective"] == 2


def test_a_plan_that_cannot_replace_its_file_is_kept_beside_it(ums, shop, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Permission denied")

    (shop / "plan.xlsx").write_text("open in Excel")
    monkeypatch.setattr(Path, "replace", locked)
    status, _, message = ums("solve", shop, "-o", shop / "plan.xlsx")
    assert status == 2 and str(shop / "plan-1.xlsx") in message and (shop / "plan.xlsx").read_text() == "open in Excel"
    read_schedule(shop / "plan-1.xlsx", workshop()).check()


def test_a_file_is_synced_before_it_is_renamed(tmp_path, monkeypatch):
    existed = []
    monkeypatch.setattr(os, "fsync", lambda _: existed.append((tmp_path / "shop.json").exists()))
    write(workshop(), tmp_path / "shop.json")
    assert existed == [False]
