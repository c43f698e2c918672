import datetime
import zipfile

import openpyxl
import pytest
from workbook_files import WRITERS, column, xls, xlsx_of_xml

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


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A"])
@pytest.mark.parametrize("header", [["value"], []], ids=["header", "no header"])
@pytest.mark.parametrize("position", [0, 1, 2])
def test_an_error_cell_in_a_single_column_is_refused_as_in_a_csv(tmp_path, kind, error, header, position):
    cells = [*header, *[5, 7][:position], error, *[5, 7][position:]]
    (tmp_path / "book").write_bytes(WRITERS[kind]({"A": column(*cells)}))
    (tmp_path / "text").write_text("\n".join(map(str, cells)))
    for read in (read_items, read_prophet):
        with pytest.raises(InputError, match=rf"row {len(header) + position + 1}, column .*'{error}'") as in_book:
            read(tmp_path / "book")
        with pytest.raises(InputError) as in_text:
            read(tmp_path / "text")
        assert str(in_book.value).replace("book, sheet 'A'", "text") == str(in_text.value)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["price"], ["#REF!"], [5], [7]], "row 2, column 'price'"),
        ([["a", "b"], ["#REF!", "#REF!"], [5, 6], [7, 9]], "row 2, column 'a'"),
        ([["a", "b"], [5, 6], [7, 9], ["#REF!", "#REF!"]], "row 4, column 'a'"),
        ([[], [None, None, "value"], [None, None, 5], [None, None, "#REF!"]], "row 4, column 'value'"),
    ],
)
def test_a_row_of_errors_is_neither_a_header_nor_empty(book, rows, cause):
    with pytest.raises(InputError, match=f"{cause}: '#REF!' is not a number"):
        read_prophet(book({"A": rows}))


def test_errors_are_not_labels_or_text_but_do_no_harm_in_an_ignored_column(book):
    path = book({"A": [["value", "part", "cpu"], [5, "a", "#REF!"], [7, "#N/A", "#REF!"], [1, "b", 2]]})
    assert read_items(path, sized=False).values.tolist() == [5, 7, 1]
    with pytest.raises(InputError, match="row 3, column 'part': '#N/A' is an error"):
        read_items(path, sized=False, label_columns="part")
    with pytest.raises(InputError, match="column 'cpu': numbers that may or may not be sizes"):
        read_items(path)


def test_a_formula_with_no_saved_result_is_noted(book):
    items = read_items(book({"A": [["value"], ["=1+1"], [5], [7], ["=A3*2"]]}))
    assert items.values.tolist() == [5, 7]
    assert "sheet 'A': read 2 formula(s) with no saved result as empty, first cell A2" in items.notes[0]


def test_a_damaged_sheet_stops_only_itself(tmp_path):
    sheet = "<worksheet><sheetData><row><c><v>5</v></c></row></sheetData></worksheet>"
    (tmp_path / "book").write_bytes(xlsx_of_xml({"Bad": sheet[:30], "Data": sheet}))
    items = read_items(tmp_path / "book")
    assert items.values.tolist() == [5]
    assert "sheet 'Bad' cannot be read" in items.notes[1]
    with pytest.raises(InputError, match="sheet 'Bad' cannot be read"):
        read_items(tmp_path / "book", sheet="Bad")


@pytest.mark.parametrize("kind", WRITERS)
def test_a_sheet_is_read_past_the_rows_that_chose_it(tmp_path, kind):
    (tmp_path / "book").write_bytes(WRITERS[kind]({"About": column(*range(300)), "Data": column("value", *range(300))}))
    assert read_items(tmp_path / "book").values.tolist() == list(range(300))


def test_an_xls_file_whose_sectors_loop_is_refused(tmp_path):
    data = bytearray(xls({"A": column("value", 5)}))
    # The allocation table's second entry now leads from the directory back to itself.
    data[516:520] = (1).to_bytes(4, "little")
    (tmp_path / "book").write_bytes(data)
    with pytest.raises(InputError, match=r"not recognised as a workbook .*loop"):
        read_items(tmp_path / "book")
