"""Awkward but valid input gets the right answer, and bad input a message that names the cause."""

import dataclasses
import itertools
import json
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from ums_nb import InfeasibleError, InputError, Instance, Schedule, ScheduleError, eptas, solve, write
from ums_nb.problem import brute_force

TWO = [1, 1]
AWKWARD = {
    "demand equals the supply at 0": (Instance([2], [5], [1], [(0, 5), (9, 1)]), 2),
    "tenths add up": (Instance(TWO, [0.1, 0.2], TWO, [(0, 0.3), (9, 1)]), 1),
    "a hair short": (Instance(TWO, [10**18, 1], TWO, [(0, 10**18), (9, 1)]), 10),
    "a hair short, far apart": (Instance([1, 2, 2], [1e-30, 1, 1], TWO, [(0, 2), (5, 1)]), 6),
    "a hair short, farther apart": (Instance([1, 2, 2], [1e-200, 1e150, 1e150], TWO, [(0, 2e150), (5, 1e150)]), 6),
    "one machine stays empty": (Instance(TWO, TWO, TWO, [(10, 2)], psi=0), 144),
    "more machines than jobs": (Instance([4, 2], speeds=[1, 2, 1, 4, 1], psi=0), 2),
    "no jobs": (Instance([], speeds=TWO, psi=0.5), 0),
    "no supplies and no demands": (Instance([3, 2, 2], speeds=TWO), 4),
    "untidy supplies": (Instance(TWO, [2, 1], TWO, [(50, 7), (3, 1), (1, 0), (0, 1), (3, 1)]), 4),
    "size 0": (Instance([0, 3, 0], [0, 1, 0], TWO, [(2, 1)], psi=0), 25),
    "only size 0": (Instance([0, 0], speeds=[1]), 0),
    "huge sizes": (Instance([3e200, 2e200, 2e200], speeds=TWO), 4e200),
    "tiny sizes": (Instance([3e-200, 2e-200, 2e-200], speeds=TWO), 4e-200),
    "huge squares": (Instance([3e150, 2e150, 2e150], speeds=TWO, psi=0), 25e300),
    "tiny squares": (Instance([3e-150, 2e-150, 2e-150], speeds=TWO, psi=0), 25e-300),
    "sizes far apart": (Instance([1e12, 1e12, 1e-9, 1], speeds=[1, 1, 1]), 1e12),
    "speeds far apart": (Instance([3, 2, 1e-9], speeds=[1e9, 1, 1e-9], psi=0), 25e-18),
    "a far date": (Instance(TWO, [0, 1], TWO, [(1e15, 1)]), 1e15 + 1),
    "large phi": (Instance([3, 2, 2], speeds=TWO, psi=0, phi=400), 4.0**400 + 3.0**400),
    "largest phi": (Instance([0.6, 0.6, 0.4, 0.4, 0.4], speeds=TWO, psi=0.5, phi=1000), 0.6 + 1.2**1000),
    "phi near 1": (Instance([3, 2, 2], speeds=[1, 2], psi=0, phi=1.001), 3.5**1.001),
    **{
        f"9, 6, 11, 11 as {sizes}": (Instance(sizes, speeds=TWO), 20)
        for sizes in sorted(set(itertools.permutations([9, 6, 11, 11])))
    },
}


@pytest.mark.parametrize("case", AWKWARD)
def test_solve_gets_the_right_answer(case):
    instance, optimum = AWKWARD[case]
    result = solve(instance, gap=0, time_limit=None)
    assert (result.status, result.gap, result.objective) == ("optimal", 0, pytest.approx(optimum, rel=1e-9, abs=0))


@pytest.mark.parametrize("method", ["enumerate", "milp", "generate", "auto"])
@pytest.mark.parametrize("case", AWKWARD)
def test_eptas_gets_a_guaranteed_answer(case, method):
    instance, optimum = AWKWARD[case]
    result = eptas(instance, "1/10" if instance.phi > 100 else "1/3", method)
    assert result.lower_bound <= optimum * (1 + 1e-9) and optimum <= result.objective * (1 + 1e-9)
    if case == "largest phi" or (
        method in ("enumerate", "milp") and "hair" in case
    ):  # No float holds the ratio; CBC cannot see hairs.
        assert result.guarantee is None or result.objective <= result.guarantee * optimum
    else:
        assert result.objective <= result.guarantee * optimum


@pytest.mark.parametrize("run", [solve, eptas])
def test_starts_and_idle_loads(run):
    assert run(AWKWARD["demand equals the supply at 0"][0]).schedule.start == (0,)
    assert run(AWKWARD["tenths add up"][0]).schedule.start == (0, 0)
    assert run(AWKWARD["size 0"][0]).schedule.start == (0, 2, 0)
    assert run(AWKWARD["more machines than jobs"][0]).schedule.loads.count(0) >= 3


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


@pytest.mark.parametrize("command", ["solve", "eptas"])
def test_the_hash_seed_changes_nothing(command, tmp_path):
    names = [f"job {letter}" for letter in "abcdefghijklmn"]
    write(Instance([2, 3] * 7, [1] * 14, [1, 1, 2], [(0, 5), (4, 9)], psi=0, job_names=names), tmp_path / "equal.json")
    arguments = [sys.executable, "-m", "ums_nb", command, tmp_path / "equal.json", "--json", "--time-limit", "none"]
    runs = (subprocess.check_output(arguments, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12")
    first, second = (json.loads(output)["jobs"] for output in runs)
    assert first == second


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


@pytest.mark.parametrize("run", [solve, eptas])
@pytest.mark.parametrize(
    "instance",
    [
        Instance([1e200], speeds=[1], psi=0),
        Instance([1e154] * 9, speeds=[1] * 9, psi=0),
        Instance([9, 9, 5], speeds=TWO, psi=0.5, phi=400),
        Instance([1e200], speeds=[1e-200]),
    ],
)
def test_an_objective_too_large_for_a_float(run, instance):
    with pytest.raises(InputError, match="too large for a float"):
        run(instance)


@pytest.mark.parametrize(
    ("run", "option"),
    [
        *((eptas, {"eps": eps}) for eps in (0, 1, -0.5, 0.3, "1/0", "tiny", None, float("nan"), "1/1001", 1e-300)),
        *((eptas, option) for option in ({"method": "guess"}, {"rho": 0}, {"rho": 1.5}, {"kappa": 2}, {"kappa": 0})),
        *((solve, option) for option in ({"gap": -1}, {"time_limit": -1}, {"time_limit": "1"}, {"seed": 0.5})),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_bad_options(run, option):
    with pytest.raises(InputError, match=f"{[*option][0]} must"):
        run(Instance(TWO, speeds=[1]), **option)


def test_the_checker_allows_rounding_and_nothing_more():
    instance = Instance(TWO, TWO, [1], [(0, 1), (1, 1)])
    Schedule(instance, [0, 0], [0, 1 - 1e-10]).check()
    for start in 1 - 1e-8, 1 - Fraction(1, 10**30):
        with pytest.raises(ScheduleError, match="runs until 1.*1 short"):
            Schedule(instance, [0, 0], [0, start]).check()


def test_brute_force_refuses_what_it_cannot_finish():
    with pytest.raises(InputError, match="too large for brute force"):
        brute_force(Instance([1] * 30, speeds=TWO))
