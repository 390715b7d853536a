"""Breaks, changeovers, pins and goals, against trying everything in exact fractions."""

import itertools
import math
import pickle
import random
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from exact_shops import all_plans, as_typed, exact_values, typed_shop

from ums_nb import Calendar, InputError, Instance, Schedule, read, solve, write
from ums_nb.book.examples import generate_shop
from ums_nb.planning.causes import rule_causes
from ums_nb.shop.bounds.fluid_relaxation import Fluid
from ums_nb.shop.bounds.lagrangian import Lagrangian
from ums_nb.shop.dispatching import open_with
from ums_nb.shop.exact.branch_and_bound import search_lists
from ums_nb.shop.model.goals import COST, COST_FIRST, DUE_FIRST, SETUPS, TARDINESS, ShopIncumbent
from ums_nb.shop.shop_search import tables_for

GOALS = "cost", "tardiness", "setups"


def all_values(shop):
    return {(*exact_values(shop, chosen, ends), setups, max(ends)) for chosen, _, ends, setups in all_plans(shop)}


def near(value, size=1):
    return pytest.approx(float(value), rel=1e-12, abs=1e-9 + 1e-14 * size)


@pytest.mark.seeds(40, 1000)
def test_a_tiny_shop_is_solved_and_proved_in_any_order_of_the_goals(seed):
    shop, rng = typed_shop(seed, with_floor=True), random.Random(seed)
    instance, values = Instance(**as_typed(shop)), all_values(shop)
    for order in rng.sample(list(itertools.permutations(range(3))), 3):
        named = order[: rng.randint(1, 3)]
        result = solve(instance, gap=0, time_limit=None, goals=[GOALS[goal] for goal in named])
        best = min(values, key=lambda value: [value[goal] for goal in named])
        got = result.objective, result.tardiness, result.setup_time
        assert [got[goal] for goal in named] == [near(best[goal], result.makespan) for goal in named]
        assert result.status == "optimal" and result.lower_bound <= min(values)[0] * (1 + 1e-14)


def test_pins_that_touch_at_a_unix_time_are_kept():
    start = 1_700_000_003
    result = solve(Instance([5 / 6, 1], speeds=[1], pinned=[(0, start), (0, start + 5 / 6)]))
    assert result.status == "optimal" and result.makespan == near(start + 11 / 6, start)


@pytest.mark.seeds(30, 1000)
def test_the_checker_agrees_with_the_rules(seed):
    shop, rng = typed_shop(5000 + seed, with_floor=True), random.Random(seed)
    chosen, starts, ends, setups = rng.choice(list(all_plans(shop)))
    exact, typed = Schedule(Instance(**shop), chosen, map(Fraction, starts)), Instance(**as_typed(shop))
    assert (exact.violations(), list(exact.end), exact.setup_time) == ([], ends, setups)
    assert list(Schedule(typed, chosen, as_typed(starts)).end) == [near(end, end) for end in ends]
    job = rng.randrange(len(starts))
    starts[job] -= min(shop["sizes"]) / 10
    if starts[job] >= 0 and "demands" not in shop:  # Each start was the earliest for its order.
        assert Schedule(typed, chosen, as_typed(starts)).violations()


def bounded(incumbent, measure, seed):
    """The incumbent stays a first plan, so that no bound is hidden behind an optimum."""
    shop, alone = incumbent.shop, open_with(incumbent, incumbent.shop)
    fluid = Fluid(incumbent, shop, alone, measure)
    list(itertools.islice(fluid.rounds(), 80))
    cell = max([incumbent.time_step or 0.03, 0.07, 0.4][seed % 3], fluid.problem.horizon / 500)
    lagrangian = Lagrangian(incumbent, shop, alone, fluid, cell)
    list(itertools.islice(lagrangian.rounds(), 80))
    return lagrangian


def shop_near_time_0(seed):
    shops = (typed_shop(10_000 * attempt + seed, with_floor=True) for attempt in itertools.count(1))
    return next(shop for shop in shops if max(next(all_plans(shop))[2]) < 100)


