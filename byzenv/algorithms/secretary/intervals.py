"""The paper's division of time: I_0 = [0, 1/4], then K equal intervals up to 3/4, then the rest."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import whole_number
from byzenv.compiled.state import State

MOST_INTERVALS = 1000


def iterated_logs(n: int, count: int) -> list[int]:
    """n, log n, log log n, ... up to `count` logs: base 2, rounded up, and at least 1."""
    logs = [n]
    for _ in range(count):
        logs.append(max(1, math.ceil(math.log2(logs[-1]))))
    return logs


def log_star(n: int) -> int:
    return max(1, iterated_logs(n, 8).index(1))


def interval_count(given: int | None, default: int) -> int:
    return default if given is None else whole_number("intervals", given, 1, MOST_INTERVALS)


class Intervals(State):
    """Follows the current interval, and the maximum of each that has ended (-inf if it was empty)."""

    count: int
    current: int
    end: float
    highest: float
    ends: Floats
    maxima: Floats

    def __init__(self, count: int) -> None:
        self.count = count
        self.ends = np.append(0.25 + np.arange(count + 1) / (2 * count), np.inf)
        self.maxima = np.full(count + 1, -np.inf)
        self.current, self.end, self.highest = 0, 0.25, -np.inf

    def advance(self, time: float) -> bool:
        """Enter the next interval if `time` lies beyond the current one."""
        if time <= self.end:
            return False
        self.maxima[self.current], self.highest = self.highest, -math.inf
        self.current += 1
        self.end = self.ends[self.current]
        return True

    def record(self, value: float) -> None:
        self.highest = value if value > self.highest else self.highest

    def checkpoints(self) -> list[float]:
        return self.ends[:-1].tolist()
