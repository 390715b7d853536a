"""Shop rules: plans and bounds against trying everything, and the rules as files state them."""

import itertools
import json
import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from ums_nb import InputError, Instance, Schedule, eptas, read, read_schedule, solve, write
from ums_nb.core.instance import materials_of
from ums_nb.shop import opening
from ums_nb.shop.annealing import Annealer
from ums_nb.shop.exact import search_lists
from ums_nb.shop.fluid import Fluid
from ums_nb.shop.goals import Incumbent
from ums_nb.shop.lagrangian import Lagrangian
from ums_nb.shop.opening import open_with
from ums_nb.shop.search import tables_for
from ums_nb.tools.examples import generate_shop, tiny_with_materials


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
        incumbent = Incumbent(instance, due_first=False)
        shop, alone = incumbent.shop, open_with(incumbent, incumbent.shop)
        if "tardiness" in goal and not incumbent.values.tardiness:
            continue
        fluid = Fluid(incumbent, shop, alone, goal)
        list(itertools.islice(fluid.rounds(), 120))
        cell = [incumbent.time_step or 0.3, 0.7, 1.5][seed % 3]
        cell = max(cell, fluid.question.horizon / 500)
        list(itertools.islice(Lagrangian(incumbent, shop, alone, fluid, cell).rounds(), 120))
        as_cheap = [value for value in values if value[0] <= incumbent.values.cost * (1 + 1e-9)]
        bounds = incumbent.cost_bound, incumbent.tardiness_bound, incumbent.tied_bound, incumbent.makespan_bound
        least = (min(value[index] for value in some) for some in (values, as_cheap) for index in range(3))
        cost, tardiness, _, _, tied, makespan = least
        assert np.all(np.array(bounds) <= np.array([cost, tardiness, tied, makespan]) * (1 + 1e-9)), goal


@pytest.mark.seeds(32, 1000)
def test_the_tables_never_cut_off_the_optimum(seed):
    instance = tiny_shop(seed)
    due_first = bool(instance.due_dates) and random.Random(f"order {seed}").random() < 0.5
    incumbent = Incumbent(instance, due_first=due_first)
    shop, alone = incumbent.shop, open_with(incumbent, incumbent.shop)
    due_first &= bool(np.isfinite(shop.dues).any())
    incumbent.due_first = due_first
    fluid = Fluid(incumbent, shop, alone, "tardiness" if due_first else "makespan" if instance.psi == 1 else "norm")
    list(itertools.islice(fluid.rounds(), 100))
    cell = max([incumbent.time_step or 0.3, 0.7][seed % 2], fluid.question.horizon / 500)
    lagrangian = Lagrangian(incumbent, shop, alone, fluid, cell)
    list(itertools.islice(lagrangian.rounds(), 100))
    tables = tables_for(lagrangian, incumbent, with_ties=True)
    list(search_lists(incumbent, due_first=due_first, with_ties=True, **tables))
    best = min(all_values(instance), key=lambda value: value[1::-1] if due_first else value)
    assert all(map(close, incumbent.values, best))


def test_many_machines_and_no_time_mean_few_options_tried(monkeypatch):
    """The opening cannot be cut short, so its work must not grow with the jobs times the machines."""
    tried, decode = [], opening.decode

    def counting(shop, order, choice):
        tried.append(np.minimum(shop.option_count, choice.most_options).sum())
        return decode(shop, order, choice=choice)

    monkeypatch.setattr(opening, "decode", counting)
    monkeypatch.delattr(Fluid, "rounds")
    result = solve(generate_shop(5000, 5000, "bsd", psi=0), time_limit=1)
    assert 0 < sum(tried) < 5000 * 5000 / 2 and result.gap < 10


def excess_of_annealing_alone(seed):
    instance = generate_shop(7, 2, "ebsd", psi=seed % 3 / 2, seed=seed)
    incumbent = Incumbent(instance, due_first=bool(seed % 2))
    open_with(incumbent, incumbent.shop)
    annealer = Annealer(incumbent, np.random.default_rng(seed))
    for _ in range(5):
        list(annealer.run(math.inf, for_tardiness=incumbent.due_first))
    best = solve(instance, gap=0, due_first=incumbent.due_first)
    return incumbent.ranked(incumbent.values)[0] / (best.tardiness if seed % 2 else best.objective) - 1


def test_annealing_alone_mostly_finds_the_optimum_of_a_small_shop():
    excesses = sorted(map(excess_of_annealing_alone, range(8)))
    assert excesses[5] < 1e-9 and excesses[-1] < 0.1


SHOP = Instance(
    [3, 2, 4],
    speeds=[1, 2],
    eligible=[None, [1], {0: 4, 1: 9}],
    free_from=[0, 5],
    families=["red", "red", None],
    setups=[1, 1, 2],
    machine_families=["red", None],
    due_dates=[6, None, 9],
    weights=[1, 1, 5],
)


