"""Read a user's items from a file or from Python data, in the user's own units."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, one_of
from byzenv.files.quoting import shown
from byzenv.instances.readers.column_names import numbered_sizes
from byzenv.instances.readers.delimited import parse_table
from byzenv.instances.readers.frames import arrays_table, frame_table
from byzenv.instances.readers.layouts import LAYOUTS, parse_layout
from byzenv.instances.readers.numerals import check_decimal, read_numbers
from byzenv.instances.readers.problems import Problem, choose_problem
from byzenv.instances.readers.programs import PROGRAMS, read_program
from byzenv.instances.readers.roles import choose_sizes, choose_value
from byzenv.instances.readers.sources import looks_like_json, read_source
from byzenv.instances.readers.tables import Table
from byzenv.instances.readers.totals import check_no_totals


@dataclass(frozen=True)
class Items:
    """These are the values and sizes of a user's items as they were read, before any rescaling."""

    values: Floats  # (n,)
    sizes: Floats  # (n, d), where d may be 0
    notes: tuple[str, ...]  # These tell the user what was skipped or assumed.
    size_names: tuple[str, ...] = ()
    capacities: Floats | None = None  # (d,), where the file states them
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)


def read_items(
    source: object,
    *,
    problem: int | str | None = None,
    layout: str | None = None,
    value_column: str | None = None,
    size_columns: str | Iterable[str] | None = None,
    budget_columns: Iterable[str] = (),
    label_columns: str | Iterable[str] = (),
    sized: bool = True,
    decimal: str | None = None,
    **file: Any,
) -> Items:
    """Read a path, a DataFrame, a dict of columns, an array of values or a `(values, sizes)` tuple.

    `budget_columns` count as sizes, and `label_columns` are returned as text. With `sized` false, there are no sizes.
    """
    value_name = None if value_column is None else str(value_column)
    size_names = None if size_columns is None else _column_names(size_columns)
    label_names, mark = _column_names(label_columns), check_decimal(decimal)
    text, where, notes = read_source(source, value_name, **file)
    if text is None and layout is not None:
        raise InputError("layout applies to a file, not to data in memory; leave it out")
    found = (
        (frame_table(source) or arrays_table(source)) if text is None else _parse_text(text, where, layout, value_name)
    )
    if not isinstance(found, Table):
        if wanted := [name for name in (value_name, *(size_names or ()), *label_names) if name]:
            fault = f"is in the {found[0].layout} layout, which has no named columns such as {shown(wanted[0])}"
            raise InputError(f"{where} {fault}; use a table, or drop value_column and size_columns")
        chosen, note = choose_problem(found, problem, where)
        values, names = chosen.values.copy(), chosen.size_names or numbered_sizes(len(chosen.capacities))
        if not sized or size_names == []:
            return Items(values, np.empty((len(values), 0)), (*notes, f"{note}; ignored its sizes"))
        return Items(values, chosen.sizes.copy(), (*notes, note), names, chosen.capacities.copy())
    if problem is not None and str(problem) != "0":
        raise InputError(f"{found.source} holds one table and no problem {shown(problem)}; leave problem out")
    value = choose_value(found, value_name)
    labelled = {name: found.column_named(name, "needed for this game's labels") for name in label_names}
    sizes, size_notes = choose_sizes(found, [value, *labelled.values()], size_names, budget_columns, sized)
    numbers, number_notes = read_numbers(found, [value, *sizes], mark)
    return Items(
        values=numbers[0],
        sizes=np.column_stack(numbers[1:]) if sizes else np.empty((len(numbers[0]), 0)),
        notes=(*notes, *found.notes, *size_notes, *number_notes, *check_no_totals(found, numbers, [value, *sizes])),
        size_names=tuple(column.name for column in sizes),
        labels={name: found.labels(column) for name, column in labelled.items()},
    )


def _column_names(given: object) -> list[str]:
    """Return column names as a list, whether they come as text such as "cpu,disk", as a sequence or alone."""
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return [str(name) for name in given] if isinstance(given, Iterable) else [str(given)]


def _parse_text(text: str, where: str, layout: str | None, value_name: str | None) -> Table | list[Problem]:
    """Return the table in `text` or, if it is a knapsack file or a program, the problems that it states."""
    if looks_like_json(text):
        raise InputError(f"{where} looks like JSON; items come as a table with a 'value' column")
    if layout is not None:
        known = {name.lower().replace("-", ""): name for name in (*LAYOUTS, *PROGRAMS)}
        layout = known.get(str(layout).lower().replace("-", "")) or one_of("layout", layout, known.values())
    if layout in PROGRAMS:
        return [read_program(text, where, layout)]
    if problems := parse_layout(text, where, layout):
        return problems
    try:
        table = parse_table(text, where, value_name)
        choose_value(table, value_name)
    except InputError:
        # These are tried only after the table has failed, since a header row and a title look alike.
        if (suffix := os.path.splitext(where)[1][1:].upper()) in PROGRAMS:
            return [read_program(text, where, suffix)]
        if problems := parse_layout(text, where, None, titled=True):
            return problems
        raise
    return table
