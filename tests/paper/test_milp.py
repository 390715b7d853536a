"""`method="milp"`: the paper's MILP makes the schedule, and the result says when it did not."""

import math
import os
import random
import signal
import subprocess
import sys
import threading
from collections import Counter
from fractions import Fraction

import highspy
import pytest

from ums_nb import Instance, eptas, methods, scheme, write
from ums_nb.book.examples import generate, tiny_instance
from ums_nb.exact import InputError
from ums_nb.methods import by_enumeration
from ums_nb.paper import bound, listing
from ums_nb.paper.configurations import list_configurations
from ums_nb.paper.milp import Milp
from ums_nb.paper.program import CountedMilp
from ums_nb.problem import brute_force
from ums_nb.runtime import cbc, console

MEDIUM = generate(60, 6, 3, psi=0, seed=1)


@pytest.fixture(autouse=True)
def stop_at_the_proof(monkeypatch):
    """The work after the proof only lowers the cost, which the benchmarks measure."""
    monkeypatch.setattr(listing, "_WORK", 100)


@pytest.fixture
def solves(monkeypatch):
    """Each program that CBC gets over a list, with the solution that it gives."""
    seen = []

    def solve(milp, *arguments, solve=CountedMilp.solve):
        seen.append((milp, solve(milp, *arguments)))
        return seen[-1][1]

    monkeypatch.setattr(CountedMilp, "solve", solve)
    return seen


def listed_cost(solution):
    """The cost of these counters in the MILP as §5 prints it, over the complete list, or None if it has no shares."""
    counters = dict(zip(solution.configurations, solution.z))
    every = dict.fromkeys([*list_configurations(solution.rules, solution.guess), *counters])
    milp = Milp(solution.rules, solution.guess, every)
    for index, configuration in enumerate(every):
        counter = milp.model.var_by_name(f"z{index}")
        counter.lb = counter.ub = float(counters.get(configuration, 0))
    found = milp.solve()
    return found and found.cost


