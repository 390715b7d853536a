"""What must hold for every instance."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ums_nb import InputError, Instance, eptas, read, read_schedule, solve, write
from ums_nb.book.examples import workshop
from ums_nb.problem import brute_force
from ums_nb.report.writing import to_json

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
positive = st.one_of(st.integers(1, 20), st.floats(0.01, 100), st.sampled_from([Fraction(1, 3), Fraction(22, 7)]))


@st.composite
def instances(draw, names=False):
    jobs = draw(
        st.lists(st.tuples(positive, st.sampled_from([0, 1, 2, 0.1, 0.2, 1 / 3])) | st.just((0, 0)), max_size=5)
    )
    sizes, demands = [size for size, _ in jobs], [demand for _, demand in jobs]
    speeds = draw(st.lists(positive, min_size=1, max_size=3))
    supplies = draw(st.lists(st.tuples(st.just(0) | positive, st.sampled_from([0, 0.3, 1, 2])), max_size=2))
    psi, phi = draw(st.sampled_from([0, 0.5, 0.999, 1])), draw(st.sampled_from([2, 3, 1.5]))
    labels = [[draw(st.text(max_size=6)) for _ in items] if names else None for items in (sizes, speeds)]
    return Instance(sizes, demands, speeds, [*supplies, (draw(positive), 10)], psi, phi, *labels)


def optimum(instance):
    return solve(instance, gap=0, time_limit=None).objective


@quick
@given(instances())
def test_schedules_are_feasible_and_bounds_enclose_the_optimum(instance):
    best = float(brute_force(instance).objective)
    for result in solve(instance, gap=0.2), solve(instance, time_limit=0), eptas(instance, "1/4", "generate"):
        assert result.schedule.violations() == []
        assert result.lower_bound * (1 - 1e-9) <= best <= result.objective * (1 + 1e-9)
    assert optimum(instance) == pytest.approx(best, rel=1e-9)


@quick
@given(instances(), st.data())
def test_order_does_not_matter(instance, data):
    jobs = data.draw(st.permutations(range(len(instance.sizes))))
    sizes, demands = ([values[job] for job in jobs] for values in (instance.sizes, instance.demands))
    shuffled = replace(instance, sizes=sizes, demands=demands, speeds=data.draw(st.permutations(instance.speeds)))
    assert optimum(shuffled) == pytest.approx(optimum(instance), rel=1e-9)


@quick
@given(instances(), st.sampled_from([1e-30, 0.37, 1000, 1e30]))
def test_scaling_sizes_and_speeds_together_does_not_matter(instance, factor):
    sizes, speeds = ([value * factor for value in values] for values in (instance.sizes, instance.speeds))
    assert optimum(replace(instance, sizes=sizes, speeds=speeds)) == pytest.approx(optimum(instance), rel=1e-9)


@quick
@given(instances(), st.data())
def test_an_earlier_supply_never_hurts(instance, data):
    supplies = [(time * data.draw(st.sampled_from([0, 0.5, 1])), quantity) for time, quantity in instance.supplies]
    assert optimum(replace(instance, supplies=supplies)) <= optimum(instance) * (1 + 1e-9)


@quick
@given(instances(names=True), st.sampled_from(["plan.json", "plan.csv", "plan.xlsx"]))
def test_files_round_trip(instance, name):
    schedule = solve(instance).schedule
    with tempfile.TemporaryDirectory() as folder:
        write(instance, Path(folder, "instance.json"))
        write(schedule, Path(folder, name))
        again, plan = read(Path(folder, "instance.json")), read_schedule(Path(folder, name), instance)
    assert again == (instance if instance.sizes else replace(instance, job_names=None))
    assert plan.machine == schedule.machine and plan.start == pytest.approx(schedule.start, rel=1e-14)


SAMPLES = [to_json(workshop()), 'name;size;demand\n"a";1,5;0\nTotal;1,5;0\n', "p p_cmax 2 2\n3 4 0", '[["a", 1.5]]']


@settings(quick, max_examples=300)
@given(st.sampled_from(SAMPLES), st.integers(0, 900), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(sample, position, length, patch):
    data, position = sample.encode(), position % len(sample)
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        Path(folder, "file").write_bytes(data[:position] + patch + data[position + length :])
        assert len(read(Path(folder, "file"), machines=2).speeds) == 2
