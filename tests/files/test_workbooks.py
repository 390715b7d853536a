"""What a workbook shows is what is read."""

import datetime
import re
import zipfile

import openpyxl
from helpers import FROM_MONDAY
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ums_nb import read


def workbook(rows, change=None, name="jobs.xlsx"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book, book.active)
    book.save(name)
    return name


def test_units_and_percentages_that_cells_show_are_read(read_files):
    def with_units(_, sheet):
        sheet["B2"].number_format, sheet["B3"].number_format = '0" min"', r"0.0\ \h"

    def with_percent(_, sheet):
        sheet["B3"].number_format = "0%"

    workbook([["job", "size"], ["a", 90], ["b", 2]], with_units)
    fleet = workbook([["oven", "efficiency"], ["x", 100], ["y", 0.8]], with_percent, "ovens.xlsx")
    instance = read_files({}, "jobs.xlsx", machines=fleet)
    assert (instance.sizes, instance.unit) == ((1.5, 2), "h")
    assert (instance.speeds, instance.machine_names) == ((1, 0.8), ("x", "y"))


def test_a_workbook_that_counts_from_1904_has_the_same_dates(read_files):
    def from_1904(book, sheet):
        book.epoch = CALENDAR_MAC_1904
        sheet["B2"].number_format = sheet["B3"].number_format = "h:mm"

    workbook(
        [["job", "duration", "release date"], ["a", 1.25, datetime.date(2027, 1, 5)], ["b", 0.5, 44931]], from_1904
    )
    instance = read_files({}, **FROM_MONDAY)
    assert (instance.sizes, instance.releases) == ((30, 12), (24, 48))


def test_empty_texts_from_formulas_and_formatted_empty_cells_are_nothing(read_files):
    def format_far_cells(_, sheet):
        for row in range(4, 400):
            sheet.cell(row, 16_000).number_format = "0.00"

    with zipfile.ZipFile(workbook([["job", "size"], ["a", 3], ['=""', '=""']], format_far_cells, "made.xlsx")) as made:
        parts = {name: made.read(name) for name in made.namelist()}
    with zipfile.ZipFile("jobs.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(rb'(<c r="[AB]3")', rb'\1 t="str"', part))
    assert read_files({}, "jobs.xlsx").sizes == (3,)


def test_what_is_hidden_is_told_of_only_if_it_is_read(read_files):
    def hide(letter):
        return lambda _, sheet: setattr(sheet.column_dimensions[letter], "hidden", True)

    def hide_sheet(book, sheet):
        book.create_sheet("Notes").append(["nothing"])
        sheet.sheet_state, book.active = "hidden", 1

    rows = [["job", "size", "price"], ["a", 3, 9]]
    for change, warning in (hide("B"), "hidden column 'size'"), (hide_sheet, "is hidden"), (hide("C"), None):
        warnings = read_files({}, workbook(rows, change)).warnings
        assert warning in warnings[0] if warning else not warnings


def test_a_chosen_column_finds_its_sheet_and_its_header_row(read_files):
    workbook([["Job list"], ["REF", "LOT", "FACTOR"], ["a", 4, 1.5], ["b", 2, 1]])
    assert read_files({}, column={"each": "FACTOR", "pieces": "LOT"}).sizes == (6, 2)


def test_an_ods_file_is_read(read_files):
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
    instance = read_files({})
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
