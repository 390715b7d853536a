"""The engine on extreme magnitudes, many materials and releases, and planted costs at any size."""

import json
from dataclasses import replace

import numpy as np
import pytest
from counted import searched
from helpers import FAULTS
from planted import Shape, plant, shapes

from ums_nb import Instance, read, solve
from ums_nb.engine.exact.branch_and_price import BranchAndPrice
from ums_nb.engine.exact.chronological import search_in_time
from ums_nb.engine.exact.exhaustive import exhaust
from ums_nb.engine.exact.tree import Tree
from ums_nb.engine.heuristics import construction
from ums_nb.engine.heuristics.annealing import anneal
from ums_nb.engine.heuristics.construction import complete
from ums_nb.engine.model.assignment import earliest_dates, open_plan
from ums_nb.engine.model.presolve import presolve
from ums_nb.engine.opening import first_incumbent
from ums_nb.runtime.tasks import limited


@pytest.fixture
def planted(tmp_path):
    def instance_and_cost(shape, seed=1):
        document, cost = plant(shape, seed)
        (tmp_path / "planted.json").write_text(json.dumps(document))
        return read(tmp_path / "planted.json"), cost

    return instance_and_cost


def test_an_optimum_that_overflows_in_the_first_unit():
    instance = Instance([1] * 4 + [0.001] * 6, speeds=[4] + [1] * 9, releases=[0.3] * 4 + [0] * 6, psi=0, phi=1000)
    result = solve(instance, gap=0)
    assert result.status == "optimal" and result.objective == pytest.approx(1.3**1000)


def test_the_opening_looks_at_each_demand_only_some_dozen_times(planted, monkeypatch):
    """It cannot be interrupted, so its work must not grow with the number of deliveries."""
    data = presolve(planted(Shape(2000, 40, speeds=3, materials=300, dates=5))[0])
    looks, admit = [], construction.admit

    def counting(order, *rest):
        looks.append(len(order))
        admit(order, *rest)

    monkeypatch.setattr(admit, "for_work", lambda _: counting)
    first_incumbent(data)
    assert 0 < sum(looks) < 60 * len(data.sizes)


@pytest.mark.parametrize("seed", range(2))
def test_hundreds_of_releases_are_not_put_off(seed):
    incumbent = searched(read(FAULTS / "poor-552-releases.json"), 6e6, seed)
    assert incumbent.loads.max() < 1.015 * 2000.7


def test_the_last_late_machines_of_a_large_fleet_are_found(planted):
    instance, cost = planted(Shape(5000, 1200, speeds=2, ticks=8, most_demand=3), seed=2)
    incumbent = first_incumbent(presolve(instance))
    for _ in limited(anneal(incumbent, np.random.default_rng(0)), 2e6):
        if incumbent.is_optimal:
            break
    assert incumbent.loads.max() == cost


@pytest.mark.parametrize("materials", [1, 3])
def test_completing_a_plan_takes_only_the_stock_that_is_left(planted, materials):
    """The largest jobs are placed as early as they can be, as a dive might leave them."""
    data = presolve(planted(Shape(200, 10, speeds=3, materials=materials, released=0.3, sizes="skewed"))[0])
    big = data.by_size[:30]
    partial = open_plan(data)
    partial.machine[big] = np.arange(30) % 10
    partial.date[big] = earliest_dates(data, big)[big]
    plan = complete(data, np.full(10, data.dates[-1]), partial)
    assert np.array_equal(plan.machine[big], partial.machine[big]) and np.array_equal(plan.date[big], partial.date[big])
    assert plan.machine.min() >= 0 and np.all(plan.date >= data.releases)
    for date, supplied in enumerate(data.supplied):
        assert np.all(data.demands[plan.date <= date].sum(axis=0) <= supplied)


@pytest.mark.parametrize(
    "supplies, releases",
    [([(0, 1), (1, 3)], None), ([(0, 2), (1, 2)], [0, 1, 1, 1])],
    ids=["a small first stock", "releases"],
)
def test_one_early_job_of_sand_keeps_only_one_machine_busy(supplies, releases):
    """Three machines wait until 1, so the fluid spreads 19 units of time over four. The optimum is 91."""
    incumbent = first_incumbent(presolve(Instance([4] * 4, [1] * 4, [1] * 4, supplies, psi=0, releases=releases)))
    incumbent = replace(incumbent, value=2 * incumbent.value, quantum=0)
    list(BranchAndPrice(incumbent).fluid_bound())
    assert incumbent.bound * incumbent.cost.scale == pytest.approx(19**2 / 4, rel=5e-3)


def test_an_optimum_is_proved_to_its_last_digits():
    """The costs lie too close together for a quantum to help, and many plans tie."""
    sizes = [96, 100, 77, 49, 69, 57, 46, 44, 58, 95, 88, 52, 53]
    demands = [13, 30, 38, 36, 12, 12, 50, 33, 33, 36, 32, 38, 4]
    instance = Instance(sizes, demands, [4.25, 4, 4], [(0, 184), (21, 95), (38, 88)], psi=0, phi=3)
    assert searched(instance, 1e6).is_optimal


SHAPES = [shape for _, shape in shapes()]


def the_trees(incumbent):
    trees = BranchAndPrice(incumbent)
    for task in trees.fluid_root(), trees.fluid_tree(), trees.configuration_tree():
        yield from limited(task, 100_000)


@pytest.mark.seeds(14, 600)
def test_no_prover_proves_an_incumbent_just_above_a_planted_cost(seed, planted, monkeypatch):
    """The incumbent is made up, and no dive may replace it. So the only way to its cost is a false proof."""
    instance, cost = planted(SHAPES[seed % len(SHAPES)], seed)
    first = first_incumbent(presolve(instance))
    optimum = cost / first.cost.scale
    monkeypatch.setattr(Tree, "_can_dive", lambda *_: False)
    for prover in the_trees, exhaust, *[search_in_time] * (len(instance.sizes) <= 18):
        incumbent = replace(first, value=min(first.value, optimum + (first.quantum or 1e-8 * optimum)), suggestions=[])
        with np.errstate(all="ignore"):
            list(limited(prover(incumbent), 300_000))
        assert incumbent.bound <= optimum * (1 + 1e-10), prover
