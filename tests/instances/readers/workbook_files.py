"""Writers of the smallest workbooks in each format, including ones that no spreadsheet program would write.

Each takes a dict of sheets. A sheet maps (row, column), from 0, to a number, a text, or an error such as "#N/A".
`claimed` is the last row and column that the file's record of its own dimensions states.
"""

import io
import struct
import zipfile
from itertools import groupby

from openpyxl.utils import get_column_letter

ERROR_CODES = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}


def column(*cells):
    return {(row, 0): cell for row, cell in enumerate(cells)}


def _by_row(sheet):
    for row, cells in groupby(sorted(sheet.items()), lambda entry: entry[0][0]):
        yield row, [(place[1], cell) for place, cell in cells]


def _zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _excel_zip(suffix, workbook, sheets):
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="r{{}}" Type="{schema}/{{}}" Target="{{}}.{suffix}"/>'
    links = "".join(link.format(index, "worksheet", f"worksheets/s{index}") for index in range(len(sheets)))
    members = {
        "_rels/.rels": f"<Relationships>{link.format(0, 'officeDocument', 'xl/workbook')}</Relationships>",
        f"xl/workbook.{suffix}": workbook,
        f"xl/_rels/workbook.{suffix}.rels": f"<Relationships>{links}</Relationships>",
    }
    return _zipped(members | {f"xl/worksheets/s{index}.{suffix}": sheet for index, sheet in enumerate(sheets)})


def xlsx_of_xml(sheets):
    names = "".join(f'<sheet name="{name}" r:id="r{index}"/>' for index, name in enumerate(sheets))
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return _excel_zip("xml", f'<workbook xmlns:r="{schema}"><sheets>{names}</sheets></workbook>', sheets.values())


def xlsx(sheets, claimed=None):
    def cell_xml(row, column, cell):
        kind = "e" if cell in ERROR_CODES else "str" if isinstance(cell, str) else "n"
        return f'<c r="{get_column_letter(column + 1)}{row + 1}" t="{kind}"><v>{cell}</v></c>'

    def sheet_xml(sheet):
        size = f'<dimension ref="A1:{get_column_letter(claimed[1] + 1)}{claimed[0] + 1}"/>' if claimed else ""
        rows = "".join(
            f'<row r="{row + 1}">{"".join(cell_xml(row, *cell) for cell in cells)}</row>'
            for row, cells in _by_row(sheet)
        )
        return f"<worksheet>{size}<sheetData>{rows}</sheetData></worksheet>"

    return xlsx_of_xml({name: sheet_xml(sheet) for name, sheet in sheets.items()})


def xlsb(sheets, claimed=None):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    def cell_record(column, cell):
        start = struct.pack("<II", column, 0)
        if cell in ERROR_CODES:
            return record(3, start + bytes([ERROR_CODES[cell]]))
        return record(6, start + text(cell)) if isinstance(cell, str) else record(5, start + struct.pack("<d", cell))

    def sheet_records(sheet):
        last_row, last_column = claimed or (0, 0)
        records = [record(129), record(148, struct.pack("<4I", 0, last_row, 0, last_column)), record(145)]
        for row, cells in _by_row(sheet):
            records += [record(0, struct.pack("<I13x", row)), *(cell_record(*cell) for cell in cells)]
        return b"".join([*records, record(146), record(130)])

    names = [record(156, struct.pack("<II", 0, i + 1) + text(f"r{i}") + text(name)) for i, name in enumerate(sheets)]
    workbook = b"".join([record(131), record(143), *names, record(144), record(157, bytes(26)), record(132)])
    return _excel_zip("bin", workbook, [sheet_records(sheet) for sheet in sheets.values()])


def xls(sheets, claimed=None):
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell_record(place, cell):
        start = struct.pack("<HHH", *place, 0)
        if cell == "#N/A":
            return record(0x205, start + bytes([ERROR_CODES[cell], 1]))
        if cell in ERROR_CODES:
            result = bytes([2, 0, ERROR_CODES[cell], 0, 0, 0, 255, 255])
            return record(0x06, start + result + bytes(6) + bytes([2, 0, 0x1C, ERROR_CODES[cell]]))
        if isinstance(cell, str):
            return record(0x204, start + struct.pack("<HB", len(cell), 0) + cell.encode())
        return record(0x203, start + struct.pack("<d", cell))

    def part(kind, records):
        return b"".join([record(0x809, struct.pack("<HH12x", 0x600, kind)), *records, record(0x0A)])

    def listing(starts):
        entries = zip(starts, sheets, strict=True)
        return part(
            5, [record(0x85, struct.pack("<IHBB", at, 0, len(name), 0) + name.encode()) for at, name in entries]
        )

    size = [record(0x200, struct.pack("<IIHHH", 0, claimed[0] + 1, 0, claimed[1] + 1, 0))] if claimed else []
    parts = [part(16, size + [cell_record(*cell) for cell in sorted(sheet.items())]) for sheet in sheets.values()]
    starts = [len(listing([0] * len(sheets))) + sum(map(len, parts[:index])) for index in range(len(parts))]
    return _compound_file(b"".join([listing(starts), *parts]))


def _compound_file(stream):
    """Sectors 0 to 2 hold the allocation table, the directory and the mini table, and the stream follows."""

    def table(entries):
        return struct.pack("<128i", *entries, *[-1] * (128 - len(entries)))

    def entry(name, kind, child, first, length):
        return struct.pack(
            "<64sHBBiii36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, length
        )

    sectors, minis, is_short = -(-len(stream) // 512), -(-len(stream) // 64), len(stream) < 4096
    root = entry("Root Entry", 5, 1, *((3, 64 * minis) if is_short else (-2, 0)))
    directory = root + entry("Workbook", 2, -1, 0 if is_short else 3, len(stream))
    signature = bytes.fromhex("d0cf11e0a1b11ae1")
    header = struct.pack("<8s16x5H10xii4x5i", signature, 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, 2, 1, -2, 0)
    return b"".join(
        [
            header + struct.pack("<109i", 0, *[-1] * 108),
            table([-3, -2, -2, *range(4, 3 + sectors), -2]),
            directory.ljust(512, b"\0"),
            table([*range(1, minis), -2] if is_short else []),
            stream.ljust(512 * sectors, b"\0"),
        ]
    )


def ods_cell(cell, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if cell is None:
        return f"{start}/>"
    if not isinstance(cell, str):
        return f'{start} office:value-type="float" office:value="{cell}"/>'
    error = ' office:string-value="" calcext:value-type="error"' if cell in ERROR_CODES else ""
    return f'{start} office:value-type="string"{error}><text:p>{cell}</text:p></table:table-cell>'


def ods_row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_of_xml(sheets):
    tables = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items())
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return _zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": f"<body>{tables}</body>"})


def ods(sheets, claimed=None):
    def sheet_xml(sheet):
        rows, next_row = "", 0
        for row, cells in _by_row(sheet):
            filled, next_column = "", 0
            for column, cell in cells:
                filled += (ods_cell(None, column - next_column) if column > next_column else "") + ods_cell(cell)
                next_column = column + 1
            rows += (ods_row(ods_cell(None), row - next_row) if row > next_row else "") + ods_row(filled)
            next_row = row + 1
        # The format has no record of dimensions, but programs pad a sheet with repeated empty cells.
        return rows + (ods_row(ods_cell(None, claimed[1] + 1), claimed[0] + 1) if claimed else "")

    return ods_of_xml({name: sheet_xml(sheet) for name, sheet in sheets.items()})


WRITERS = {"xlsx": xlsx, "xlsb": xlsb, "xls": xls, "ods": ods}
