"""Plans and bounds under shop rules, against trying everything."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import SHOP

from ums_nb import Instance, eptas, solve
from ums_nb.book.examples import generate_shop, tiny_with_materials
from ums_nb.core.instance import materials_of
from ums_nb.shop import dispatching
from ums_nb.shop.bounds.fluid_relaxation import Fluid
from ums_nb.shop.bounds.lagrangian import Lagrangian
from ums_nb.shop.dispatching import open_with
from ums_nb.shop.exact.branch_and_bound import search_lists
from ums_nb.shop.heuristics.sequence_annealing import Annealer
from ums_nb.shop.model.goals import COST, COST_FIRST, DUE_FIRST, TARDINESS, ShopIncumbent
from ums_nb.shop.shop_search import tables_for


def tiny_shop(seed):
    """The seed's bits say which rules it has."""
    instance, rng = tiny_with_materials(seed), random.Random(seed)
    jobs, machines = range(len(instance.sizes)), range(len(instance.speeds))
    rules = {}
    if seed & 1:
        own = [rng.sample(machines, rng.randint(1, len(machines))) for _ in jobs]
        sizes = [{machine: rng.choice([0.5, 2, 3, 7]) for machine in some} for some in own]
        rules["eligible"] = [rng.choice([None, own[job], sizes[job]]) for job in jobs]
    if seed & 2:
        rules["free_from"] = [rng.choice([0, 1, 2.5, 9]) for _ in machines]
    if seed & 4:
        rules["families"] = [rng.choice([None, "a", "a", "b"]) for _ in jobs]
        rules["setups"] = [rng.choice([0, 0.5, 1, 4]) for _ in jobs]
        rules["machine_families"] = [rng.choice([None, "a", "b", "c"]) for _ in machines]
    if seed & 8 or not rules:
        rules["due_dates"] = [rng.choice([None, -1, 2, 4.5, 8, 15]) for _ in jobs]
        rules["weights"] = [rng.choice([0, 1, 1, 2.5, 5]) for _ in jobs]
    return replace(instance, **rules)


def all_values(instance):
    """The cost, tardiness and makespan of every list with every choice of machines, written from the rules alone."""
    jobs, machines = len(instance.sizes), len(instance.speeds)
    eligible, families = instance.eligible or [None] * jobs, instance.families or [None] * jobs
    setups, weights = instance.setups or [0] * jobs, instance.weights or [1] * jobs
    dues = [math.inf if due is None else due for due in instance.due_dates or [None] * jobs]
    values = set()
    for order in itertools.permutations(range(jobs)):
        ready = list(instance.releases or [0] * jobs)
        for _, demands, supplies in materials_of(instance):
            arrived = list(itertools.accumulate(quantity for _, quantity in supplies))
            for job, drawn in zip(order, itertools.accumulate(demands[job] for job in order)):
                if demands[job]:
                    ready[job] = max(ready[job], next(s.time for s, total in zip(supplies, arrived) if total >= drawn))
        for choice in itertools.product(*(eligible[job] or range(machines) for job in order)):
            free, last = (
                list(instance.free_from or [0] * machines),
                list(instance.machine_families or [None] * machines),
            )
            loads, tardiness = [0] * machines, 0
            for job, machine in zip(order, choice):
                size = eligible[job][machine] if hasattr(eligible[job], "keys") else instance.sizes[job]
                setup = 0 if families[job] is not None and families[job] == last[machine] else setups[job]
                end = max(free[machine] + setup, ready[job]) + size / instance.speeds[machine]
                free[machine], loads[machine], last[machine] = end, end, families[job]
                tardiness += weights[job] * max(end - dues[job], 0)
            cost = instance.psi * max(loads) + (1 - instance.psi) * sum(load**instance.phi for load in loads)
            values.add((float(f"{cost:.11g}"), float(f"{tardiness:.11g}"), max(loads)))
    return values


def close(first, second):
    return math.isclose(first, second, rel_tol=1e-8, abs_tol=1e-9)


@pytest.mark.seeds(48, 1000)
def test_a_tiny_shop_is_solved_and_proved_in_both_orders(seed):
    instance = tiny_shop(seed)
    values = all_values(instance)
    cheapest = min(values)
    for due_first, best in (False, cheapest), (True, min(values, key=lambda value: value[1::-1])):
        result = solve(instance, gap=0, due_first=due_first)
        assert close(result.objective, best[0]) and close(result.tardiness, best[1]) and result.status == "optimal"
        assert close(result.tardiness_bound, best[1]) and close(result.lower_bound, cheapest[0])


