"""Kernels are compiled and cached, and run all the same where that fails."""

import math
import os
import shutil
import sys
import time
from collections import deque

import numpy as np
import pytest
from conftest import ROOT
from helpers import python

from ums_nb import Instance, solve
from ums_nb.engine.heuristics import construction
from ums_nb.engine.model.presolve import presolve
from ums_nb.runtime import compiled, compilers, kernel_cache, tasks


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
from ums_nb.runtime import compiled
from ums_nb.engine.model.cost import cost_for
from ums_nb.engine.model.presolve import presolve
data = presolve(Instance([1, 1], [1, 1], [1, 1], [(10, 2)]))
_assign_greedily.for_work(1e9)
print(greedy(data, cost_for(1, 2, 11.0)).machine.tolist(), not compiled._announce_once.cache_info().misses)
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


@pytest.mark.parametrize(
    "gone",
    [
        "numba.core.caching.CompileResultCacheImpl",
        "numba.core.codegen.JITCodeLibrary",
        "numba.core.cpu.CPUTargetOptions.__base__._nrt",
    ],
)
def test_kernels_compile_and_run_if_a_private_name_of_numba_is_gone(gone, tmp_path):
    owner, _, name = gone.rpartition(".")
    program = f"""
import numba.core.caching, numba.core.codegen, numba.core.cpu
del {owner}.{name}
from ums_nb import Instance
from ums_nb.shop.model import decoding, shop_data
decoding._decode.for_work(1e9)
plan = decoding.decode(shop_data.shop_of(Instance([1, 2], speeds=[1])), [1, 0])
print(plan.starts, len(decoding._decode.dispatcher.signatures))
"""
    assert python(program, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) == "[2. 0.] 1"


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
    plan = construction.fill(presolve(Instance([3, 2, 1], speeds=[1, 1])), np.full(2, 3.0))
    assert plan.machine[0] != plan.machine[1] == plan.machine[2]


def test_a_kernel_is_compiled_here_if_no_other_process_can(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "_folder", lambda: tmp_path / "kernels")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setattr(compilers, "_IDLE", deque())
    is_admitted = np.zeros(2, dtype=bool)
    compiled.kernel(construction.admit._function)(np.arange(2), np.array([[2], [2]]), np.array([3]), is_admitted)
    assert is_admitted.tolist() == [True, False] and list(tmp_path.rglob("*.nbc"))


def test_solve_runs_with_the_compiler_switched_off():
    program = """
from ums_nb import solve
from ums_nb.book.examples import generate, generate_shop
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
    monkeypatch.setattr(tasks.CLOCK, "_lost", tasks.CLOCK._lost)
    monkeypatch.setattr(kernel_cache._Cache, "load_overload", load_slowly)
    monkeypatch.setattr(construction, "_fill", compiled.kernel(construction._fill._function))
    construction._fill.for_work(1e9)
    assert solve(Instance([3, 3, 2, 2, 2], speeds=[1, 1]), time_limit=100).objective == 6 and skipped


def test_the_demo_needs_neither_cbc_nor_numba():
    program = """
import sys
from ums_nb.cli import main
main(["demo"])
print("mip" in sys.modules, "numba" in sys.modules)
"""
    assert python(program).endswith("False False")
