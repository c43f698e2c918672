"""Divides time as the paper does: I_0 = [0, 1/4], then equal intervals I_1 to I_K up to 3/4, then the rest."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import whole_number
from byzenv.compiled.state import State

MOST_INTERVALS = 1000
# This many logarithms bring any n that fits in memory down to 1.
ENOUGH_LOGS = 8
# The opening interval I_0 ends at this time.
OPENING_END = 0.25


def iterated_logs(n: int, count: int) -> list[int]:
    """Return n and its first `count` iterated logarithms, each to base 2, rounded up, and at least 1.

    For example, iterated_logs(1000, 3) is [1000, 10, 4, 2].
    """
    logs = [n]
    for _ in range(count):
        logs.append(max(1, math.ceil(math.log2(logs[-1]))))
    return logs


def log_star(n: int) -> int:
    """Return how many iterated logarithms bring n down to 1, and at least 1."""
    return max(1, iterated_logs(n, ENOUGH_LOGS).index(1))


def interval_count(given: int | None, default: int) -> int:
    """Return the checked option `intervals`, or `default` if it was not given."""
    return default if given is None else whole_number("intervals", given, 1, MOST_INTERVALS)


class Intervals(State):
    """Tracks the interval that time has reached, and the largest value in each interval.

    `current` is the index of that interval, `end` its end, and `highest` its largest value so far. maxima[i] is the
    largest value of I_i once it has ended, or -inf if it was empty.
    """

    count: int
    current: int
    end: float
    highest: float
    ends: Floats
    maxima: Floats

    def __init__(self, count: int) -> None:
        self.count = count
        self.ends = np.append(OPENING_END + np.arange(count + 1) / (2 * count), np.inf)
        self.maxima = np.full(count + 1, -np.inf)
        self.current, self.end, self.highest = 0, OPENING_END, -np.inf

    def advance(self, time: float) -> bool:
        """Enter the next interval if `time` lies beyond the current one, and return whether it did."""
        if time <= self.end:
            return False
        self.maxima[self.current], self.highest = self.highest, -math.inf
        self.current += 1
        self.end = self.ends[self.current]
        return True

    def record(self, value: float) -> None:
        """Count `value` towards the maximum of the current interval."""
        self.highest = value if value > self.highest else self.highest

    def checkpoints(self) -> list[float]:
        return self.ends[:-1].tolist()
