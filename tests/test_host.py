"""The package as a guest: its cache, the host's signals, threads and streams, and outputs that fail."""

import json
import math
import os
import shutil
import subprocess
import sys
import time
import warnings
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

from ums_nb import Instance, eptas, read, read_schedule, solve, write
from ums_nb.engine.heuristics import construction, queueing
from ums_nb.engine.model import clock, compiled, compilers, kernel_cache
from ums_nb.engine.model.form import form_of
from ums_nb.tools.examples import workshop
from ums_nb.tools.writing import write_templates

FIVE_JOBS = "Instance([3, 3, 2, 2, 2], speeds=[1, 1])"
UMS = [sys.executable, "-m", "ums_nb"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, limits or sigaction's layout")


def python(program, **options):
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300, **options)
    assert run.returncode == 0 and "Traceback" not in run.stderr, run.stderr
    return run.stdout.strip()


@pytest.fixture
def shop(tmp_path):
    write_templates(workshop(), tmp_path / "shop")
    return tmp_path / "shop"


class Installed:
    """A copy of the package with a cache of its own. `greedy` is a small kernel that reads `Cost`."""

    def __init__(self, folder):
        self.package = shutil.copytree(ROOT / "ums_nb", folder / "ums_nb", ignore=shutil.ignore_patterns("__pycache__"))
        self.cache = folder / "cache"

    def run(self):
        """The loads, and whether they came from cached code."""
        program = """
from ums_nb import Instance
from ums_nb.engine.heuristics.construction import _assign_greedily, greedy
from ums_nb.engine.model import compiled
from ums_nb.engine.model.cost import cost_for
from ums_nb.engine.model.form import form_of
form = form_of(Instance([1, 1], [1, 1], [1, 1], [(10, 2)]))
_assign_greedily.for_work(1e9)
print(greedy(form, cost_for(1, 2, 11.0)).machine.tolist(), not compiled._announce_once.cache_info().misses)
"""
        return python(program, cwd=self.package.parent, env=os.environ | {"NUMBA_CACHE_DIR": str(self.cache)})


def test_the_cache_follows_all_sources_and_stays_small(tmp_path):
    installed = Installed(tmp_path)
    for digit in "0123":
        (installed.cache / "ums_nb" / f"kernels-{digit * 64}").mkdir(parents=True)
    assert [installed.run(), installed.run()] == ["[0, 1] False", "[0, 1] True"]
    cost = installed.package / "engine" / "model" / "cost.py"
    source = cost.read_text().replace(
        "makespan_weight: float\n    norm_weight", "norm_weight: float\n    makespan_weight"
    )
    cost.write_text(source.replace("Cost(*weights", "Cost(*weights[::-1]"))
    assert installed.run() == "[0, 1] False"
    assert len(list((installed.cache / "ums_nb").iterdir())) == 3
    assert not list(installed.package.rglob("*.nb[ic]"))


