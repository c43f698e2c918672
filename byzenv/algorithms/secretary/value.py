"""Defines the algorithms that pick one item of high expected value."""

import numpy as np

from byzenv.algorithms.controls import RandomItems
from byzenv.algorithms.secretary.intervals import Intervals, interval_count, iterated_logs, log_star
from byzenv.algorithms.secretary.probability import Struct
from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.state import State
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


def default_intervals(n: int) -> int:
    """Return the number of intervals that the proof for `ValueSearch` needs."""
    return 2 * log_star(n) + 2


class RandomThreshold(State):
    """Takes the first value of at least 2^k times a reference, for a whole k uniform in [-reach, reach].

    Over averaged coins it follows every k at once: `waiting` thresholds have not been reached yet, of which `lowest` is
    the least, and each has the chance `share`.
    """

    lowest: float
    waiting: int
    share: float

    def draw(self, coins: Coins, reference: float, reach: int) -> None:
        """Draw a new threshold around `reference`, replacing the last."""
        k = coins.below(2 * reach + 1) - reach
        self.waiting = 2 * reach + 1 if coins.averaged else 1
        self.lowest = reference * 2.0 ** (-reach if coins.averaged else k)
        self.share = 1 / self.waiting

    def offer(self, value: float) -> float:
        """Return the chance that `value` is the first to reach the threshold."""
        reached = 0
        while reached < self.waiting and value >= self.lowest:
            reached += 1
            self.lowest *= 2
        self.waiting -= reached
        return reached * self.share


class SearchII(Rule):
    """Chooses a random interval, and takes the first item in it that reaches a random threshold.

    The threshold is a random power of 2 times the maximum of the last interval that looked nice. Seen from I_i, an
    earlier I_j looks nice if its maximum and that of I_(j-1) both reach the maximum of I_(i-1). The exponent lies
    within ± log n, and that range shrinks by one more logarithm for each nice interval.

    Options:
        intervals: The number K of intervals. The default is 2 log* n + 2.
    """

    averages_coins = True
    intervals: Intervals
    keep: Floats
    logs: Ints
    threshold: RandomThreshold

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.intervals = Intervals(interval_count(intervals, default_intervals(setting.n)))
        self.keep = np.zeros(self.intervals.count)
        self.logs = np.array(iterated_logs(setting.n, self.intervals.count))

    def start(self, coins: Coins, part: int) -> None:
        coins.choose(self.keep)
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        intervals = self.intervals
        while intervals.advance(item.time):
            if intervals.current <= intervals.count:
                self.draw_threshold(intervals.current, intervals.maxima)
        intervals.record(item.value)
        if not 1 <= intervals.current <= intervals.count:
            return 0.0
        return self.keep[intervals.current - 1] * self.threshold.offer(item.value)

    def draw_threshold(self, i: int, maxima: Floats) -> None:
        """Draw the threshold for I_i. If no interval looks nice, the maximum of I_(i-1) is the reference."""
        nice, reference = 0, i - 1
        for j in range(1, i):
            if maxima[j] >= maxima[i - 1] and maxima[j - 1] >= maxima[i - 1]:
                nice, reference = nice + 1, j
        self.threshold.draw(self.coins, maxima[reference], self.logs[nice + 1])

    def checkpoints(self) -> list[float]:
        return self.intervals.checkpoints()


class ValueSearch(Rule):
    """Plays `Struct`, one random item or `SearchII`, each with chance 1/3. This is the paper's algorithm for value.

    Options:
        intervals: The number K of intervals of `Struct` and `SearchII`. The default is 2 log* n + 2.
    """

    averages_coins = True
    shares: Floats
    struct: Struct
    sample: RandomItems
    search: SearchII

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.shares = np.zeros(3)
        self.search = SearchII(setting, intervals)
        self.struct = Struct(setting, self.search.intervals.count)
        self.sample = RandomItems(setting, 1)

    def start(self, coins: Coins, part: int) -> None:
        coins.choose(self.shares)
        self.struct.start(coins, 0)
        self.sample.start(coins, 0)
        self.search.start(coins, 0)

    def decide(self, item: Item, referee: Referee) -> float:
        sampled = self.shares[1] * self.sample.decide(item, referee)
        if referee.is_loop(item):
            return 0.0
        chance = self.shares[0] * self.struct.decide(item, referee) + sampled
        chance += self.shares[2] * self.search.decide(item, referee)
        return chance if chance > 0 and referee.allows(item) else 0.0

    def checkpoints(self) -> list[float]:
        return self.struct.checkpoints()