@pytest.mark.parametrize(
    ("machines", "starts", "fault"),
    [
        ([0, 1, 0], [0, 6, 5], None),
        ([0, 0, 0], [0, 3, 7], "j1 is on machine m0, which may not run it"),
        ([0, 1, 0], [0, 5.5, 5], "j1 starts at 5.5 on machine m1, before its set-up of 1 can end at 6"),
        ([0, 1, 0], [0, 6, 4], "j2 starts at 4 on machine m0, before its set-up of 2 can end at 5"),
        ([0, 1, 0], [6, 6, 2], "j0 starts at 6 on machine m0, before its set-up of 1 can end at 7"),
        ([1, 1, 1], [7, 6, 10], "j2 starts at 10 on machine m1, before its set-up of 2 can end at 10.5"),
    ],
)
def test_the_checker_knows_every_rule(machines, starts, fault):
    for number in float, Fraction:
        assert Schedule(SHOP, machines, map(number, starts)).violations() == [f"job {fault}"] * bool(fault)


def test_a_busy_machine_and_an_own_size():
    busy = Schedule(Instance([1], speeds=[1], free_from=[2]), [0], [1])
    assert busy.violations() == ["job j0 starts at 1 on machine m0, before that is free at 2"]
    schedule = Schedule(SHOP, [1, 1, 1], [7, 6, 10.5])
    assert (schedule.end, schedule.loads, schedule.tardiness) == ((8.5, 7, 15), (0, 15), 2.5 + 5 * 6)


def test_a_shop_and_its_plan_survive_their_files(tmp_path):
    shop = replace(SHOP, due_dates=[-1.5, None, Fraction(28, 3)])
    write(shop, tmp_path / "shop.json")
    again = read(tmp_path / "shop.json")
    assert json.loads((tmp_path / "shop.json").read_text())["version"] == 3
    assert again == shop == pickle.loads(pickle.dumps(shop)) and again.due_dates == shop.due_dates
    assert not again.warnings and not again.notes
    result = solve(shop, gap=0)
    for name in "plan.json", "plan.csv", "plan.xlsx":
        write(result, tmp_path / name)
        assert read_schedule(tmp_path / name, shop) == result.schedule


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


def shop_in(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return read(folder, start="2027-01-04T08:00", hours="Mon-Fri 08:00-16:00")


def test_tables_state_the_rules(tmp_path):
    shop = shop_in(
        tmp_path,
        jobs="Job,Hours,Lines,Family,Changeover (min),Due,Priority\na,2,L1|l2,Red,30,2027-01-04,rush\nb,3,L3,red,,,",
        machines="Line,Current family,Busy until\nL1,RED,\nL2,,2027-01-04 10:00\nL3,,",
    )
    assert (shop.eligible, shop.free_from, shop.setups) == (((0, 1), (2,)), (0, 2, 0), (0.5, 0))
    assert (shop.families, shop.machine_families) == (("Red", "Red"), ("Red", None, None))
    assert (shop.due_dates, shop.weights, shop.warnings) == ((8, None), (8, 2), ())


def test_a_routing_gives_each_machine_its_time(tmp_path):
    files = {"orders": "Order,Item,Qty\n1,cap,10\n2,lid,5", "machines": "Machine\nA\nB"}
    for routing in "Item,Machine,Minutes\ncap,A,2\ncap,B,6\nlid,B,4", "Item,A (min),B (min)\ncap,2,6\nlid,,4":
        assert shop_in(tmp_path, **files, routing=routing).eligible == ({0: 20, 1: 60}, {1: 20})
    with pytest.raises(InputError, match="a further operation"):
        shop_in(tmp_path, routing="Item,Operation,Machine,Minutes\ncap,10,A,2\ncap,20,B,6\nlid,10,B,4")


def test_a_priority_in_numbers_is_no_weight_until_the_user_says_so(tmp_path):
    shop = shop_in(tmp_path, jobs="job,hours,due,priority,weight (kg)\na,2,4,3,70", machines="speed\n1")
    assert shop.weights is None and "--column weight=" in shop.warnings[0]
    assert read(tmp_path, column={"weight": "priority"}).weights == (3,)


def test_the_example_shop_is_planned_and_checked(ums, tmp_path):
    ums("example", tmp_path)
    shop = tmp_path / "moulding"
    assert read(shop).warnings == ()
    for name in "plan.xlsx", "plan.csv", "plan.json":
        status, out, _ = ums("solve", shop, "--due-first", "-o", tmp_path / name, "--plot", tmp_path / "plan.png")
        assert status == 0 and "tardiness" in out
        assert ums("check", shop, tmp_path / name)[0] == 0


def test_columns_that_leave_a_job_no_machine_are_named(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,hours,type,colour\na,1,small,black\nb,1,large,white")
    (tmp_path / "machines.csv").write_text("machine,type,colour\nS,small,white\nL,large,black")
    with pytest.raises(InputError, match="row 2.*'type'.*'colour'.*--column family="):
        read(tmp_path)
