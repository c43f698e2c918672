"""Totals rows, which would otherwise pass for the most valuable item."""

import re
from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.files.quoting import shown
from byzenv.instances.readers.tables import Column, Table

_TOTAL = r"(?:sub-? ?)?total(?:s|e|es)?|totaal|(?:zwischen|gesamt)?summe|gesamt|summa|somme|suma|итого|合计|合計"
TOTAL_LABEL = re.compile(rf"(?i)\W*(?:grand )?(?:{_TOTAL})\W*(?:\(.*\))?")
_TOTAL_WORD = re.compile(rf"(?i)\b(?:{_TOTAL})\b")
# Ordinary words too, so they count only at the foot of a table.
_FOOTER_LABEL = re.compile(r"(?i)\W*(?:sum|average|avg|mean|median|overall)\W*")
_FOOTER_ROWS = 3


def check_no_totals(table: Table, numbers: Sequence[Floats], others: Sequence[Column]) -> list[str]:
    """Refuse a summary row; return a note where the last row only may be one.

    `numbers` are the columns that were read, and `others` those that could label a row.
    """
    texts = {column: column.cells for column in others if isinstance(column.cells, str)}
    for column, text in texts.items():
        row = _total_row(text, numbers[0])
        row = _footer_row(text, len(numbers[0])) if row is None else row
        if row is not None:
            raise InputError(
                f"{table.place(row, column)}: {shown(column.texts()[row])} marks a totals or summary row; "
                "remove the row, or rename it if it is an item"
            )
    if table.delimiter is None or len(numbers[0]) < 3 or not all(map(_ends_with_its_sum, numbers)):
        return []
    place = f"{table.source}, row {table.row_numbers[-1]}"
    unlabelled = any(text.endswith("\n") and "\n\n" not in text for text in texts.values())
    # In one column, or in three rows, such a sum is often chance: 1, 2, 3.
    if unlabelled or (len(numbers) > 1 and len(numbers[0]) > 3):
        raise InputError(
            f"{place}: this is the sum of the rows above, so it looks like a totals row; "
            "remove it, or move it up if it is an item"
        )
    return [f"{place}: this is the sum of the rows above, and was read as data; remove it if it is a total"]


def _total_row(text: str, numbers: Floats) -> int | None:
    lowered = text.lower()
    if not any(stem in lowered for stem in ("tota", "sum", "gesamt", "somme", "итого", "合")):
        return None
    sums = np.concatenate([[0.0], np.cumsum(numbers)])
    for row, cell in enumerate(text.split("\n")):
        if not _TOTAL_WORD.search(cell):
            continue
        if TOTAL_LABEL.fullmatch(cell):
            return row
        # "East total" is a subtotal if it adds up the rows just above; "Total Recall" does not.
        slack = 1e-9 * numbers[row]
        start = int(np.searchsorted(sums, sums[row] - numbers[row] - slack))
        if start < row - 1 and slack > 0 and abs(sums[row] - sums[start] - numbers[row]) <= slack:
            return row
    return None


def _footer_row(text: str, rows: int) -> int | None:
    body, *foot = text.rsplit("\n", _FOOTER_ROWS)
    for row, cell in enumerate(foot, rows - len(foot)):
        if _FOOTER_LABEL.fullmatch(cell) and f"\n{cell}\n" not in f"\n{body}\n":
            return row
    return None


def _ends_with_its_sum(numbers: Floats) -> bool:
    return bool(numbers[-1] > 0 and abs(numbers[:-1].sum() - numbers[-1]) <= 1e-9 * numbers[-1])
