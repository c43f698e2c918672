"""Detect totals rows, which would otherwise pass for the most valuable item."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.files.quoting import shown
from byzenv.instances.readers.tables import Column, Table

_TOTAL = r"(?:sub-? ?)?total(?:s|e|es)?|totaal|(?:zwischen|gesamt)?summe|gesamt|summa|somme|suma|итого|合计|合計"
TOTAL_LABEL = re.compile(rf"(?i)\W*(?:grand )?(?:{_TOTAL})\W*(?:\(.*\))?")
_TOTAL_WORD = re.compile(rf"(?i)\b(?:{_TOTAL})\b")
# These are ordinary words too, so they count only at the foot of a table.
_FOOTER_LABEL = re.compile(r"(?i)\W*(?:sum|average|avg|mean|median|overall)\W*")
_FOOTER_ROWS = 3
# A number equals a sum if they agree to this relative error, which allows for rounding.
_SUM_TOLERANCE = 1e-9
# A total needs at least two rows above it.
_LEAST_ROWS_WITH_TOTAL = 3


def check_no_totals(table: Table, numbers: Sequence[Floats], read: Sequence[Column]) -> list[str]:
    """Refuse a table that has a totals or summary row. If the last row only might be one, return a note instead.

    `numbers` holds the contents of the columns that were `read`. The other columns are searched for labels.
    """
    skip = set(read)
    texts = {column: column.cells for column in table.columns if column not in skip and isinstance(column.cells, str)}
    for column, text in texts.items():
        for row in chain(_total_rows(text, numbers[0]), _footer_rows(text, len(numbers[0]))):
            label = f"{table.place(row, column)}: {shown(column.texts()[row])}"
            raise InputError(f"{label} marks a totals or summary row; remove the row, or rename it if it is an item")
    summed = (
        column[-1] > 0 and abs(column[:-1].sum() - column[-1]) <= _SUM_TOLERANCE * column[-1] for column in numbers
    )
    if table.delimiter is None or len(numbers[0]) < _LEAST_ROWS_WITH_TOTAL or not all(summed):
        return []
    place = f"{table.source}, row {table.row_numbers[-1]}: this is the sum of the rows above"
    unlabelled = any(text.endswith("\n") and "\n\n" not in text for text in texts.values())
    # In one column, or in three rows, such a sum is often chance: 1, 2, 3.
    if unlabelled or (len(numbers) > 1 and len(numbers[0]) > _LEAST_ROWS_WITH_TOTAL):
        raise InputError(f"{place}, so it looks like a totals row; remove it, or move it up if it is an item")
    return [f"{place}, and was read as data; remove it if it is a total"]


def _total_rows(text: str, numbers: Floats) -> Iterator[int]:
    """Yield the rows whose label is a word for "total", or contains one and whose number sums the rows just above."""
    lowered = text.lower()
    if not any(stem in lowered for stem in ("tota", "sum", "gesamt", "somme", "итого", "合")):
        return
    sums = np.concatenate([[0.0], np.cumsum(numbers)])
    for row, cell in enumerate(text.split("\n")):
        if _TOTAL_WORD.search(cell):
            # "East total" is a subtotal if it adds up the rows just above; "Total Recall" does not.
            slack = _SUM_TOLERANCE * numbers[row]
            start = int(np.searchsorted(sums, sums[row] - numbers[row] - slack))
            adds_up = start < row - 1 and slack > 0 and abs(sums[row] - sums[start] - numbers[row]) <= slack
            if adds_up or TOTAL_LABEL.fullmatch(cell):
                yield row


def _footer_rows(text: str, rows: int) -> Iterator[int]:
    """Yield those of the last few rows that have a label such as "average", unless an earlier row has it too."""
    body, *foot = text.rsplit("\n", _FOOTER_ROWS)
    cells = enumerate(foot, rows - len(foot))
    return (row for row, cell in cells if _FOOTER_LABEL.fullmatch(cell) and f"\n{cell}\n" not in f"\n{body}\n")
