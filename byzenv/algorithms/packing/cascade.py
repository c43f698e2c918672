"""Defines a rule that picks ⌊B⌋ valuable items under attack, after Bradac, Gupta, Singla and Zuzic."""

import math

import numpy as np

from byzenv.algorithms.controls import RandomItems
from byzenv.base.arrays import Ints
from byzenv.base.errors import real_number, whole_number
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting

# With k picks, the default epsilon is EPSILON_FACTOR / √k, and at most LARGEST_DEFAULT_EPSILON.
EPSILON_FACTOR, LARGEST_DEFAULT_EPSILON = 0.5, 0.1
# The levels reach down to where k items together are worth OPT / NEGLIGIBLE_DIVISOR.
NEGLIGIBLE_DIVISOR = 4
# Each level's reserve is √k / RESERVE_DIVISOR picks, so that at most √k levels tie up about an eighth of the budget.
RESERVE_DIVISOR = 8
# Budget sinks only one level per interval, so there must be more intervals than levels for it to reach the lowest.
INTERVALS_PER_LEVEL = 2


class Cascade(Rule):
    """Spreads k = ⌊B⌋ picks over intervals of time and geometric levels of value. It ignores sizes.

    Each interval has a quota of picks, which starts on the top level. An item is paid for by its own level, else by the
    nearest cheaper level with picks left, else by its level's small reserve. After an interval, spent picks are renewed
    on their level and idle ones sink by one level, so the quota settles where the good items are.

    Options:
        levels: The number of value levels. The default is ⌈min(log2(4 n² k), √k)⌉.
        epsilon: This matters only without an estimate of OPT. The rule then takes one random item with this chance, and
            otherwise uses the largest value up to this time as its estimate. The default is min(0.1, 1/(2√k)).
    """

    n: int
    part: int
    sample: RandomItems
    opens: float
    estimate: float
    log_ratio: float
    intervals: int
    current: int
    end: float
    # These count picks for each level, from the top: its quota in this interval, what is left of that, and its reserve.
    quotas: Ints
    left: Ints
    reserve: Ints

    def __init__(self, setting: Setting, levels: int | None = None, epsilon: float | None = None) -> None:
        self.n, self.sample, picks = setting.n, RandomItems(setting, 1), min(int(setting.budget), setting.n)
        root_of_picks = math.sqrt(max(picks, 1))
        usual_epsilon = min(LARGEST_DEFAULT_EPSILON, EPSILON_FACTOR / root_of_picks)
        epsilon = usual_epsilon if epsilon is None else real_number("epsilon", epsilon, 0.001, 0.5)
        self.opens, self.estimate = (epsilon, 0.0) if setting.estimate is None else (0.0, setting.estimate)
        # The estimate may be off by a factor n either way, hence n².
        span = NEGLIGIBLE_DIVISOR * setting.n**2 * max(picks, 1)
        usual_levels = math.ceil(min(math.log2(span), root_of_picks))
        levels = usual_levels if levels is None else whole_number("levels", levels, 1, 1000)
        self.log_ratio = math.log(span) / levels
        self.reserve = np.full(levels, min(math.ceil(root_of_picks / RESERVE_DIVISOR), picks // (2 * levels)))
        spendable = picks - int(self.reserve.sum())
        # Idle budget never rises again, so short intervals would let chance alone drag it down.
        quota = max(1, int(spendable / (INTERVALS_PER_LEVEL * max(root_of_picks, levels))))
        self.intervals = max(1, spendable // quota)
        self.quotas = np.zeros(levels, np.int64)
        self.quotas[0] = min(quota, spendable)
        self.left = self.quotas.copy()
        self.current, self.end = 1, self.interval_end(1)

    def part_weights(self) -> list[float]:
        return [1 - self.opens, self.opens] if self.opens else [1.0]

    def start(self, coins: Coins, part: int) -> None:
        self.part = part
        self.sample.start(coins, 0)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.part == 1:
            return self.sample.decide(item, referee)
        if self.opens > 0 and item.time <= self.opens:
            self.estimate = max(self.estimate, item.value)
            return 0.0
        while item.time > self.end and self.current < self.intervals:
            self.sink_idle_budget()
        top = self.n * self.estimate
        if item.value <= 0:
            return 0.0
        level = 0 if item.value >= top else int((math.log(top) - math.log(item.value)) / self.log_ratio)
        for payer in range(level, len(self.left)):
            if self.left[payer] > 0:
                self.left[payer] -= 1
                return 1.0
        if level < len(self.reserve) and self.reserve[level] > 0:
            self.reserve[level] -= 1
            return 1.0
        return 0.0

    def sink_idle_budget(self) -> None:
        """Start the next interval, moving each level's unspent picks one level down."""
        for level in range(len(self.quotas) - 1):
            self.quotas[level] -= self.left[level]
            self.quotas[level + 1] += self.left[level]
        for level in range(len(self.quotas)):
            self.left[level] = self.quotas[level]
        self.current += 1
        self.end = self.interval_end(self.current)

    def interval_end(self, i: int) -> float:
        return self.opens + (1 - self.opens) * i / self.intervals

    def checkpoints(self) -> list[float]:
        return [self.interval_end(i) for i in range(self.intervals)]