@pytest.mark.seeds(20, 1000)
def test_no_bound_is_false_by_itself(seed):
    shop = shop_near_time_0(seed)
    instance, values = Instance(**as_typed(shop)), all_values(shop)
    least = [min(value[index] for value in values) for index in range(4)]
    assert all(time <= least[3] * (1 + 1e-9) for time, _ in rule_causes(instance))
    measures = ["makespan", *["norm"] * (instance.psi < 1), *["tardiness", "tied tardiness"] * bool(instance.due_dates)]
    for measure in measures:
        incumbent = ShopIncumbent(instance)
        bounded(incumbent, measure, seed)
        as_cheap = [value for value in values if value[0] <= incumbent.values.cost * (1 + 1e-9)]
        bounds = [incumbent.lower_bounds[goal] for goal in (COST, TARDINESS, SETUPS)]
        bounds += [incumbent.makespan_bound, incumbent.tied_bounds[TARDINESS]]
        truths = [*least[:3], min(value[3] for value in as_cheap), min(value[1] for value in as_cheap)]
        assert all(bound <= truth * (1 + 1e-9) + 1e-12 for bound, truth in zip(bounds, truths)), measure


@pytest.mark.seeds(20, 1000)
def test_the_tables_never_cut_off_the_optimum(seed):
    shop = shop_near_time_0(3000 + seed)
    instance = Instance(**as_typed(shop))
    due_first = instance.due_dates and seed % 2
    incumbent = ShopIncumbent(instance, DUE_FIRST if due_first else COST_FIRST)
    lagrangian = bounded(incumbent, "tardiness" if due_first else "makespan" if instance.psi == 1 else "norm", seed)
    list(search_lists(incumbent, incumbent.goals, *tables_for(lagrangian, incumbent, incumbent.goals)))
    best = min(all_values(shop), key=lambda value: [value[goal] for goal in incumbent.order])
    assert list(incumbent.values[:3]) == [near(value) for value in best[:3]]


@pytest.mark.seeds(12, 300)
def test_an_instance_comes_back_from_json_and_from_a_pickle(seed, tmp_path):
    instance = Instance(**as_typed(typed_shop(seed, with_floor=True)))
    write(instance, tmp_path / "shop.json")
    assert read(tmp_path / "shop.json") == instance == pickle.loads(pickle.dumps(instance)) == replace(instance)
    has_floor = instance.breaks or instance.changeovers or instance.pinned
    assert ('"version": 4' in (tmp_path / "shop.json").read_text()) == bool(has_floor)


def test_a_run_that_ends_by_its_gap_repeats():
    shop = generate_shop(60, 5, "ebsdfcp", seed=1)
    first, second = (solve(shop, gap=0.15, time_limit=None, seed=3) for _ in range(2))
    assert first.status == "within_gap" and first.schedule == second.schedule and len(first.history) > 3


def test_set_ups_that_cost_no_time_are_still_avoided():
    families, releases = ["red", "blue"] * 12 + ["red"], [0] * 24 + [100]
    result = solve(Instance([1] * 25, speeds=[1], families=families, setups=[1] * 25, releases=releases))
    assert (result.makespan, result.setup_time) == (101, 2)


def test_a_machines_own_hours_repeat_for_ever():
    calendar = Calendar(datetime(2027, 1, 4), "h")
    shop = Instance([4, 4000], speeds=[1], machine_hours=["Mon 08:00-12:00"], calendar=calendar)
    assert solve(shop).makespan == 1000 * 168 + 12
    assert "has a break" in Schedule(shop, [0, 0], [5000 * 168, 8]).violations()[0]
    assert not Schedule(shop, [0, 0], [5000 * 168 + 8, 8]).violations()


def test_no_lower_bound_lies_below_what_holds_the_plan_back():
    for seed in range(6):
        shop = generate_shop(40, 4, "ebsfcp", seed=seed)
        assert solve(shop, time_limit=0).lower_bound >= max(rule_causes(shop))[0] * (1 - 1e-9)


@pytest.mark.parametrize("goals", [[], ["cost", "cost"], ["speed"], 3])
def test_bad_goals(goals):
    with pytest.raises(InputError, match="goals"):
        solve(Instance([1], speeds=[1]), goals=goals)


def test_too_many_breaks_are_refused():
    with pytest.raises(InputError, match="too many breaks"):
        Instance([1], speeds=[1] * 1000, breaks=[[(0, 1)] * 2000] * 1000)
    assert math.isclose(solve(Instance([0.2], speeds=[1], releases=[0.1], breaks=[[(0.3, 9)]])).makespan, 0.3)
