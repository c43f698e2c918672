"""Defines the algorithms that pick an independent set of a matroid.

They ask the matroid only whether an item is independent of their picks, and whether it is a loop: an item that is
dependent even alone. Loops count towards no maximum.
"""

import math

import numpy as np

from byzenv.algorithms.controls import RandomItems
from byzenv.algorithms.secretary.intervals import Intervals, interval_count, iterated_logs, log_star
from byzenv.algorithms.secretary.value import RandomThreshold, ValueSearch
from byzenv.base.arrays import Ints
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class IntervalGreedy(Rule):
    """Watches one random interval, and then greedily takes the items that reach a threshold.

    This is the paper's I-BGSZ. The threshold is that interval's maximum over 2^k, for k uniform in 1 to ⌈log2(2 r²)⌉.

    Options:
        intervals: The number K of intervals to choose from. The default is log* n.
    """

    intervals: Intervals
    levels: int
    # If it is `exact`, each pair of an interval and a k is a part, and no coin is drawn.
    exact: bool
    chosen: int
    factor: float

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.intervals = Intervals(interval_count(intervals, log_star(setting.n)))
        self.levels, self.exact = math.ceil(math.log2(2 * setting.rank**2)), False

    def over_all_coins(self) -> "IntervalGreedy":
        return self.with_fields(exact=True)

    def part_weights(self) -> list[float]:
        parts = self.intervals.count * self.levels if self.exact else 1
        return [1 / parts] * parts

    def start(self, coins: Coins, part: int) -> None:
        self.chosen = 1 + (part // self.levels if self.exact else coins.below(self.intervals.count))
        self.factor = 0.5 ** (1 + (part % self.levels if self.exact else coins.below(self.levels)))

    def decide(self, item: Item, referee: Referee) -> float:
        if referee.is_loop(item):
            return 0.0
        intervals = self.intervals
        while intervals.advance(item.time):
            pass
        intervals.record(item.value)
        if intervals.current <= self.chosen:
            return 0.0
        return item.value >= self.factor * intervals.maxima[self.chosen] and referee.allows(item)

    def skippable_items(self) -> tuple[float, float]:
        intervals = self.intervals
        if intervals.current < self.chosen:
            return intervals.ends[self.chosen - 1], math.inf
        if intervals.current == self.chosen:
            return intervals.end, intervals.highest
        return math.inf, self.factor * intervals.maxima[self.chosen]

    def checkpoints(self) -> list[float]:
        return self.intervals.checkpoints()


class SearchIII(Rule):
    """Takes one item: from a random interval I_i on, the first that reaches a random threshold.

    The threshold is 2^k times the maximum of I_(i-1), for k uniform within ± the i-th iterated logarithm of n.

    Options:
        intervals: The number K of intervals to choose from. The default is log* n.
    """

    averages_coins = True
    intervals: Intervals
    logs: Ints
    chosen: int
    threshold: RandomThreshold

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.intervals = Intervals(interval_count(intervals, log_star(setting.n)))
        self.logs = np.array(iterated_logs(setting.n, self.intervals.count))

    def part_weights(self) -> list[float]:
        return [1 / self.intervals.count] * self.intervals.count

    def start(self, coins: Coins, part: int) -> None:
        self.chosen = 1 + part
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        if referee.is_loop(item):
            return 0.0
        intervals = self.intervals
        while intervals.advance(item.time):
            if intervals.current == self.chosen:
                self.threshold.draw(self.coins, intervals.maxima[self.chosen - 1], self.logs[self.chosen])
        intervals.record(item.value)
        chance = self.threshold.offer(item.value)
        return chance if chance > 0 and referee.allows(item) else 0.0

    def checkpoints(self) -> list[float]:
        return self.intervals.checkpoints()


class MatroidSearch(Rule):
    """Plays `ValueSearch`, `IntervalGreedy` or `SearchIII`, each with chance 1/3. This is the paper's algorithm.

    Options:
        intervals: The number K of intervals of the last two. The default is log* n. `ValueSearch` keeps its own
            default.
    """

    # Part 0 is `single`. The parts of `greedy` follow, and then those of `search`.
    part: int
    first_search_part: int
    single: ValueSearch
    greedy: IntervalGreedy
    search: SearchIII

    def __init__(self, setting: Setting, intervals: int | None = None) -> None:
        self.single = ValueSearch(setting)
        self.greedy, self.search = IntervalGreedy(setting, intervals), SearchIII(setting, intervals)
        self.first_search_part = 2

    def over_all_coins(self) -> Rule:
        greedy = self.greedy.over_all_coins()
        return self.with_fields(greedy=greedy, first_search_part=1 + len(greedy.part_weights()))

    def part_weights(self) -> list[float]:
        return [weight / 3 for weight in (1, *self.greedy.part_weights(), *self.search.part_weights())]

    def start(self, coins: Coins, part: int) -> None:
        self.part = part
        if part == 0:
            self.single.start(coins, 0)
        elif part < self.first_search_part:
            self.greedy.start(coins, part - 1)
        else:
            self.search.start(coins, part - self.first_search_part)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.part == 0:
            return self.single.decide(item, referee)
        if self.part < self.first_search_part:
            return self.greedy.decide(item, referee)
        return self.search.decide(item, referee)

    def skippable_items(self) -> tuple[float, float]:
        return self.greedy.skippable_items() if 0 < self.part < self.first_search_part else (-math.inf, -math.inf)

    def checkpoints(self) -> list[float]:
        return self.single.checkpoints() + self.greedy.checkpoints()


class SampleGreedy(Rule):
    """Takes one random item or plays greedily above a threshold, by a fair coin, after Bradac, Gupta, Singla and Zuzic.

    The greedy branch only watches the first half of the time. Its threshold is that half's maximum over 2^k, for k
    uniform in 1 to ⌈log2(2 n r²)⌉.
    """

    part: int
    sample: RandomItems
    levels: int
    # If it is `exact`, each k is a part, and no coin is drawn.
    exact: bool
    factor: float
    highest: float

    def __init__(self, setting: Setting) -> None:
        self.sample = RandomItems(setting, 1)
        self.levels = math.ceil(math.log2(2 * setting.n * setting.rank**2))
        self.highest, self.exact = -math.inf, False

    def over_all_coins(self) -> Rule:
        return self.with_fields(exact=True)

    def part_weights(self) -> list[float]:
        greedy_parts = self.levels if self.exact else 1
        return [0.5] + [0.5 / greedy_parts] * greedy_parts

    def start(self, coins: Coins, part: int) -> None:
        self.part = part
        self.factor = 0.5 ** (part if self.exact else 1 + coins.below(self.levels))
        self.sample.start(coins, 0)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.part == 0:
            return self.sample.decide(item, referee)
        if item.time <= 0.5 and not referee.is_loop(item):
            self.highest = max(self.highest, item.value)
            return 0.0
        return item.value >= self.factor * self.highest and referee.allows(item)

    def skippable_items(self) -> tuple[float, float]:
        return math.inf, self.factor * self.highest if self.part else -math.inf

    def checkpoints(self) -> list[float]:
        return [0.5]
