"""The scheme from instance to schedule, against brute force."""

import math
import pickle
from fractions import Fraction

import pytest

from ums_nb import InputError, Instance, eptas
from ums_nb.book.examples import generate, running_example, tiny_instance
from ums_nb.methods import by_enumeration, by_generation
from ums_nb.paper.configurations import Rules
from ums_nb.paper.rounding import round_instance
from ums_nb.problem import brute_force
from ums_nb.scheme import proved_ratio

METHODS = "enumerate", "milp", "generate"


@pytest.mark.seeds(25, 300)
@pytest.mark.parametrize("method", METHODS)
def test_guarantee_and_bound_hold(method, seed):
    instance, eps = tiny_instance(1000 + seed), Fraction(1, 2 + seed % 5)
    result, optimum = eptas(instance, eps, method), float(brute_force(instance).objective)
    assert result.schedule.violations() == []
    assert result.guarantee == proved_ratio(eps, instance.psi, instance.phi)
    assert result.lower_bound / (1 + 1e-9) <= optimum <= result.objective * (1 + 1e-9) <= result.guarantee * optimum
    assert result.status == "within_gap" or (result.status == "optimal" and result.objective == pytest.approx(optimum))
    assert result.trace.solution.broken_constraints(1e-6) == set()
    assert result.schedule.machine == result.trace.transformation.schedule.machine


@pytest.mark.seeds(14, 300)
def test_the_two_milp_optima_agree(seed):
    """One factor of b for Lemma 2, and one more if Lemma 1 can have something to do."""
    instance, eps = tiny_instance(1000 + seed), Fraction(1, 2 + seed % 5)
    rules = Rules(round_instance(instance, eps))
    printed, whole = by_enumeration(rules, math.inf).bound, by_generation(rules, math.inf, to_optimality=True).bound
    lemmas = 1 + (min(rules.rounded.instance.speeds) < eps**2)
    assert 1 - 1e-8 <= printed / whole <= (1 + eps) ** (lemmas * (1 if instance.psi == 1 else instance.phi)) + 1e-8


@pytest.mark.parametrize("psi", [0, 0.5, 1])
def test_enumerate_takes_six_jobs_three_machines_three_supplies(psi):
    instance = Instance([2, 3, 4, 6, 8, 11], [1, 2, 1, 3, 2, 2], [1, 2, 3], [(1, 4), (3, 4), (5, 3)], psi)
    result = eptas(instance, "1/3", "enumerate")
    assert result.trace.source == "CBC" and result.objective <= result.guarantee * brute_force(instance).objective


def test_enumerate_refuses_a_large_instance_and_names_the_other_method():
    with pytest.raises(InputError, match="60,000 .* generate"):
        eptas(generate(100, 5, 4), method="enumerate")


@pytest.mark.parametrize("psi", [0, 0.999, 1])
def test_generate_proves_the_ratio_at_real_size(psi):
    result = eptas(generate(300, 40, 6, psi, seed=1), "1/20", "generate")
    assert (result.trace.method, result.guarantee) == ("generate", proved_ratio("1/20", psi))
    assert result.trace.solution.broken_constraints() == set()
    assert result.trace.solution.cost <= result.trace.bound * 1.05 ** (1 if psi == 1 else 2) * (1 + 1e-8)
    assert [fate.guess for fate in result.trace.guesses if fate.fate == "chosen"] == [result.trace.solution.guess]


@pytest.mark.parametrize("method", METHODS)
def test_small_jobs_pass_through_the_sand_at_the_papers_constants(method):
    instance = Instance([1, 1, *[4e-4] * 5], [1, 0, 3, 1, 2, 0, 1], [1, 1], [(0, 3), (0.5, 5)], psi=0)
    result = eptas(instance, "1/2", method)
    assert any(placement.is_small for placement in result.trace.transformation.placements)
    assert result.objective <= result.guarantee * brute_force(instance).objective


def test_loose_constants_reach_every_step_and_stay_feasible():
    reached = set()
    for seed in range(40):
        result = eptas(tiny_instance(seed), "1/2", "enumerate", rho=1 + seed % 2, kappa=1)
        steps = result.trace.transformation
        assert all(stage.violations() == [] for stage in steps.stages().values())
        optimum = brute_force(tiny_instance(seed)).objective
        assert result.guarantee is None or result.objective <= result.guarantee * optimum
        seen = {
            "small job": any(placement.is_small for placement in steps.placements),
            "leftover": steps.leftovers,
            "fractional counter": any(z % 1 for z in result.trace.solution.z),
            "job on a virtual machine": steps.moved,
        }
        reached |= {name for name, happened in seen.items() if happened}
    assert reached == set(seen)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_gives_a_schedule_and_no_guarantee(method):
    instance = running_example() if method == "enumerate" else generate(100, 40, 4, psi=0, seed=1)
    result = eptas(instance, "1/100", method, time_limit=0)
    assert (result.status, result.guarantee, result.schedule.violations()) == ("time_limit", None, [])


@pytest.mark.parametrize("eps", [0.1, Fraction(1, 10), "1/10", "0.1"])
def test_eps_in_any_form(eps):
    assert eptas(Instance([1], speeds=[1]), eps).eps == Fraction(1, 10)


@pytest.mark.parametrize("method", METHODS)
def test_result_pickles(method):
    result = eptas(running_example(), "1/3", method)
    assert pickle.loads(pickle.dumps(result)) == result
