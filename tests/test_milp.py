"""`method="milp"`: the paper's MILP makes the schedule, and the result says when it did not."""

import math
import subprocess
import sys
from fractions import Fraction

import pytest

from ums_nb import eptas, methods, scheme
from ums_nb.core import progress_line
from ums_nb.methods import by_enumeration
from ums_nb.paper import diving
from ums_nb.problem import brute_force
from ums_nb.tools.examples import generate, tiny_instance

MEDIUM = generate(60, 6, 3, psi=0, seed=1)


@pytest.mark.seeds(200, 2000)
def test_guarantee_holds_and_the_bound_is_below_the_listed_optimum(seed):
    instance, eps = tiny_instance(3000 + seed), Fraction(1, 2 + seed % 4)
    result = eptas(instance, eps, "milp")
    assert result.trace.source == "dive"
    assert result.objective <= result.guarantee * brute_force(instance).objective
    assert result.trace.bound <= by_enumeration(result.trace.solution.rules, math.inf).bound


@pytest.mark.parametrize("psi", [0, 0.999, 1])
def test_many_jobs_are_sand_and_need_no_search(psi, monkeypatch):
    monkeypatch.delattr(methods, "Generation")
    monkeypatch.delattr(methods, "encode")
    result = eptas(generate(3000, 8, 4, psi, seed=2))
    trace = result.trace
    assert (trace.method, trace.source, trace.rho) == ("milp", "dive", trace.attempts[-1].rho) and trace.rho < 10
    assert trace.solution.rules.windowed and trace.solution.broken_constraints(1e-6) == set()
    assert any(placement.is_small for placement in trace.transformation.placements)
    assert any(x % 1 for x in trace.solution.x.values()) and trace.transformation.leftovers
    assert trace.whole_variables < 500 < 3000 < trace.fractional_variables
    assert result.objective <= Fraction(8, 5) ** (1 if psi == 1 else 2) * trace.bound
    assert "not from the paper's MILP" not in str(result)


def test_no_kernel_is_compiled_or_loaded():
    program = """
import sys
from ums_nb import eptas
from ums_nb.tools.examples import generate
for psi in 0, 1:
    print(eptas(generate(60, 6, 3, psi)))
modules = [module for name, module in sys.modules.items() if name.startswith("ums_nb")]
assert not any(value.signatures for m in modules for value in vars(m).values() if hasattr(value, "py_func"))
"""
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


def test_auto_falls_back_on_a_stall_and_says_so(monkeypatch):
    monkeypatch.setattr(scheme, "_STALL_SECONDS", 0)
    result = eptas(MEDIUM)
    assert [(a.method, a.status) for a in result.trace.attempts] == [("milp", "time_limit"), ("generate", "within_gap")]
    assert result.guarantee and result.trace.whole_variables is None
    assert "milp did not prove the ratio, so the schedule comes from a search" in str(result)


def test_a_time_out_shows_its_last_resort():
    result = eptas(MEDIUM, method="milp", time_limit=0)
    assert (result.status, result.guarantee, result.trace.source) == ("time_limit", None, "first plan")
    assert "a quick first plan" in str(result)


def test_ctrl_c_ends_the_run_with_a_schedule(monkeypatch):
    def ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(diving, "fix_some", ctrl_c)
    result = eptas(MEDIUM)
    assert (result.status, result.guarantee, len(result.trace.attempts)) == ("interrupted", None, 1)


def test_progress_names_the_method(capsys, monkeypatch):
    monkeypatch.setattr(progress_line, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress_line, "_SECONDS_BETWEEN_UPDATES", 0)
    eptas(MEDIUM, progress=True)
    assert "machines fixed" in capsys.readouterr().err
