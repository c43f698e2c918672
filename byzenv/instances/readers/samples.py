"""Past samples: a row for each past run and a column for each item."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_COLUMNS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.column_names import is_run_name, is_size_name, name_key
from byzenv.instances.readers.frames import as_array, columns_table
from byzenv.instances.readers.numerals import numeric_share, read_numbers
from byzenv.instances.readers.roles import is_id_column
from byzenv.instances.readers.tables import Column, Table, ignored_note
from byzenv.instances.readers.totals import check_no_totals


def array_table(source: object) -> Table:
    samples = as_array(source, "the samples")
    if samples.ndim == 1:
        return columns_table("the array", [("value", samples)])
    if samples.ndim != 2:
        found = f"the shape {samples.shape}" if samples.ndim else shown(source)
        raise InputError(f"a prophet instance must be a path, a dict, a DataFrame or a 1-D or 2-D array, not {found}")
    check_limit("the array", samples.shape[1], "columns", MOST_TABLE_COLUMNS)
    return columns_table("the array", [(str(index), cells) for index, cells in enumerate(samples.T)])


def read_samples(table: Table, value_column: str | None, decimal: str | None) -> tuple[list[Floats], tuple[str, ...]]:
    """The samples of each item in order of arrival, and notes."""
    value = table.value_column(value_column)
    items = [value] if value else _item_columns(table)
    if not items:
        raise InputError(
            f"{table.source} has no column of samples; {table.overview()}. "
            "Give a column of numbers for each item, or name one with value_column"
        )
    chosen = set(items)
    others = [column for column in table.columns if column not in chosen]
    if value and value_column is None:
        _refuse_weights(table, others)
    numbers, number_notes = read_numbers(table, items, decimal)
    reason = "not the value" if value else "text, id, date or empty"
    notes = [*table.notes, *ignored_note(table, others, reason)]
    notes += number_notes + check_no_totals(table, numbers, others)
    first = numbers[0]
    if not value and len(first) >= 5 and first[0] in (0, 1) and (np.diff(first) == 1).all():
        notes.append(
            f"{table.source}: column {items[0].title} counts the rows but was read as an item; "
            "name it 'id' to leave it out"
        )
    return numbers, tuple(notes)


def _item_columns(table: Table) -> list[Column]:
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
            raise InputError(
                f"{table.source}, column {column.title}: each column of past samples is one item, and this "
                "looks like sizes; name the values with value_column, or give sizes in a prophet JSON file"
            )
    return items


def _refuse_weights(table: Table, others: list[Column]) -> None:
    for column in others:
        if name_key(column.name) in ("probability", "probabilities", "prob", "p", "count", "frequency"):
            raise InputError(
                f"{table.source}, column {column.title}: rows of past samples are equally likely. Give "
                "probabilities in a prophet JSON file, or pass value_column to ignore this column"
            )
