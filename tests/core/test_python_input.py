"""Masks and dates that people pass from Python mean what they seem to, or are refused."""

from datetime import datetime, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from ums_nb import Calendar, InputError, Instance, Schedule

MASK = [[True, False, True], [False, True, False]]
WEEK = Calendar(datetime(2027, 1, 4, 8), "h", "Mon-Fri 08:00-16:00")


def eligible(rows, machines=3, **fields):
    return Instance([1] * len(rows), speeds=[1] * machines, eligible=rows, **fields).eligible


@pytest.mark.parametrize("kind", [list, np.array, pd.DataFrame, lambda rows: list(np.array(rows))])
def test_a_boolean_mask_is_a_mask_and_zeros_and_ones_are_refused(kind):
    assert eligible(kind(MASK)) == ((0, 2), (1,))
    for number in int, float:
        with pytest.raises(InputError, match=r"job j0 are \[1, 0, 1\], which could be a mask.*astype\(bool\)"):
            eligible(kind([[number(flag) for flag in row] for row in MASK]))


def test_two_machines_are_listed_as_before_unless_it_looks_like_a_mask():
    assert eligible([[0, 1], [0, 1]], 2) is None and eligible([[1, 0], [1]], 2) == (None, (1,))
    for rows in [[1, 0], [0, 1]], [[1, 1], None], [[1, 0], [1, 0]]:
        with pytest.raises(InputError, match="could be a mask"):
            eligible(rows, 2)


def test_a_mask_must_fit_the_machines():
    frame = pd.DataFrame(MASK, columns=["saw", "CNC", "lathe"])
    assert eligible(frame, machine_names=["CNC", "lathe", "saw"]) == ((1, 2), (0,))
    with pytest.raises(InputError, match="must be the machines' names"):
        eligible(frame, machine_names=["CNC", "lathe", "drill"])
    with pytest.raises(InputError, match="has 3 entries, but there are 4 machines"):
        eligible(MASK, 4)
    with pytest.raises(InputError, match="job j0 has no eligible machine"):
        eligible([[False] * 3])


KINDS = [list, pd.Series, lambda values: pd.Series(values).to_numpy(), lambda values: [*pd.Series(values).to_numpy()]]


@pytest.mark.parametrize("kind", KINDS)
def test_dates_and_durations_become_working_time(kind):
    durations = kind([timedelta(minutes=20), timedelta(hours=1.5)])
    dates = kind([datetime(2027, 1, 1, 15), datetime(2027, 1, 5, 9)])
    times = {"releases": dates, "free_from": dates, "due_dates": dates, "setups": durations}
    shop = Instance(durations, [1, 1], [1, 1], pd.DataFrame({"time": dates, "quantity": 1}), calendar=WEEK, **times)
    assert shop.sizes == shop.setups == (Fraction(1, 3), 1.5)
    assert shop.releases == shop.free_from == (0, 9) and shop.due_dates == (-1, 9)
    assert shop.supplies == ((0, 1), (9, 1)) and Schedule(shop, [0, 1], dates).start == (0, 9)
    assert Instance(durations, speeds=[1], unit="min").sizes == (20, 90)
    assert Instance([1], speeds=[1], eligible=[{0: durations[0]}], unit="min").eligible == ({0: 20},)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("field", ["sizes", "releases", "free_from", "due_dates", "setups", "weights", "speeds"])
def test_without_a_unit_or_a_calendar_they_are_refused_with_advice(kind, field):
    for value, advice in (datetime(2027, 1, 5), "calendar=Calendar"), (timedelta(hours=1), "unit='h'"):
        with pytest.raises(InputError, match=advice):
            Instance(**{"sizes": [1], "speeds": [1], field: kind([value])})


def test_a_missing_date_is_no_due_date_and_a_month_is_no_duration():
    dates = pd.to_datetime(["2027-01-05 09:00", None])
    assert Instance([1, 1], speeds=[1], due_dates=dates, calendar=WEEK).due_dates == (9, None)
    with pytest.raises(InputError, match="no fixed length"):
        Instance(np.array([1], dtype="timedelta64[M]"), speeds=[1], unit="h")
    with pytest.raises(InputError, match="is the date"):
        Instance(dates[:1], speeds=[1], calendar=WEEK)
