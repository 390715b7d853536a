"""Planners' and test tools' files, all with made-up data: the right plan, a warning, or a refusal with its remedy."""

import datetime
import zipfile

import openpyxl
import pytest
from helpers import MONDAY, OFFICE, ONE_JOB

BY_CODE = "order,component,hours,demand\nA,STEEL,2,50\nB,brass,2,50"
TWO_MATERIALS = "material,qty,time\nSteel,100,0\nBrass,50,10"
JUNIT = """<testsuites><testsuite name="s" file="a.py"><testcase name="x" time="8"/><testcase name="y" time="3"/>
</testsuite><testsuite><testcase classname="b" name="x" time="1.5"/><testcase classname="b" name="y" time="6.5"/>
</testsuite></testsuites>"""


RIGHT = {
    "materials by name": ({"jobs": BY_CODE, "supplies": TWO_MATERIALS}, "", 12),
    "in wide letters": ({"jobs": BY_CODE, "supplies": TWO_MATERIALS + "\nｂｒａｓｓ,50,3"}, "", 5),
    "materials by code": (
        {"jobs": "order,material,hours,demand\n1,7,2,5\n2,8,1,5", "supplies": "material,time,qty\n007,0,9\n8,4,5"},
        "",
        5,
    ),
    "a column for each material": (
        {"jobs": "job,hours,Steel (kg),Brass needed\na,2,50,\nb,2,,50", "supplies": TWO_MATERIALS},
        "",
        12,
    ),
    "and for each supply": ({"jobs": BY_CODE, "supplies": "time,steel,brass\n0,100,\n10,,50"}, "", 12),
    "a table of needs": (
        {"jobs": "job,hours\na,3\nb,2", "needs": "job,material,qty\nA,steel,4\na,brass,2", "supplies": TWO_MATERIALS},
        "",
        13,
    ),
    "stock": ({"jobs": BY_CODE, "stock": "item,on hand\nbrass,50", "supplies": TWO_MATERIALS}, "", 2),
    "pooled on request": (
        {"jobs": ONE_JOB, "supplies": "material,qty,time\noak,4,0\nash,1,3"},
        "--column material=",
        5,
    ),
    "grams and kilograms": (
        {"jobs": "job,hours,PLA\na,1,400 g\nb,2,700 g", "supplies": "material,time,qty\nPLA,0,1 kg\nPLA,3,1 kg"},
        "",
        4,
    ),
    "a column of units": (
        {"jobs": "job,hours,demand,uom\na,1,2,t", "supplies": "time,qty,unit\n0,1500,KG\n3,500,KG"},
        "",
        4,
    ),
    "a row of units": (
        {"jobs": "job,duration,demand\n,min,g\na,30,5\nb,30,0", "supplies": "time (h),qty\n1,5"},
        "",
        90,
    ),
    "units under any header": (
        {
            "jobs": "job,hours\na,1",
            "needs": "job,material,qty,BUn\na,oak,2,KG\n,OAK,500,G",
            "supplies": "material,time,qty,X\noak,3,2.5,KG",
        },
        "",
        4,
    ),
    "durations": ({"jobs": "job,duration\na,1:30:00\nb,2h15m\nc,45 min"}, "", 2.25),
    "time cells": (
        {"jobs": [["job", "duration"], ["a", datetime.time(1, 30)], ["b", datetime.timedelta(hours=26)]]},
        "",
        26,
    ),
    "pieces times cycle time": ({"jobs": "Part,Quantity,Cycle Time (min)\nP1,10,10\nP2,300,2\nP3,200,3"}, "", 700),
    "efficiencies": (
        {"jobs": "size\n120\n60", "machines": "Work Center,Time Efficiency\nnew,100.0\nold,50.0"},
        "",
        120,
    ),
    "machines with no speed": ({"jobs": "size\n3\n2", "machines": "machine\nwelder"}, "", 5),
    "a chosen column": ({"jobs": "Nr;Aufwand;Preis\n1;2,5;9\n2;1;9"}, "--column size=aufwand", 2.5),
    "no header": ({"jobs": "red,21\ngreen,11\nblue,2"}, "", 21),
    "group headings": ({"jobs": "Work Order,Duration\nReady (2),100\nW1,60\nW2,40\nWaiting (1),20\nW3,20"}, "", 60),
    "unlabelled subtotals": ({"jobs": "job,hours\na,6\nb,4\n,10\nc,2\n,2"}, "", 6),
    "date cells": ({"jobs": ONE_JOB, "supplies": [["ETA", "Qty"], [datetime.datetime(2027, 1, 7), 5]]}, MONDAY, 74),
    "a date settles the order": ({"jobs": ONE_JOB, "supplies": "date,qty\n05/01/2027,5\n13/01/2027,5"}, MONDAY, 26),
    "the caller settles it": ({"jobs": ONE_JOB, "supplies": "date,qty\n01/05/2027,5"}, f"{MONDAY} --dates mdy", 26),
    "the past is in stock": ({"jobs": ONE_JOB, "supplies": "date,qty\n4 Dec 2026,5"}, MONDAY, 2),
    "releases in working hours": ({"jobs": "Job,Hours,Earliest start\nb,6,2027-01-08 12:00\nc,3,"}, OFFICE, 42),
    "working days": ({"jobs": "job,duration\na,1d 2h"}, OFFICE, 10),
    "a date and its time of day": (
        {"jobs": ONE_JOB, "supplies": "Delivery Date,Delivery Time,Qty\n2027-01-04,2:30 PM,5"},
        MONDAY,
        16.5,
    ),
    "and for a release": ({"jobs": "job,hours,Release date,Release time\na,1,2027-01-05,06:00"}, MONDAY, 31),
    "hours and minutes": ({"jobs": "job,Hours,Minutes\na,2,15\nb,,40"}, "", 2.25),
    "a column of time units": ({"jobs": "job,duration,Dur. unit\na,2,H\nb,150,MIN"}, "", 2.5),
    "dozens": ({"jobs": "job,hours,eggs\na,1,13 pcs", "supplies": "time,eggs\n0,1 dozen\n3,1 dozen"}, "", 4),
    "further materials on rows of their own": (
        {"jobs": "order,hours,component,demand\nA,2,steel,5\nB,1,steel,5\n,,brass,5", "supplies": TWO_MATERIALS},
        "",
        11,
    ),
    "needs for each piece, and a time for all": (
        {"jobs": "job,duration,Lot,steel per piece\na,1,30,4", "supplies": "time,steel\nin stock,100\n5,20"},
        "--column pieces=Lot",
        6,
    ),
    "a time for each piece on request": ({"jobs": "part,qty,run time\na,70,2"}, '--column "each=run time"', 140),
    "a folder of JUnit reports": ({"a.xml": JUNIT}, "", 9.5),
    "tests by file": ({"a.xml": JUNIT}, "--group-by file", 11),
    "cypress-split": ({"jobs.json": '{"durations": [{"spec": "a.cy.js", "duration": 6000}]}'}, "", 6000),
    "parallel_tests": ({"jobs.txt": "spec/a_spec.rb:6.0\nspec/b_spec.rb:4.0"}, "", 6),
}


