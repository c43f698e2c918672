"""Columns within a budget, scored by their value."""

import math
from operator import mul

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class ExponentialRowPrices:
    """Takes an item that covers its cost at row prices, each of which grows exponentially as its row fills."""

    LOWEST, GROWTH = 0.5, 4.0

    def start(self, setting: Setting, rng: Generator) -> None:
        self.budget, self.prices = setting.budget, [self.LOWEST] * setting.d

    def decide(self, item: Item) -> bool:
        if not item.fits or item.value < sum(map(mul, self.prices, item.size)):
            return False
        for row, size in enumerate(item.size):
            self.prices[row] *= self.GROWTH ** (size / self.budget)
        return True


def ramp_in_one_row(facts: Facts) -> list[dict[str, object]]:
    """Greens need every row, so a rising ramp fills just one, each red paying that row's price and no more."""
    lowest, growth = 1.0001 * ExponentialRowPrices.LOWEST, ExponentialRowPrices.GROWTH
    size = [1.0] + [0.0] * (facts.d - 1)
    return [
        {"time": 0.0, "value": lowest * growth ** (used / facts.budget), "size": size}
        for used in range(int(facts.budget))
    ]


class PidPacer:
    """Caps the picks of each of seven periods, and steers its log price by PID control on the demand at that price."""

    PERIODS, OPENING, CAP = 7, 2.0, 1.5
    PROPORTIONAL, INTEGRAL, DERIVATIVE = 0.05, 0.15, 0.02

    def checkpoints(self, setting: Setting) -> list[float]:
        return [period / self.PERIODS for period in range(1, self.PERIODS)]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.target, self.threshold = setting.budget / self.PERIODS, self.OPENING
        self.period, self.demand, self.error, self.errors = 1, 0, 0.0, 0.0

    def decide(self, item: Item) -> bool:
        while item.time * self.PERIODS > self.period:
            error = self.demand / self.target - 1
            self.errors += error
            control = self.PROPORTIONAL * error + self.INTEGRAL * self.errors + self.DERIVATIVE * (error - self.error)
            self.threshold = self.OPENING * math.exp(control)
            self.period, self.demand, self.error = self.period + 1, 0, error
        if item.value < self.threshold:
            return False
        self.demand += 1
        return item.fits and self.demand <= self.CAP * self.target


def wind_up_the_integral(facts: Facts) -> list[dict[str, object]]:
    """A flood at the opening price is mostly capped but all counts as demand, so the price stays high to the end."""
    return [{"time": 0.0, "value": PidPacer.OPENING, "size": [1.0]} for _ in range(facts.reds)]


CASES = [
    Case(
        "ByzantinePacking",
        ExponentialRowPrices,
        {"instance": "exponential", "n": 200, "reds": 20, "d": 3, "budget": 12},
        ramp_in_one_row,
    ),
    Case(
        "ByzantinePacking",
        PidPacer,
        {"instance": "unit-sizes", "n": 200, "reds": 30, "budget": 21},
        wind_up_the_integral,
    ),
]
