"""Build pieces of the sentences that describe an attack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.figures import number_text

# A sentence names this many groups at most, so that it stays readable.
MOST_GROUPS = 3
# A number that has been rounded is written with at most so many digits.
MOST_DIGITS = 12
# Values have a trend if steps one way outnumber those the other way by this share of all: nine to one.
TREND_MARGIN = 0.8


class Group(NamedTuple):
    """A group is a number of like items, with the time or position of the first and a phrase for them."""

    items: int
    start: float
    words: str


def span(numbers: Sequence[float], form: str = ".2g") -> str:
    """Return the range of the numbers as text, such as "0.1 to 0.5", or one number if both ends round alike."""
    low, high = (number_text(float(format(number, form)), MOST_DIGITS) for number in (min(numbers), max(numbers)))
    return low if low == high else f"{low} to {high}"


def trend(values: Floats) -> list[str]:
    """Return ["rising"] or ["descending"] if the values mostly move one way, and otherwise an empty list."""
    steps = np.sign(np.diff(values))
    if not steps.any() or abs(steps.sum()) < TREND_MARGIN * np.count_nonzero(steps):
        return []
    return ["rising" if steps.sum() > 0 else "descending"]


def largest_groups(groups: list[Group]) -> str:
    """Return the phrases of the largest groups in the order of their starts, and then a count of the other items."""
    largest = sorted(groups, key=lambda group: -group.items)[:MOST_GROUPS]
    phrases = [
        f"{group.items:,} {group.words}" for group in sorted(groups, key=lambda one: one.start) if group in largest
    ]
    if rest := sum(group.items for group in groups) - sum(group.items for group in largest):
        phrases.append(f"{rest:,} more")
    return "; ".join(phrases)
