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
from byzenv.files.documents import parse_json
from byzenv.files.quoting import shown
from byzenv.instances.readers.delimited import BATCH_ROWS, joined_cells, lines_of
from byzenv.instances.readers.tables import Column, Table

# Numbers stay text, to be checked and reported like the cells of any table.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_FIRST_OF_SEVERAL = re.compile(r"\s*(\{.*\})[ \t]*\n\s*\S")
_LIST_OF_OBJECTS = re.compile(r"\s*\[\s*\{")


def is_json_lines(text: str, suffix: str) -> bool:
    """Tell by a file's name, or by a whole object on the first of several lines. A JSON list of objects counts too."""
    if suffix in ("jsonl", "ndjson") or _LIST_OF_OBJECTS.match(text):
        return True
    with contextlib.suppress(ValueError, RecursionError):
        return bool((start := _FIRST_OF_SEVERAL.match(text)) and _DECODER.decode(start[1]))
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
    if not pieces:
        raise InputError(f"{source} is empty; expected a JSON object on each line")
    columns = [Column(key.strip(), position, "\n".join(piece)) for position, (key, piece) in enumerate(pieces.items())]
    return Table(source, columns, row_numbers, cut_rows=cut_rows)


def _rows(text: str, source: str, row_numbers: "array[int]", cut_rows: list[int] | None) -> Iterator[dict[str, str]]:
    """Yield each line's cells by their keys, and append its number to `row_numbers`, or to `cut_rows` if it is cut."""
    for number, line in enumerate(_listed_objects(text, source) if _LIST_OF_OBJECTS.match(text) else lines_of(text), 1):
        if line.isspace() or line.startswith(("#", "//")):
            continue
        try:
            row = _DECODER.decode(line)
            cells = dict(_flattened(row, "")) if {*map(type, row.values())} - {str} else row
        except (ValueError, RecursionError, AttributeError):
            if cut_rows is None:
                raise InputError(
                    f"{source}, row {number}: {shown(line.strip())} is no whole JSON object; "
                    "mend it, or set skip_incomplete=true"
                ) from None
            cut_rows.append(number)
            continue
        row_numbers.append(number)
        yield cells


def _listed_objects(text: str, source: str) -> Iterator[str]:
    """Return a line for each entry of a JSON list."""
    entries = parse_json(text, source)
    assert isinstance(entries, list)
    return map(json.dumps, entries)


def _flattened(value: Any, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(inner, f"{name}.{key}" if name else str(key))
    else:
        yield name, "" if value is None else str(value)
