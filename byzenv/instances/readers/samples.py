"""Read a table of past samples, which has a row for each past run and a column for each item."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.instances.readers.column_names import is_run_name, is_size_name, name_key
from byzenv.instances.readers.numerals import numeric_share, read_numbers
from byzenv.instances.readers.roles import is_id_column
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.totals import check_no_totals

_WEIGHT_NAMES = ("probability", "probabilities", "prob", "p", "count", "frequency")
# A shorter column may count 1, 2, 3 by chance.
_LEAST_COUNTING_ROWS = 5


def read_samples(table: Table, value_column: str | None, decimal: str | None) -> tuple[list[Floats], tuple[str, ...]]:
    """Return the samples of each item in order of arrival, and notes."""
    value = table.value_column(value_column)
    items = [value] if value else _item_columns(table)
    if not items:
        fix = "Give a column of numbers for each item, or name one with value_column"
        raise InputError(f"{table.source} has no column of samples; {table.describe_columns()}. {fix}")
    chosen = set(items)
    others = [column for column in table.columns if column not in chosen]
    if value and value_column is None and (weights := [c for c in others if name_key(c.name) in _WEIGHT_NAMES]):
        fix = "Give probabilities in a prophet JSON file, or pass value_column to ignore this column"
        raise InputError(f"{table.source}, column {weights[0].title}: rows of past samples are equally likely. {fix}")
    numbers, number_notes = read_numbers(table, items, decimal)
    reason = "not the value" if value else "text, id, date or empty"
    notes = [
        *table.notes,
        *table.notes_on_ignored(others, reason),
        *number_notes,
        *check_no_totals(table, numbers, items),
    ]
    first = numbers[0]
    if not value and len(first) >= _LEAST_COUNTING_ROWS and first[0] in (0, 1) and (np.diff(first) == 1).all():
        place = f"{table.source}: column {items[0].title}"
        notes.append(f"{place} counts the rows but was read as an item; name it 'id' to leave it out")
    return numbers, tuple(notes)


def _item_columns(table: Table) -> list[Column]:
    """Return the columns that hold an item's samples, leaving out text, identifiers and the numbers of runs."""
    has_header = any(column.name for column in table.columns)
    items = [
        column
        for column in table.columns
        if not (has_header and is_id_column(column)) and not is_run_name(column.name)
        # One number is enough, and an array has only items: damage must be reported, not dropped.
        if numeric_share(column) > 0 or (table.delimiter is None and column.name.isdigit())
    ]
    for column in items:
        if has_header and not column.name:
            raise InputError(f"{table.source}, column {column.title} has numbers but no name; give it one")
        if is_size_name(column.name):
            fix = "name the values with value_column, or give sizes in a prophet JSON file"
            raise InputError(f"{table.source}, column {column.title} looks like sizes, not an item's samples; {fix}")
    return items
