"""Defines pricing by online gradient descent, after Balseiro, Lu and Mirrokni. It plays both packing games."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.compiled.vectors import dot
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class DualDescent(Rule):
    """Keeps a price for each row, and takes an item that fits and is worth more than its size at those prices.

    After each item, a row's price moves by `step` times the difference between the size that the rule wanted to take
    and the even pace B/n. Prices never fall below 0.

    Options:
        step: The step size of the descent. The default is estimate / (d B^1.5).
    """

    step: float
    pace: float
    prices: Floats

    def __init__(self, setting: Setting, step: float | None = None) -> None:
        assert setting.estimate is not None
        # The prices must sum to about OPT / B, and get there within a small share of the budget.
        usual = setting.estimate / (setting.d * setting.budget**1.5)
        self.step = usual if step is None else real_number("step", step, 0)
        self.pace, self.prices = setting.budget / setting.n, np.zeros(setting.d)

    def price(self, item: Item) -> float:
        return math.nextafter(dot(self.prices, item.size), math.inf)

    def decide(self, item: Item, referee: Referee) -> float:
        proposed = item.value > dot(self.prices, item.size)
        for row in range(len(self.prices)):
            self.prices[row] = max(0.0, self.prices[row] + self.step * (item.size[row] * proposed - self.pace))
        return proposed and referee.allows(item)
