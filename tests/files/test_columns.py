"""Columns of products, copies, stock and names are understood, or questioned."""

import json

import pytest
from helpers import FROM_MONDAY

from ums_nb import InputError

ORDERS = "order,product,quantity\nS1,stool,10\nS2,bench,2"


def test_times_and_needs_may_be_kept_by_product(read_files):
    files = {"orders": ORDERS, "products": "product,minutes,price\nbench,60,9\nstool,5,2\nbed,90,4"}
    files |= {"bom": "product,material,qty\nstool,oak,1\nbench,oak,6\nbed,oak,9", "stock": "material,qty\noak,22"}
    instance = read_files(files)
    assert (instance.sizes, instance.unit, instance.demands["oak"], instance.warnings) == (
        (50, 120),
        "min",
        (10, 12),
        (),
    )
    with pytest.raises(InputError, match="'bench' is not in"):
        read_files({"products": "product,minutes\nstool,5"})


def test_copies_may_run_side_by_side(read_files):
    files = {"jobs": "Part,Copies,Print time (h),PLA per piece\narm,2,3,10\nhub,1,5,7", "stock": "material,qty\nPLA,27"}
    instance = read_files(files, split_copies=True)
    assert instance.job_names == ("arm (1 of 2)", "arm (2 of 2)", "hub")
    assert (instance.sizes, instance.demands["PLA"], instance.warnings) == ((3, 3, 5), (10, 10, 7), ())


def test_a_markdown_table_with_names_under_an_unknown_header(read_files):
    instance = read_files(
        {"jobs.md": "# Kit\n\nPrint these.\n\n| STL | Time |\n|---|--:|\n| `lid` | 1h30m |\n| knob | 2h |\n"}
    )
    assert (instance.job_names, instance.sizes, instance.warnings) == (("lid", "knob"), (1.5, 2), ())


def test_beside_stock_an_old_delivery_is_not_added_again(read_files):
    files = {"jobs": "job,hours,pine\na,4,30", "supplies": "material,date,qty\npine,2027-01-03,40\npine,2027-01-06,40"}
    assert read_files(files, **FROM_MONDAY).supplies["pine"] == ((0, 40), (48, 40))
    instance = read_files({"count": "material,qty\npine,5"}, stock="count.csv", **FROM_MONDAY)
    assert instance.supplies["pine"] == ((0, 5), (48, 40)) and "row 2 of supplies.csv" in instance.warnings[0]


def test_a_tidy_export_gets_no_warning(read_files):
    header = "Order No,Line,Customer,Ownership,Order date,Unit price,Status,Duration (h),Comment"
    assert read_files({"jobs": f"{header}\n1001,10,Acme,own,2027-01-02,4.5,Not finished,3,rush"}).warnings == ()


def test_a_time_nested_in_json_is_seen_and_can_be_chosen(read_files):
    files = [{"name": name, "size": 88_000, "analysis": {"printTime": time}} for name, time in (("a", 60), ("b", 90))]
    export = {"files.json": json.dumps({"files": files})}
    assert "'analysis.printTime'" in read_files(export, "files.json").warnings[0]
    assert read_files(export, "files.json", column={"size": "analysis.printTime"}).sizes == (60, 90)


def test_rows_without_a_name_and_counts_of_pieces_are_questioned(read_files):
    assert "row 3 of" in read_files({"jobs": "Order,Hours\nWO-1,2\n,4\nWO-2,1"}).warnings[0]
    assert '--column "each=Run Time"' in read_files({"jobs": "Order,Run Time,Input Quantity\nWO-1,2,40"}).warnings[0]


def test_a_shortage_names_the_supplies_that_no_job_needs(read_files):
    with pytest.raises(InputError, match="no job needs the supplies 'Oak board'"):
        read_files({"jobs": "job,hours,material,demand\na,1,RM-1,2", "stock": "material,on hand\nOak board,5"})


def test_a_column_can_be_chosen_for_one_table(read_files):
    files = {"jobs": "No.,hours,material,demand\na,1,oak,2", "stock": "No.,on hand\noak,5"}
    instance = read_files(files, column={"stock.material": "No."})
    assert (instance.job_names, dict(instance.demands)) == (("a",), {"oak": (2,)})


@pytest.mark.parametrize(
    "text", ['<?xml version="1.0"?><Workbook xmlns="x"></Workbook>', "<html><table></table></html>"]
)
def test_a_table_in_markup_is_told_how_to_be_saved(read_files, text):
    with pytest.raises(InputError, match="save xlsx or CSV"):
        read_files({"export.xls": text}, "export.xls")


def test_tidy_exports_get_no_warning(read_files):
    jobs = "Job,Item ID (auto generated),Hours,State,material,demand\na,17,2,COMPLETED,oak,1\nb,31,3,COMPLETED,oak,1"
    assert read_files({"jobs": jobs, "stock": "material,In stock,Value in stock\noak,5,120.5"}).warnings == ()