@pytest.mark.seeds(24, 1000)
def test_no_bound_is_false_by_itself(seed):
    """The incumbent stays a first plan, so that no bound is hidden behind an optimum."""
    instance = tiny_shop(seed)
    values = all_values(instance)
    for goal in "makespan", "norm", "tardiness", "tied tardiness":
        if (goal == "norm" and instance.psi == 1) or ("tardiness" in goal and not instance.due_dates):
            continue
        incumbent = ShopIncumbent(instance)
        shop, alone = incumbent.shop, open_with(incumbent, incumbent.shop)
        if "tardiness" in goal and not incumbent.values.tardiness:
            continue
        fluid = Fluid(incumbent, shop, alone, goal)
        list(itertools.islice(fluid.rounds(), 120))
        cell = [incumbent.time_step or 0.3, 0.7, 1.5][seed % 3]
        cell = max(cell, fluid.problem.horizon / 500)
        list(itertools.islice(Lagrangian(incumbent, shop, alone, fluid, cell).rounds(), 120))
        as_cheap = [value for value in values if value[0] <= incumbent.values.cost * (1 + 1e-9)]
        bounds = (
            incumbent.lower_bounds[COST],
            incumbent.lower_bounds[TARDINESS],
            incumbent.tied_bounds[TARDINESS],
            incumbent.makespan_bound,
        )
        least = (min(value[index] for value in some) for some in (values, as_cheap) for index in range(3))
        cost, tardiness, _, _, tied, makespan = least
        assert np.all(np.array(bounds) <= np.array([cost, tardiness, tied, makespan]) * (1 + 1e-9)), goal


@pytest.mark.seeds(32, 1000)
def test_the_tables_never_cut_off_the_optimum(seed):
    instance = tiny_shop(seed)
    incumbent = ShopIncumbent(instance)
    shop, alone = incumbent.shop, open_with(incumbent, incumbent.shop)
    due_first = np.isfinite(shop.dues).any() and random.Random(f"order {seed}").random() < 0.5
    incumbent.goals = DUE_FIRST if due_first else COST_FIRST
    fluid = Fluid(incumbent, shop, alone, "tardiness" if due_first else "makespan" if instance.psi == 1 else "norm")
    list(itertools.islice(fluid.rounds(), 100))
    cell = max([incumbent.time_step or 0.3, 0.7][seed % 2], fluid.problem.horizon / 500)
    lagrangian = Lagrangian(incumbent, shop, alone, fluid, cell)
    list(itertools.islice(lagrangian.rounds(), 100))
    list(search_lists(incumbent, incumbent.goals, *tables_for(lagrangian, incumbent, incumbent.goals)))
    best = min(all_values(instance), key=lambda value: value[1::-1] if due_first else value)
    assert all(map(close, incumbent.values[:2], best))


def test_many_machines_and_no_time_mean_few_options_tried(monkeypatch):
    """The opening cannot be cut short, so its work must not grow with the jobs times the machines."""
    tried, decode = [], dispatching.decode_around_pins

    def counting(shop, order, machines, choice):
        tried.append(np.minimum(shop.option_count, choice.most_options).sum())
        return decode(shop, order, machines, choice)

    monkeypatch.setattr(dispatching, "decode_around_pins", counting)
    monkeypatch.delattr(Fluid, "rounds")
    result = solve(generate_shop(5000, 5000, "bsd", psi=0), time_limit=1)
    assert 0 < sum(tried) < 5000 * 5000 / 2 and result.gap < 10


def excess_of_annealing_alone(seed):
    instance = generate_shop(7, 2, "ebsd", psi=seed % 3 / 2, seed=seed)
    incumbent = ShopIncumbent(instance, DUE_FIRST if seed % 2 else COST_FIRST)
    open_with(incumbent, incumbent.shop)
    annealer = Annealer(incumbent, np.random.default_rng(seed))
    for _ in range(5):
        list(annealer.run(rank=0))
    best = solve(instance, gap=0, due_first=bool(seed % 2))
    return incumbent.ranked(incumbent.values)[0] / (best.tardiness if seed % 2 else best.objective) - 1


def test_annealing_alone_mostly_finds_the_optimum_of_a_small_shop():
    excesses = sorted(map(excess_of_annealing_alone, range(8)))
    assert excesses[5] < 1e-9 and excesses[-1] < 0.1


def test_eptas_plans_without_the_rules_and_says_so():
    with pytest.warns(UserWarning, match="solve plans with them"):
        result = eptas(SHOP, "1/3")
    assert result.schedule.instance.eligible is None and "solve" in str(result)


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_unit_of_time_makes_no_difference(scale):
    shop = generate_shop(10, 3, "bsd", materials=0, seed=1)
    times = "sizes", "releases", "free_from", "setups", "due_dates"
    scaled = replace(shop, **{name: [time * scale for time in getattr(shop, name)] for name in times})
    plain, result = (solve(one, gap=0, time_limit=None) for one in (shop, scaled))
    assert math.isclose(result.objective, plain.objective * scale) and result.status == "optimal"


def test_amounts_too_long_for_a_float_still_give_a_sound_plan():
    demands = [10**30, 10**30 + 1, 1]
    shop = Instance([1, 1, 1], demands, [1, 1, 1], [(0, 2 * 10**30), (9, 2)], setups=[1, 0, 0])
    result = solve(shop, time_limit=0.3)
    assert result.objective == 10 and result.lower_bound <= 10
