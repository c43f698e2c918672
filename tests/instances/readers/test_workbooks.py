import datetime
import zipfile

import openpyxl
import pytest

from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items
from byzenv.instances.readers.prophets import read_prophet

TABLE = [["Value\n(USD)", "size", "note"], [1.234, 2, '5" disk'], [0.1 + 0.7, "3", datetime.date(2024, 1, 2)]]


@pytest.fixture
def book(tmp_path):
    def save(sheets, hidden=()):
        workbook = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_the_visible_sheet_with_values_is_found_and_read_exactly(book):
    sheets = {"About": [["Requests", 2024]], "Old": [["value"], [9]], "Data": [["Title"], [], *TABLE]}
    items = read_items(book(sheets, hidden=["Old"]))
    assert (items.values.tolist(), items.sizes.tolist()) == ([1.234, 0.1 + 0.7], [[2], [3]])
    assert "read sheet 'Data' of 'About', 'Data'" in items.notes[0]


@pytest.mark.parametrize(("sheet", "value"), [("first", 5), (2, 6), (2024, 6), ("1", 7)])
def test_a_sheet_is_chosen_by_name_or_else_by_position(book, sheet, value):
    path = book({"First": [["value"], [5]], "2024": [["value"], [6]], "1": [["value"], [7]]})
    assert read_items(path, sheet=sheet).values.tolist() == [value]
    assert read_prophet(path, sheet=sheet).groups[0].values.tolist() == [value]


def test_an_open_document_sheet(tmp_path):
    cells = ['"string"><text:p>value</text:p>', '"float" office:value="2.5">', '"float" office:value="4">']
    row = "<table:table-row><table:table-cell office:value-type={}</table:table-cell></table:table-row>"
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{"".join(map(row.format, cells))}</table:table>')
    assert read_items(tmp_path / "a.ods").values.tolist() == [2.5, 4]


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([[], [None, "value", "size"], [None, 1, 2], [None, 3, "#DIV/0!"]], {}, "sheet 'A', row 4, column 'size'"),
        ([["value"], [True]], {}, "row 2.*not a number"),
        ([], {}, "is empty"),
        (TABLE, {"sheet": "B"}, "no sheet 'B'; its sheets are 'Sheet', 'A'"),
    ],
)
def test_faults_are_placed_as_the_spreadsheet_shows_them(book, rows, options, cause):
    with pytest.raises(InputError, match=cause):
        read_items(book({"A": rows}), **options)


def test_what_is_not_a_usable_workbook_is_refused(book):
    path = book({"A": TABLE})
    workbook = openpyxl.load_workbook(path)
    workbook["A"]["XFD1048576"] = "a stray cell, which would take all memory"
    workbook.save(path)
    with pytest.raises(InputError, match="limit"):
        read_items(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not recognised as a workbook"):
        read_items(path)
    path.write_text("value\n1\n")
    with pytest.raises(InputError, match="leave sheet out"):
        read_items(path, sheet=0)
