"""Made-up files of the kinds that shops and test runners export."""

import io
import json
import re
import time
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
import xlwt

from ums_nb import Calendar, InputError, Instance, read, read_schedule, solve, write
from ums_nb.files.plans import PlanFile

MONDAY = "2027-01-04T08:00"
SIZES = {
    "rate": ({"jobs": "order,qty,Bottles/min\nA,900,300\n"}, (3,), "min"),
    "rate and a total": ({"jobs": 'order,qty,pcs/h\nA,"1,200",400\nB,5,2.5\nTotal,1205,402.5\n'}, (3, 2), "h"),
    "in a fence": ({"jobs": "```csv\njob,hours\nA,2\n```\n"}, (2,), "h"),
    "rate in another unit": ({"jobs": "order,qty (t),Run rate (kg/h)\nA,1.2,400\n"}, (3,), "h"),
    "product's rate": ({"jobs": "order,item,qty\nA,bar,50\n", "products": "item,UPH\nbar,20\n"}, (2.5,), "h"),
    "partly done": ({"jobs": "order,qty,qty produced,cycle time (min)\nA,9,4,2\nB,3,,1\nC,3,5,1\n"}, (10, 3, 0), "min"),
    "telling words": (
        {"jobs": "order_no,sku_code,qty_planned\nA,X,4\n", "products": "sku_code,name,std_cycle_time_sec\nX,fan,30\n"},
        (120,),
        "s",
    ),
    "demand in units": (
        {"jobs": "product_id,demand_units\nP,4\n", "products": "product_id,proc_time_hours_per_unit\nP,0.5\n"},
        (2,),
        "h",
    ),
    "remaining": ({"jobs": "order,qty,open qty,done,cycle time (s)\nA,9,4,5,2\n"}, (8,), "s"),
    "a length that is a time": ({"jobs": "job,length (min),width\nA,5,80\n"}, (5,), "min"),
    "a note over two lines": ({"jobs": 'job,note,hours\nA,"Rush, call,\nthen ship",2\n'}, (2,), "h"),
    "CTest": ({"jobs": "parse big 3 2.5\nlex 1 1e-05\n---\nlex\n"}, (2.5, 1e-5), "s"),
}


@pytest.mark.parametrize("kind", SIZES)
def test_sizes(read_files, kind):
    files, sizes, unit = SIZES[kind]
    shop = read_files(files)
    assert (shop.sizes, shop.unit) == (sizes, unit)


def test_rates_by_machine(read_files):
    files = {"jobs": "order,item,qty\nA,bar,600\n", "machines": "machine\nL1\nL2\n"}
    for products in "item,L1 (pcs/h),L2 (pcs/h)\nbar,100,300\n", "item,line,units per hour\nbar,L1,100\nbar,L2,300\n":
        assert dict(read_files(files | {"products": products}, machines=None).eligible[0]) == {0: 6, 1: 2}


def test_a_rate_on_the_machines_row(read_files):
    files = {"jobs": "order,qty_cases\nA,600\n", "machines": "line_id,rate_cph\nL1,300\n"}
    with pytest.raises(InputError, match="--column size=qty_cases --column speed=rate_cph --unit h"):
        read_files(files, machines=None)
    columns = {"size": "qty_cases", "speed": "rate_cph"}
    assert [solve(read(".", column=columns, unit=unit)).makespan for unit in ("h", "min")] == [2, 120]
    timed = read_files({"jobs": "order,hours\nA,6\n"}, machines=None)
    assert timed.speeds == (1,) and "speed=" not in str(timed.warnings) and "rate_cph" in timed.warnings[0]
    assert "only if the sizes are quantities" in read(".", column={"speed": "rate_cph"}).warnings[0]


def test_changeovers_by_the_product_that_the_needs_name_too(read_files):
    files = {"jobs": "order,sku,hours\nA,X,1\nB,Y,1\n", "needs": "sku,material,qty\nX,oak,1\n"}
    files |= {
        "stock": "raw_material_id,opening_qty\noak,1\n",
        "changeovers": "from_sku,to_sku,co_minutes\nX,Y,30\nY,X,60\n",
    }
    assert solve(read_files(files)).makespan == 2.5


