"""The bound L of `method="milp"` is never above the cost of a solution of the MILP, at any size.

A schedule becomes a solution through Lemmas 1 and 2 and Theorem 1, which share no code with the bound.
"""

import math
import random
from fractions import Fraction

import pytest
from planted import Shape, plant

from ums_nb import Instance
from ums_nb.book.examples import tiny_instance
from ums_nb.methods import by_enumeration
from ums_nb.paper.bound import GuessBounds
from ums_nb.paper.characterization import delay_to_window, end_on_fast_machine
from ums_nb.paper.configurations import Rules
from ums_nb.paper.counted import CountedInstance
from ums_nb.paper.encoding import encode
from ums_nb.paper.milp import Milp
from ums_nb.paper.rounding import round_instance
from ums_nb.problem import earliest_schedule


def bounds_for(rules):
    bounds = GuessBounds(CountedInstance(rules))
    bounds.solve()
    return bounds


@pytest.mark.seeds(24, 500)
def test_equal_jobs_on_equal_machines(seed):
    rng = random.Random(seed)
    machines, jobs_each = rng.choice([1, 2, 7, 40]), rng.choice([1, 2, 5, 6, 7, 30])
    jobs, psi, eps = machines * jobs_each, [0, 0.5, 1][seed % 3], Fraction(1, rng.choice([4, 10, 20]))
    rules = Rules(round_instance(Instance([1] * jobs, speeds=[1] * machines, psi=psi), eps), rho=rng.choice([3, 10]))
    grid = rules.rounded.grid
    even = earliest_schedule(rules.rounded.instance, [job % machines for job in range(jobs)], range(jobs))
    solution = encode(delay_to_window(end_on_fast_machine(even, grid), grid), rules)
    assert solution.broken_constraints() == set()
    bound = bounds_for(rules).bound
    assert solution.cost / (1 + eps) ** (2 if psi == 1 else 4) <= bound <= solution.cost


@pytest.mark.seeds(12, 300)
def test_planted_schedules(seed):
    rng = random.Random(seed)
    machines = rng.choice([2, 8, 30])
    shape = Shape(machines * rng.choice([2, 6, 25]), machines, psi=seed % 2, speeds=rng.choice([1, 3]), sizes="even")
    data, optimum = plant(shape, seed)
    instance = Instance(
        sizes=[Fraction(job["size"]) for job in data["jobs"]],
        demands=[Fraction(job.get("demand", 0)) for job in data["jobs"]],
        speeds=[Fraction(machine["speed"]) for machine in data["machines"]],
        supplies=[(Fraction(supply["time"]), Fraction(supply["quantity"])) for supply in data["supplies"]],
        psi=shape.psi,
    )
    eps = Fraction(1, 20)
    bound = bounds_for(Rules(round_instance(instance, eps), rho=3)).bound
    power = 1 if shape.psi == 1 else shape.phi
    factor = float(bound / Fraction(optimum)) ** (1 / power)
    assert (1 + eps) ** -2 <= factor <= (1 + eps) ** 6


@pytest.mark.seeds(16, 1000)
def test_no_guess_has_a_solution_below_its_bound(seed):
    instance = tiny_instance(9000 + seed, 4)
    assert_bounds_hold(Rules(round_instance(instance, Fraction(1, 2 + seed % 3)), rho=[2, 10][seed % 2]))


def test_a_slower_machine_may_end_last():
    assert_bounds_hold(Rules(round_instance(Instance([1, 1], speeds=[1, 0.6], psi=0), "1/10")))


def assert_bounds_hold(rules):
    bounds, listed = bounds_for(rules), by_enumeration(rules, math.inf)
    assert bounds.bound <= listed.bound == listed.solution.cost
    for fate in listed.guesses:
        if solution := Milp(rules, fate.guess).solve():
            assert not bounds.is_refuted(fate.guess.makespan)
            assert bounds.bound_for(fate.guess.makespan) <= solution.cost
            assert listed.bound <= solution.cost
