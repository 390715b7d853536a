"""Dates, durations, workbooks, tables and reports that were once misread, each with its right value. All made up."""

import datetime
import json
import os
import re
import time
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ums_nb import InputError, read, write

MONDAY = {"start": "2027-01-04"}


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """Writes files into an empty folder, and reads that."""
    monkeypatch.chdir(tmp_path)

    def read_files(files, path=".", **arguments):
        for name, text in files.items():
            (tmp_path / (name if "." in name else f"{name}.csv")).write_text(text, encoding="utf-8")
        return read(path, **{"machines": 1} | arguments)

    return read_files


@pytest.fixture
def utc(monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def released(shop, *cells, **arguments):
    rows = "".join(f"j{row};1;{cell}\n" for row, cell in enumerate(cells))
    return shop({"jobs": f"job;hours;release date\n{rows}"}, **MONDAY | arguments)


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
def test_a_date_has_its_right_time(shop, utc, cell, arguments, hours):
    instance = released(shop, cell, **arguments)
    assert (instance.releases, instance.warnings) == ((hours,), ())


def test_a_span_counts_from_its_end_and_says_so(shop):
    instance = released(shop, "2027-01-04 08:00-10:00")
    assert instance.releases == (10,) and "08:00-10:00" in instance.warnings[0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/01/2027", "01/14/2027"], "'13/01/2027' has the day first, but '01/14/2027' the month"),
        (["13.01.2027", "01.14.2027"], "has the day first"),
        (["27-01-14"], "2014-01-27 or 2027-01-14"),
    ],
)
def test_unclear_dates_are_refused(shop, cells, cause):
    with pytest.raises(InputError, match=cause):
        released(shop, *cells)


def test_holidays_come_from_a_file_and_are_saved_with_the_instance(shop):
    files = {"jobs": "job,hours\na,1", "holidays": "From,To,Why\n2027-01-05,2027-01-06,fair\n2027-02-01,,rest"}
    instance = shop(files, **MONDAY)
    assert [str(day) for day in instance.calendar.holidays] == ["2027-01-05", "2027-01-06", "2027-02-01"]
    write(instance, "saved.json")
    assert read("saved.json").calendar == instance.calendar
    assert len(shop({"off.txt": "2027-01-05\n2027-01-08\n"}, "jobs.csv", holidays="off.txt").calendar.holidays) == 2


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
def test_a_duration_has_its_right_length(shop, cell, hours):
    assert float(shop({"jobs": f"job;duration\na;{cell}"}, unit="h", decimal=".").sizes[0]) == hours


def test_months_are_not_minutes(shop):
    with pytest.raises(InputError, match="'P2M' counts months"):
        shop({"jobs": "job,duration\na,P2M"})


def test_slurms_steps_and_numbers_are_no_jobs_and_no_sizes(shop):
    bars = "JobID|JobName|Elapsed\n7|align|1-02:00:00\n7.batch|batch|1-02:00:00\n8|sort|00:30:00\n8.0|sort|00:29:00"
    drawn = (
        "JobID   JobName    Elapsed\n------- ------- ----------\n7         align 1-02:00:00\n8          sort   00:30:00"
    )
    for text in bars, drawn:
        instance = shop({"jobs.txt": text})
        assert (instance.job_names, instance.sizes, instance.warnings) == (("align", "sort"), (26, 0.5), ())
    with pytest.raises(InputError, match="there is no size"):
        shop({"jobs.txt": "JobID|JobName|Used\n601|align|long\n602|sort|short"})


def workbook(rows, change=None, name="jobs.xlsx"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book, book.active)
    book.save(name)
    return name


