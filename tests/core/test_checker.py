"""The checker knows a shop's rules, and files keep them."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import SHOP

from ums_nb import Instance, Schedule, read, read_schedule, solve, write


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
