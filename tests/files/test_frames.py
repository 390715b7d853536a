"""Data frames in and out."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ums_nb import InputError, read, solve

START = datetime(2027, 1, 4, 8)
ORDERS = {
    "Order": [101, 102, 103],
    "Duration": [timedelta(minutes=90), timedelta(hours=2), timedelta(hours=1)],
    "Due": [date(2027, 1, 4), None, date(2027, 1, 5)],
    "Release": [None, datetime(2027, 1, 4, 9), None],
    "Machines": [["saw"], ["saw", "CNC"], None],
    "Oak": np.array([0.1, 0.2, 0], dtype=np.float32),
    "Rush": [True, True, False],
}
each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


@each_library
def test_frames_go_in_and_a_frame_comes_out(library):
    tables = {
        "machines": {"Machine": ["saw", "CNC"], "Speed": [1.0, 2.0]},
        "supplies": {"Material": ["oak"], "Date": [START], "Quantity": [0.3]},
        "holidays": {"Date": [date(2027, 1, 6)]},
    }
    frames = {name: library.DataFrame(columns) for name, columns in tables.items()}
    shop = read(library.DataFrame(ORDERS), **frames, start=START, carry=["Rush"])
    assert (shop.job_names, shop.sizes, shop.unit) == (("101", "102", "103"), (1.5, 2, 1), "h")
    assert (shop.due_dates, shop.releases, shop.demands["oak"]) == ((16, None, 40), (0, 1, 0), (0.1, 0.2, 0))
    assert list(shop.eligible[0]) == [0] and shop.calendar.holidays == (date(2027, 1, 6),) and shop.warnings == ()
    plan = solve(shop).schedule.to_frame(library.__name__)
    assert isinstance(plan, library.DataFrame) and list(plan["name"]) == ["101", "102", "103"]
    assert plan["end"].max() == datetime(2027, 1, 4, 10) and plan["due"][0] == datetime(2027, 1, 5)


@each_library
def test_formulas_and_errors_in_a_frame(library):
    orders = library.DataFrame({"name": ["a", "b"], "qty": [3.0, None], "rush": [True, False]})
    assert read(orders, machines=1, formula="size=[qty] * 0.1", where="[rush]").sizes == (0.3,)
    with pytest.raises(InputError, match="the frame of jobs, row 1, column 'qty': the number is missing"):
        read(orders, machines=1, column={"size": "qty"})


def test_an_index_of_names_and_a_lazy_frame():
    orders = {"job": ["a", "b"], "hours": [1, 2]}
    for frame in pd.DataFrame(orders).set_index("job"), pl.LazyFrame(orders):
        assert read(frame, machines=1).job_names == ("a", "b")