REFUSED = {
    "no size among 'order', 'Length', 'Width'": ("order,Length,Width\nA,300,20\n", {}),
    "is a rate, and no size": ("order,qty,pcs/h\nA,9,3\n", {"column": {"size": "pcs/h"}}),
    "a rate needs a quantity": ("order,pcs/h\nA,3\n", {}),
    "in pcs, but the rate is in kg": ("order,qty (pcs),kg/h\nA,9,3\n", {}),
    "among 'Ref', 'Open balance', 'Urgency', 'Norm'": ("Ref,Open balance,Urgency,Norm\nK,12,P,3\nL,8,+,4\n", {}),
    "swallows the next rows": ('job,family,hours\na,red,1\nb,",2\nc,",3\n', {}),
    "span of time or have an offset": ("job,hours\na,1\n", {"start": "2027-01-04 08:00-05:00"}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read_files, message):
    jobs, arguments = REFUSED[message]
    with pytest.raises(InputError, match=re.escape(message)):
        read_files({"jobs": jobs}, **arguments)


@pytest.mark.parametrize(
    "jobs, machines",
    [
        ("job,sku,hours\n1,JAR,4\n2,TIN,1\n", "machine,eligible_skus\nL1,JAR|TIN\nL2,TIN\n"),
        ("product,hours\nJAR,4\nTIN,1\n", "machine,can make\nL1,all\nL2,TIN; BOX\n"),
        ("job,hours,can run on\na,4,T1\nb,1,T1|T2\n", "asset_id,machine_name\nT1,Small\nT2,Big\n"),
        ("job,hours,required_machine_type\na,4,LATHE\nb,1,MILL\n", 'machine,type\nK1,"LATHE,MILL"\nK2,MILL\n'),
    ],
)
def test_the_first_job_runs_only_on_the_first_machine(read_files, jobs, machines):
    first, second = read_files({"jobs": jobs, "machines": machines}, machines=None).eligible
    assert list(first) == [0] and list(second or [0, 1]) == [0, 1]


def test_pairs_of_a_material_and_its_amount(read_files):
    jobs = "order,hours,material 1,qty 1,material 2,qty 2\nA,2,PP,40,blue,2\nB,3,blue,1,,\n"
    shop = read_files({"jobs": jobs, "stock": "material,quantity\nPP,80\nblue,3\n"})
    assert dict(shop.demands) == {"PP": (40, 0), "blue": (2, 1)} and shop.warnings == ()


def test_stock_and_orders_on_one_row_as_the_warning_advises(read_files):
    files = {
        "jobs": "job,hours,cap\na,2,300\n",
        "stock": "material,on_hand_qty,on_order_qty,eta_date\ncap,400,500,2027-01-05\n",
    }
    assert "--supplies" in read_files(files, start=MONDAY).warnings[0]
    shop = read(".", machines=1, start=MONDAY, supplies="stock.csv", column={"supplies.quantity": "on_order_qty"})
    assert shop.supplies["cap"] == ((0, 400), (16, 500))


WARNED = {
    "'in_progress' count like all others.*'on_hold'": {"jobs": "job,hours,status\na,1,on_hold\nb,1,in_progress\n"},
    "there are no jobs": {"jobs": "job,hours\n"},
    "'red.' and 'red' count as two": {"jobs": "job,hours,family\na,1,red.\nb,1,red\n"},
    "'cavities'.*--formula": {"jobs": "job,qty,cycle time (s),cavities\na,8,1,4\n"},
    "'Note' is 'Overtime'": {"holidays": "Date,Note\n2027-01-09,Overtime\n2027-01-10,Fair\n"},
    "'Holiday' is 'empty'": {"holidays": "Date,Holiday\n2027-01-09,\n2027-01-10,Fair\n"},
    "'Closed' is 'no'": {"holidays": "Date,Closed\n2027-01-09,no\n2027-01-10,yes\n"},
    "row 3, column 'family': #N/A is a spreadsheet's error": {"jobs": "job,hours,family\na,1,red\nb,1,#N/A\n"},
}


@pytest.mark.parametrize("message", WARNED)
def test_warnings(read_files, message):
    assert re.search(message, " ".join(read_files({"jobs": "job,hours\na,1\n"} | WARNED[message]).warnings))


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set")
def test_offsets_across_a_change_of_the_clocks(read_files, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        shops = [
            read_files({"jobs": f"job,hours,release\na,1,2027-03-{day}T08:00:00Z\n"}, start="2027-03-26")
            for day in (27, 29)
        ]
    time.tzset()
    assert shops[0].warnings == () and "the clocks change" in shops[1].warnings[0]


def test_go_subtests_count_once(read_files):
    times = {"TestA/x/y": 3, "TestA/z": 2, "TestA": 5, "TestB/p": 1, "TestB/q": 4, "TestB": 2}
    events = [{"Action": "pause", "Package": "p", "Test": test} for test in ("TestB/p", "TestB/q")]
    events += [{"Action": "pass", "Package": "p", "Test": test, "Elapsed": seconds} for test, seconds in times.items()]
    assert read_files({"go.json": "\n".join(map(json.dumps, events))}, "go.json").sizes == (5, 6)
    cases = "".join(f'<testcase classname="p" name="{test}" time="{seconds}"/>' for test, seconds in times.items())
    assert read_files({"go.xml": f"<testsuite>{cases}</testsuite>"}, "go.xml").sizes == (5, 6)


def test_a_shared_example_belongs_to_the_file_that_runs_it(read_files):
    report = {"examples": [{"id": "./a_spec.rb[1:1]", "file_path": "./shared.rb", "run_time": 5}]}
    assert read_files({"r.json": json.dumps(report)}, "r.json", group_by="file").job_names == ("./a_spec.rb",)


def test_an_xls_file_shows_its_units_dates_merges_and_errors(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("jobs")
    for index, header in enumerate(["name", "size", "release", "family"]):
        sheet.write(0, index, header)
    for row, name in (1, "a"), (2, "b"):
        sheet.write(row, 0, name)
        sheet.write(row, 1, 90, xlwt.easyxf(num_format_str='0" min"'))
    sheet.write_merge(1, 2, 2, 2, datetime(2027, 1, 4, 9), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
    sheet.row(1).set_cell_error(3, "#REF!")
    book.save(str(tmp_path / "jobs.xls"))
    shop = read(tmp_path / "jobs.xls", machines=1, start=MONDAY)
    assert (shop.sizes, shop.unit, shop.releases) == ((90, 90), "min", (60, 0))
    assert "merged cells 'C2'" in shop.warnings[0] and "#REF!" in shop.warnings[1]


def rewritten_xlsx(path, changes):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in ["name", "size"], ["a_x000D_", 3]:
        book.active.append(row)
    book.save(packed)
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pair in changes.items():
                text = text.replace(*pair)
            new.writestr(name, text)
    return path


STRICT = {
    "schemas.openxmlformats.org/spreadsheetml/2006/main": "purl.oclc.org/ooxml/spreadsheetml/main",
    "schemas.openxmlformats.org/officeDocument/2006/relationships": "purl.oclc.org/ooxml/officeDocument/relationships",
}


@pytest.mark.parametrize(
    "changes", [{}, STRICT, {'<family val="2"': '<family val="34"'}], ids=["plain", "strict", "style"]
)
def test_workbooks_that_openpyxl_reads_otherwise_than_excel(tmp_path, changes):
    shop = read(rewritten_xlsx(tmp_path / "jobs.xlsx", changes), machines=1)
    assert (shop.job_names, shop.sizes) == (("a",), (3,))


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_odd_names_come_back_on_the_next_day(ums, read_files, kind):
    jobs = "name,hours,family,setup (h),no\vte\na\vb,30,r\ved,1,x\vy\n_x0041_,1,r\ved,1,\n订单,1,,1,\n"
    read_files({"jobs": jobs, "machines": "name\ns\vaw\n"})
    outputs = "-o", f"2.{kind}", "-o", "2.html", "--plot", "2.svg"
    assert ums("solve", ".", "--start", MONDAY, "-o", f"1.{kind}")[0] == 0
    assert ums("solve", ".", "--start", "2027-01-05", "--continue-from", f"1.{kind}", *outputs)[0] == 0
    assert ums("check", ".", f"2.{kind}")[0] == 0


def test_a_plot_says_which_letters_no_font_has(ums, read_files):
    read_files({"jobs": "name,hours\n\U000e0fff,1\n"})
    assert "no font here has" in ums("solve", ".", "--machines", 1, "--plot", "plan.png")[2]


def test_a_workbook_keeps_thousands_of_holidays(tmp_path):
    holidays = tuple(date(2027, 1, 5) + timedelta(days=2 * day) for day in range(6000))
    shop = Instance([1], speeds=[1], calendar=Calendar(datetime(2027, 1, 4), "h", holidays=holidays))
    write(solve(shop), tmp_path / "plan.xlsx")
    assert PlanFile(Path(tmp_path, "plan.xlsx")).calendar.holidays == holidays
    assert read_schedule(tmp_path / "plan.xlsx", shop).start == (0,)


PASSED_OVER = {
    "a line's id": ({"jobs": "order,hours,line_id\nA,1,L001\nB,2,L002\n"}, "'line_id'.*--column machines="),
    "a crew": ({"jobs": "order,hours,Crew type\nA,1,Electrical\n"}, "'Crew type'.*any machine"),
    "a status in another language": ({"jobs": "order,hours,status\nA,1,Concluída\nB,2,Concluída\n"}, "'concluída'"),
    "days under due": ({"jobs": "order,hours,due\nA,24,2\nB,18,1\nC,9,3\n"}, r"due \(d\)=\[due\]"),
    "stages": (
        {"jobs": "order,hours\nA,1\n", "machines": "machine,stage_id\nM1,Cut\nM2,Cut\nM3,Pack\n"},
        "stage to stage",
    ),
    "a route": ({"jobs": 'order,hours,routing\nA,1,"Cut, Pack"\n'}, "'routing'"),
}


@pytest.mark.parametrize("kind", PASSED_OVER)
def test_what_may_matter_gets_a_warning(read_files, kind):
    files, expected = PASSED_OVER[kind]
    [warning] = read_files(files, machines=None if "machines" in files else 1).warnings
    assert re.search(expected, warning)


def test_what_cannot_matter_gets_no_warning(read_files):
    jobs = (
        "order,production_hours,due,Line No.,status\nA,1,8,10,Released\nB,2,9,20,not started\nC,9,3,30,Firm Planned\n"
    )
    shop = read_files({"jobs": jobs, "machines": "machine,location\nM1,Finishing bay\nM2,Hall\n"}, machines=None)
    assert (shop.sizes, shop.warnings) == ((1, 2, 9), ())


def test_any_header_can_list_what_a_machine_can_run(read_files):
    files = {"jobs": "order,hours,Objekt\nA,1,Pump\nB,1,Fan\n", "machines": 'name,Kann\nBo,"Fan, Pump"\nAl,Pump\n'}
    for column in {"can_run": "Kann"}, {"can_run": "Kann", "machines": "Objekt"}:
        assert [list(own or (0, 1)) for own in read_files(files, machines=None, column=column).eligible] == [
            [0, 1],
            [0],
        ]
    with pytest.raises(InputError, match="no column of the jobs has the words under 'Kann'"):
        read_files(files | {"jobs": "order,hours\nA,1\n"}, machines=None, column={"can_run": "Kann"})


def test_a_list_that_no_job_speaks_of_is_only_ignored(read_files):
    shop = read_files({"jobs": "order,hours\nA,1\n", "machines": "name,Can run\nBo,Fan\nAl,Fan\n"}, machines=None)
    assert not shop.eligible and any("ignored" in note and "'Can run'" in note for note in shop.notes)


def test_a_job_of_size_0_is_said_to_have_no_setup(read_files):
    shop = read_files({"jobs": "job,p_j,r_j,setup\nA,0,0,5\nB,2,1,5\n"})
    assert shop.releases == (0, 1) and any("size 0 has no set-up" in note for note in shop.notes)
