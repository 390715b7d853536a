"""Several materials and release times, against brute force."""

import itertools
import math
import pickle
import random
from dataclasses import replace

import pytest
from test_search import assert_trees_are_sound

from ums_nb import InputError, Instance, eptas, solve
from ums_nb.book.examples import generate_with_materials, tiny_with_materials
from ums_nb.engine.bounds import rows
from ums_nb.engine.exact import branch_and_price
from ums_nb.engine.model.presolve import presolve
from ums_nb.problem import brute_force, earliest_schedule

TWO = Instance([3, 2], {"steel": [2, 0], "brass": [1, 1]}, [1, 2], {"steel": [(0, 2)], "brass": [(0, 1), (5, 1)]})


@pytest.mark.seeds(100, 1000)
def test_gap_zero_gives_the_optimum_and_no_bound_on_the_way_exceeds_it(seed):
    instance = tiny_with_materials(seed, most_jobs=6)
    result, optimum = solve(instance, gap=0, time_limit=None), float(brute_force(instance).objective)
    assert result.status == "optimal" and result.objective == pytest.approx(optimum, rel=1e-9)
    assert solve(instance, time_limit=0).lower_bound <= optimum * (1 + 1e-9)


@pytest.mark.seeds(100, 1000)
def test_the_trees_alone_never_prove_too_much(seed, monkeypatch):
    """With and without sand, with a row for each delivery or for each date, and on a thinned calendar."""
    rng = random.Random(seed)
    data = presolve(tiny_with_materials(2000 + seed, most_jobs=8))
    monkeypatch.setattr(rows, "_MOST_SUPPLY_ROWS", rng.choice([0, 48]))
    monkeypatch.setattr(
        branch_and_price, "_PROGRAM", branch_and_price._PROGRAM._replace(most_dates=rng.choice([3, 48, 48]))
    )
    if seed % 3 == 0:
        monkeypatch.setattr(branch_and_price, "_sand", lambda data, _: data.sizes < data.sizes.mean())
    assert_trees_are_sound(data, 0.0, 50_000, monkeypatch)


@pytest.mark.parametrize("seed", range(25))
def test_brute_force_agrees_with_trying_every_queue(seed):
    instance = tiny_with_materials(seed, most_jobs=4)
    jobs = range(len(instance.sizes))
    choices = itertools.product(
        itertools.product(range(len(instance.speeds)), repeat=len(jobs)), itertools.permutations(jobs)
    )
    best = min((earliest_schedule(instance, *choice) for choice in choices), key=lambda schedule: schedule.objective)
    assert best.violations() == [] and math.isclose(best.objective, brute_force(instance).objective)


@pytest.mark.parametrize("psi", [0, 1])
def test_many_jobs_and_materials_come_near_the_bound(psi):
    assert solve(generate_with_materials(5000, 20, 20, psi), gap=0.05, time_limit=None).gap <= 0.05


def test_a_hair_of_one_material_counts():
    demands = {"gold": [1e-30, 1, 1], "wood": [1, 1, 1]}
    supplies = {"gold": [(0, 2), (5, 1)], "wood": [(0, 2), (0.5, 1)]}
    assert solve(Instance([1, 2, 2], demands, [1, 1], supplies), gap=0).objective == 6


def test_the_summary_names_what_holds_the_plan_back():
    assert "the delivery of brass at time 5" in str(solve(TWO))
    assert "the release of j1 at time 40" in str(solve(replace(TWO, releases=[0, 40])))


def test_the_plot_shows_first_the_material_that_binds():
    ax = solve(TWO).schedule.plot()
    labels = [text.get_text() for other in ax.figure.axes for text in other.texts]
    assert labels.index("brass") < labels.index("steel") and "brass" in TWO._repr_html_()


@pytest.mark.parametrize("instance", [TWO, Instance([1], speeds=[1], releases=[2])])
def test_eptas_names_solve_for_what_the_paper_does_not_cover(instance):
    with pytest.raises(InputError, match="use solve"):
        eptas(instance)


def test_eptas_takes_one_named_material():
    instance = replace(TWO, demands={"brass": [1, 1]})
    result = eptas(instance)
    assert result.schedule.instance == instance and result.objective <= result.guarantee * 6


def test_a_result_pickles():
    result = solve(replace(TWO, releases=[0, 4]))
    assert pickle.loads(pickle.dumps(result)) == result
