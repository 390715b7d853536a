"""Planning again, day after day: steadiness, freezing, repairs, comparisons, and what an old plan remembers."""

import csv
import json
import random
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from ums_nb import InputError, Instance, Schedule, compare, repair, solve
from ums_nb.book.examples import generate, generate_shop

FORMATS = "json", "csv", "xlsx"
QUICK = "--gap", 1, "--time-limit", 0.3
DAYS = [datetime(2027, 1, day, 8) for day in range(4, 9)]
SECOND = timedelta(seconds=1)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Writes tables into the folder `shop`."""
    monkeypatch.chdir(tmp_path)
    Path("shop").mkdir()

    def write(**tables):
        for name, text in tables.items():
            Path("shop", f"{name}.csv").write_text(text, encoding="utf-8")

    return write


@pytest.fixture
def plan(ums):
    def run(start, *options):
        status, out, error = ums("solve", "shop", "--start", start, "--json", *options)
        assert status == 0, error
        return json.loads(out)

    return run


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


class RandomWeek:
    """Each order has a tag of its own, which the plans carry. So we can follow orders that share a name."""

    def __init__(self, rng):
        self.rng, self.orders = rng, []
        self.has_copies, self.has_stock = rng.random() < 0.4, rng.random() < 0.5
        for _ in range(rng.randint(8, 12)):
            self.add_order()
        self.supplies = [(DAYS[0], 12), (DAYS[1] + timedelta(hours=3), 9), (DAYS[3], 200)]

    def add_order(self):
        rng, number = self.rng, len(self.orders)
        name, copies = rng.choice(["door", "bed", f"={number}", f"WO-{number}"]), rng.choice([1, 1, 3])
        hours, due = round(rng.randint(2, 9) + number / 100, 2), rng.choice(DAYS).date()
        self.orders.append([name, hours, copies, rng.choice([0, 0.3, 3]), rng.choice("AB"), 1.5, due, f"T{number}"])

    def tables(self):
        header = ["name", "duration (h)", "copies", "oak", "family", "setup (h)", "due", "tag"]
        supplies = [["oak", *supply] for supply in self.supplies]
        tables = {
            "jobs": as_csv([header, *self.orders]),
            "machines": "name,speed,working hours\nsaw,1,\nCNC,0.7,Mon-Fri 08:00-18:00\n",
            "downtime": f"machine,from,to\nsaw,{DAYS[1] + timedelta(hours=2)},{DAYS[1] + timedelta(hours=4.5)}\n",
            "supplies": as_csv([["material", "date", "quantity"], *supplies[self.has_stock :]]),
        }
        return tables | ({"stock": f"material,quantity\noak,{self.supplies[0][1]}\n"} if self.has_stock else {})

    def pieces(self):
        """By tag, the number of jobs and the oak that each takes."""
        counts = {order[-1]: order[2] if self.has_copies else 1 for order in self.orders}
        return {order[-1]: (counts[order[-1]], order[3] / counts[order[-1]]) for order in self.orders}


def overrun(path, name, end):
    """Gives a job a later end in a plan's file, as a planner would."""
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        next(row for row in book["schedule"].iter_rows() if row[0].value == name)[3].value = end
        book.save(path)
    elif path.suffix == ".csv":
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        next(row for row in rows if row[0].lstrip("'") == name)[3] = str(end)
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    else:
        document = json.loads(path.read_text())
        next(job for job in document["jobs"] if job["name"] == name)["end_at"] = end.isoformat()
        path.write_text(json.dumps(document))


def start_of(job):
    return datetime.fromisoformat(job["start_at"])


@pytest.mark.seeds(6, 200)
def test_five_days_make_every_job_once(ums, files, plan, seed):
    rng = random.Random(seed)
    week, made, old, old_path = RandomWeek(rng), [], None, None
    for number, now in enumerate(DAYS):
        path, overrunning = Path(f"{number}.{FORMATS[(seed + number * (seed // 3)) % 3]}"), None
        options = ["--carry", "tag", *["--split-copies"] * week.has_copies]
        if old:
            options = ["--continue-from", old_path, "--freeze", "3h"]
            made += [job for job in old["jobs"] if start_of(job) < now]
            lasts = {job["machine"]: job for job in sorted(old["jobs"], key=start_of) if start_of(job) < now}
            if lasts and rng.random() < 0.4 and len({job["name"] for job in old["jobs"]}) == len(old["jobs"]):
                overrunning = rng.choice(list(lasts.values()))
                later = max(datetime.fromisoformat(overrunning["end_at"]), now) + timedelta(hours=1)
                overrun(old_path, overrunning["name"], later)
            week.add_order()
        files(**week.tables())
        hours = "--hours", "Mon-Fri 08:00-16:00"
        new = plan(now, *QUICK, *hours, *options, "-o", path)
        status, out, error = ums("check", "shop", path, *hours)
        assert status == 0, out + error

        on_time = [job for job in old["jobs"] if now <= start_of(job) < now + timedelta(hours=3)] if old else []
        for job in on_time:
            same = [one for one in new["jobs"] if (one["tag"], one["machine"]) == (job["tag"], job["machine"])]
            has_stayed = any(abs(start_of(one) - start_of(job)) <= SECOND for one in same)
            assert has_stayed or (overrunning and "could not stay frozen" in str(new["warnings"]))
        if overrunning:
            assert all(start_of(job) >= later for job in new["jobs"] if job["machine"] == overrunning["machine"])
        everything, pieces = [*made, *new["jobs"]], week.pieces()
        assert Counter(job["tag"] for job in everything) == {tag: count for tag, (count, _) in pieces.items()}
        for moment in map(start_of, everything):
            taken = sum(pieces[job["tag"]][1] for job in everything if start_of(job) <= moment)
            assert taken <= 1e-9 + sum(amount for date, amount in week.supplies if date <= moment + SECOND)
        old, old_path = new, path


