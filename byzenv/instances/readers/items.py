"""A user's items, from a file or from Python data, in the user's own units."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, check_limit
from byzenv.files.quoting import listed, shown
from byzenv.files.text import read_text
from byzenv.instances.readers.delimited import parse_table
from byzenv.instances.readers.frames import as_array, columns_table, frame_table, has_columns
from byzenv.instances.readers.layouts import Problem, choose_problem, parse_layout
from byzenv.instances.readers.numerals import check_decimal, read_numbers
from byzenv.instances.readers.roles import choose_sizes
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.totals import check_no_totals


@dataclass(frozen=True)
class Items:
    values: Floats  # (n,)
    sizes: Floats  # (n, d), where d may be 0
    capacities: Floats | None  # (d,), where the file states them
    size_names: tuple[str, ...]
    notes: tuple[str, ...]  # Whatever was skipped or assumed, for the user to see.
    labels: dict[str, tuple[str, ...]]


def read_items(
    source: object,
    *,
    problem: int | str | None = None,
    value_column: str | None = None,
    size_columns: str | Iterable[str] | None = None,
    label_columns: str | Iterable[str] = (),
    sized: bool = True,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Items:
    """Read a path, a DataFrame, a dict of columns, an array of values or a `(values, sizes)` tuple.

    `label_columns` are returned as text. With `sized` false, no column becomes a size.
    """
    value_name = None if value_column is None else str(value_column)
    size_names = None if size_columns is None else _names(size_columns)
    label_names = _names(label_columns)
    mark = check_decimal(decimal)
    if isinstance(source, str | os.PathLike):
        text, where = read_text(source, encoding), str(source)
        if text[:1000].lstrip().startswith("{"):
            raise InputError(f"{where} looks like JSON; items come as a table with a 'value' column")
        if problems := parse_layout(text, where):
            if wanted := [name for name in (value_name, *(size_names or ()), *label_names) if name]:
                raise InputError(
                    f"{where} is in the {problems[0].layout} layout, which has no named columns such as "
                    f"{listed(map(shown, wanted))}; use a table, or drop value_column and size_columns"
                )
            return _from_problem(*choose_problem(problems, problem, where), sized and size_names != [])
        table = parse_table(text, where, value_name)
    else:
        table = frame_table(source) if has_columns(source) else _arrays_table(source)
    if problem is not None and str(problem) != "0":
        raise InputError(f"{table.source} holds one table and no problem {shown(problem)}; leave problem out")
    return _from_table(table, value_name, size_names, label_names, sized, mark)


def _names(given: object) -> list[str]:
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return [str(name) for name in given] if isinstance(given, Iterable) else [str(given)]


def _size_names(d: int) -> tuple[str, ...]:
    return ("size",) if d == 1 else tuple(f"size_{row + 1}" for row in range(d))


def _from_problem(problem: Problem, note: str, sized: bool) -> Items:
    values = problem.values.copy()
    if not sized:
        return Items(values, np.empty((len(values), 0)), None, (), (f"{note}; ignored its sizes",), {})
    names = _size_names(len(problem.capacities))
    return Items(values, problem.sizes.copy(), problem.capacities.copy(), names, (note,), {})


def _arrays_table(source: Any) -> Table:
    paired = isinstance(source, tuple) and len(source) == 2 and as_array(source[0], "the values").ndim > 0
    values = as_array(source[0] if paired else source, "the values")
    if values.ndim != 1:
        found = f"the shape {values.shape}" if values.ndim else shown(source)
        raise InputError(
            "items must be a path, a DataFrame, a dict of columns, a 1-D array of values or a "
            f"(values, sizes) tuple, not {found}"
        )
    if not paired or source[1] is None:
        return columns_table("the array", [("value", values)])
    sizes = as_array(source[1], "the sizes")
    if sizes.ndim not in (1, 2) or len(sizes) != len(values):
        n = len(values)
        raise InputError(f"the sizes must have a row for each value: ({n},) or ({n}, d), not {sizes.shape}")
    rows = [sizes] if sizes.ndim == 1 else sizes.T
    check_limit("the sizes", len(rows), "size columns", MOST_BUDGET_ROWS)
    return columns_table("the arrays", [("value", values), *zip(_size_names(len(rows)), rows, strict=True)])


def _from_table(
    table: Table,
    value_name: str | None,
    size_names: list[str] | None,
    label_names: list[str],
    sized: bool,
    decimal: str | None,
) -> Items:
    value = table.value_column(value_name)
    if value is None and len(table.columns) == 1 and not table.columns[0].name:
        value = table.columns[0]
    if value is None:
        raise InputError(f"{table.source} has no 'value' column; {table.overview()}. Name the values with value_column")
    labelled = {name: table.named(name, "needed for this game's labels") for name in label_names}
    sizes, size_notes = choose_sizes(table, [value, *labelled.values()], size_names, sized)
    numbers, number_notes = read_numbers(table, [value, *sizes], decimal)
    others = [column for column in table.columns if column is not value and column not in sizes]
    total_notes = check_no_totals(table, numbers, others)
    return Items(
        values=numbers[0],
        sizes=np.column_stack(numbers[1:]) if sizes else np.empty((len(numbers[0]), 0)),
        capacities=None,
        size_names=tuple(column.name for column in sizes),
        notes=(*table.notes, *size_notes, *number_notes, *total_notes),
        labels={name: _labels(table, column) for name, column in labelled.items()},
    )


def _labels(table: Table, column: Column) -> tuple[str, ...]:
    labels = tuple(column.texts())
    if "" in labels:
        raise InputError(f"{table.place(labels.index(''), column)}: the label is missing; fill it in")
    return labels
