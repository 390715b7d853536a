"""A plan's life after the solve: written, edited, checked, and carried into the next day."""

import json
import random
from datetime import datetime, timedelta

import openpyxl
import pytest

from ums_nb.book.examples import moulding_shop
from ums_nb.report.writing import write_texts

MONDAY = datetime(2027, 1, 4)
OFFICE = "--hours", "Mon-Fri 08:00-16:00"
FORMATS = "json", "csv", "xlsx"
QUICK = "--gap", 1, "--time-limit", 1


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda **tables: write_texts({f"{name}.csv": text for name, text in tables.items()}, tmp_path / "shop")


def random_shop(rng):
    """Its tables, the options that a check needs too, and those that a plan can state."""
    has_dates, is_american = rng.random() < 0.8, rng.random() < 0.3

    def moment(share_of_numbers=0.0):
        date = MONDAY + timedelta(hours=rng.uniform(8, 130))
        if not has_dates or rng.random() < share_of_numbers:
            return round(rng.uniform(0, 20), 3)
        return f"{date:%m/%d/%Y %H:%M}" if is_american else date.isoformat(timespec="milliseconds")

    numeric_releases = rng.random() < 0.5
    columns = {
        "release": lambda: moment(numeric_releases),
        "due": moment,
        "oak": lambda: rng.choice([0, 0.1, 2]),
        "machine": lambda: rng.choice(["saw", "=1", "saw|=1"]),
        "family,setup": lambda: f"{rng.choice('AB')},{rng.choice([0, 0.25, 1 / 3])}",
    }
    chosen = [title for title in columns if title == "oak" or rng.random() < 0.5]
    names = rng.sample(["door", "=Tür", "7", "-x", "<b>", "a b", "é", "0012"], rng.randint(1, 7))
    rows = [[name, rng.choice([rng.uniform(0.001, 9), 8]), *(columns[title]() for title in chosen)] for name in names]
    tables = {
        "jobs": "\n".join(",".join(map(str, row)) for row in [["name", "duration (h)", *chosen], *rows]),
        "machines": f"name,speed\nsaw,1\n=1,{rng.choice([1, 3, 0.7])}",
        "supplies": f"material,time,quantity\noak,{moment()},3\noak,{moment()},20",
    }
    calendar = ["--start", f"2027-01-04T{rng.choice(['00:00', '08:00', '09:17:05'])}"] * has_dates
    calendar += [*OFFICE, *["--holidays", "2027-01-06"] * (rng.random() < 0.5)] * (has_dates and rng.random() < 0.7)
    return tables, ["--dates", "mdy"] * is_american, calendar


@pytest.mark.seeds(12, 400)
def test_every_plan_that_we_write_passes_the_check(ums, folder, seed):
    tables, spelling, calendar = random_shop(random.Random(seed))
    shop = folder(**tables)
    for kind in FORMATS:
        status, out, error = ums("solve", shop, *spelling, *calendar, *QUICK, "--json", "-o", f"plan.{kind}")
        assert status == 0, error
        objective, again = json.loads(out)["objective"], calendar * (kind == "csv")
        status, out, error = ums("check", shop, f"plan.{kind}", *spelling, *again)
        assert status == 0 and "as the file says" not in error and "--hours" not in out, out + error
        [checked] = (line.split()[1] for line in out.splitlines() if line.startswith("objective"))
        assert float(checked) == pytest.approx(objective, rel=1e-5, abs=1e-3)
        if calendar:
            later = *spelling, *again, "--start", "2027-01-05T11:30"
            assert ums("solve", shop, *later, *QUICK, "--continue-from", f"plan.{kind}", "-o", f"next.{kind}")[0] == 0
            status, out, error = ums("check", shop, f"next.{kind}", *spelling, *again[2:])
            assert status == 0, out + error


LATE_OAK = {"jobs": "job,hours,oak\ndoor,10,1", "supplies": "material,date,qty\noak,2027-01-05 08:00,1"}
ONE_MACHINE = "--machines", 1, "--start", MONDAY


def test_a_json_plan_is_checked_by_its_own_start(ums, folder, tmp_path):
    shop = folder(**LATE_OAK)
    ums("solve", shop, *ONE_MACHINE, "-o", "plan.json")
    (shop / "supplies.csv").write_text("material,date,qty\noak,2027-01-06 08:00,1")
    status, out, _ = ums("check", shop, "plan.json", "--machines", 1, "--plot", "why.png", "-o", "new.html")
    assert status == 1 and "door" in out and "Tue 2027-01-05 08:00" in out
    assert (tmp_path / "why.png").exists() and not (tmp_path / "new.html").exists()


