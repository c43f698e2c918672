"""Leave out the rows of a log that are cut short, or lack a cell that is needed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from byzenv.base.arrays import Bools
from byzenv.base.errors import InputError
from byzenv.instances.readers.numerals import is_missing
from byzenv.instances.readers.tables import Column, Table


def check_skipping(given: object) -> bool:
    """Return whether the argument `skip_incomplete` is set."""
    if given not in (None, False, True):
        raise InputError(f"skip_incomplete must be true or false, not {given!r}")
    return bool(given)


def complete_rows(table: Table, needed: Sequence[Column]) -> Table:
    """Return the table without the rows that lack one of the `needed` cells, and with a note of those skipped."""
    numbers, lacking = np.asarray(table.row_numbers), np.any([*map(_lacking, needed)], axis=0)
    skipped = [*table.cut_rows, *numbers[lacking].tolist()]
    if not skipped:
        return table
    if lacking.all():
        raise InputError(f"{table.source} has no complete row; every one lacks a number, a time or a label")
    total = len(numbers) + len(table.cut_rows)
    note = f"{table.source}: skipped {len(skipped):,} incomplete row(s) of {total:,}, first row {min(skipped)}"
    columns = [replace(column, cells=_kept(column.cells, ~lacking)) for column in table.columns]
    return replace(table, columns=columns, row_numbers=numbers[~lacking].tolist(), notes=(*table.notes, note))


def _lacking(column: Column) -> Bools:
    if not isinstance(column.cells, str):
        return np.isnan(column.cells)
    return np.fromiter(map(is_missing, column.texts()), bool)


def _kept(cells: str | np.ndarray, keep: Bools) -> str | np.ndarray:
    return "\n".join(compress(cells.split("\n"), keep.tolist())) if isinstance(cells, str) else cells[keep]