@pytest.mark.parametrize("shop", [generate(40, 4, 3), generate_shop(40, 4, "eubsdfcp")], ids=["plain", "rules"])
def test_with_no_change_nothing_moves_for_nothing(shop):
    old = solve(shop, time_limit=0.5)
    new = solve(shop, time_limit=0.5, seed=1, start_from=old)
    assert new.objective <= old.objective and (new.objective < old.objective or new.moved == ())


def test_steadiness_gives_up_no_more_than_its_share():
    shop = Instance([51, 50, 50, 49], speeds=[1, 1], job_names=[*"abcd"])
    old = Schedule(shop, [0, 0, 1, 1], [0, 51, 0, 50])
    steady, strict = solve(shop, start_from=old), solve(shop, start_from=old, steady=0.005)
    assert (steady.makespan, steady.moved, steady.status, steady.lower_bound) == (
        101,
        (),
        "unproved",
        pytest.approx(100),
    )
    assert (strict.makespan, len(strict.moved), strict.status) == (100, 2, "optimal")
    assert solve(shop, start_from=old, steady=None).makespan == 100


def test_a_frozen_job_stays_unless_it_cannot():
    shop = Instance([4, 4, 4], speeds=[1, 1], job_names=[*"abc"])
    old = Schedule(shop, [0, 0, 0], [0, 4, 8])
    assert solve(shop, start_from=old, freeze=5).schedule.start[:2] == (0, 4)
    busy = solve(replace(shop, free_from=[1, 0]), start_from=old, freeze=5)
    assert busy.schedule.start[1] == 4 and "a could not stay frozen" in busy.schedule.instance.warnings[0]
    with pytest.raises(InputError, match="needs an old plan"):
        solve(shop, freeze=5)


@pytest.mark.seeds(8, 300)
def test_a_repair_keeps_the_machines_and_starts_nothing_sooner(seed):
    rng, shop = random.Random(seed), generate_shop(12, 3, "eubsdfc", seed=seed)
    machines = [rng.choice(list(own)) for own in shop.eligible]
    edited = Schedule(shop, machines, [round(rng.uniform(0, 200), 1) for _ in machines])
    mended = repair(edited)
    assert mended.violations() == [] and mended.machine == edited.machine
    assert all(new >= old for new, old in zip(mended.start, edited.start))
    assert all(
        mended.start[one] < mended.start[other]
        for one in range(12)
        for other in range(12)
        if machines[one] == machines[other] and edited.start[one] < edited.start[other]
    )


def test_an_edit_is_repaired_and_compared(ums, files, plan):
    files(jobs="name,hours,due\na,2,2027-01-04 10:00\nb,2,2027-01-04 10:00\n", machines="name\nsaw\nCNC\n")
    plan(DAYS[0], "-o", "old.csv")
    Path("edited.csv").write_text(Path("old.csv").read_text().replace("CNC", "saw"))
    assert ums("check", "shop", "edited.csv")[0] == 1
    assert ums("check", "shop", "edited.csv", "--repair", "-o", "new.xlsx", "-o", "new.json")[0] == 0
    assert ums("check", "shop", "new.xlsx")[0] == 0
    changes = compare("old.csv", "new.json")
    assert list(changes.moved.values()) == [("CNC", "saw")] and len(changes.newly_late) == 1
    assert (changes.new.end, changes.new.lateness) == (datetime(2027, 1, 4, 12), 2)
    assert "(CNC to saw)" in ums("compare", "old.csv", "new.xlsx")[1]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_running_job_counts_in_the_end_and_the_lateness(files, plan, kind):
    files(jobs="name,hours,due\nlong,30,2027-01-05 10:00\n", machines="name\nsaw\nCNC\n")
    plan(DAYS[0], "-o", f"1.{kind}")
    files(jobs="name,hours,due\nlong,30,2027-01-05 10:00\nshort,1,\n")
    today = plan(DAYS[1], "--continue-from", f"1.{kind}")
    assert (today["finish_at"], today["tardiness"]) == ("2027-01-05T14:00:00", 4) and "long" in today["warnings"][-1]


