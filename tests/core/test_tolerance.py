"""Claims of proof and the checker's verdicts hold on the times that people type, however far from 0 they are."""

import itertools
import random
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from exact_shops import UNIX, all_plans, as_typed, exact_values, typed_shop

from ums_nb import Calendar, Instance, Schedule, eptas, read_schedule, solve, write


def test_a_due_date_that_is_just_met():
    result = solve(Instance([0.2], speeds=[1], setups=[0.1], due_dates=[0.3]))
    assert (result.status, result.tardiness, result.tardiness_bound) == ("optimal", 0, 0)
    assert "after their due dates" not in str(result)


@pytest.mark.parametrize("due_first", [False, True])
def test_rounding_errors_are_not_rounded_up_to_a_bound(due_first):
    instance = Instance([0.1] * 3, speeds=[1], due_dates=[0.6, None, 0.3], releases=[0.2, 0.3, 0.2])
    result = solve(instance, due_first=due_first)
    assert result.tardiness == result.tardiness_bound == 0


def test_a_rounding_error_does_not_outrank_the_second_goal():
    result = solve(Instance([0.2, 0.2], speeds=[1], due_dates=[None, 0.6], releases=[0.2, 0.3]), due_first=True)
    assert result.status == "optimal" and result.makespan == pytest.approx(0.6)


def test_a_heavy_job_that_is_on_time_hides_no_lateness():
    times = {"releases": [UNIX] * 3, "due_dates": [UNIX + 9, UNIX + 0.3, UNIX + 0.1]}
    result = solve(Instance([0.3, 0.2, 0.1], speeds=[1], weights=[1e9, 1, 1], **times), due_first=True)
    assert result.tardiness == 0


@pytest.mark.parametrize("field", ["free_from", "releases"])
def test_machines_that_are_free_from_a_unix_time(field):
    instance = Instance([3, 3, 2, 2, 2], speeds=[1, 1], **{field: [UNIX] * (2 if field == "free_from" else 5)})
    result = solve(instance)
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", UNIX + 6, UNIX + 6)
    assert result.history[-1][1:] == (UNIX + 6, UNIX + 6)


def test_the_gap_is_not_met_by_the_distance_from_time_0():
    sizes = [random.Random(job).randint(20, 99) for job in range(30)]
    plain = solve(Instance(sizes, speeds=[1] * 4), time_limit=None)
    late = solve(Instance(sizes, speeds=[1] * 4, releases=[UNIX] * 30), time_limit=None)
    assert late.makespan - UNIX == plain.makespan


def test_a_long_row_of_tenths_meets_its_due_date():
    for start in 0, UNIX:
        result = solve(Instance([0.1] * 1000, speeds=[1], free_from=[start], due_dates=[start + 100] * 1000))
        assert result.tardiness == 0


def test_eptas_claims_no_optimum_that_it_cannot_see():
    instance = Instance([0.003, 0.003, 0.002, 0.002, 0.002], [1] * 5, [1, 1], [(4e9, 5)])
    result = eptas(instance, "1/3")
    assert result.lower_bound <= 4e9 + 0.006 and (result.status != "optimal" or result.makespan < 4e9 + 0.0061)


@pytest.mark.parametrize("time", [UNIX, 4e9, UNIX * 1000, 1e14])
def test_two_jobs_at_once_overlap_at_any_time(time):
    pair = Instance([1, 1], speeds=[1])
    assert [len(Schedule(pair, [0, 0], [time, time + gap]).violations()) for gap in (0, 0.5, 1)] == [1, 1, 0]


def dated_plan(folder, *seconds):
    rows = (f"j{job},m0,2027-01-04 08:00:{second:02}" for job, second in enumerate(seconds))
    (folder / "plan.csv").write_text("\n".join(["job,machine,start", *rows]))
    return folder / "plan.csv"


@pytest.mark.parametrize("seconds, status", [((5, 5, 5), 1), ((5, 5, 7), 1), ((5, 6, 6), 1), ((5, 6, 7), 0)])
def test_a_plan_written_to_the_second_is_forgiven_less_than_one(seconds, status, ums, tmp_path):
    (tmp_path / "jobs.csv").write_text("job,time (s)\nj0,1\nj1,1\nj2,1")
    plan = dated_plan(tmp_path, *seconds)
    assert ums("check", tmp_path / "jobs.csv", plan, "--machines", 1, "--start", "2027-01-04T08:00")[0] == status


@pytest.mark.seeds(12, 300)
def test_our_own_dated_plans_of_short_jobs_pass(seed, tmp_path):
    rng = random.Random(seed)
    sizes = [rng.choice([1, 1, 1.5, 2.5, 1.1, 4 / 3]) for _ in range(12)]
    result = solve(Instance(sizes, speeds=[1], calendar=Calendar(datetime(2027, 1, 4, 8), "s")))
    for name in "plan.csv", "plan.xlsx":
        write(result, tmp_path / name)
        assert read_schedule(tmp_path / name, result.schedule.instance).violations() == []


