"""`method="milp"`: the paper's MILP makes the schedule, and the result says when it did not."""

import math
import subprocess
import sys
from fractions import Fraction

import pytest

from ums_nb import Instance, eptas, methods, scheme
from ums_nb.core import progress_line
from ums_nb.exact import InputError
from ums_nb.methods import by_enumeration
from ums_nb.paper import bound, integer_program, ladder
from ums_nb.paper.dealing import Rounded
from ums_nb.paper.tables import Table
from ums_nb.paper.whole_counters import Solved
from ums_nb.problem import brute_force
from ums_nb.tools.examples import generate, tiny_instance

MEDIUM = generate(60, 6, 3, psi=0, seed=1)


@pytest.mark.seeds(100, 2000)
def test_guarantee_holds_and_the_bound_is_below_the_listed_optimum(seed):
    instance, eps = tiny_instance(3000 + seed), Fraction(1, 2 + seed % 4)
    result = eptas(instance, eps, "milp")
    assert result.trace.whole_variables and result.trace.solution.broken_constraints(1e-6) == set()
    assert result.objective <= result.guarantee * brute_force(instance).objective
    assert result.trace.bound <= by_enumeration(result.trace.solution.rules, math.inf).bound


@pytest.mark.seeds(6, 100)
def test_five_jobs_are_proved_at_a_hundredth(seed):
    instance = generate(5, 2 + seed % 2, 1 + seed % 3, psi=[1, 0, 0.5][seed // 2 % 3], seed=seed)
    result = eptas(instance, "1/100", "milp")
    assert result.objective <= result.guarantee * brute_force(instance).objective


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_rung_0_gives_the_schedule_if_time_runs_out_before_cbc(monkeypatch):
    monkeypatch.setattr(ladder, "solve_round", raising(TimeoutError))
    result = eptas(MEDIUM, method="milp")
    assert result.guarantee and (result.trace.source, result.trace.whole_variables) == ("rounding", 0)
    assert (result.trace.climb.rung, result.trace.climb.integer_programs) == (0, 0)


def test_rung_1_is_enough_as_a_rule_and_cbc_lowers_the_cost(monkeypatch):
    result = eptas(MEDIUM, method="milp")
    assert result.guarantee and result.trace.source == "CBC" and result.trace.whole_variables
    assert result.trace.climb.rung == 1 and 0 < result.trace.climb.fixed_machines <= 6
    monkeypatch.setattr(ladder, "solve_round", raising(TimeoutError))
    assert result.objective < eptas(MEDIUM, method="milp").objective


def all_on_one_machine(census, _):
    last = {(census.periods - 1, job_class): count for job_class, count in enumerate(census.counts.tolist())}
    speeds = census.rules.rounded.speed_exponents
    return Rounded([Table(speed, {} if machine else last) for machine, speed in enumerate(speeds)], 0)


def test_rung_2_frees_twice_as_much_if_rung_1_fails(monkeypatch):
    def only_wide_rounds(census, tables, ends, reach, *others, solve_round=ladder.solve_round):
        return solve_round(census, tables, ends, reach, *others) if reach.machines >= 4 else Solved(0, 0, None)

    monkeypatch.setattr(ladder, "round_relaxation", all_on_one_machine)
    monkeypatch.setattr(ladder, "solve_round", only_wide_rounds)
    result = eptas(Instance([2, 3, 4] * 6, speeds=[1] * 4), method="milp")
    assert result.guarantee and 2 == result.trace.climb.rung < result.trace.climb.top_rung


@pytest.mark.seeds(24, 500)
def test_the_top_rung_needs_no_help_from_below(seed, monkeypatch):
    monkeypatch.setattr(bound.PricedMilp, "bound", Fraction(0))
    monkeypatch.setattr(ladder, "round_relaxation", all_on_one_machine)
    monkeypatch.setattr(ladder, "solve_round", lambda *_: Solved(0, 0, None))
    instance, eps = tiny_instance(5000 + seed), Fraction(1, [2, 4, 10, 30][seed % 4])
    result, optimum = eptas(instance, eps, "milp"), brute_force(instance).objective
    assert result.trace.climb.rung == result.trace.climb.top_rung
    assert result.objective <= result.guarantee * optimum
    assert result.trace.bound <= (1 + eps) ** (6 * (1 if instance.psi == 1 else instance.phi)) * optimum


def test_rho_rises_if_the_sand_is_too_coarse(monkeypatch):
    monkeypatch.setattr(scheme, "_first_rho", lambda _: 1)
    dripping = Instance([1] * 200, [1] * 200, [1], [(60 * 1.1 ** (k - 20), 11) for k in range(20)])
    result = eptas(dripping, method="milp")
    assert [(attempt.rho, attempt.status) for attempt in result.trace.attempts] == [(1, "unproved"), (2, "within_gap")]


def test_a_master_that_is_too_large_is_refused_or_left_to_the_search():
    many = Instance([1.01**k for k in range(400)], [1] * 400, [1] * 4, [(1.03**k, 4) for k in range(100)])
    with pytest.raises(InputError, match="master program would have .* rows"):
        eptas(many, "1/100", "milp")
    assert [attempt.method for attempt in eptas(many, "1/100", time_limit=0).trace.attempts] == ["generate"]


def test_an_integer_program_that_is_too_large_is_refused_unless_there_is_a_limit(monkeypatch):
    monkeypatch.setattr(integer_program, "MAX_ENTRIES", 0)
    monkeypatch.setattr(bound.PricedMilp, "bound", Fraction(0))
    with pytest.raises(InputError, match="integer program would have"):
        eptas(MEDIUM, method="milp")
    assert eptas(MEDIUM, method="milp", time_limit=60).status == "unproved"
    assert eptas(MEDIUM).trace.method == "generate"


@pytest.mark.parametrize("psi", [0, 0.999, 1])
def test_many_jobs_are_sand_and_need_no_search(psi, monkeypatch):
    monkeypatch.delattr(methods, "Generation")
    monkeypatch.delattr(methods, "encode")
    result = eptas(generate(3000, 8, 4, psi, seed=2))
    trace = result.trace
    assert (trace.method, trace.source, trace.rho) == ("milp", "CBC", trace.attempts[-1].rho) and trace.rho < 10
    assert trace.solution.rules.windowed and trace.solution.broken_constraints(1e-6) == set()
    assert any(placement.is_small for placement in trace.transformation.placements)
    assert 0 < trace.whole_variables < 500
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
    monkeypatch.setattr(ladder, "solve_round", raising(KeyboardInterrupt))
    result = eptas(MEDIUM)
    assert (result.status, result.guarantee, len(result.trace.attempts)) == ("interrupted", None, 1)


def test_progress_names_the_method(capsys, monkeypatch):
    monkeypatch.setattr(progress_line, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress_line, "_SECONDS_BETWEEN_UPDATES", 0)
    eptas(MEDIUM, progress=True)
    assert "milp: rung 1" in capsys.readouterr().err