def test_a_csv_plan_that_pauses_asks_for_its_hours(ums, folder):
    shop = folder(**LATE_OAK)
    ums("solve", shop, *ONE_MACHINE, *OFFICE, "-o", "plan.csv")
    assert "--hours" in ums("check", shop, "plan.csv", "--machines", 1)[1]
    assert "to Wed 2027-01-06 10:00" in ums("check", shop, "plan.csv", "--machines", 1, *OFFICE)[1]


SHORT = {
    "jobs": "job,hours,oak,brass,due\na,1,2,0,9\nb,1,2,0,3\nc,1,0,5,9\nd,1,0,1,9",
    "supplies": "material,time,qty\noak,0,3\nbrass,0,2",
}


def test_every_shortage_is_named_with_its_jobs(ums, folder):
    status, _, error = ums("solve", folder(**SHORT), "--machines", 1)
    assert status == 1 and all(words in error for words in ("oak", "a, b", "brass", "c, d", "--partial"))


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_a_partial_plan_takes_the_earlier_due_and_passes_the_check(ums, folder, kind):
    shop = folder(**SHORT)
    answer = json.loads(ums("solve", shop, "--machines", 1, "--partial", "--json", "-o", f"plan.{kind}")[1])
    assert answer["left_out"] == ["a", "c"] and [job["name"] for job in answer["jobs"]] == ["b", "d"]
    status, out, _ = ums("check", shop, f"plan.{kind}", "--machines", 1)
    assert status == 0 and "leaves out a, c" in out


@pytest.mark.parametrize("kind", FORMATS)
def test_what_began_stays_begun_on_the_third_day(ums, folder, kind):
    jobs = "job,hours,family,setup,oak,release\na,9,X,1,1,\nb,4,X,1,1,2027-01-05\nc,2,Y,1,1,2027-01-06"
    options = folder(jobs=jobs, supplies="material,date,qty\noak,2027-01-01,3"), "--machines", 1, *OFFICE, "--json"
    ums("solve", *options, "--start", "2027-01-04", "-o", f"1.{kind}")
    _, out, _ = ums("solve", *options, "--start", "2027-01-05", "--continue-from", f"1.{kind}", "-o", f"2.{kind}")
    tuesday = json.loads(out)
    assert tuesday["started"] == ["a"]
    assert (tuesday["jobs"][0]["start_at"], tuesday["jobs"][0]["setup"]) == ("2027-01-05T10:00:00", 0)
    wednesday = json.loads(ums("solve", *options, "--start", "2027-01-06", "--continue-from", f"2.{kind}")[1])
    assert wednesday["started"] == ["a", "b"] and [job["name"] for job in wednesday["jobs"]] == ["c"]


def test_the_workbook_can_be_read_edited_and_checked(ums, tmp_path):
    shop, plan = write_texts(moulding_shop(MONDAY), tmp_path / "shop"), tmp_path / "plan.xlsx"
    ums("solve", shop, *QUICK, "-o", plan)
    book = openpyxl.load_workbook(plan)
    assert book.sheetnames == ["schedule", "summary", "materials", "breaks", "S1", "S2", "L1"]
    sheet = book["schedule"]
    header = [cell.value for cell in sheet[1]]
    assert header[:8] == ["name", "machine", "start", "end", "setup (h)", "due", "late (h)", "family"]
    assert header[8:] == ["paused (h)", "pinned", "materials", "setup start", "Customer"]
    assert sheet.auto_filter.ref == "A1:M11" and sheet.freeze_panes == "A2"
    assert [cell.value for cell in book["materials"][2]][1:4] == [440, 460, 20]
    assert ums("check", shop, plan)[0] == 0
    sheet["B2"] = "L1"
    book.save(plan)
    status, out, _ = ums("check", shop, plan)
    assert status == 1 and "caps" in out and "L1" in out


def test_a_delivery_that_the_stock_may_include_gets_a_warning(ums, folder):
    shop = folder(**LATE_OAK, stock="material,counted qty\noak,1")
    assert "were added to the stock" in ums("solve", shop, "--machines", 1, "--start", "2027-01-05T08:00")[1]
    assert "warning" not in ums("solve", shop, *ONE_MACHINE)[1]


def test_the_summary_tells_of_jobs_left_out_and_of_a_low_opening_stock(ums, folder):
    shop = folder(jobs="job,hours,oak\na,1,12\nb,1,99", supplies="material,time,qty\noak,0,10\noak,5,20")
    ums("solve", shop, "--machines", 1, "--partial", "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book["summary"]["B2"].value == "Ends at 6 h, but leaves out 1 job"
    assert [cell.value for cell in book["materials"][2]][4:] == [10, 0]
