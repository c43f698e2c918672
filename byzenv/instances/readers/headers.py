"""Find the delimiter and the header row among the first lines of a text table."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from byzenv.base.errors import InputError
from byzenv.instances.readers.column_names import is_run_name, is_value_name, name_key
from byzenv.instances.readers.numerals import is_number
from byzenv.instances.readers.tables import is_error_cell

# Commas and spaces come last because they also occur inside numbers and names.
_DELIMITERS = "\t;|, "
# Decoded text never holds NUL, so splitting on it keeps every line whole.
NO_DELIMITER = "\0"
UNRECOGNISED = "is not recognised as a table, or as any other kind of instance file"

# Each row is its line number, from 0, and its cells.
Rows = list[tuple[int, list[str]]]


class Header(NamedTuple):
    """A header says how a table's rows are split, what its columns are called, and where its data starts."""

    delimiter: str
    names: list[str]
    # Both count lines from 0, and are equal for a table without a header row.
    line: int
    first_data_line: int
    # This is true if the row was recognised by the name of the value column.
    has_value_column: bool = False
    # This is true if the user has named the value column by its number.
    by_number: bool = False


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Return the cells of each line. With `NO_DELIMITER`, a whole line is one cell."""
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    if delimiter == NO_DELIMITER:
        return map(_single_cell, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _single_cell(line: str) -> list[str]:
    """Return a line as one cell without its quotation marks, or as no cell if it holds only delimiters."""
    cell = line.strip()
    return [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell] if cell.strip(",;") else []


def find_header(lines: list[str], source: str, value_column: str | None) -> Header:
    """Return the header: the row that names the value column or, failing that, the row just above the numbers."""
    declared = re.fullmatch(r'"?sep=([^"])"?[,;\t]*', lines[0], re.IGNORECASE)
    delimiters = declared[1] if declared else NO_DELIMITER + _DELIMITERS
    splits = {delimiter: _filled_rows(lines, delimiter) for delimiter in delimiters}
    header = _header_by_value_column(splits, value_column)
    if not is_column_number(value_column) or (header and _names_its_columns(header, int(str(value_column)))):
        return header or _header_by_shape(splits, source)
    return _header_by_shape(splits, source, numbered=True)._replace(by_number=True)


def is_column_number(name: str | None) -> bool:
    return name is not None and name.isascii() and name.isdigit()


def _names_its_columns(header: Header, wanted: int) -> bool:
    """Tell whether a row that holds the `wanted` number is a header, such as "day, 1, 2" or "2023, 2024"."""
    names, labelled = header.names, not is_number(header.names[0])
    if wanted > len(names):
        return True
    return header.line == 0 and (_labels_runs(names[0]) or _count_up(names[labelled:]))


def _filled_rows(lines: list[str], delimiter: str) -> Rows:
    """Return the number and the cells of each line that holds more than delimiters."""
    rows = []
    for number, line in enumerate(lines):
        try:
            cells = next(split_rows([line], delimiter), [])
        except csv.Error:
            cells = line.split(delimiter)
        if line.strip(_DELIMITERS + '"\u00a0'):
            rows.append((number, [cell.strip() for cell in cells]))
    return rows


def _header_by_value_column(splits: dict[str, Rows], wanted: str | None) -> Header | None:
    """Return the header that names the value column, or None if no row does under any delimiter.

    A row with a number right below that name is preferred, and then the row with the most cells.
    """
    best, best_rank = None, (False, 0)
    for delimiter, rows in splits.items():
        for (line, cells), (_, below) in zip(rows, [*rows[1:], (0, [])], strict=False):
            likely = cells if wanted is not None or "value" in "".join(cells).lower() else []
            position = next((i for i, cell in enumerate(likely) if is_value_name(cell, wanted)), None)
            if position is None:
                continue
            # A title may hold the word too, but it has no number right below it.
            fits = position < len(below) and is_number(below[position])
            unsplit = (len(dict(others)[line]) == 1 for mark, others in splits.items() if mark != " ")
            if delimiter == " " and not (fits and len(below) == len(cells) and all(unsplit)):
                continue
            if (fits, len(cells)) > best_rank:
                # Rows between two copies of a header are data, not a title.
                top = next(number for number, row in rows if row == cells)
                best, best_rank = Header(delimiter, cells, top, top + 1, True), (fits, len(cells))
    return best


def _header_by_shape(splits: dict[str, Rows], source: str, numbered: bool = False) -> Header:
    """Return the row above the first row of numbers as the header, or a header of empty names if there is none.

    If the user has `numbered` the columns, a row such as "1,5" is known to be two cells.
    """
    delimiter = next((d for d in splits if _usual_width(splits[d]) > 1), next(iter(splits)))
    rows = splits[delimiter]
    width = _usual_width(rows)
    # An error cell stands for a number. Otherwise a first row of errors would pass for the header.
    counts = [sum(is_number(cell) or is_error_cell(cell) for cell in cells) for _, cells in rows]
    usual = Counter(count for count in counts if count).most_common(1)
    if not usual:
        raise InputError(f"{source} {UNRECOGNISED}: it has no rows of numbers")
    first = next(i for i, count in enumerate(counts) if count)
    # A title such as "Year, 2024" holds a number too; then a full row of names follows it.
    full = next(i for i, count in enumerate(counts) if count >= usual[0][0])
    if full > first and counts[full - 1] == 0 and sum(map(bool, rows[full - 1][1])) >= width:
        first = full
    line, cells = rows[first]
    above = rows[first - 1][1] if first else []
    if _holds_numbered_names(cells, source, line, above):
        return Header(delimiter, cells, line, line + 1)
    if not above:
        if delimiter == "," and all(is_number(",".join(row)) for _, row in rows) and width == 2 and not numbered:
            raise InputError(f"{source}, row {line + 1}: {','.join(cells)!r} is one number or two; add a header row")
        return Header(delimiter, [""] * len(cells), line, line)
    if len(above) == 1 and all(is_number(delimiter.join(row)) for _, row in rows[first:]):
        delimiter = NO_DELIMITER
    return Header(delimiter, above, rows[first - 1][0], rows[first - 1][0] + 1)


def _usual_width(rows: Rows) -> int:
    """Return the most common number of cells among the rows that hold a number."""
    widths = Counter(len(cells) for _, cells in reversed(rows) if any(map(is_number, cells)))
    return widths.most_common(1)[0][0] if widths else 0


def _holds_numbered_names(cells: list[str], source: str, line: int, above: list[str]) -> bool:
    """Return whether a row such as "run, 1, 2, 3" or pandas' ", 0, 1, 2" names the columns."""
    if sum(map(bool, above)) > 1:
        return False
    if _labels_runs(cells[0]):
        return True
    labelled = not is_number(cells[0])
    if not _count_up(cells[labelled:]):
        return False
    if not labelled:
        fix = "start the table with a header row of names, such as 'value' or 'item 1', 'item 2'"
        raise InputError(f"{source}, row {line + 1}: this could be column numbers or data; {fix}")
    return True


def _labels_runs(cell: str) -> bool:
    return bool(cell) and (is_run_name(cell) or name_key(cell) in ("id", "date"))


def _count_up(cells: list[str]) -> bool:
    """Tell whether the cells are 0, 1, 2 and so on, or 1, 2, 3."""
    return len(cells) > 1 and any(cells == [str(i) for i in range(one, one + len(cells))] for one in (0, 1))