@pytest.mark.parametrize("case", RIGHT)
def test_the_plan_is_right_and_needs_no_warning(case, solve_files):
    files, options, makespan = RIGHT[case]
    answer = solve_files(files, options)
    assert (answer["makespan"], answer["warnings"]) == (makespan, []), answer


WARNED = {
    "'eligible machines'": {"jobs": "job,hours,eligible machines\na,5,mill"},
    "'Predecessor'": {"jobs": "job,hours,Predecessor\na,5,\nb,1,a"},
    "'Cooling (h)'": {"jobs": "job,hours,Cooling (h)\na,5,1"},
    "after their due dates: a": {"jobs": "job,hours,due\na,5,4\nb,5,20\nc,1,"},
    "'cancelled'": {"jobs": ONE_JOB, "supplies": "time,qty,status\n0,5,Cancelled"},
    "'Arrival Date'": {"jobs": ONE_JOB, "supplies": "Arrival Date,quantity\n3,5"},
    "'K1'": {"jobs": "size\n1", "machines": "machine,speed\nK1,1\nK1,1"},
    "only column of numbers": {"jobs": "item,weight\nred,21"},
    '--column "each=run time"': {"jobs": "part,qty,run time\na,70,2"},
    "'Copper'": {"jobs": "job,hours,Steel,Copper\na,2,5,5", "supplies": TWO_MATERIALS},
    "table called needs": {"jobs": BY_CODE.replace("B,", "A,"), "supplies": TWO_MATERIALS},
    "need of a whole job": {
        "jobs": "job,hours,qty\na,1,9",
        "needs": "job,material,qty\na,steel,1",
        "supplies": TWO_MATERIALS,
    },
    "time of a whole job": {"jobs": "job,run time,qty,steel per piece\na,1,9,1", "supplies": TWO_MATERIALS},
    "count as one material": {"jobs": "job,hours,demand,spool\na,1,2,PLA", "stock": "spool,qty\nPLA,1\nPETG,1"},
    "skipped as headings": {"jobs": "job,hours\nAcme,\na,1\nb,2\nSubtotal,3\nGrand Total,3"},
    "spreadsheet's dates": {"jobs": "job,hours,earliest start\na,1,46401.5"},
    "'Minutes'": {"jobs": "job,size,Minutes\na,1,thirty"},
    "no job needs 'brass.'": {"jobs": BY_CODE, "supplies": TWO_MATERIALS + "\nbrass.,50,0"},
    "'OEE'": {"jobs": "size\n1", "machines": "machine,speed,OEE\nM1,1,50%"},
    "'Not Available'": {"jobs": ONE_JOB, "stock": "on hand,Not Available\n25,22"},
    "'rejected'": {"jobs": ONE_JOB, "stock": "warehouse,qty\nRejected,5"},
    "'black'": {
        "jobs": "hours,material,colour,demand\n1,PLA,black,2",
        "stock": "material,colour,qty\nPLA,black,1\nPLA,red,1",
    },
    "40 s outside": {"a.xml": '<testsuite time="43"><testcase name="x" time="3"/></testsuite>'},
    "'Cavities'": {"jobs": "job,hours,Cavities\na,1,4"},
    "'Freigabe'": {"jobs": "job,hours,Freigabe\na,1,05.01.2027"},
    "'Cell'": {"jobs": "job,hours,Cell\na,1,saw / mill", "machines": "machine\nSaw\nLathe"},
    "'goods in.csv'": {"jobs": "size\n1", "goods in": "when,what\n3,oak"},
    "'shifts.csv'": {"jobs": "size\n1", "shifts": "day,hours\nMon,8"},
}


