"""`solve` and `eptas` give the right answer on odd but valid instances, and refuse bad arguments."""

import json
import os
import subprocess
import sys

import pytest
from helpers import AWKWARD, TWO

from ums_nb import InputError, Instance, eptas, solve, write
from ums_nb.problem import brute_force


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


@pytest.mark.parametrize("command", ["solve", "eptas"])
def test_the_hash_seed_changes_nothing(command, tmp_path):
    names = [f"job {letter}" for letter in "abcdefghijklmn"]
    write(Instance([2, 3] * 7, [1] * 14, [1, 1, 2], [(0, 5), (4, 9)], psi=0, job_names=names), tmp_path / "equal.json")
    arguments = [sys.executable, "-m", "ums_nb", command, tmp_path / "equal.json", "--json", "--time-limit", "none"]
    runs = (subprocess.check_output(arguments, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12")
    first, second = (json.loads(output)["jobs"] for output in runs)
    assert first == second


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


def test_brute_force_refuses_what_it_cannot_finish():
    with pytest.raises(InputError, match="too large for brute force"):
        brute_force(Instance([1] * 30, speeds=TWO))