def test_units_and_percentages_that_cells_show_are_read(shop):
    def with_units(_, sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = '0" min"', r"0.0\ \h"

    def with_percent(_, sheet):
        sheet["B3"].number_format = "0%"

    workbook([["job", "size"], ["a", 90], ["b", 2]], with_units)
    fleet = workbook([["oven", "efficiency"], ["x", 100], ["y", 0.8]], with_percent, "ovens.xlsx")
    instance = shop({}, "jobs.xlsx", machines=fleet)
    assert (instance.sizes, instance.unit) == ((1.5, 2), "h")
    assert (instance.speeds, instance.machine_names) == ((1, 0.8), ("x", "y"))


def test_a_workbook_that_counts_from_1904_has_the_same_dates(shop):
    def from_1904(book, sheet):
        book.epoch = CALENDAR_MAC_1904
        sheet["B2"].number_format = sheet["B3"].number_format = "h:mm"

    workbook(
        [["job", "duration", "release date"], ["a", 1.25, datetime.date(2027, 1, 5)], ["b", 0.5, 44931]], from_1904
    )
    instance = shop({}, **MONDAY)
    assert (instance.sizes, instance.releases) == ((30, 12), (24, 48))


def test_empty_texts_from_formulas_and_formatted_empty_cells_are_nothing(shop):
    def format_far_cells(_, sheet):
        for row in range(4, 400):
            sheet.cell(row, 16_000).number_format = "0.00"

    with zipfile.ZipFile(workbook([["job", "size"], ["a", 3], ['=""', '=""']], format_far_cells, "made.xlsx")) as made:
        parts = {name: made.read(name) for name in made.namelist()}
    with zipfile.ZipFile("jobs.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb'(<c r="[AB]3")', rb'\1 t="str"', part))
    assert shop({}, "jobs.xlsx").sizes == (3,)


def test_what_is_hidden_is_told_of_only_if_it_is_read(shop):
    def hide(letter):
        return lambda _, sheet: setattr(sheet.column_dimensions[letter], "hidden", True)

    def hide_sheet(book, sheet):
        book.create_sheet("Notes").append(["nothing"])
        sheet.sheet_state, book.active = "hidden", 1

    rows = [["job", "size", "price"], ["a", 3, 9]]
    for change, warning in (hide("B"), "hidden column 'size'"), (hide_sheet, "is hidden"), (hide("C"), None):
        warnings = shop({}, workbook(rows, change)).warnings
        assert warning in warnings[0] if warning else not warnings


def test_a_chosen_column_finds_its_sheet_and_its_header_row(shop):
    workbook([["Job list"], ["REF", "LOT", "FACTOR"], ["a", 4, 1.5], ["b", 2, 1]])
    assert shop({}, column={"each": "FACTOR", "pieces": "LOT"}).sizes == (6, 2)


def test_an_ods_file_is_read(shop):
    cells = [("string", "job", "string", "hours"), ("string", "a", "float", "2.5")]
    cell = '<table:table-cell office:value-type="{0}" office:value="{1}"><text:p>{1}</text:p></table:table-cell>'
    cell_of_text = '<table:table-cell office:value-type="string"><text:p>{1}</text:p></table:table-cell>'
    rows = "".join(
        "<table:table-row>"
        + "".join((cell if kind == "float" else cell_of_text).format(kind, value) for kind, value in (row[:2], row[2:]))
        + "</table:table-row>"
        for row in cells
    )
    with zipfile.ZipFile("jobs.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:body><table:table table:name="Jobs">{rows}</table:table></office:body>'
        )
    instance = shop({})
    assert (instance.job_names, instance.sizes) == (("a",), (2.5,))


def test_an_edited_workbook_beside_the_templates_is_not_ignored_in_silence(ums, tmp_path):
    ums("example", tmp_path)
    assert read(tmp_path).warnings == ()
    (tmp_path / "machines.csv").write_text("name,speed\nsaw,1")
    assert read(tmp_path).warnings == ()
    book = openpyxl.load_workbook(tmp_path / "workshop.xlsx")
    book["jobs"]["B2"] = 99
    book.save(tmp_path / "workshop.xlsx")
    assert "workshop.xlsx was not read" in read(tmp_path).warnings[0]


ORDERS = "order,product,quantity\nS1,stool,10\nS2,bench,2"


def test_times_and_needs_may_be_kept_by_product(shop):
    files = {"orders": ORDERS, "products": "product,minutes,price\nbench,60,9\nstool,5,2\nbed,90,4"}
    files |= {"bom": "product,material,qty\nstool,oak,1\nbench,oak,6\nbed,oak,9", "stock": "material,qty\noak,22"}
    instance = shop(files)
    assert (instance.sizes, instance.unit, instance.demands["oak"], instance.warnings) == (
        (50, 120),
        "min",
        (10, 12),
        (),
    )
    with pytest.raises(InputError, match="'bench' is not in"):
        shop({"products": "product,minutes\nstool,5"})


def test_copies_may_run_side_by_side(shop):
    files = {"jobs": "Part,Copies,Print time (h),PLA per piece\narm,2,3,10\nhub,1,5,7", "stock": "material,qty\nPLA,27"}
    instance = shop(files, split_copies=True)
    assert instance.job_names == ("arm (1 of 2)", "arm (2 of 2)", "hub")
    assert (instance.sizes, instance.demands["PLA"], instance.warnings) == ((3, 3, 5), (10, 10, 7), ())


def test_a_markdown_table_with_names_under_an_unknown_header(shop):
    instance = shop(
        {"jobs.md": "# Kit\n\nPrint these.\n\n| STL | Time |\n|---|--:|\n| `lid` | 1h30m |\n| knob | 2h |\n"}
    )
    assert (instance.job_names, instance.sizes, instance.warnings) == (("lid", "knob"), (1.5, 2), ())


def test_beside_stock_an_old_delivery_is_not_added_again(shop):
    files = {"jobs": "job,hours,pine\na,4,30", "supplies": "material,date,qty\npine,2027-01-03,40\npine,2027-01-06,40"}
    assert shop(files, **MONDAY).supplies["pine"] == ((0, 40), (48, 40))
    instance = shop({"count": "material,qty\npine,5"}, stock="count.csv", **MONDAY)
    assert instance.supplies["pine"] == ((0, 5), (48, 40)) and "row 2 of supplies.csv" in instance.warnings[0]


def suite(name, *cases, more=""):
    tests = "".join(f'<testcase classname="{group}" name="t{n}" time="2"/>' for n, group in enumerate(cases))
    return f'<testsuite name="{name}" {more}>{tests}</testsuite>'


def go_event(test):
    return json.dumps({"Action": "pass", "Package": "x/calc", "Elapsed": 2} | ({"Test": test} if test else {}))


REPORTS = {
    "jest": (suite("src/a.test.js", "adds", "drops"), {"src/a.test.js": 4}),
    "Cypress": (suite("Root", more='file="e2e/a.cy.ts"') + suite("A", "x", "y"), {"e2e/a.cy.ts": 4}),
    "xunit2": (suite("pytest", "tests.test_a", "tests.test_a.TestB"), {"tests/test_a.py": 4}),
    "colons": (suite("all", "Foo::Bar", "Foo::Baz"), {"Foo::Bar": 2, "Foo::Baz": 2}),
    "parallel_tests": (
        "spec/my cart_spec.rb:4.5\nspec/b_spec.rb:1\n",
        {"spec/my cart_spec.rb": 4.5, "spec/b_spec.rb": 1},
    ),
    "Go": ("\n".join(map(go_event, ["TestA/sub", "TestA", "TestB", None])), {"x/calc": 4}),
    "RSpec": ('{"version": "3.13", "examples": [{"id": "a[1]", "file_path": "a.rb", "run_time": 4}]}', {"a.rb": 4}),
    "Mocha": ('{"stats": {}, "tests": [{"fullTitle": "x", "file": "a.js", "duration": 4000}]}', {"a.js": 4}),
}


@pytest.mark.parametrize("name", REPORTS)
def test_a_test_report_is_grouped_by_its_files(shop, name):
    text, seconds = REPORTS[name]
    text = f"<testsuites>{text}</testsuites>" if text.startswith("<") else text
    instance = shop({"report.txt": text}, "report.txt", group_by="file")
    assert dict(zip(instance.job_names, instance.sizes)) == seconds and instance.unit == "s"


def test_other_files_may_lie_beside_the_reports(shop):
    files = {"junit.xml": suite("s", "a", "b"), "cover.xml": "<!DOCTYPE c><coverage/>", "tests.txt": "2 tests ran"}
    instance = shop(files)
    assert (instance.sizes, instance.warnings) == ((2, 2), ())


def test_a_tidy_export_gets_no_warning(shop):
    header = "Order No,Line,Customer,Ownership,Order date,Unit price,Status,Duration (h),Comment"
    assert shop({"jobs": f"{header}\n1001,10,Acme,own,2027-01-02,4.5,Not finished,3,rush"}).warnings == ()


ODD = {"jobs": "Ticket,Zeit,Price\nA,90m,5\nB,2h,7"}


def test_read_shows_each_column_and_how_to_mend_a_refusal(ums, shop):
    with pytest.raises(InputError):
        shop(ODD)
    status, out, error = ums("read", "jobs.csv")
    assert status == 2 and "Zeit" in out and "--column size=HEADER" in error
    status, out, _ = ums("read", "jobs.csv", "--column", "size=Zeit")
    assert status == 0 and re.search(r"Zeit +size +h +1.5 \| 2\n", out) and re.search("Price +ignored.*not bear", out)
    assert "sizes from 'Zeit', names from 'Ticket'" in ums("solve", ".", "--machines", 1, "--column", "size=Zeit")[1]


def test_settings_are_used_and_outranked(ums, shop):
    settings = 'machines = 2\nstart = 2027-01-04T08:00:00\ngap = "1%"\njson = true\n[column]\nsize = "Zeit"'
    instance = shop(ODD | {"ums.toml": settings}, machines=None)
    assert len(instance.speeds) == 2 and "ums.toml" in instance.notes[0]
    assert json.loads(ums("solve", "jobs.csv")[1])["finish_at"] == "2027-01-04T10:00:00"
    assert (
        json.loads(ums("solve", "jobs.csv", "--speeds", 1, "--column", "size=Price", "--unit", "h")[1])["makespan"]
        == 12
    )


@pytest.mark.parametrize("line", ['output = "plan.csv"', 'plot = "a.png"', "machnes = 2", "machines = 2.5", "unit = h"])
def test_bad_settings_are_refused(ums, shop, line):
    with pytest.raises(InputError, match="ums.toml"):
        shop(ODD | {"ums.toml": line})
    assert ums("solve", ".")[0] == 2 and sorted(os.listdir()) == ["jobs.csv", "ums.toml"]


def test_a_file_that_the_settings_name_is_never_overwritten(ums, shop):
    shop({"jobs": "size\n1", "fleet": "speed\n1", "ums.toml": 'machines = "fleet.csv"'}, "jobs.csv")
    assert "never overwritten" in ums("solve", "jobs.csv", "-o", "fleet.csv")[2]


def test_a_time_nested_in_json_is_seen_and_can_be_chosen(shop):
    files = [{"name": name, "size": 88_000, "analysis": {"printTime": time}} for name, time in (("a", 60), ("b", 90))]
    export = {"files.json": json.dumps({"files": files})}
    assert "'analysis.printTime'" in shop(export, "files.json").warnings[0]
    assert shop(export, "files.json", column={"size": "analysis.printTime"}).sizes == (60, 90)


def test_rows_without_a_name_and_counts_of_pieces_are_questioned(shop):
    assert "row 3 of" in shop({"jobs": "Order,Hours\nWO-1,2\n,4\nWO-2,1"}).warnings[0]
    assert "--column 'each=Run Time'" in shop({"jobs": "Order,Run Time,Input Quantity\nWO-1,2,40"}).warnings[0]


def test_a_shortage_names_the_supplies_that_no_job_needs(shop):
    with pytest.raises(InputError, match="no job needs the supplies 'Oak board'"):
        shop({"jobs": "job,hours,material,demand\na,1,RM-1,2", "stock": "material,on hand\nOak board,5"})


def test_a_column_can_be_chosen_for_one_table(shop):
    files = {"jobs": "No.,hours,material,demand\na,1,oak,2", "stock": "No.,on hand\noak,5"}
    instance = shop(files, column={"stock.material": "No."})
    assert (instance.job_names, dict(instance.demands)) == (("a",), {"oak": (2,)})


@pytest.mark.parametrize(
    "text", ['<?xml version="1.0"?><Workbook xmlns="x"></Workbook>', "<html><table></table></html>"]
)
def test_a_table_in_markup_is_told_how_to_be_saved(shop, text):
    with pytest.raises(InputError, match="save xlsx or CSV"):
        shop({"export.xls": text}, "export.xls")


def test_tidy_exports_get_no_warning(shop):
    jobs = "Job,Item ID (auto generated),Hours,State,material,demand\na,17,2,COMPLETED,oak,1\nb,31,3,COMPLETED,oak,1"
    assert shop({"jobs": jobs, "stock": "material,In stock,Value in stock\noak,5,120.5"}).warnings == ()