@pytest.mark.parametrize("kind", FORMATS)
def test_plain_numbers_keep_counting_from_the_first_plan(files, plan, kind):
    files(jobs="name,hours,release (h)\na,1,0\nb,1,60\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", f"0.{kind}")
    for day in 1, 2:
        today = plan(DAYS[day], "--continue-from", f"{day - 1}.{kind}", "-o", f"{day}.{kind}")
        assert today["finish_at"] == "2027-01-06T21:00:00"


@pytest.mark.parametrize("kind", FORMATS)
def test_a_set_up_that_has_begun_goes_on(files, plan, kind):
    files(jobs="name,hours,setup (h)\na,1,3\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", f"1.{kind}")
    assert plan("2027-01-04T10:00", "--continue-from", f"1.{kind}")["finish_at"] == "2027-01-04T12:00:00"


@pytest.mark.parametrize("kind", FORMATS)
def test_yesterdays_stock_is_remembered_and_not_used_twice(files, plan, kind):
    jobs, supplies = "name,hours,oak\na,1,2\nb,1,2\n", "material,date,quantity\noak,2027-01-06,2\n"
    files(jobs=jobs, supplies=supplies, machines="name\nsaw\n")
    Path("count.csv").write_text("material,quantity\noak,2\n")
    plan(DAYS[0], "--stock", "count.csv", "-o", f"1.{kind}")
    today = plan(DAYS[1], "--continue-from", f"1.{kind}")
    assert today["finish_at"] == "2027-01-06T01:00:00" and "stock of oak has not changed" in today["warnings"][0]


def test_carried_columns_go_into_every_output(ums, files):
    files(jobs="name,minutes,Customer,Start time\na,20,=Brill,soon\n", machines="name\nsaw\n")
    outputs = [word for kind in (*FORMATS, "html") for word in ("-o", f"plan.{kind}")]
    status, out, _ = ums("solve", "shop", "--unit", "h", "--carry", "customer,Start time", *outputs)
    assert status == 0 and "20 min" in out
    assert all("=Brill" in Path(f"plan.{kind}").read_text(encoding="utf-8") for kind in ("json", "csv", "html"))
    cell = next(cell for cell in openpyxl.load_workbook("plan.xlsx")["schedule"][2] if cell.value == "=Brill")
    assert cell.data_type == "s" and ums("check", "shop", "plan.csv", "--unit", "h")[0] == 0
    assert "no column 'Client'" in ums("solve", "shop", "--carry", "Client")[2]


@pytest.mark.parametrize("kind", FORMATS)
def test_a_new_count_of_one_material_does_not_restore_another(files, plan, kind):
    jobs, supplies = "name,hours,oak,ash\na,1,2,1\nb,1,2,1\n", "material,date,quantity\noak,2027-01-06,2\n"
    files(jobs=jobs, supplies=supplies, stock="material,quantity\noak,2\nash,2\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", f"1.{kind}")
    files(stock="material,quantity\noak,2\nash,1\n")
    assert plan(DAYS[1], "--continue-from", f"1.{kind}")["finish_at"] == "2027-01-06T01:00:00"


@pytest.mark.parametrize("kind", FORMATS)
def test_a_running_job_follows_its_machines_breakdown(ums, files, plan, kind):
    files(jobs="name,hours\na,30\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", f"0.{kind}")
    for day, mended, end in (1, "2027-01-18 08:00", "2027-01-18T14:00:00"), (2, DAYS[2], "2027-01-06T14:00:00"):
        files(downtime=f"machine,from,to\nsaw,{DAYS[1]},{mended}\n")
        assert plan(DAYS[day], "--continue-from", f"{day - 1}.{kind}", "-o", f"{day}.{kind}")["finish_at"] == end
    assert "must not be before" in ums("solve", "shop", "--start", DAYS[1], "--continue-from", f"2.{kind}")[2]


def test_a_job_on_a_lost_machine_is_planned_again(files, plan):
    files(jobs="name,hours\na,30\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", "1.csv")
    files(machines="name\nCNC\n")
    today = plan(DAYS[1], "--continue-from", "1.csv")
    assert (today["started"], today["moved"]) == ([], ["a"]) and "planned again" in today["warnings"][0]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("end, started, finish", [(11, ["a", "b"], 15), (13, ["a"], 17)])
def test_an_overrun_holds_up_the_next_job(files, plan, kind, end, started, finish):
    files(jobs="name,hours,due\na,2,2\nb,4,\n", machines="name\nsaw\n")
    plan(DAYS[0], "-o", f"1.{kind}")
    overrun(Path(f"1.{kind}"), "a", DAYS[0].replace(hour=end))
    today = plan("2027-01-04T12:00", "--continue-from", f"1.{kind}")
    assert (today["started"], today["finish_at"]) == (started, f"2027-01-04T{finish}:00:00")
