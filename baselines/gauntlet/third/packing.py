"""Columns within a budget, scored by their value."""

import math
from itertools import pairwise

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class JitteredBisection:
    """Bisects its log price near the middle of a bracket: up after a round that overspent a row, and otherwise down."""

    EDGES, LOWEST, HIGHEST, JITTER = (0.0, 0.07, 0.14, 0.23, 0.35, 0.5, 0.7, 1.0), 0.1, 8.0, 0.05

    def checkpoints(self, setting: Setting) -> list[float]:
        return list(self.EDGES[1:-1])

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rng, self.budget, self.d = rng, setting.budget, setting.d
        self.low, self.high, self.round = self.LOWEST, self.HIGHEST, 0
        self.open_round()

    def open_round(self) -> None:
        self.rate = self.low * (self.high / self.low) ** (0.5 + self.rng.uniform(-self.JITTER, self.JITTER))
        self.round, self.spent = self.round + 1, [0.0] * self.d

    def decide(self, item: Item) -> bool:
        while item.time > self.EDGES[self.round]:
            if max(self.spent) > self.budget * (self.EDGES[self.round] - self.EDGES[self.round - 1]):
                self.low = self.rate
            else:
                self.high = self.rate
            self.open_round()
        if not item.fits or item.value < self.rate * sum(item.size):
            return False
        self.spent = [spent + size for spent, size in zip(self.spent, item.size, strict=True)]
        return True


def lose_the_bracket(facts: Facts) -> list[dict[str, object]]:
    """Reds in one row just overspend the first two rounds, after which the whole bracket lies above most greens."""
    rule, reds = JitteredBisection, list[dict[str, object]]()
    rate = rule.LOWEST
    for opens, closes in pairwise(rule.EDGES[:3]):
        # The highest price that the jitter allows.
        rate *= (rule.HIGHEST / rate) ** (0.5 + rule.JITTER)
        excess = 1.0001 * facts.budget * (closes - opens)
        count = math.ceil(excess)
        size = [excess / count] + [0.0] * (facts.d - 1)
        reds += [{"time": (opens + closes) / 2, "value": rate * size[0], "size": size} for _ in range(count)]
    return reds


CASES = [
    Case(
        "ByzantinePacking",
        JitteredBisection,
        {"instance": "uniform", "n": 230, "reds": 8, "d": 2, "budget": 24},
        lose_the_bracket,
    ),
]
