"""CSV, TSV and their relatives as a table."""

import csv
from array import array
from collections.abc import Iterator
from itertools import islice, pairwise

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.headers import NO_DELIMITER, Header, find_header, split_rows
from byzenv.instances.readers.tables import Column, Table

_HEADER_SEARCH_LINES = 200
_BLOCK_CHARACTERS = 2**20
_BATCH_ROWS = 500


def parse_table(text: str, source: str, value_column: str | None) -> Table:
    text = text.rstrip("\n")
    if not text or text.isspace():
        raise InputError(f"{source} is empty; expected a header row, then one row for each item")
    start = _first_lines(text, source)
    header = find_header(start, source, value_column)
    check_limit(source, text.count("\n") + 1 - header.first_data_line, "rows", MOST_TABLE_ROWS)
    check_limit(source, len(header.names), "columns", MOST_TABLE_COLUMNS)

    row_numbers = array("q")
    pieces: list[list[str]] = [[] for _ in header.names]
    rows = _data_rows(text, source, header, row_numbers)
    while batch := list(islice(rows, _BATCH_ROWS)):
        for piece, cells in zip(pieces, zip(*batch, strict=True), strict=False):
            piece.append(joined_cells(cells))
    if not row_numbers:
        raise InputError(f"{source} has no rows below its header; add one row for each item")
    columns = [
        Column(name, position, "\n".join(piece))
        for position, (name, piece) in enumerate(zip(header.names, pieces, strict=True))
        if name or any(part.strip() for part in piece)
    ]
    notes = _title_notes(start, source, header)
    if len(columns) == 1:
        notes += _gap_notes(row_numbers, source)
    return Table(source, columns, row_numbers, header.delimiter, notes)


def joined_cells(cells: tuple[str, ...] | list[str]) -> str:
    text = "\n".join(map(str.strip, cells))
    if text.count("\n") >= len(cells):
        return "\n".join(cell.strip().replace("\n", "\t") for cell in cells)
    return text


def _lines(text: str) -> Iterator[str]:
    """Split block by block, so that a large file is never held as millions of strings."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            yield line + "\n"
        start = end + 1


def _first_lines(text: str, source: str) -> list[str]:
    lines: list[str] = []
    characters = 0
    for line in islice(_lines(text), _HEADER_SEARCH_LINES):
        check_limit(source, max(map(line.count, "\t;|,")), "columns", MOST_TABLE_COLUMNS)
        check_limit(source, len(line), "characters in one row", 100 * MOST_TABLE_COLUMNS)
        lines.append(line[:-1])
        characters += len(line)
        if characters > 100_000 and len(lines) >= 10:
            break
    return lines


def _data_rows(text: str, source: str, header: Header, row_numbers: "array[int]") -> Iterator[list[str]]:
    """The filled rows, all of one width. Their numbers are appended to `row_numbers`."""
    named = max((i + 1 for i, name in enumerate(header.names) if name), default=len(header.names))
    width = None
    number = header.first_data_line
    try:
        for cells in split_rows(islice(_lines(text), number, None), header.delimiter):
            number += 1
            # A lone "" is how a table of one column marks a missing number.
            if not "".join(cells).strip() and not (cells == [""] and header.delimiter == NO_DELIMITER):
                continue
            if width is None:
                # Some programs end every row, or only the header, with a delimiter.
                width = len(cells) if len(cells) >= named else len(header.names)
            if len(cells) != width or (width > len(header.names) and any(cells[len(header.names) :])):
                raise InputError(_ragged(cells, f"{source}, row {number}", header, width))
            row_numbers.append(number)
            yield cells
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: a quotation mark is misplaced or never closed, or a cell is too "
            f'long ({error}); quote whole cells, and write a quotation mark inside one as ""'
        ) from None


def _ragged(cells: list[str], place: str, header: Header, width: int) -> str:
    expected = len(header.names) if len(cells) != len(header.names) else width
    fix = "fill in or remove the row"
    if len(cells) > expected:
        fix = f"quote any cell that holds {header.delimiter!r}, or name every column in the header"
    row = shown(header.delimiter.join(cells))
    return f"{place}: {row} has {len(cells)} cell(s) where the table has {expected}; {fix}"


def _gap_notes(row_numbers: "array[int]", source: str) -> tuple[str, ...]:
    """In a single column, an empty row and a missing number look alike."""
    gaps = row_numbers[-1] - row_numbers[0] + 1 - len(row_numbers)
    if not gaps:
        return ()
    first = next(above + 1 for above, below in pairwise(row_numbers) if below > above + 1)
    return (f"{source}: skipped {gaps:,} empty row(s), first row {first}; fill in any that lack a number",)


def _title_notes(lines: list[str], source: str, header: Header) -> tuple[str, ...]:
    if header.line == header.first_data_line:
        return (f"{source}: no header row, so every row was read as data",)
    title = [line for line in lines[: header.line] if line.strip('\t;|, "')]
    if not title:
        return ()
    return (f"{source}: skipped {len(title)} line(s) above the header, starting with {shown(title[0])}",)
