"""Recognise and read a column of times: ISO dates, or numbers in any one unit, such as epoch seconds."""

import re
from datetime import UTC, datetime

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.files.quoting import shown
from byzenv.instances.readers.column_names import is_time_name
from byzenv.instances.readers.numerals import first_cells, is_missing, numeric_share, read_numbers
from byzenv.instances.readers.tables import Column, Table

_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d")
_EPOCHS = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
# Epoch seconds from the years 2001 to 2100 lie in this range. They may also be given in these smaller units.
_EPOCH_SECONDS, _UNITS = (1e9, 4.1e9), (1, 1e3, 1e6, 1e9)
# Such numbers pass for times if they are sorted, or differ by less than this share, which is about half a year.
_NARROW_SHARE = 0.01


def holds_times(column: Column) -> bool:
    """Tell whether a column surely holds times, by its name or by its first cells."""
    if is_time_name(column.name):
        return True
    cells = first_cells(column)
    if cells and all(map(_DATE.match, cells)):
        return True
    try:
        numbers = np.array(cells, float)
    except ValueError:
        return False
    least, most = numbers.min(initial=np.inf), numbers.max(initial=0)
    if not any(_EPOCH_SECONDS[0] * unit <= least < most <= _EPOCH_SECONDS[1] * unit for unit in _UNITS):
        return False
    return bool(most - least < _NARROW_SHARE * least or (np.diff(numbers) >= 0).all())


def read_times(table: Table, column: Column, decimal: str | None) -> Floats:
    """Return the column's times as numbers in one unit."""
    if numeric_share(column) > 0:
        return read_numbers(table, [column], decimal)[0][0]
    cells = "\n".join(column.texts()).replace("/", "-").replace(" UTC", "Z").split("\n")
    seconds, zoned = np.empty(len(cells)), None
    for row, cell in enumerate(cells):
        try:
            moment = datetime.fromisoformat(cell)
            zoned = moment.tzinfo is not None if zoned is None else zoned
            seconds[row] = (moment - _EPOCHS[zoned]).total_seconds()
        except ValueError:
            raise InputError(f"{table.place(row, column)}: {_describe_bad_time(column.texts()[row])}") from None
        except TypeError:
            fault = f"has {'no' if zoned else 'a'} time zone, unlike the first row"
            raise InputError(f"{table.place(row, column)}: {shown(cell)} {fault}; give all times alike") from None
    return seconds


def _describe_bad_time(cell: str) -> str:
    if is_missing(cell):
        return "the time is missing; fill it in, or set skip_incomplete=true"
    return f"{shown(cell)} is not a time; write ISO dates such as 2024-05-01 08:00:00, or numbers such as epoch seconds"
