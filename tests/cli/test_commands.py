"""The command line, from templates to a checked plan."""

import csv
import json
import subprocess
import sys

import matplotlib.pyplot as plt
import openpyxl
import pytest

import ums_nb
from ums_nb import Instance, read, read_schedule, solve, write
from ums_nb.book.examples import workshop
from ums_nb.report.writing import write_templates


@pytest.fixture
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_templates(workshop(), tmp_path / "shop")
    return tmp_path / "shop"


def test_demo_shows_that_the_resource_binds(ums):
    status, out, _ = ums("demo")
    assert status == 0 and "optimal" in out and "the delivery at time 24" in out


@pytest.mark.parametrize(
    "source",
    [
        "shop",
        "shop/workshop.xlsx",
        "shop/workshop.json",
        "shop/jobs.csv --machines shop/machines.csv --supplies shop/supplies.csv",
    ],
)
def test_every_template_gives_the_same_plan(ums, shop, source):
    assert json.loads(ums("solve", *source.split(), "--json")[1])["objective"] == 33.5


@pytest.mark.parametrize(("command", "extra"), [("solve", set()), ("eptas", {"eps", "guarantee"})])
def test_json_has_the_promised_keys(ums, shop, command, extra):
    answer = json.loads(ums(command, shop, "--psi", 0, "--phi", 3, "--speeds", "1,2", "--json")[1])
    keys = "version status objective lower_bound gap makespan runtime jobs unit warnings tardiness tardiness_bound"
    assert set(answer) == {*keys.split(), "left_out", "started", "setup_time", "moved", *extra}
    assert [job["name"] for job in answer["jobs"]] == list(workshop().job_names)
    loads = [max(job["end"] for job in answer["jobs"] if job["machine"] == machine) for machine in (0, 1)]
    assert answer["objective"] == pytest.approx(sum(load**3 for load in loads))


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_written_plan_checks(ums, shop, plan):
    assert ums("solve", shop, "-o", plan)[0] == 0
    status, out, _ = ums("check", shop, plan)
    assert status == 0 and "33.5" in out
    assert ums("check", shop, plan, "--speeds", "1,1,1")[0] == 1


def test_each_violation_of_an_edited_plan_is_named(ums, shop):
    (shop / "plan.csv").write_text(
        "start;machine;job\n0;CNC;table\n1,5;CNC;wardrobe\n50;lathe;desk\n-1;CNC;bed\n60;CNC;sofa\n70;CNC;table\n"
    )
    status, out, _ = ums("check", shop, shop / "plan.csv")
    faults = (
        "table runs until 7",
        "5 short",
        "machine lathe",
        "bed starts before",
        "sofa is not",
        "more than once",
        "door is missing",
    )
    assert status == 1 and all(fault in out for fault in faults)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("solve shop/jobs.csv --machines 2", 1, "100 short"),
        ("solve shop/jobs.csv", 2, "--machines"),
        ("solve nowhere.csv", 2, "No such file"),
        ("solve shop --machines 0", 2, "number of machines"),
        ("solve shop --speeds 1,0", 2, "positive"),
        ("solve shop --speeds 1,x", 2, "'x' is not"),
        ("solve shop --psi 2", 2, "psi must be"),
        ("solve shop --gap -1", 2, "gap must not be negative"),
        ("solve shop --time-limit nan", 2, "not a finite number"),
        ("solve shop --psi 0 --phi 900", 2, "too large for a float"),
        ("eptas shop --eps 0.3", 2, "eps must be"),
        ("eptas shop --method enumerate", 2, "generate"),
        ("check shop shop/jobs.csv", 2, "no machine"),
        ("example shop", 2, "already exists"),
    ],
)
def test_bad_input_gets_a_message(ums, shop, arguments, status, message):
    outcome = ums(*arguments.split())
    assert outcome[:2] == (status, "") and message in outcome[2]


@pytest.mark.parametrize(
    "output", ["-o shop/jobs.csv", "-o link.csv", "-o no/plan.csv", "-o plan.doc", "--plot plan.txt", "-o shop"]
)
def test_a_bad_output_is_found_before_the_solve(ums, shop, output, monkeypatch):
    (shop.parent / "link.csv").symlink_to(shop / "supplies.csv")
    monkeypatch.setitem(vars(ums_nb), "solve", lambda *_: pytest.fail("solved first"))
    assert ums("solve", shop, *output.split())[0] == 2 and read(shop) == workshop()


def test_a_plan_is_not_mistaken_for_an_instance(ums, shop):
    ums("solve", shop, "-o", "plan.xlsx")
    assert "no jobs" in ums("solve", "plan.xlsx", "--machines", 2)[2]


def test_the_summary_names_what_was_ignored(ums, shop):
    (shop / "list.csv").write_text("size,colour\n2,red\n")
    assert "'colour'" in ums("solve", shop / "list.csv", "--machines", 1)[1]
    assert "'colour'" in ums("solve", shop / "list.csv", "--machines", 1, "--json")[2]


def test_names_stay_text(ums, tmp_path):
    names = ["=1+1", "@SUM(A1)", "<b>", r"$\x^$", "same", "same", "bell\a", "\ud800", ""]
    instance = Instance(range(1, 10), speeds=[1, 2], job_names=names, machine_names=["-1", "$m^$"])
    result = solve(instance)
    for name in "plan.csv", "plan.xlsx", "plan.json":
        write(result, tmp_path / name)
        assert read_schedule(tmp_path / name, instance) == result.schedule
    rows = list(csv.reader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert not any(cell.startswith(tuple("=@-+")) for row in rows for cell in row)
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "<b>" not in instance._repr_html_() + result.schedule._repr_html_() and "&lt;b&gt;" in instance._repr_html_()
    write(instance, tmp_path / "odd.json")
    assert ums("solve", tmp_path / "odd.json", "--plot", tmp_path / "odd.png")[0] == 0
    assert (tmp_path / "odd.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("instance", [workshop(), Instance([], speeds=[1]), Instance([1], [0], [1], [(9, 1)])])
def test_plots_take_and_return_axes(instance):
    result, (figure, (left, right)) = solve(instance), plt.subplots(1, 2)
    assert result.schedule.plot(left) is left and result.plot_progress(ax=right) is right
    figure.canvas.draw()
    plt.close(figure)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "ums_nb"]
    run = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "examples:" in run.stdout and loaded.isdisjoint({"numba", "mip", "matplotlib", "openpyxl"})
    assert ums_nb.__version__ in subprocess.run([*command, "--version"], capture_output=True, text=True).stdout
