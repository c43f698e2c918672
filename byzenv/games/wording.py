"""Pieces of the sentences that describe an attack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats

MOST_GROUPS = 3


class Group(NamedTuple):
    items: int
    start: float
    words: str


def span(numbers: Sequence[float], form: str = ".2g") -> str:
    low, high = (f"{float(format(number, form)):,.12g}" for number in (min(numbers), max(numbers)))
    return low if low == high else f"{low} to {high}"


def trend(values: Floats) -> list[str]:
    """A word for values that move one way in nine steps of ten, or none."""
    steps = np.sign(np.diff(values))
    if not steps.any() or abs(steps.sum()) < 0.8 * np.count_nonzero(steps):
        return []
    return ["rising" if steps.sum() > 0 else "descending"]


def largest_groups(groups: list[Group]) -> str:
    """In the order of their starts."""
    largest = sorted(groups, key=lambda group: -group.items)[:MOST_GROUPS]
    phrases = [
        f"{group.items:,} {group.words}" for group in sorted(groups, key=lambda one: one.start) if group in largest
    ]
    if rest := sum(group.items for group in groups) - sum(group.items for group in largest):
        phrases.append(f"{rest:,} more")
    return "; ".join(phrases)