@pytest.mark.parametrize("words", WARNED)
def test_what_the_plan_may_not_fit_gets_a_warning(words, solve_files):
    assert words in " ".join(solve_files(WARNED[words])["warnings"])


REFUSED = {
    "--dates dmy": {"jobs": ONE_JOB, "supplies": "date,qty\n03/04/2027,5"},
    "--unit": {"jobs": "size,demand\n1,1", "supplies": "date,qty\n2027-01-04,5"},
    "--column material=": {"jobs": ONE_JOB, "supplies": TWO_MATERIALS},
    "not all supplies say": {"jobs": BY_CODE, "supplies": "time,qty\n0,100"},
    "too little supply of brass": {"jobs": BY_CODE, "supplies": "material,time,qty\nsteel,0,100"},
    "further materials": {"jobs": "job,hours,Teil,Stk\na,1,oak,2\n,,ash,3"},
    "the plan ignores 'items.csv'": {"jobs": ONE_JOB, "supplies": "time,qty\n0,1", "items": "inventory\n4"},
    "give each delivery a row": {"jobs": BY_CODE, "supplies": "material,2027-01-04,2027-01-11\nsteel,50,0"},
    "--column material=HEADER --column quantity=HEADER": {"jobs": ONE_JOB, "needs": "job,Teil,Stk\na,oak,2"},
    "ditto mark": {"jobs": 'name\tsize\tnote\na\t3\t"\nb\t4\t"\nc\t5\tx'},
    "formula": {"jobs": [["name", "size"], ["a", 3], ['="c"', "=B2*10"]]},
    "DOCTYPE": {"a.xml": '<!DOCTYPE a [<!ENTITY e "1">]><testcase name="a" time="&e;"/>'},
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_unclear_is_refused_with_its_cause(words, solve_files):
    assert words in solve_files(REFUSED[words])


def test_a_column_holds_one_field(solve_files):
    assert "both the size and the demand" in solve_files({"jobs": "job,x\na,1"}, "--column size=x --column demand=x")


def test_each_table_uses_the_first_chosen_header_that_it_has(solve_files):
    files = {"jobs": "Teil,Nr,hours,demand\noak,A,2,1", "supplies": "Nr,time,qty\noak,3,1"}
    assert solve_files(files, "--column material=Teil --column material=Nr")["makespan"] == 5


def test_hidden_rows_and_cells_merged_over_rows_get_a_warning(solve_files, tmp_path):
    book = openpyxl.Workbook()
    for row in ["job", "hours", "release"], ["a", 1, 5], ["b", 1]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "jobs.xlsx")
    merged, hidden = solve_files({})["warnings"]
    assert "'C2:C3'" in merged and "hidden rows" in hidden


def test_zeros_that_stand_for_uncomputed_formulas_are_refused(solve_files, tmp_path):
    solve_files({"jobs": [["size", "demand"], [3, "=A2*2"]]})
    with zipfile.ZipFile(tmp_path / "jobs.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for result, outcome in (b"0", "formula"), (b"6", "too little supply"):
        with zipfile.ZipFile(tmp_path / "jobs.xlsx", "w") as archive:
            for name, part in parts.items():
                archive.writestr(
                    name,
                    part.replace(b"</f>", b"</f><v>" + result + b"</v>")
                    .replace(b"<v></v>", b"")
                    .replace(b"<v/>", b"")
                    .replace(b"<v />", b""),
                )
        assert outcome in solve_files({})
