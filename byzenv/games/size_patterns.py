"""Define the sizes of designed items. They fill a budget exactly, so the LP optimum needs no fraction of an item."""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints


class Rows(Enum):
    """These are the sets of budget rows that a tier's items can use. Each value is the phrase that describes it."""

    ALL = "every row"
    FIRST = "the first row"
    LAST = "the last row"
    IN_TURN = "each row in turn"
    NONE = "no row"


class SizePattern(NamedTuple):
    """A size pattern says which rows of the budget a tier's items use, and how much."""

    rows: Rows
    # A bundle of this many items has one full size in total.
    bundle: int = 1

    def rows_of(self, bundles: int, d: int) -> Ints:
        """Return the row that each bundle uses, for a pattern in which a bundle uses just one."""
        if self.rows is Rows.IN_TURN:
            return np.arange(bundles) % d
        return np.full(bundles, d - 1 if self.rows is Rows.LAST else 0)

    def sizes(self, items: int, d: int, budget: float) -> Floats:
        """Return the sizes [items, d] of this many items, which must be a whole number of bundles."""
        size = full_size(budget) / self.bundle
        if self.rows in (Rows.ALL, Rows.NONE):
            return np.full((items, d), size if self.rows is Rows.ALL else 0.0)
        return size * np.eye(d)[np.repeat(self.rows_of(items // self.bundle, d), self.bundle)]

    def words(self, d: int, budget: float) -> str:
        """Return a phrase such as "of size 0.25 on the first row"."""
        if self.rows is Rows.NONE:
            return "of size 0"
        return f"of size {full_size(budget) / self.bundle:.3g}" + (f" on {self.rows.value}" if d > 1 else "")


def full_size(budget: float) -> float:
    """Return the largest size up to 1 of which a whole number fill the budget. A budget of 2.4 gives 0.8."""
    return budget / math.ceil(budget)
