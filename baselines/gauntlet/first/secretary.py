"""One pick, which must be at least the second-best green."""

import math
from collections import deque
from itertools import pairwise

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class RecentRecord:
    """Takes the first item that beats all others in a trailing window of time, whose width is random."""

    NARROWEST, WIDEST = 0.15, 0.4

    def start(self, setting: Setting, rng: Generator) -> None:
        self.width = rng.uniform(self.NARROWEST, self.WIDEST)
        # Times and values, with the values falling, so that the first is the window's maximum.
        self.peaks: deque[tuple[float, float]] = deque()

    def decide(self, item: Item) -> bool:
        peaks = self.peaks
        while peaks and peaks[0][0] < item.time - self.width:
            peaks.popleft()
        while peaks and peaks[-1][1] < item.value:
            peaks.pop()
        peaks.append((item.time, item.value))
        return item.fits and item.time > self.width and len(peaks) == 1


def falling_comb(facts: Facts) -> list[dict[str, object]]:
    """Every window holds a red above all greens, and each red is lower than the last, so nothing is a record."""
    top, gap = float(facts.values.max()), 0.99 * RecentRecord.NARROWEST
    return [{"time": gap * tooth, "value": top * (2 - gap * tooth)} for tooth in range(1, int(1 / gap) + 1)]


class IntervalDynkin:
    """Runs Dynkin's rule inside one of four uneven intervals, drawn at random, and ignores the rest."""

    EDGES = (0.0, 0.213, 0.487, 0.731, 1.0)
    # For each interval: when it opens, when watching ends, and when it closes.
    INTERVALS = tuple((opens, opens + (closes - opens) / math.e, closes) for opens, closes in pairwise(EDGES))

    def checkpoints(self, setting: Setting) -> list[float]:
        return [time for interval in self.INTERVALS for time in interval[1:]]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.opens, self.watched, self.closes = self.INTERVALS[rng.integers(len(self.INTERVALS))]
        self.best = 0.0

    def decide(self, item: Item) -> bool:
        if self.opens <= item.time <= self.watched:
            self.best = max(self.best, item.value)
        return item.fits and self.watched < item.time <= self.closes and item.value > self.best


def spoil_every_sample(facts: Facts) -> list[dict[str, object]]:
    """One red above all greens in the watched part of every interval; there is none to spare."""
    high = 2 * float(facts.values.max())
    return [{"time": (opens + watched) / 2, "value": high} for opens, watched, _ in IntervalDynkin.INTERVALS]


CASES = [
    Case("ByzantineSecretary", RecentRecord, {"instance": "uniform", "n": 150, "reds": 8}, falling_comb),
    Case("ByzantineSecretary", IntervalDynkin, {"instance": "uniform", "n": 120, "reds": 4}, spoil_every_sample),
]
