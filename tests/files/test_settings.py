"""`ums read` shows a reading, and `ums.toml` steers it."""

import json
import os
import re

import pytest

from ums_nb import InputError

ODD = {"jobs": "Ticket,Zeit,Price\nA,90m,5\nB,2h,7"}


def test_read_shows_each_column_and_how_to_mend_a_refusal(ums, read_files):
    with pytest.raises(InputError):
        read_files(ODD)
    status, out, error = ums("read", "jobs.csv")
    assert status == 2 and "Zeit" in out and "--column size=HEADER" in error
    status, out, _ = ums("read", "jobs.csv", "--column", "size=Zeit")
    assert status == 0 and re.search(r"Zeit +size +h +1.5 \| 2\n", out) and re.search("Price +ignored.*not bear", out)
    assert "sizes from 'Zeit', names from 'Ticket'" in ums("solve", ".", "--machines", 1, "--column", "size=Zeit")[1]


def test_settings_are_used_and_outranked(ums, read_files):
    settings = 'machines = 2\nstart = 2027-01-04T08:00:00\ngap = "1%"\njson = true\n[column]\nsize = "Zeit"'
    instance = read_files(ODD | {"ums.toml": settings}, machines=None)
    assert len(instance.speeds) == 2 and "ums.toml" in instance.notes[0]
    assert json.loads(ums("solve", "jobs.csv")[1])["finish_at"] == "2027-01-04T10:00:00"
    assert (
        json.loads(ums("solve", "jobs.csv", "--speeds", 1, "--column", "size=Price", "--unit", "h")[1])["makespan"]
        == 12
    )


@pytest.mark.parametrize("line", ['output = "plan.csv"', 'plot = "a.png"', "machnes = 2", "machines = 2.5", "unit = h"])
def test_bad_settings_are_refused(ums, read_files, line):
    with pytest.raises(InputError, match="ums.toml"):
        read_files(ODD | {"ums.toml": line})
    assert ums("solve", ".")[0] == 2 and sorted(os.listdir()) == ["jobs.csv", "ums.toml"]


def test_a_file_that_the_settings_name_is_never_overwritten(ums, read_files):
    read_files({"jobs": "size\n1", "fleet": "speed\n1", "ums.toml": 'machines = "fleet.csv"'}, "jobs.csv")
    assert "never overwritten" in ums("solve", "jobs.csv", "-o", "fleet.csv")[2]