def with_flipped_code(content):
    code = content.find(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 2
    return content[:code] + bytes(byte ^ 255 for byte in content[code : code + 200]) + content[code + 200 :]


@pytest.mark.parametrize(("pattern", "damage"), [("*.nbi", lambda _: b""), ("*.nbc", with_flipped_code)])
def test_a_damaged_cache_file_is_mended(tmp_path, pattern, damage):
    installed = Installed(tmp_path)
    installed.run()
    [file] = installed.cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [installed.run(), installed.run()] == ["[0, 1] False", "[0, 1] True"]


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    installed = Installed(tmp_path)
    installed.cache.write_text("a file in the folder's place")
    assert installed.run() == "[0, 1] False"


def test_another_process_compiles_a_kernel_with_steps_that_then_runs_here(monkeypatch, tmp_path):
    """It leans on Numba's insides. If those change, runs only get slower, which nothing else would show."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "_folder", kernel_cache._folder.__wrapped__)
    monkeypatch.setattr(compilers, "_IDLE", deque())
    monkeypatch.setattr(kernel_cache._Cache, "save_overload", lambda *_: pytest.fail("it was compiled here"))
    monkeypatch.setattr(construction, "_fill", compiled.kernel(construction._fill._function))
    construction._fill.for_work(math.inf)
    plan = construction.fill(form_of(Instance([3, 2, 1], speeds=[1, 1])), np.full(2, 3.0))
    assert plan.machine[0] != plan.machine[1] == plan.machine[2]


def test_a_kernel_is_compiled_here_if_no_other_process_can(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "_folder", lambda: tmp_path / "kernels")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setattr(compilers, "_IDLE", deque())
    is_admitted = np.zeros(2, dtype=bool)
    compiled.kernel(queueing.admit._function)(np.arange(2), np.array([[2], [2]]), np.array([3]), is_admitted)
    assert is_admitted.tolist() == [True, False] and list(tmp_path.rglob("*.nbc"))


def test_solve_runs_with_the_compiler_switched_off():
    program = """
from ums_nb import solve
from ums_nb.tools.examples import generate, generate_shop
for instance in generate(40, 8, 3, psi=0), generate_shop(12, 3, "ebsd"):
    print(solve(instance, gap=0, time_limit=0.5).schedule.violations())
"""
    assert python(program, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}) == "[]\n[]"


def test_loading_the_kernels_does_not_count_against_the_limit(monkeypatch):
    def load_slowly(*_):
        skipped.append(1000)

    skipped = []
    real_clock = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: real_clock() + sum(skipped))
    monkeypatch.setattr(clock.CLOCK, "_lost", clock.CLOCK._lost)
    monkeypatch.setattr(kernel_cache._Cache, "load_overload", load_slowly)
    monkeypatch.setattr(construction, "_fill", compiled.kernel(construction._fill._function))
    construction._fill.for_work(1e9)
    assert solve(Instance([3, 3, 2, 2, 2], speeds=[1, 1]), time_limit=100).objective == 6 and skipped


def test_the_demo_needs_neither_cbc_nor_numba():
    program = """
import sys
from ums_nb.tools.cli import main
main(["demo"])
print("mip" in sys.modules, "numba" in sys.modules)
"""
    assert python(program).endswith("False False")


@on_linux
def test_signals_are_as_they_were_after_eptas_on_four_threads():
    program = """
import ctypes, signal
from concurrent.futures import ThreadPoolExecutor
from ums_nb import eptas
from ums_nb.tools.examples import running_example

def handlers():
    actions = [ctypes.create_string_buffer(152) for _ in range(1, 32)]
    for number, action in enumerate(actions, start=1):
        ctypes.CDLL(None).sigaction(number, None, action)
    return [(action[:8], action[139][0] & 0x10) for action in actions]  # The handler, and SA_RESTART.

signal.signal(signal.SIGINT, signal.default_int_handler)
before = handlers()
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda method: eptas(running_example(), "1/3", method), ["enumerate", "milp"] * 4))
assert handlers() == before
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("heard")
"""
    assert python(program) == "heard"


def test_solve_in_a_thread_that_outlives_the_main_script():
    program = f"""
import threading
def late():
    threading.main_thread().join()
    from ums_nb import Instance, solve
    print(solve({FIVE_JOBS}).objective)
threading.Thread(target=late).start()
"""
    assert python(program) == "6.0"


@pytest.mark.parametrize("progress", [False, True])
def test_the_way_of_starting_processes_stays_open(progress):
    program = f"""
import multiprocessing
from ums_nb import Instance, eptas
eptas({FIVE_JOBS}, progress={progress})
print(multiprocessing.get_start_method(allow_none=True))
"""
    assert python(program) == "None"


def test_reading_workbooks_on_threads_leaves_the_warnings_alone(shop):
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(read, [shop / "workshop.xlsx"] * 40)) == {workshop()}
    assert warnings.filters == filters


@pytest.mark.parametrize("run", [solve, eptas])
def test_standard_error_may_be_anything(run, monkeypatch):
    monkeypatch.setattr(sys, "stderr", object())
    assert run(Instance([1], speeds=[1])).objective == 1


def test_a_reader_that_leaves_does_not_change_the_verdict(shop):
    plan = shop.with_name("plan.csv")
    plan.write_text("name,machine,start\ntable,CNC,0\n")
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run([*UMS, "check", shop, plan], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (1, b"")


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