@pytest.mark.seeds(60, 5000)
def test_a_typed_shop_matches_brute_force_in_exact_fractions(seed):
    shop = typed_shop(seed)
    values = {exact_values(shop, chosen, ends) for chosen, _, ends, _ in all_plans(shop)}
    cheapest = min(values)[0]
    float_error = Fraction(4, 10**15)  # A sum of squares can differ by less than any float shows. That is a tie.
    tie_of_squares = Fraction(2, 10**14)  # Twice the slack's share of a time. A bound that ties is the plan's value.
    for due_first in False, True:
        result = solve(Instance(**as_typed(shop)), gap=0, time_limit=None, due_first=due_first)
        least_late = min(values, key=lambda value: value[::-1])
        best = least_late if due_first else min(values)
        horizon = result.makespan
        assert result.status == "optimal"
        assert result.objective == pytest.approx(float(best[0]), rel=1e-15 if shop["psi"] == 1 else 3e-14, abs=1e-12)
        assert cheapest * (1 - 20 * float_error) - 1e-8 * cheapest**0.5 <= result.lower_bound
        assert result.lower_bound <= cheapest * (1 + (float_error if shop["psi"] == 1 else tie_of_squares))
        tied = [late for cost, late in values if cost <= cheapest * (1 + 10 * float_error)]
        low, high = (best[1], best[1]) if due_first or shop["psi"] == 1 else (min(tied), best[1])
        error = 1e-12 + 1e-14 * horizon
        assert low - error <= result.tardiness_bound == result.tardiness <= high + error
        assert (result.tardiness == 0) == (high == 0) or low < high


def in_other_times(shop, scale, shift):
    def scaled(size):
        return {key: own * scale for key, own in size.items()} if isinstance(size, dict) else size

    other = shop | {name: [time * scale for time in shop[name]] for name in ("sizes", "setups") if name in shop}
    other["free_from"] = shop.get("free_from", [0] * len(shop["speeds"]))
    for name in {"releases", "free_from", "due_dates"} & set(other):
        other[name] = [None if time is None else time * scale + shift for time in other[name]]
    if "supplies" in shop:
        other["supplies"] = [(time * scale + shift, quantity) for time, quantity in shop["supplies"]]
    return other | {"eligible": [*map(scaled, shop.get("eligible", [None] * len(shop["sizes"])))], "psi": 1}


CHANGES = [(10, 0), (60, 0), (Fraction(1, 10), 0), (1, Fraction(1, 10)), (1, UNIX)]


@pytest.mark.seeds(20, 1000)
def test_the_unit_and_the_origin_of_time_change_no_optimum(seed):
    shop = typed_shop(10_000 + seed)
    plain = solve(Instance(**as_typed(shop | {"psi": 1})), gap=0, due_first=bool(seed % 2))
    for scale, shift in CHANGES:
        other = solve(Instance(**as_typed(in_other_times(shop, scale, shift))), gap=0, due_first=bool(seed % 2))
        error = 1e-12 + 2e-14 * other.makespan
        assert other.status == plain.status == "optimal"
        assert other.makespan == pytest.approx(plain.makespan * scale + shift, rel=0, abs=error)
        assert other.tardiness == pytest.approx(plain.tardiness * scale, rel=0, abs=error)


@pytest.mark.seeds(40, 2000)
def test_the_unit_and_the_origin_of_time_change_no_verdict(seed):
    """The checker in exact fractions, which forgives nothing, is the judge of the one in floats."""
    shop, rng = typed_shop(20_000 + seed), random.Random(seed)
    chosen, starts, _, _ = next(itertools.islice(itertools.cycle(all_plans(shop)), rng.randrange(50), None))
    job = rng.randrange(len(starts))
    starts[job] = max(starts[job] - rng.choice([0, min(shop["sizes"]) / 10]), 0)
    judge = Schedule(Instance(**shop), chosen, map(Fraction, starts))
    for scale, shift in [(1, 0), *CHANGES]:
        other = Instance(**as_typed(in_other_times(shop, scale, shift)))
        schedule = Schedule(other, chosen, [float(start * scale + shift) for start in starts])
        assert bool(schedule.violations()) == bool(judge.violations())
        assert (schedule.tardiness == 0) == (judge.tardiness == 0)


def test_instances_that_differ_in_their_due_dates_differ():
    plain = Instance([1, 2], speeds=[1])
    assert replace(plain, due_dates=[1, 2]) != replace(plain, due_dates=[1, 3]) != plain
    assert replace(plain, due_dates=[None, None]) == plain
