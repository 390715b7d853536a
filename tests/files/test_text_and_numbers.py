"""Text and numbers as people save them read as clean ones do, and what is unclear is refused by name."""

import datetime
import json
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from ums_nb import InputError, Instance, read
from ums_nb.files.sources import text as text_files
from ums_nb.files.sources import workbook as workbooks

CLEAN = "name,size,demand\nTür,1250.5,2\nbed,20,0.5\n"
EXPECTED = Instance([1250.5, 20], [2, 0.5], [1], [(0, 3)], job_names=["Tür", "bed"])


@pytest.fixture
def read_jobs(tmp_path):
    def run(content, **options):
        (path := tmp_path / "jobs.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **{"machines": 1, "supplies": [(0, 3)], **options})

    return run


@pytest.fixture
def workbook(tmp_path):
    def save(**tables):
        book = openpyxl.Workbook()
        for title, rows in tables.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


ORDINARY = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "german thousands": "sep=;\nname;size;demand\nTür;1.250,5;2\nbed;20;0,5",
    "english thousands": CLEAN.replace("1250.5", '"1,250.50"'),
    "spaced thousands": CLEAN.replace("1250.5", "1\u00a0250.5"),
    "exponents": "name\tsize\tdemand\nTür\t1.2505e3\t2\nbed\t2.000E+01\t5e-1\n",
    "wide digits": CLEAN.replace("20", "２０"),
    "padding": ' name , size , demand \n "Tür" , 1250.5 , 2 \n bed\0\0 , 20 , 0.5 \n',
    "empty rows and columns": "\n,name,size,demand,,\n,,,,,\n,Tür,1250.5,2,,\n\n,bed,20,0.5,,\n",
    "title": "Orders for May, by size\nTime\n\n" + CLEAN,
    "synonyms in any order": "USAGE,Job,Processing Time (h)\n2,Tür,1250.5\n0.5,bed,20\n",
    "total row": CLEAN + "Total,1270.5,2.5\n",
    "subtotals": CLEAN.replace("bed", "Week 1 total,1250.5,2\nbed") + "Subtotal,20,\nGrand Total,,\n",
    "repeated header": CLEAN.replace("bed", "name,size,demand\nbed"),
    "list of objects": json.dumps(
        [{"name": "Tür", "size": 1250.5, "demand": 2}, {"name": "bed", "size": "20", "demand": 0.5}]
    ),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_forms_read_alike(form, read_jobs):
    assert read_jobs(ORDINARY[form]) == EXPECTED


def test_a_code_page_is_never_guessed_silently(read_jobs):
    western = read_jobs(CLEAN.encode("cp1252"))
    assert western == EXPECTED and "--encoding" in western.notes[0]
    assert read_jobs(CLEAN.encode("utf-8-sig"), encoding="cp1251") == EXPECTED
    assert read_jobs("name,size\nстол,1".encode("cp1251"), encoding="cp1251", supplies=None).job_names == ("стол",)


REFUSED = {
    'size,demand\n"1,234",1': r"row 2, column 'size': '1,234' is ambiguous",
    "size\tdemand\n3\t1\n2.000\t1": r"row 3, column 'size': '2.000' is ambiguous",
    "size;demand\n1,5;1\n2.5;1": r"row 2, column 'size'.*decimal comma.*row 3",
    "size,demand\n1,5,1": "row 2: more cells",
    "size,duration\n1,2": "both 'size' and 'duration'",
    "size,demnad\n1,2": "is 'demnad' the demand",
    "size,oak demand\n1,2": "is 'oak demand' the demand",
    "name,weight,cost\na,2,3": "no size among 'name', 'weight'",
    "size\n2026-03-01": "row 2, column 'size'.*calendar date",
    "part,length (mm)\na,1200": "no size among",
    "size\n1:30": "clock time",
    "size,demand\n1,": "row 2, column 'demand': the number is missing",
    "size\n-1": "row 2, column 'size'.*negative",
    "size\nNaN": "'NaN' is not a finite number",
    "size\n1e999": "out of range",
    "name,size\na,1\nTotal,7": "looks like a total",
    "": "empty",
    "\x01\x02\0\0binary": "neither text nor",
    '{"jobs": [{"size": 1}': "cut short",
    "[" * 100_000: "nested too deeply",
    '// plan\n{"jobs": []}': "no comments",
    '{"version": 99, "jobs": []}': "version 99 is newer",
    '{"jobs": [{"size": 1, "demand": 1}, {"size": 1, "demnd": 1}]}': "is 'demnd' the demand",
    '{"jobs": [{"size": 1}, {"name": "a"}]}': r"jobs\[1\], key 'size': the number is missing",
    '{"jobs": [{"size": true}]}': "not a finite number",
    '{"jobs": [{"size": Infinity}]}': "finite",
    '{"jobs": [{"size": 1, "size": 2}]}': "stands twice",
    '{"jobs": [3]}': "list of objects",
    "p p_cmax 3 2\n5 7": "expected 3 sizes",
    "p p_cmax 1 999999999\n5 0": "limits",
}


@pytest.mark.parametrize("content", REFUSED, ids=lambda content: content[:30].encode("unicode_escape").decode())
def test_unclear_input_names_file_place_and_cause(content, read_jobs):
    with pytest.raises(InputError, match=f"jobs.dat.*{REFUSED[content]}"):
        read_jobs(content)


def test_the_decimal_mark_can_be_given(read_jobs):
    assert [read_jobs("size\n1,234", decimal=mark).sizes for mark in ".,"] == [(1234,), (1.234,)]


def test_an_exponent_settles_the_decimal_mark(read_jobs):
    assert read_jobs("size\n2.000e+03\n3").sizes == (2000, 3)


def test_no_digit_of_a_demand_is_lost(read_jobs):
    assert read_jobs("size,demand\n1,0.10000000000000000001").demands == (Fraction(10**19 + 1, 10**20),)


def test_ignored_columns_are_noted(read_jobs):
    instance = read_jobs("id,name,size,colour\n1,a,2,red")
    assert instance.job_names == ("a",) and "'id', 'colour'" in instance.notes[0]


@pytest.mark.parametrize("text", ['{"a::b": 0.5, "jobs": 0}', '[["a::b", 0.5], ["jobs", 0]]'])
def test_pytest_split_durations(text, read_jobs):
    assert read_jobs(text, supplies=None) == Instance([0.5, 0], speeds=[1], job_names=["a::b", "jobs"])


def test_pcmax(read_jobs):
    assert read_jobs("c a comment\np p_cmax 3 2\n5 7\n4 0\n", machines=None, supplies=None) == Instance(
        [5, 7, 4], speeds=[1, 1]
    )


def test_sheets_are_found_by_title_or_by_header(workbook):
    path = workbook(
        Cover=[["May"]],
        Sheet2=[["Deliveries"], [], ["Day", "Qty"], [0, 3]],
        Orders=[["Task", "Duration", "Demand"], ["Tür", "1,250.5", 2], ["bed", 20, 0.5]],
        Sheet4=[["Speed"], [1]],
    )
    assert read(path) == EXPECTED and "'Cover'" in read(path).notes[0]


@pytest.mark.parametrize(
    ("jobs", "supplies", "message"),
    [
        (
            ["size", "demand"],
            [["date", "quantity"], [datetime.date(2026, 3, 1), 5]],
            "row 2, column 'date'.*calendar date",
        ),
        (["size", "demand (m)"], [["time", "quantity (kg)"], [0, 5]], "different units"),
        (["size", "demand"], [["date", "quantity"], [46082, 5]], "calendar date.*--unit"),
        (["size", "boards"], [["time", "quantity"], [0, 5]], "no demands.*'boards'"),
        (["size", "demand"], [["time", "quantity"], [0, "=2+3"]], "formula needs its result"),
    ],
)
def test_workbook_slips(workbook, jobs, supplies, message):
    with pytest.raises(InputError, match=f"book.xlsx.*{message}"):
        read(workbook(jobs=[jobs, [1, 1]], supplies=supplies), machines=1)


def test_size_limits_apply_before_reading(tmp_path, monkeypatch):
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(text_files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 500 MB"):
        read(tmp_path / "sparse.csv")
    monkeypatch.setattr(workbooks, "MAX_FILE_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="unpacked"):
        read(tmp_path / "bomb.xlsx")
