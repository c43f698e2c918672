"""Parse JSON Lines, a text with one object on each line, into a table whose columns are named by the keys."""

import contextlib
import json
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.delimited import BATCH_ROWS, joined_cells, lines_of
from byzenv.instances.readers.tables import Column, Table

# Numbers stay text, to be checked and reported like the cells of any table.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_FIRST_LINE = re.compile(r"\s*(\{.*\})[ \t]*(\n\s*\S)?")


def is_json_lines(text: str, suffix: str) -> bool:
    """Tell whether the text has a whole object on its first line, and either more lines or a name that says so."""
    if (start := _FIRST_LINE.match(text)) and (start[2] or suffix in ("jsonl", "ndjson")):
        with contextlib.suppress(ValueError, RecursionError):
            return isinstance(_DECODER.decode(start[1]), dict)
    return False


def parse_json_lines(text: str, source: str, skip_cut_rows: bool) -> Table:
    """Return the table. A nested key is named by its path, as in "bid.price", and an absent key is an empty cell."""
    check_limit(source, text.count("\n"), "rows", MOST_TABLE_ROWS)
    row_numbers, cut_rows, pieces, done = array("q"), list[int](), dict[str, list[str]](), 0
    rows = _rows(text, source, row_numbers, cut_rows if skip_cut_rows else None)
    while batch := list(islice(rows, BATCH_ROWS)):
        for key in dict.fromkeys(key for row in batch for key in row if key not in pieces):
            pieces[key] = ["\n" * (done - 1)] * (done > 0)
        check_limit(source, len(pieces), "columns", MOST_TABLE_COLUMNS)
        for key, piece in pieces.items():
            piece.append(joined_cells([row.get(key, "") for row in batch]))
        done += len(batch)
    columns = [Column(key.strip(), position, "\n".join(piece)) for position, (key, piece) in enumerate(pieces.items())]
    return Table(source, columns, row_numbers, cut_rows=cut_rows)


def _rows(text: str, source: str, row_numbers: "array[int]", cut_rows: list[int] | None) -> Iterator[dict[str, str]]:
    """Yield each line's cells by their keys, and append its number to `row_numbers`, or to `cut_rows` if it is cut."""
    for number, line in enumerate(lines_of(text), 1):
        if line.isspace():
            continue
        try:
            row = _DECODER.decode(line)
            cells = dict(_flattened(row, "")) if {*map(type, row.values())} - {str} else row
        except (ValueError, RecursionError, AttributeError):
            if cut_rows is None:
                fix = "mend the line, or set skip_incomplete=true"
                raise InputError(
                    f"{source}, row {number}: {shown(line.strip())} is no whole JSON object; {fix}"
                ) from None
            cut_rows.append(number)
            continue
        row_numbers.append(number)
        yield cells


def _flattened(value: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(inner, f"{name}.{key}" if name else str(key))
    else:
        yield name, "" if value is None else str(value)
