"""Sheets that would take all memory. They are read in another process, since a failure there is an abort."""

import json
import os
import subprocess
import sys

import pytest
from workbook_files import WRITERS, column, ods_cell, ods_of_xml, ods_row, xlsx_of_xml

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it limits memory as Linux does")

READER = """
import json, resource, sys
from byzenv.base.errors import InputError
from byzenv.instances.readers.items import read_items

in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 300 * 2**20,) * 2)
for request in sys.stdin:
    path, sheet = json.loads(request)
    try:
        answer = read_items(path, sheet=sheet).values.tolist()
    except InputError as error:
        answer = str(error)
    print(json.dumps(answer), flush=True)
"""
TABLE = column("value", 5, 7)
TABLE_ROWS = "".join(ods_row(ods_cell(cell)) for cell in TABLE.values())
LAST_CELL = dict.fromkeys(WRITERS, ((1048575, 16383), "XFD1048576")) | {"xls": ((65_535, 255), "IV65536")}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Returns the values in a workbook, or the message that refuses it, with only 300 MB to spare."""
    path, readers = tmp_path_factory.mktemp("limits") / "book", []

    def ask(data, sheet=None):
        if not readers or readers[-1].poll() is not None:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            settings = os.environ | {"RUST_BACKTRACE": "0"}
            readers.append(subprocess.Popen([sys.executable, "-c", READER], text=True, env=settings, **pipes))
        path.write_bytes(data)
        print(json.dumps([str(path), sheet]), file=readers[-1].stdin, flush=True)
        answer = readers[-1].stdout.readline()
        assert answer, f"the reader died with code {readers[-1].wait()}"
        return json.loads(answer)

    yield ask
    for reader in readers:
        reader.communicate()


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("sheet", [None, "Data"])
@pytest.mark.parametrize("near", [{}, column("remarks")], ids=["alone", "with a cell in A1"])
def test_a_far_cell_on_other_sheets_does_not_matter(read, kind, sheet, near):
    stray = near | {LAST_CELL[kind][0]: 1}
    assert read(WRITERS[kind]({"Before": stray, "Data": TABLE, "After": stray}), sheet) == [5, 7]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_sheet_with_only_a_far_cell_gives_way_to_a_table_without_a_header(read, kind):
    assert read(WRITERS[kind]({"Stray": {LAST_CELL[kind][0]: 1}, "Data": column(5, 7)})) == [5, 7]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("sheet", [None, "Data"])
def test_a_far_cell_on_the_wanted_sheet_is_named_and_no_other_sheet_is_read_instead(read, kind, sheet):
    place, name = LAST_CELL[kind]
    book = WRITERS[kind]({"About": column("remarks"), "Data": TABLE | {place: 1}, "Old": column("value", 9)})
    assert f"sheet 'Data', cell {name}: this cell stretches the sheet" in read(book, sheet)


@pytest.mark.parametrize("kind", WRITERS)
def test_the_cell_that_is_named_exists(read, kind):
    book = WRITERS[kind]({"Data": TABLE | {(1, 250): 1, (60_000, 0): 1, (60_001, 0): 1}})
    assert "cell A60001: this cell stretches the sheet to A1:IQ60002, with only 6 cell(s)" in read(book)


@pytest.mark.parametrize("kind", WRITERS)
def test_the_stated_dimensions_are_not_trusted(read, kind):
    place, name = LAST_CELL[kind]
    assert read(WRITERS[kind]({"Data": TABLE}, claimed=(1_048_575, 16_383))) == [5, 7]
    assert read(WRITERS[kind]({"Data": TABLE}, claimed=(0, 0))) == [5, 7]
    assert f"cell {name}:" in read(WRITERS[kind]({"Data": TABLE | {place: 1}}, claimed=(2, 0)))


def test_cells_without_positions_are_counted_and_empty_ones_are_not(read):
    def book(last_cell):
        rows = f'<x:row><x:c><x:v>5</x:v></x:c></x:row><x:row r="900000">{"<x:c/>" * 99}{last_cell}</x:row>'
        sheet = f'<x:worksheet xmlns:x="x"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
        return xlsx_of_xml({"Data": sheet, "Copy": sheet})

    assert "sheet 'Data', cell CV900000:" in read(book("<x:c><x:v>1</x:v></x:c>"))
    assert read(book('<x:c s="0"/>')) == [5]


@pytest.mark.parametrize(
    ("cell", "columns", "rows", "cause"),
    [
        (1, 16_384, 1_048_576, "cells A1:XFD1048579: 17,179,918,336 cells are more than the limit"),
        (1, 1, 10**20, "cells A1:A100000000000000000003:"),
        (1, 10**9, 1, "cells A1:CFDGSXL4:"),
        (1, 20, 10**6, "cells A1:T1000003: reading them needs about 1.9 GB"),
        ("x" * 30_000, 1, 10**6, "cells A1:A1000003: 30,000,000,005 characters"),
        ('<text:s text:c="2000000000"/>', 1, 1, "cells A1:A4: 2,000,000,005 characters"),
    ],
    ids=["whole sheet", "rows", "columns", "more than memory", "long text", "spaces"],
)
def test_huge_repeat_counts_stop_only_their_own_sheet(read, cell, columns, rows, cause):
    repeated = ods_row(ods_cell(cell, columns), rows)
    book = ods_of_xml({"Before": repeated, "Data": TABLE_ROWS, "Huge": TABLE_ROWS + repeated})
    assert read(book) == [5, 7]
    assert f"sheet 'Huge', {cause}" in read(book, "Huge")


def test_ordinary_repeat_counts_are_read(read):
    assert read(ods_of_xml({"Data": TABLE_ROWS + ods_row(ods_cell(2), 300)})) == [5, 7] + [2] * 300
