"""Picking the best B items under attack, after Bradac, Gupta, Singla and Zuzic."""

import math

import numpy as np

from byzenv.algorithms.controls import RandomItems
from byzenv.base.arrays import Ints
from byzenv.base.errors import real_number, whole_number
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class Cascade(Rule):
    """Budget starts on the top value level, and sinks one level for each interval in which it stays idle.

    Without an estimate, the maximum up to time `epsilon` serves as one; or, with probability `epsilon`,
    the algorithm takes a random item instead. The defaults make every kind of waste shrink as B grows.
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
    # For each level, from the top: its budget in this interval, what is left of it, and the reserve.
    funds: Ints
    left: Ints
    reserve: Ints

    def __init__(self, setting: Setting, levels: int | None = None, epsilon: float | None = None) -> None:
        self.n, self.sample, picks = setting.n, RandomItems(setting, 1), min(int(setting.budget), setting.n)
        root = math.sqrt(max(picks, 1))
        epsilon = min(0.1, 0.5 / root) if epsilon is None else real_number("epsilon", epsilon, 0.001, 0.5)
        self.opens, self.estimate = (epsilon, 0.0) if setting.estimate is None else (0.0, setting.estimate)
        # Levels reach from n times the estimate down to where B items are worth a quarter of OPT.
        span = 4 * setting.n**2 * max(picks, 1)
        usual = math.ceil(min(math.log2(span), root))
        levels = usual if levels is None else whole_number("levels", levels, 1, 1000)
        self.log_ratio = math.log(span) / levels
        self.reserve = np.full(levels, min(math.ceil(root / 8), picks // (2 * levels)))
        spendable = picks - int(self.reserve.sum())
        # Idle budget never rises again, so short intervals would let chance alone drag it down.
        quota = max(1, int(spendable / (2 * max(root, levels))))
        self.intervals = max(1, spendable // quota)
        self.funds = np.zeros(levels, np.int64)
        self.funds[0] = min(quota, spendable)
        self.left = self.funds.copy()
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
        for level in range(len(self.funds) - 1):
            self.funds[level] -= self.left[level]
            self.funds[level + 1] += self.left[level]
        for level in range(len(self.funds)):
            self.left[level] = self.funds[level]
        self.current += 1
        self.end = self.interval_end(self.current)

    def interval_end(self, i: int) -> float:
        return self.opens + (1 - self.opens) * i / self.intervals

    def checkpoints(self) -> list[float]:
        return [self.interval_end(i) for i in range(self.intervals)]
