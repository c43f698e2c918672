"""DataFrames, dicts of columns and arrays as a table, without importing any DataFrame library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.delimited import joined_cells
from byzenv.instances.readers.numerals import AMBIGUOUS
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.totals import TOTAL_LABEL


def has_columns(source: object) -> bool:
    structured = isinstance(source, np.ndarray) and source.dtype.names is not None
    return structured or isinstance(source, Mapping) or hasattr(source, "columns")


def frame_table(source: Any) -> Table:
    if isinstance(source, Mapping):
        return columns_table("the dict of columns", [(str(name), cells) for name, cells in source.items()])
    if isinstance(source, np.ndarray):
        return columns_table("the array", [(name, source[name]) for name in source.dtype.names or ()])
    names = list(getattr(source, "column_names", source.columns))
    if not hasattr(source, "iloc"):
        return columns_table("the DataFrame", [(str(name), source[name]) for name in names])
    if len(source) and TOTAL_LABEL.fullmatch(str(source.index[-1])):
        raise InputError(f"the DataFrame, row {shown(source.index[-1])}: this is a totals row; remove it")
    # By position, because names may repeat.
    return columns_table("the DataFrame", [(str(name), source.iloc[:, i]) for i, name in enumerate(names)])


def columns_table(source: str, named_cells: Sequence[tuple[str, object]]) -> Table:
    check_limit(source, len(named_cells), "columns", MOST_TABLE_COLUMNS)
    columns: list[Column] = []
    rows = 0
    for position, (name, given) in enumerate(named_cells):
        where = f"{source}, column {shown(name)}"
        cells = as_array(given, where)
        if cells.ndim != 1:
            raise InputError(f"{where}: expected one entry for each row, not the shape {cells.shape}")
        if columns and len(cells) != rows:
            raise InputError(
                f"{where} has {len(cells):,} rows but column {columns[0].title} has {rows:,}; make them equal"
            )
        rows = len(cells)
        check_limit(source, rows, "rows", MOST_TABLE_ROWS)
        numeric = cells.dtype.kind in "iuf"
        columns.append(Column(name.strip(), position, cells if numeric else _as_text(cells)))
    if not rows:
        raise InputError(f"{source} is empty; give at least one row")
    return Table(source, columns, range(rows))


def as_array(given: object, where: str) -> np.ndarray:
    if isinstance(given, Sequence):
        check_limit(where, len(given), "rows", MOST_TABLE_ROWS)
    if isinstance(given, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(given), np.array(None), given.data.astype(object))
    try:
        cells = np.asarray(given)
        # NumPy turns the numbers of a mixed list into text.
        return np.asarray(given, dtype=object) if cells.dtype.kind == "U" else cells
    except (ValueError, TypeError, RuntimeError):
        raise InputError(f"{where}: expected numbers in rows of equal length, not {shown(given)}") from None


def _as_text(cells: np.ndarray) -> str:
    # Dates would become plain integers in `tolist`.
    entries = cells.astype(str).tolist() if cells.dtype.kind in "mMS" else cells.tolist()
    return joined_cells([cell if isinstance(cell, str) else _written(cell) for cell in entries])


def _written(cell: object) -> str:
    text = str(cell)
    if text in ("None", "nan", "<NA>", "NaT"):
        return ""
    # One more digit keeps a real 1.234 from being taken for thousands.
    return text + "0" if AMBIGUOUS.fullmatch(text) else text
