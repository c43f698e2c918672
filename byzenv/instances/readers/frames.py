"""Turn DataFrames, dicts of columns and arrays into tables, without importing any DataFrame library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, MOST_TABLE_COLUMNS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.column_names import numbered_sizes
from byzenv.instances.readers.delimited import joined_cells
from byzenv.instances.readers.numerals import cell_text
from byzenv.instances.readers.tables import Column, Table
from byzenv.instances.readers.totals import TOTAL_LABEL


def frame_table(source: Any) -> Table | None:
    """Return a DataFrame, a dict of columns or a structured array as a table, or None for any other source."""
    if isinstance(source, Mapping):
        return columns_table("the dict of columns", [(str(name), cells) for name, cells in source.items()])
    if isinstance(source, np.ndarray) and source.dtype.names is not None:
        return columns_table("the array", [(name, source[name]) for name in source.dtype.names])
    if not hasattr(source, "columns"):
        return None
    names = list(getattr(source, "column_names", source.columns))
    if not hasattr(source, "iloc"):
        return columns_table("the DataFrame", [(str(name), source[name]) for name in names])
    if len(source) and TOTAL_LABEL.fullmatch(str(source.index[-1])):
        raise InputError(f"the DataFrame, row {shown(source.index[-1])}: this is a totals row; remove it")
    # Columns are taken by position, because names may repeat.
    return columns_table("the DataFrame", [(str(name), source.iloc[:, i]) for i, name in enumerate(names)])


def arrays_table(source: Any) -> Table:
    """Return an array of values, or a tuple of values and sizes, as a table."""
    paired = isinstance(source, tuple) and len(source) == 2 and _as_array(source[0], "the values").ndim > 0
    kinds = "a path, a DataFrame, a dict of columns, a 1-D array of values or a (values, sizes) tuple"
    values = _array_with_dimensions(source[0] if paired else source, "the values", (1,), f"items must be {kinds}")
    if not paired or source[1] is None:
        return columns_table("the array", [("value", values)])
    sizes, n = _as_array(source[1], "the sizes"), len(values)
    if sizes.ndim not in (1, 2) or len(sizes) != n:
        raise InputError(f"the sizes must have a row for each value: ({n},) or ({n}, d), not {sizes.shape}")
    rows = np.atleast_2d(sizes.T)
    check_limit("the sizes", len(rows), "size columns", MOST_BUDGET_ROWS)
    return columns_table("the arrays", [("value", values), *zip(numbered_sizes(len(rows)), rows, strict=True)])


def samples_table(source: object) -> Table:
    """Return an array of past samples as a table. It has a column for each item, or is one list of values."""
    expected = "a prophet instance must be a path, a dict, a DataFrame or a 1-D or 2-D array"
    samples = _array_with_dimensions(source, "the samples", (1, 2), expected)
    if samples.ndim == 1:
        return columns_table("the array", [("value", samples)])
    check_limit("the array", samples.shape[1], "columns", MOST_TABLE_COLUMNS)
    return columns_table("the array", [(str(index), cells) for index, cells in enumerate(samples.T)])


def columns_table(source: str, named_cells: Sequence[tuple[str, object]]) -> Table:
    """Return a table of these pairs of name and cells, which must all have the same length."""
    check_limit(source, len(named_cells), "columns", MOST_TABLE_COLUMNS)
    columns, lengths = [], []
    for position, (name, given) in enumerate(named_cells):
        where = f"{source}, column {shown(name)}"
        cells = _array_with_dimensions(given, where, (1,), f"{where}: expected one entry for each row")
        check_limit(source, len(cells), "rows", MOST_TABLE_ROWS)
        columns.append(Column(name.strip(), position, cells if cells.dtype.kind in "iuf" else _as_text(cells)))
        lengths.append(len(cells))
        if len(cells) != lengths[0]:
            raise InputError(f"{where} has {len(cells):,} rows but the first has {lengths[0]:,}; make them equal")
    if not any(lengths):
        raise InputError(f"{source} is empty; give at least one row")
    return Table(source, columns, range(lengths[0]))


def _array_with_dimensions(given: object, where: str, dimensions: tuple[int, ...], expected: str) -> np.ndarray:
    """Return `given` as an array with one of these numbers of dimensions, or refuse it with the text `expected`."""
    if (cells := _as_array(given, where)).ndim not in dimensions:
        raise InputError(f"{expected}, not {f'the shape {cells.shape}' if cells.ndim else shown(given)}")
    return cells


def _as_array(given: object, where: str) -> np.ndarray:
    """Return `given` as an array in which masked entries are None and mixed entries keep their types."""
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
    """Return cells that are not plain numbers as the text that a `Column` holds."""
    # Dates would become plain integers in `tolist`.
    entries = cells.astype(str).tolist() if cells.dtype.kind in "mMS" else cells.tolist()
    return joined_cells([cell if isinstance(cell, str) else cell_text(cell) for cell in entries])
