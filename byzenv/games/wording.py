"""Pieces of the sentences that describe an attack."""

from collections.abc import Sequence

MOST_GROUPS = 3


def span(numbers: Sequence[float], form: str = ".2g") -> str:
    low, high = (f"{float(format(number, form)):,.12g}" for number in (min(numbers), max(numbers)))
    return low if low == high else f"{low} to {high}"


def largest_groups(groups: list[tuple[int, str]]) -> str:
    groups = sorted(groups, key=lambda group: -group[0])
    phrases = [f"{count:,} {words}" for count, words in groups[:MOST_GROUPS]]
    if rest := sum(count for count, _ in groups[MOST_GROUPS:]):
        phrases.append(f"{rest:,} more")
    return "; ".join(phrases)
