"""An instance takes any kind of column, cannot change, and names the cause if it is bad."""

import dataclasses
import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import AWKWARD, TWO

from ums_nb import InfeasibleError, InputError, Instance, Schedule, ScheduleError, solve


def test_supplies_are_tidied():
    assert AWKWARD["untidy supplies"][0].supplies == ((0, 1), (3, 2), (50, 7))


@pytest.mark.parametrize(
    "convert",
    [tuple, iter, np.array, np.float32, pd.Series, lambda v: pd.Series(v, index=[7, 3], dtype="Float64")]
    + [lambda values, kind=kind: [kind(str(value)) for value in values] for kind in (Fraction, Decimal)],
)
def test_any_kind_of_column_serves(convert):
    supplies = zip(convert([0.0, 9.5]), convert([0.3, 1.0]))
    assert solve(Instance(convert([1.5, 1.0]), convert([0.1, 0.2]), convert([1.0, 1.0]), supplies)).objective == 1.5


def test_supplies_may_be_an_array_or_a_data_frame():
    frame = pd.DataFrame({"time": [4, 0], "quantity": [1.5, 1]})
    for supplies in frame, frame[["quantity", "time"]], frame.to_numpy(), frame.itertuples(index=False):
        assert Instance([1], speeds=[1], supplies=supplies).supplies == ((0, 1), (4, 1.5))


def test_instances_and_results_cannot_change():
    result = solve(Instance(sizes := [1, 2], speeds=[1]))
    sizes[0] = 5
    assert result.schedule.instance.sizes == (1, 2)
    for frozen, name in (result, "status"), (result.schedule, "start"), (result.schedule.instance, "psi"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(frozen, name, 0)


BAD = [
    ({"sizes": [1, -2]}, r"sizes\[1\] must not be negative"),
    ({"sizes": [1, None]}, r"sizes\[1\] is missing"),
    ({"sizes": [1, float("nan")]}, r"sizes\[1\] must be a finite"),
    ({"demands": [0, Decimal("Infinity")]}, r"demands\[1\] must be a finite"),
    ({"sizes": [1, "2"]}, "must be a number"),
    ({"sizes": [1, 10**400]}, "out of range"),
    ({"sizes": 3}, "must be a list"),
    ({"sizes": np.ones((2, 2))}, "must be a number"),
    ({"sizes": [0, 1], "demands": TWO, "supplies": [(0, 2)]}, "job j0 has size 0 but a demand"),
    ({"speeds": []}, "no machine"),
    ({"speeds": [1, 0]}, r"speeds\[1\] is 0"),
    ({"demands": [0]}, "lengths differ: sizes has 2 entries but demands has 1"),
    ({"machine_names": ["a", "b"]}, "lengths differ"),
    ({"supplies": [(-1, 1)]}, r"time of supplies\[0\] must not be negative"),
    ({"supplies": [1, 2]}, "must be a pair"),
    ({"psi": 1.5}, "psi must be between 0 and 1"),
    ({"phi": 1}, "phi must be above 1"),
    ({"sizes": range(1, 10**15)}, "too many sizes: the limit is 5,000,000"),
    ({"speeds": itertools.repeat(1)}, "too many speeds: the limit is 100,000"),
    ({"supplies": [(0, 1)] * 100_001}, "too many supplies"),
    ({"sizes": [1] * 5000, "demands": [Fraction(1, k) for k in range(1, 5001)]}, "common denominator"),
]


@pytest.mark.parametrize(("changes", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_instances(changes, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"sizes": TWO, "speeds": [1], **changes})


def test_too_little_supply_says_by_how_much():
    with pytest.raises(InfeasibleError, match="0.1 short"):
        Instance(TWO, [0.2, 0.2], [1], [(0, 0.3)])


def test_the_checker_allows_rounding_and_nothing_more():
    instance = Instance(TWO, TWO, [1], [(0, 1), (1, 1)])
    Schedule(instance, [0, 0], [0, 1 - 1e-10]).check()
    for start in 1 - 1e-8, 1 - Fraction(1, 10**30):
        with pytest.raises(ScheduleError, match="runs until 1.*1 short"):
            Schedule(instance, [0, 0], [0, start]).check()
