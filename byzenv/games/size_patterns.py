"""The sizes of designed items. They fill a budget exactly, so the LP optimum needs no fraction of an item."""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints


class Rows(Enum):
    ALL = "every row"
    FIRST = "the first row"
    LAST = "the last row"
    IN_TURN = "each row in turn"
    NONE = "no row"


class SizePattern(NamedTuple):
    rows: Rows
    # So many items together have a full size.
    bundle: int = 1

    def rows_of(self, bundles: int, d: int) -> Ints:
        """For patterns on one row."""
        if self.rows is Rows.IN_TURN:
            return np.arange(bundles) % d
        return np.full(bundles, d - 1 if self.rows is Rows.LAST else 0)

    def sizes(self, items: int, d: int, budget: float) -> Floats:
        size = full_size(budget) / self.bundle
        if self.rows in (Rows.ALL, Rows.NONE):
            return np.full((items, d), size if self.rows is Rows.ALL else 0.0)
        return size * np.eye(d)[np.repeat(self.rows_of(items // self.bundle, d), self.bundle)]

    def words(self, d: int, budget: float) -> str:
        if self.rows is Rows.NONE:
            return "of size 0"
        return f"of size {full_size(budget) / self.bundle:.3g}" + (f" on {self.rows.value}" if d > 1 else "")


def full_size(budget: float) -> float:
    """The largest size of which a whole number fill the budget."""
    return budget / math.ceil(budget)
