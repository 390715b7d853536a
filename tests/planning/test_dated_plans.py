"""Plans with dates are read back and checked."""

import datetime
import shlex

import pytest
from helpers import MONDAY, OFFICE, ONE_JOB


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
@pytest.mark.parametrize("start", [MONDAY, ""])
def test_a_plan_with_dates_is_read_back(plan, start, solve_files, ums):
    files = {"jobs": "job,hours\na,5\nb,6\nc,0.1\nd,30", "machines": "speed\n0.7\n1.3"}
    options = f"{start} --hours 'Mon-Fri 08:00-16:00'"
    answer = solve_files(files, f"{options} -o {plan} --plot plan.png")
    assert answer["finish_at"] == max(job["end_at"] for job in answer["jobs"]) and answer["unit"] == "h"
    status, out, _ = ums("check", ".", plan, *shlex.split(options))
    assert status == 0 and answer["finish_at"][:10] in out


def test_an_edited_date_is_checked(solve_files, ums, tmp_path):
    solve_files({"jobs": ONE_JOB, "supplies": "date,qty\n2027-01-07,5", "machines": "machine\nsaw"}, OFFICE)
    (tmp_path / "edited.txt").write_text("name,machine,start\na,saw,2027-01-06 15:00")
    status, out, _ = ums("check", ".", "edited.txt", *shlex.split(OFFICE))
    assert status == 1 and "5 short" in out


def test_the_templates_have_dates_and_two_materials(ums, tmp_path):
    assert ums("example", tmp_path / "shop")[0] == 0
    start = "--start", datetime.date.today() + datetime.timedelta(days=1)
    for source in "", "workshop.xlsx", "workshop.json":
        status, out, _ = ums("solve", tmp_path / "shop" / source, *start)
        assert status == 0 and "the delivery of brass" in out and "warning" not in out
