"""Dates, durations and holidays in cells, each with its right value."""

import datetime
import time
from fractions import Fraction

import pytest
from helpers import FROM_MONDAY

from ums_nb import InputError, read, write


@pytest.fixture
def utc(monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def released(read_files, *cells, **arguments):
    rows = "".join(f"j{row};1;{cell}\n" for row, cell in enumerate(cells))
    return read_files({"jobs": f"job;hours;release date\n{rows}"}, **FROM_MONDAY | arguments)


@pytest.mark.parametrize(
    ("cell", "arguments", "hours"),
    [
        ("2027-01-04 08:00 UTC+01:00", {}, 7),
        ("2027-01-04 08:00 GMT-2", {}, 10),
        ("Mon, 04 Jan 2027 08:00:00 +0530", {}, 2.5),
        ("2027-01-04T08:00:00.000Z", {}, 8),
        ("2027-01-04 08:00:00-05:00", {}, 13),
        ("13/01/2027, 08:00", {}, 224),
        ("1/13/2027 12:20 AM", {}, Fraction(649, 3)),
        ("01.05.2027", {"dates": "mdy"}, 24),
        ("05.01.27", {}, 24),
        ("27-01-05", {"dates": "ymd"}, 24),
        ("2027-01-07", {"hours": "Mon-Fri 9-5"}, 24),
        ("2027-01-07", {"hours": "Mon-Fri 9-5", "holidays": "2027-01-05"}, 16),
        ("2027-01-12", {"holidays": "2027-01-05..2027-01-07,2027-01-11"}, 96),
        ("2027-01-07", {"holidays": [datetime.date(2027, 1, 5)]}, 48),
    ],
)
def test_a_date_has_its_right_time(read_files, utc, cell, arguments, hours):
    instance = released(read_files, cell, **arguments)
    assert (instance.releases, instance.warnings) == ((hours,), ())


def test_a_span_counts_from_its_end_and_says_so(read_files):
    instance = released(read_files, "2027-01-04 08:00-10:00")
    assert instance.releases == (10,) and "08:00-10:00" in instance.warnings[0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/01/2027", "01/14/2027"], "'13/01/2027' has the day first, but '01/14/2027' the month"),
        (["13.01.2027", "01.14.2027"], "has the day first"),
        (["27-01-14"], "2014-01-27 or 2027-01-14"),
    ],
)
def test_unclear_dates_are_refused(read_files, cells, cause):
    with pytest.raises(InputError, match=cause):
        released(read_files, *cells)


def test_holidays_come_from_a_file_and_are_saved_with_the_instance(read_files):
    files = {"jobs": "job,hours\na,1", "holidays": "From,To,Why\n2027-01-05,2027-01-06,fair\n2027-02-01,,rest"}
    instance = read_files(files, **FROM_MONDAY)
    assert [str(day) for day in instance.calendar.holidays] == ["2027-01-05", "2027-01-06", "2027-02-01"]
    write(instance, "saved.json")
    assert read("saved.json").calendar == instance.calendar
    assert (
        len(read_files({"off.txt": "2027-01-05\n2027-01-08\n"}, "jobs.csv", holidays="off.txt").calendar.holidays) == 2
    )


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("P0Y0M1DT2H30M0S", 26.5),
        ("2 days 3:30", 51.5),
        ("1,200h", 1200),
        ("1-02:00:00", 26),
        ("P1W", 168),
        ("PT2M", 1 / 30),
    ],
)
def test_a_duration_has_its_right_length(read_files, cell, hours):
    assert float(read_files({"jobs": f"job;duration\na;{cell}"}, unit="h", decimal=".").sizes[0]) == hours


def test_months_are_not_minutes(read_files):
    with pytest.raises(InputError, match="'P2M' counts months"):
        read_files({"jobs": "job,duration\na,P2M"})
