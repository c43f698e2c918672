"""Read a user's items from a file or from Python data, in the user's own units."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, one_of
from byzenv.files.quoting import shown
from byzenv.instances.readers.column_names import numbered_sizes
from byzenv.instances.readers.delimited import parse_table
from byzenv.instances.readers.frames import arrays_table, frame_table
from byzenv.instances.readers.headers import is_column_number
from byzenv.instances.readers.incomplete import check_skipping, complete_rows
from byzenv.instances.readers.json_lines import is_json_lines, parse_json_lines
from byzenv.instances.readers.layouts import LAYOUTS, parse_layout
from byzenv.instances.readers.numerals import check_decimal, read_numbers
from byzenv.instances.readers.problems import Problem, choose_problem
from byzenv.instances.readers.programs import PROGRAMS, read_program
from byzenv.instances.readers.roles import choose_sizes, choose_value, likely_time_column
from byzenv.instances.readers.sources import looks_like_json, read_source, suffix_of
from byzenv.instances.readers.tables import Table
from byzenv.instances.readers.times import read_times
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
    # This column seems to say when each item arrived. Its `times` are read only if the user has named it.
    time_column: str | None = None
    times: Floats | None = None


@dataclass(frozen=True)
class Wanted:
    """This holds what the user has said of a table: the names of its columns, and how to read their cells."""

    value: str | None = None
    # If this is None, sizes are recognised by their names, or by being among the `budgeted` ones.
    sizes: list[str] | None = None
    budgeted: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    time: str | None = None
    decimal: str | None = None
    skip_incomplete: bool = False

    @classmethod
    def of(
        cls,
        value_column: object = None,
        size_columns: object = None,
        budget_columns: Iterable[str] = (),
        label_columns: object = (),
        time_column: object = None,
        decimal: object = None,
        skip_incomplete: object = None,
    ) -> "Wanted":
        """Check an environment's arguments of these names."""
        return cls(
            None if value_column is None else str(value_column),
            None if size_columns is None else _column_names(size_columns),
            tuple(budget_columns),
            tuple(_column_names(label_columns)),
            None if time_column is None else str(time_column),
            check_decimal(decimal),
            check_skipping(skip_incomplete),
        )


def read_items(
    source: object,
    *,
    problem: int | str | None = None,
    layout: str | None = None,
    sized: bool = True,
    encoding: str | None = None,
    sheet: object = None,
    **columns: Any,
) -> Items:
    """Read a path, a DataFrame, a dict of columns, an array of values or a `(values, sizes)` tuple.

    `columns` are the arguments of `Wanted.of`. With `sized` false, there are no sizes.
    """
    wanted = Wanted.of(**columns)
    text, where, notes = read_source(source, wanted.value, encoding, sheet)
    if text is None and layout is not None:
        raise InputError("layout applies to a file, not to data in memory; leave it out")
    found = (frame_table(source) or arrays_table(source)) if text is None else _parse_text(text, where, layout, wanted)
    if isinstance(found, Table):
        if problem is not None and str(problem) != "0":
            raise InputError(f"{found.source} holds one table and no problem {shown(problem)}; leave problem out")
        items = table_items(found, wanted, sized)
        return replace(items, notes=(*notes, *items.notes))
    if named := [name for name in (wanted.value, *(wanted.sizes or ()), *wanted.labels, wanted.time) if name]:
        fault = f"is in the {found[0].layout} layout, which has no named columns such as {shown(named[0])}"
        raise InputError(f"{where} {fault}; use a table, or drop value_column and size_columns")
    chosen, note = choose_problem(found, problem, where)
    values, names = chosen.values.copy(), chosen.size_names or numbered_sizes(len(chosen.capacities))
    if not sized or wanted.sizes == []:
        return Items(values, np.empty((len(values), 0)), (*notes, f"{note}; ignored its sizes"))
    return Items(values, chosen.sizes.copy(), (*notes, note), names, chosen.capacities.copy())


def table_items(table: Table, wanted: Wanted, sized: bool) -> Items:
    """Return the items of a table that has a row for each."""
    value = choose_value(table, wanted.value)
    labels = [table.column_named(name, "needed for this game's labels") for name in wanted.labels]
    timed = [] if wanted.time is None else [table.column_named(wanted.time, "time_column")]
    sizes, size_notes = choose_sizes(table, [value, *labels, *timed], wanted.sizes, wanted.budgeted, sized)
    if wanted.skip_incomplete:
        table = complete_rows(table, [value, *sizes, *labels, *timed])
        shorter = {column.position: column for column in table.columns}
        (value,), sizes, labels, timed = (
            [shorter[column.position] for column in some] for some in ([value], sizes, labels, timed)
        )
    numbers, number_notes = read_numbers(table, [value, *sizes], wanted.decimal)
    times = timed[0] if timed else likely_time_column([one for one in table.columns if one not in (value, *sizes)])
    return Items(
        values=numbers[0],
        sizes=np.column_stack(numbers[1:]) if sizes else np.empty((len(numbers[0]), 0)),
        notes=(*table.notes, *size_notes, *number_notes, *check_no_totals(table, numbers, [value, *sizes])),
        size_names=tuple(column.name for column in sizes),
        labels={name: table.labels(column) for name, column in zip(wanted.labels, labels, strict=True)},
        time_column=times.name if times else None,
        times=read_times(table, timed[0], wanted.decimal) if timed else None,
    )


def text_table(text: str, where: str, wanted: Wanted) -> Table:
    """Return the table in JSON Lines or in delimited text. Without a header, its columns can be named by number."""
    if is_json_lines(text, suffix_of(where)):
        return parse_json_lines(text, where, wanted.skip_incomplete)
    table = parse_table(text, where, wanted.value, wanted.skip_incomplete)
    return table.with_numbers_as_names() if is_column_number(wanted.value) else table


def _column_names(given: object) -> list[str]:
    """Return column names as a list, whether they come as text such as "cpu,disk", as a sequence or alone."""
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return [str(name) for name in given] if isinstance(given, Iterable) else [str(given)]


def _parse_text(text: str, where: str, layout: str | None, wanted: Wanted) -> Table | list[Problem]:
    """Return the table in `text` or, if it is a knapsack file or a program, the problems that it states."""
    if layout is None and (is_column_number(wanted.value) or is_json_lines(text, suffix_of(where))):
        return text_table(text, where, wanted)
    if looks_like_json(text):
        raise InputError(f"{where} looks like JSON; items come as a table with a 'value' column, or as JSON Lines")
    if layout is not None:
        known = {name.lower().replace("-", ""): name for name in (*LAYOUTS, *PROGRAMS)}
        layout = known.get(str(layout).lower().replace("-", "")) or one_of("layout", layout, known.values())
    if layout in PROGRAMS:
        return [read_program(text, where, layout)]
    if problems := parse_layout(text, where, layout):
        return problems
    try:
        table = text_table(text, where, wanted)
        choose_value(table, wanted.value)
    except InputError:
        # These are tried only after the table has failed, since a header row and a title look alike.
        if (suffix := suffix_of(where).upper()) in PROGRAMS:
            return [read_program(text, where, suffix)]
        if problems := parse_layout(text, where, None, titled=True):
            return problems
        raise
    return table
