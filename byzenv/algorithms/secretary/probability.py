"""Defines the algorithms that try to pick one item at least as good as the second-best green."""

import math

import numpy as np

from byzenv.algorithms.secretary.intervals import Intervals, interval_count
from byzenv.algorithms.selection import kth_smallest, move_to_front
from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import real_number
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


def default_intervals(n: int) -> int:
    """Return the number of intervals that the proof for `StructSearch` needs."""
    return math.ceil(2 * math.log2(n) + 4)


class Struct(Rule):
    """Chooses a random interval I_i, and takes the first item after it that reaches the maximum of I_i.

    The choice of i is called run i. All K runs are simulated together, so that their results can be averaged.

    Options:
        intervals: The number K of intervals. The default is ⌈2 log2 n + 4⌉.
    """

    averages_coins = True
    intervals: Intervals
    # keep[i - 1] is the chance that run i is the one whose pick counts.
    keep: Floats
    # The `waiting` runs that have not picked yet form a stack, with an unreachable threshold at the bottom.
    waiting: int
    runs: Ints
    thresholds: Floats

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.intervals = Intervals(interval_count(intervals, default_intervals(setting.n)))
        self.keep = np.zeros(self.intervals.count)
        self.runs = np.zeros(self.intervals.count + 1, np.int64)
        self.thresholds = np.full(self.intervals.count + 1, np.inf)

    def start(self, coins: Coins, part: int) -> None:
        coins.choose(self.keep)

    def decide(self, item: Item, referee: Referee) -> float:
        intervals = self.intervals
        while intervals.advance(item.time):
            if intervals.current > 1:
                self.open_run(intervals.current - 1)
        intervals.record(item.value)
        chance = 0.0
        while item.value >= self.thresholds[self.waiting]:
            chance += self.keep[self.runs[self.waiting] - 1]
            self.waiting -= 1
        return chance

    def skippable_items(self) -> tuple[float, float]:
        return self.intervals.end, min(self.intervals.highest, self.thresholds[self.waiting])

    def open_run(self, i: int) -> None:
        """Put run i on top of the stack, now that I_i has ended.

        Every waiting run refused the maximum of I_i, so the new threshold is the lowest and the stack stays sorted.
        """
        self.waiting += 1
        self.runs[self.waiting], self.thresholds[self.waiting] = i, self.intervals.maxima[i]

    def checkpoints(self) -> list[float]:
        return self.intervals.checkpoints()


class Search(Rule):
    """Does a binary search for a good threshold among the values of I_0, with one step in each later interval.

    In each interval it simulates picking the first item that reaches the median of the remaining candidates. Only the
    pick of one random interval is real.

    Options:
        intervals: The number K of intervals. The default is ⌈2 log2 n + 4⌉.
    """

    averages_coins = True
    intervals: Intervals
    keep: Floats
    # sample[first:aside] holds the values still in play. Those from there to `sampled` are all above `ceiling`.
    sample: Floats
    first: int
    aside: int
    sampled: int
    ceiling: float
    best_picked: float
    threshold: float

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.intervals = Intervals(interval_count(intervals, default_intervals(setting.n)))
        self.keep = np.zeros(self.intervals.count)
        self.sample = np.empty(setting.n)
        self.first = self.aside = 0
        self.best_picked, self.ceiling, self.threshold = -math.inf, -math.inf, math.inf

    def start(self, coins: Coins, part: int) -> None:
        coins.choose(self.keep)

    def decide(self, item: Item, referee: Referee) -> float:
        intervals = self.intervals
        while intervals.advance(item.time):
            self.threshold = self.median_candidate() if intervals.current <= intervals.count else math.inf
        intervals.record(item.value)
        if intervals.current == 0:
            self.sample[self.sampled] = item.value
            self.sampled += 1
        if item.value < self.threshold:
            return 0.0
        self.best_picked, self.threshold = max(self.best_picked, item.value), math.inf
        return self.keep[intervals.current - 1]

    def skippable_items(self) -> tuple[float, float]:
        intervals = self.intervals
        return intervals.end, min(intervals.highest, self.threshold) if intervals.current else -math.inf

    def median_candidate(self) -> float:
        """Return the median of the candidates, or -inf if there are none.

        Candidates are the values of I_0 that lie above the best pick so far, and not above the last interval's maximum.
        """
        upper = self.intervals.maxima[self.intervals.current - 1]
        if upper > self.ceiling:
            self.aside = self.sampled
        # The lower end only rises, so what falls below it is dropped for good.
        self.first = move_to_front(self.sample, self.first, self.aside, -math.inf, self.best_picked)
        self.aside, self.ceiling = move_to_front(self.sample, self.first, self.aside, -math.inf, upper), upper
        candidates = self.aside - self.first
        return kth_smallest(self.sample[self.first :], candidates, candidates // 2) if candidates else -math.inf

    def checkpoints(self) -> list[float]:
        return self.intervals.checkpoints()


class StructSearch(Rule):
    """Plays `Struct` or `Search` by a fair coin. This is the paper's algorithm for the secretary game.

    Options:
        intervals: The number K of intervals of both. The default is ⌈2 log2 n + 4⌉.
    """

    averages_coins = True
    shares: Floats
    struct: Struct
    search: Search

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.shares = np.zeros(2)
        self.struct, self.search = Struct(setting, intervals), Search(setting, intervals)

    def start(self, coins: Coins, part: int) -> None:
        coins.choose(self.shares)
        self.struct.start(coins, 0)
        self.search.start(coins, 0)

    def decide(self, item: Item, referee: Referee) -> float:
        struct, search = self.struct.decide(item, referee), self.search.decide(item, referee)
        return self.shares[0] * struct + self.shares[1] * search if struct + search > 0 else 0.0

    def skippable_items(self) -> tuple[float, float]:
        until, below = self.search.skippable_items()
        return until, min(below, self.struct.skippable_items()[1])

    def checkpoints(self) -> list[float]:
        return self.struct.checkpoints()


class Dynkin(Rule):
    """Watches for a while, and then takes the first value above all before it. This is the classical secretary rule.

    Options:
        watch: The time up to which it only watches.
    """

    watch: float
    best: float

    def __init__(self, setting: Setting, watch: float = 1 / math.e) -> None:
        self.watch, self.best = real_number("watch", watch, 0, 1), -math.inf

    def decide(self, item: Item, referee: Referee) -> float:
        if item.value <= self.best:
            return 0.0
        picked = item.time > self.watch
        self.best = math.inf if picked else item.value
        return picked

    def checkpoints(self) -> list[float]:
        return [self.watch]
