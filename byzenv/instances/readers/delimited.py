"""Parse CSV, TSV and other delimited text into a table."""

import csv
import io
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.headers import NO_DELIMITER, UNRECOGNISED, Header, find_header, split_rows
from byzenv.instances.readers.tables import Column, Table

# The header must lie within this many lines of the top.
HEADER_SEARCH_LINES = 200
# Each of those lines is split in several ways, so a wide table is searched only this far, but for at least a few lines.
_HEADER_SEARCH_CHARACTERS, _LEAST_SEARCH_LINES = 100_000, 10
# This allows 100 characters for each cell of the widest table.
_MOST_ROW_CHARACTERS = 100 * MOST_TABLE_COLUMNS
# Rows become columns in batches of this size, so that few cells exist as separate strings at once.
BATCH_ROWS = 500


def parse_table(text: str, source: str, value_column: str | None, skip_cut_rows: bool = False) -> Table:
    """Return the table in `text`, whose delimiter and header row are detected. Messages call it `source`."""
    text = text.rstrip("\n")
    if not text or text.isspace():
        raise InputError(f"{source} is empty; expected a header row, then one row for each item")
    start = _first_lines(text, source)
    header = find_header(start, source, value_column)
    check_limit(source, text.count("\n") + 1 - header.first_data_line, "rows", MOST_TABLE_ROWS)
    check_limit(source, len(header.names), "columns", MOST_TABLE_COLUMNS)

    row_numbers, cut_rows = array("q"), list[int]()
    pieces: list[list[str]] = [[] for _ in header.names]
    rows = _data_rows(text, source, header, row_numbers, cut_rows if skip_cut_rows else None)
    while batch := list(islice(rows, BATCH_ROWS)):
        for piece, cells in zip(pieces, zip(*batch, strict=True), strict=False):
            piece.append(joined_cells(cells))
    if not row_numbers:
        raise InputError(f"{source} has no rows below its header; add one row for each item")
    columns = [
        Column(name, position, "\n".join(piece))
        for position, (name, piece) in enumerate(zip(header.names, pieces, strict=True))
        if name or any(part.strip() for part in piece)
    ]
    notes = tuple(f"{source}: {note}" for note in _skipping_notes(start, header, row_numbers, len(columns)))
    return Table(source, columns, row_numbers, header.delimiter, notes, cut_rows)


def joined_cells(cells: Sequence[str]) -> str:
    """Join cells into the text that a `Column` holds: one line for each cell, with inner line breaks as tabs."""
    text = "\n".join(map(str.strip, cells))
    return text if text.count("\n") < len(cells) else "\n".join(cell.strip().replace("\n", "\t") for cell in cells)


def lines_of(text: str) -> Iterator[str]:
    """Return the lines one by one, so that a large file is never held as millions of strings."""
    return io.TextIOWrapper(io.BytesIO(f"{text}\n".encode(errors="replace")), "utf-8", newline="\n")


def _first_lines(text: str, source: str) -> list[str]:
    """Return the lines in which to look for the header, and refuse any that is past the limits on width."""
    lines: list[str] = []
    for line in islice(lines_of(text), HEADER_SEARCH_LINES):
        check_limit(source, max(map(line.count, "\t;|,")), "columns", MOST_TABLE_COLUMNS)
        check_limit(source, len(line), "characters in one row", _MOST_ROW_CHARACTERS)
        lines.append(line[:-1])
        if len(lines) >= _LEAST_SEARCH_LINES and sum(map(len, lines)) + len(lines) > _HEADER_SEARCH_CHARACTERS:
            break
    return lines


def _data_rows(
    text: str, source: str, header: Header, row_numbers: "array[int]", cut_rows: list[int] | None
) -> Iterator[list[str]]:
    """Yield the filled rows below the header, and append their numbers to `row_numbers`.

    Ragged rows are refused, except that the numbers of those with too few cells go to `cut_rows` if that is a list.
    """
    named = max((i + 1 for i, name in enumerate(header.names) if name), default=len(header.names))
    width, number = 0, header.first_data_line
    try:
        for cells in split_rows(islice(lines_of(text), number, None), header.delimiter):
            number += 1
            # A lone "" is how a table of one column marks a missing number.
            if not "".join(cells).strip() and not (cells == [""] and header.delimiter == NO_DELIMITER):
                continue
            # Some programs end every row, or only the header, with a delimiter.
            width = width or (len(cells) if len(cells) >= named else len(header.names))
            if len(cells) < width and cut_rows is not None:
                cut_rows.append(number)
                continue
            if len(cells) != width or (width > len(header.names) and any(cells[len(header.names) :])):
                raise InputError(_ragged_row_message(cells, source, number, header, width))
            row_numbers.append(number)
            yield cells
    except csv.Error as error:
        fault = f"row {number + 1}: a quotation mark is misplaced or never closed, or a cell is too long ({error})"
        raise InputError(f'{source}, {fault}; quote whole cells, and write a quotation mark in one as ""') from None


def _ragged_row_message(cells: list[str], source: str, number: int, header: Header, width: int) -> str:
    """Return the message for a row that has the wrong number of cells."""
    expected = len(header.names) if len(cells) != len(header.names) else width
    fault = f"row {number}: {shown(header.delimiter.join(cells))} has {len(cells)} cell(s) instead of {expected}"
    if not (header.has_value_column or header.by_number):
        return f"{source} {UNRECOGNISED}; see {fault}"
    quote = f"quote any cell that holds {header.delimiter!r}, or name every column in the header"
    return f"{source}, {fault}; {quote if len(cells) > expected else 'fill in the row, or set skip_incomplete=true'}"


def _skipping_notes(lines: list[str], header: Header, row_numbers: Sequence[int], columns: int) -> Iterator[str]:
    """Yield notes on a missing header, on skipped titles, and on empty rows in a table of one column."""
    if header.line == header.first_data_line:
        yield "no header row, so every row was read as data"
    elif title := [line for line in lines[: header.line] if line.strip('\t;|, "')]:
        yield f"skipped {len(title)} line(s) above the header, starting with {shown(title[0])}"
    # In a single column, an empty row and a missing number look alike.
    if columns == 1 and (gaps := row_numbers[-1] - row_numbers[0] + 1 - len(row_numbers)):
        first = next(above + 1 for above, below in pairwise(row_numbers) if below > above + 1)
        yield f"skipped {gaps:,} empty row(s), first row {first}; fill in any that lack a number"