@pytest.mark.seeds(24, 600)
def test_each_program_gives_solutions_of_the_listed_milp_at_the_same_cost(seed, solves):
    instance, eps = tiny_instance(7000 + seed), Fraction(1, 2 + seed % 3)
    eptas(instance, eps, "milp", rho=[1, 2, 10][seed // 3 % 3], kappa=1 if seed % 4 == 0 else None)
    assert solves[0][1], "the first program has a dive to start from"
    for milp, solution in ((milp, solution) for milp, solution in solves if solution):
        assert solution.broken_constraints(1e-6) == set()
        assert listed_cost(solution) == pytest.approx(solution.cost, rel=1e-6)
        psi, power = instance.psi, solution.rules.rounded.grid.power
        unit, makespan = float(power(milp.guess.makespan + 1)) ** instance.phi, float(power(milp.guess.makespan))
        cost_to_cbc = psi * makespan + (1 - psi) * unit * milp.model.objective_value
        assert cost_to_cbc == pytest.approx(float(solution.cost), rel=1e-6)


@pytest.mark.parametrize("psi", [0, 0.5, 1])
def test_section_6_gets_the_counters_of_cbc_as_they_are(psi, solves):
    trace = eptas(generate(60, 6, 3, psi, seed=1), method="milp").trace
    [milp] = (milp for milp, solution in solves if solution is trace.transformation.solution)
    counters = {c: z.x for c, z in zip(milp.configurations, milp.z) if z.x > 1e-6}
    assert counters == pytest.approx(dict(zip(trace.solution.configurations, trace.solution.z)))
    working = {c: z for c, z in counters.items() if c.load_bound is not None}
    given_out = Counter(machine.configuration for machine in trace.transformation.machines)
    assert {c: given_out[c] for c in working} == pytest.approx(working)
    assert trace.configurations == milp.configurations and len(trace.programs) == len(solves)
    assert trace.whole_variables == sum(c.load_bound is not None for c in milp.configurations)


def test_a_large_kappa_gives_fractional_counters_and_virtual_machines():
    fractional = 0
    for seed in range(8):
        trace = eptas(generate(40, 9, 3, psi=seed % 2, seed=seed), "1/4", "milp", kappa=1).trace
        assert trace.solution.broken_constraints(1e-6) == set() and trace.whole_variables < len(trace.configurations)
        has_fractions = any(z % 1 for z in trace.solution.z)
        assert has_fractions == any(machine.is_virtual for machine in trace.transformation.machines)
        fractional += has_fractions
    assert fractional >= 3


@pytest.mark.parametrize("name", ["my program.lp", "my program.mps"])
@pytest.mark.parametrize("method, psi", [("milp", 0), ("milp", 0.5), ("milp", 1), ("enumerate", 0.5)])
def test_another_solver_reads_the_program_and_finds_the_same_cost(name, method, psi, tmp_path):
    trace = eptas(generate(5, 3, 3, psi, seed=3), "1/3", method, rho=2).trace
    trace.write_milp(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(float(trace.program.cost), rel=1e-6)
    rows = highs.getLp().row_names_
    assert len(rows) == trace.program.constraints
    assert {row[:3] for row in rows} == {f"c{number}_" for number in range(2, 8)}


def test_the_command_writes_the_program_or_says_why_not(ums, tmp_path):
    write(generate(8, 3, 2, seed=1), tmp_path / "jobs.json")
    command = "eptas", tmp_path / "jobs.json", "--eps", "1/3", "--write-milp"
    assert ums(*command, tmp_path / "a.lp")[0] == 0 and "c7_guess" in (tmp_path / "a.lp").read_text()
    status, _, error = ums(*command, tmp_path / "a.txt")
    assert status == 2 and ".lp" in error
    status, _, error = ums(*command, tmp_path / "b.lp", "--method", "generate")
    assert status == 2 and "no MILP to write" in error and not (tmp_path / "b.lp").exists()


@pytest.mark.seeds(24, 2000)
def test_guarantee_holds_and_the_bound_is_below_the_listed_optimum(seed):
    instance, eps = tiny_instance(3000 + seed), Fraction(1, 2 + seed % 4)
    result = eptas(instance, eps, "milp")
    assert result.trace.whole_variables and result.trace.solution.broken_constraints(1e-6) == set()
    assert result.objective <= result.guarantee * brute_force(instance).objective
    assert result.trace.bound <= by_enumeration(result.trace.solution.rules, math.inf).bound


@pytest.mark.seeds(2, 100)
def test_five_jobs_are_proved_at_a_hundredth(seed):
    instance = generate(5, 2 + seed % 2, 1 + seed % 3, psi=[1, 0, 0.5][seed // 2 % 3], seed=seed)
    result = eptas(instance, "1/100", "milp")
    assert result.objective <= result.guarantee * brute_force(instance).objective


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_the_list_is_enough_as_a_rule_and_cbc_improves_on_its_start():
    """One start may be the best on its list, and which one hangs on the last digits of the prices."""

    def programs(instance):
        result = eptas(instance, "1/4", "milp")
        assert result.guarantee and (result.trace.source, result.trace.climb.rung) == ("CBC", 1)
        assert result.trace.bound <= result.trace.program.cost
        return [program for program in result.trace.programs if program.cost and program.start_cost]

    instances = (generate(30, 8, 3, psi=0, seed=seed) for seed in range(12))
    assert any(program.cost < program.start_cost for instance in instances for program in programs(instance))


@pytest.fixture
def no_list(monkeypatch):
    monkeypatch.setattr(listing.Listing, "solve", lambda _: None)


@pytest.mark.seeds(24, 500)
def test_the_top_rung_needs_no_help_from_below(seed, no_list):
    instance, eps = tiny_instance(5000 + seed), Fraction(1, [2, 4, 10][seed % 3])
    result = eptas(instance, eps, "milp")
    assert result.trace.climb.rung == result.trace.climb.top_rung and result.trace.program.is_complete
    assert result.objective <= result.guarantee * brute_force(instance).objective
    assert result.trace.bound == by_enumeration(result.trace.solution.rules, math.inf).bound


def test_the_top_rung_is_exact_where_a_job_is_nearly_negligible(no_list):
    instance = Instance([Fraction(3, 2) ** k for k in (0, 0, 1, 7, -20)], speeds=[1], psi=0)
    assert eptas(instance, "1/2", "milp").trace.bound == pytest.approx(1477.9, abs=0.05)


@pytest.mark.parametrize("largest", [10**10, 10**20])
def test_one_demand_may_dwarf_the_others(largest):
    instance = Instance(range(1, 13), [largest] + [1] * 11, [1, 1, 1], [(0, 2), (20, largest + 9)], psi=0)
    trace = eptas(instance, "1/4", "milp").trace
    assert trace.source == "CBC" and trace.solution.broken_constraints(1e-6) == set()


def test_rho_rises_if_the_sand_is_too_coarse(monkeypatch):
    monkeypatch.setattr(scheme, "_first_rho", lambda _: 1)
    dripping = Instance([1] * 200, [1] * 200, [1], [(60 * 1.1 ** (k - 20), 11) for k in range(20)])
    result = eptas(dripping, method="milp")
    assert [(attempt.rho, attempt.status) for attempt in result.trace.attempts] == [(1, "unproved"), (10, "within_gap")]


def test_a_master_that_is_too_large_is_refused_or_left_to_the_search():
    many = Instance([1.01**k for k in range(400)], [1] * 400, [1] * 4, [(1.03**k, 4) for k in range(100)])
    with pytest.raises(InputError, match="master program would have .* rows"):
        eptas(many, "1/100", "milp")
    assert [attempt.method for attempt in eptas(many, "1/100", time_limit=0).trace.attempts] == ["generate"]


def test_no_guarantee_is_claimed_if_the_bound_is_weak_and_the_whole_milp_too_large(monkeypatch):
    monkeypatch.setattr(bound.GuessBounds, "bound", Fraction(1))
    monkeypatch.setattr(listing, "_DIVES", 1)
    instance = generate(20, 3, 3, seed=1)
    result = eptas(instance, "1/4", "milp")
    assert (result.status, result.guarantee, result.trace.source) == ("unproved", None, "CBC")
    assert eptas(instance, "1/4").trace.method == "generate"


@pytest.mark.parametrize("psi", [0, 0.999, 1])
def test_many_jobs_are_sand_and_need_no_search(psi, monkeypatch):
    monkeypatch.delattr(methods, "Generation")
    monkeypatch.delattr(methods, "encode")
    result = eptas(generate(3000, 8, 4, psi, seed=2))
    trace = result.trace
    assert (trace.method, trace.source, trace.rho) == ("milp", "CBC", trace.attempts[-1].rho) and trace.rho < 10
    assert trace.solution.rules.windowed and trace.solution.broken_constraints(1e-6) == set()
    assert any(placement.is_small for placement in trace.transformation.placements)
    assert 0 < trace.whole_variables < 1500
    assert result.objective <= Fraction(8, 5) ** (1 if psi == 1 else 2) * trace.bound
    assert "not from the paper's MILP" not in str(result)


def test_no_kernel_is_compiled_or_loaded():
    program = """
import sys
from ums_nb import eptas
from ums_nb.book.examples import generate
for psi in 0, 1:
    print(eptas(generate(30, 4, 3, psi), "1/4"))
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
    monkeypatch.setattr(CountedMilp, "solve", raising(KeyboardInterrupt))
    result = eptas(MEDIUM)
    assert (result.status, result.guarantee, len(result.trace.attempts)) == ("interrupted", None, 1)


@pytest.mark.seeds(3, 100)
def test_ctrl_c_stops_a_solve_that_would_never_end(seed):
    """A market-split problem of this size takes any solver hours."""
    model = cbc.new_model()
    model.cuts = 0
    chosen = [model.add_var(var_type="B") for _ in range(61)]
    rng = random.Random(seed)
    for _ in range(5):
        weights = [rng.randrange(100) for _ in chosen]
        model += sum(weight * x for weight, x in zip(weights, chosen)) == sum(weights) // 2
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.05 + rng.random() / 2, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            cbc.optimize(model, time_limit=120)
    finally:
        signal.signal(signal.SIGINT, before)


def test_progress_names_the_method(capsys, monkeypatch):
    monkeypatch.setattr(console, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(console, "_SECONDS_BETWEEN_UPDATES", 0)
    eptas(MEDIUM, progress=True)
    assert "milp: program 1" in capsys.readouterr().err
