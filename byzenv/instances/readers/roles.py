"""Decide which columns of a table of items are its values and sizes, and which are left out."""

import re
import shlex
from collections.abc import Iterable, Sequence

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, check_limit
from byzenv.files.quoting import listed
from byzenv.instances.readers.column_names import (
    is_id_name,
    is_size_name,
    may_be_time_name,
    name_key,
    resource_key,
    size_number,
)
from byzenv.instances.readers.numerals import numeric_share
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.times import holds_times

# A column counts as numeric from this share of numbers on, so that a few bad cells do not make it text.
_LEAST_NUMERIC_SHARE = 0.5
# Columns with names like these are unlikely to be sizes, so the message does not suggest them.
_UNLIKELY_SIZE = re.compile(r"/|\b(?:per|ratio|density|efficiency|capacity|budget|limit|value|profit|taken|selected)\b")


def is_id_column(column: Column) -> bool:
    # A first column without a name is the index that pandas and R write.
    return is_id_name(column.name) if column.name else column.position == 0


def likely_time_column(columns: Sequence[Column]) -> Column | None:
    """Return the column that seems to say when each row arrived, or None."""
    named = (column for column in columns if may_be_time_name(column.name))
    return next(filter(holds_times, columns), None) or next(named, None)


def choose_value(table: Table, name: str | None) -> Column:
    """Return the column of values: the one called `name` or "value", or else a lone column without a name."""
    if value := table.value_column(name):
        return value
    if len(table.columns) == 1 and not table.columns[0].name:
        return table.columns[0]
    raise InputError(
        f"{table.source} has no 'value' column; {table.describe_columns()}. Name the values with value_column"
    )


def choose_sizes(
    table: Table, taken: Sequence[Column], names: list[str] | None, budgeted: Iterable[str], sized: bool
) -> tuple[list[Column], list[str]]:
    """Return the size columns among those not `taken`, and notes on the columns that are left out.

    `names` are the sizes that the user asked for. If it is None, sizes are recognised by their names or by being
    `budgeted`, and any other numeric column is refused. With `sized` false, there are no sizes.
    """
    free = [column for column in table.columns if column not in taken]
    by_name = sized and names is None
    named = [table.column_named(name, "size_columns") for name in names or () if sized]
    sizes = sizes_by_name(table, free, budgeted) if by_name else named
    check_limit(table.source, len(sizes), "size columns", MOST_BUDGET_ROWS)
    if len(set(sizes)) < len(sizes):
        raise InputError(f"size_columns names a column twice: {listed(names or ())}; name each once")

    rest = [column for column in free if column not in sizes]
    numeric = dict.fromkeys(
        column
        for column in rest
        if not (is_id_column(column) or holds_times(column)) and numeric_share(column) >= _LEAST_NUMERIC_SHARE
    )
    # A user who has picked sizes by number has seen all the columns, and none has a name that suggests another.
    if numeric and by_name and not (table.numbered and sizes):
        likely = sizes or [
            column for column in numeric if column.name and not _UNLIKELY_SIZE.search(name_key(column.name))
        ]
        example = ",".join(shlex.quote(column.name.replace(" ", "_")) for column in likely[:MOST_BUDGET_ROWS])
        raise InputError(
            f"{table.source}, column {listed(column.title for column in numeric)}: numbers that may or may not be "
            f"sizes. Name just the columns that use up a budget, such as size_columns={example} (empty means none)"
        )
    notes = table.notes_on_ignored([column for column in rest if column not in numeric], "text, id or time")
    return sizes, notes + table.notes_on_ignored(numeric, "not in size_columns" if sized else "sizes play no part here")


def sizes_by_name(table: Table, free: Sequence[Column], budgeted: Iterable[str]) -> list[Column]:
    """Return the columns that are named like sizes or in the budget. Numbered sizes are put in numerical order."""
    budgeted = set(map(resource_key, budgeted))
    # "size" must hold numbers, but "size class" may be a description.
    named = (column for column in free if is_size_name(column.name) or resource_key(column.name) in budgeted)
    sizes = [column for column in named if size_number(column.name) is not None or numeric_share(column) > 0]
    check_limit(table.source, len(sizes), "size columns", MOST_BUDGET_ROWS)
    for column in sizes:
        table.single_match([other for other in sizes if name_key(other.name) == name_key(column.name)])
    if all(size_number(column.name) is not None for column in sizes):
        sizes.sort(key=lambda column: size_number(column.name) or 0)
    return sizes
