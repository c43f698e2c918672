"""Read a prophet game's table: past samples, with a row for each run and a column for each item, or else requests."""

from dataclasses import replace

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.files.quoting import listed
from byzenv.instances.readers.column_names import is_run_name, is_size_name, may_be_time_name, name_key
from byzenv.instances.readers.incomplete import complete_rows
from byzenv.instances.readers.items import Items, Wanted, table_items
from byzenv.instances.readers.numerals import first_cells, numeric_share, read_numbers
from byzenv.instances.readers.roles import is_id_column, sizes_by_name
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.times import holds_times
from byzenv.instances.readers.totals import check_no_totals

_WEIGHT_NAMES = ("probability", "probabilities", "prob", "p", "count", "frequency")
# A shorter column may count 1, 2, 3 by chance.
_LEAST_COUNTING_ROWS = 5


def read_requests(table: Table, wanted: Wanted) -> Items | None:
    """Return the rows of a log of requests, or None unless the table has sizes beside a column of values."""
    value, sizes = table.value_column(wanted.value), wanted.sizes
    if sizes is None:
        sizes = [
            one.name for one in sizes_by_name(table, [c for c in table.columns if c is not value], wanted.budgeted)
        ]
    if not (sizes and (value or wanted.sizes or wanted.budgeted)):
        return None
    items = table_items(table, replace(wanted, sizes=sizes), sized=True)
    note = (
        f"{table.source}: read as {len(items.values):,} requests. Each item has the size of a row, in their order, "
        "and draws its value from one distribution, that of all rows"
    )
    return replace(items, notes=(*items.notes, note))


def read_samples(table: Table, wanted: Wanted) -> tuple[list[Floats], tuple[str, ...]]:
    """Return the samples of each item in order of arrival, and notes."""
    value = table.value_column(wanted.value)
    items = [value] if value else _item_columns(table)
    if not items:
        fix = "Give a column of numbers for each item, or name one with value_column"
        raise InputError(f"{table.source} has no column of samples; {table.describe_columns()}. {fix}")
    chosen = {column.position for column in items}
    others = [column for column in table.columns if column.position not in chosen]
    if value and wanted.value is None and (weights := [c for c in others if name_key(c.name) in _WEIGHT_NAMES]):
        fix = "Give probabilities in a prophet JSON file, or pass value_column to ignore this column"
        raise InputError(f"{table.source}, column {weights[0].title}: rows of past samples are equally likely. {fix}")
    if wanted.skip_incomplete:
        table = complete_rows(table, items)
        items = [column for column in table.columns if column.position in chosen]
    numbers, number_notes = read_numbers(table, items, wanted.decimal)
    titles, rows = listed(column.title for column in items), len(numbers[0])
    reading = f"{rows:,} past runs of {len(items):,} items, {titles}; in a log of requests, name the value_column"
    if len(items) == 1:
        reading = f"one distribution, of the {rows:,} values in column {titles}; n is the number of items that have it"
    notes = [
        *table.notes,
        *table.notes_on_ignored(others, "not the value" if value else "text, id, time or empty"),
        *number_notes,
        *check_no_totals(table, numbers, items),
        f"{table.source}: read as {reading}",
    ]
    return numbers, tuple(notes)


def _item_columns(table: Table) -> list[Column]:
    """Return the columns that hold an item's samples, leaving out text, identifiers, times and the numbers of runs."""
    has_header = any(column.name for column in table.columns)
    items = [
        column
        for column in table.columns
        # An array has only items. Elsewhere one number is enough: damage must be reported, not dropped.
        if (table.delimiter is None and column.name.isdigit())
        or (numeric_share(column) > 0 and not (has_header and is_id_column(column)) and not _labels_rows(table, column))
    ]
    for column in items:
        if has_header and not column.name:
            raise InputError(f"{table.source}, column {column.title} has numbers but no name; give it one")
        if is_size_name(column.name):
            fix = "name the values with value_column, or give sizes in a prophet JSON file"
            raise InputError(f"{table.source}, column {column.title} looks like sizes, not an item's samples; {fix}")
    return items


def _labels_rows(table: Table, column: Column) -> bool:
    """Tell whether a column says which run or when a row is. Only the first of several may do so by counting rows."""
    if is_run_name(column.name) or may_be_time_name(column.name) or holds_times(column):
        return True
    cells = first_cells(column) if column is table.columns[0] and len(table.columns) > 1 else []
    counts = len(cells) >= _LEAST_COUNTING_ROWS and all(cell.isascii() and cell.isdigit() for cell in cells)
    return counts and bool((np.diff(np.array(cells, float)) == 1).all())
