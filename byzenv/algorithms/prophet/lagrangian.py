"""Defines the paper's algorithm for packing in the prophet model with augmentations."""

import math

import numpy as np

from byzenv.algorithms.experts import RowWeights
from byzenv.algorithms.prophet.thresholds import known_instance
from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting
from byzenv.instances.prophets.benchmark import base_optimum
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.instance import ProphetInstance

# The paper's proof learns the duals at this rate, and calls a value large if it is above OPT / LARGE_VALUE_DIVISOR.
DUAL_RATE, LARGE_VALUE_DIVISOR = 0.5, 40


class Lagrangian(Rule):
    """Takes each item worth more than OPT/B times its size under learned duals, until a row passes B - 1.

    A row's dual grows when its use runs ahead of a plan made in advance. That plan is the ex-ante relaxation: the best
    chances of taking each item whose expected use stays within `share` of the budget.
    """

    gamma: float
    budget: float
    chances: Floats
    duals: RowWeights
    load: Floats
    stopped: bool

    def __init__(self, instance: ProphetInstance, share: float) -> None:
        # The last pick may overshoot by one item, so running on B - 1 always fits.
        self.budget = instance.budget - 1
        self.stopped = self.budget < 0
        self.gamma = base_optimum(instance).value / max(self.budget, 1)
        self.share = real_number("share", share, 0.001, 1)
        spend = self.share * self.budget
        self.chances = ex_ante(instance, spend).chances if spend > 0 else np.zeros(instance.n)
        self.duals, self.load = RowWeights(instance.d, DUAL_RATE, may_idle=True), np.zeros(instance.d)

    def price(self, item: Item) -> float:
        return math.inf if self.stopped else math.nextafter(self.gamma * self.duals.cost(item.size), math.inf)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.stopped:
            return False
        picked = item.value > self.gamma * self.duals.cost(item.size)
        self.duals.reward(item.size, picked - self.chances[item.position], 0.0)
        if picked:
            for row in range(len(self.load)):
                self.load[row] += item.size[row]
                self.stopped |= self.load[row] > self.budget
        return picked


def prophet_lagrangian(setting: Setting, share: float = 0.25) -> Lagrangian:
    """Build the `Lagrangian` rule alone, which is robust only if every base value is small.

    Options:
        share: The share of the budget that the ex-ante plan may use.
    """
    return Lagrangian(known_instance(setting), share)


class RobustProphet(Rule):
    """Plays one of two branches by a fair coin, one for small values and one for large ones.

    The first is the `Lagrangian` rule with all values capped at OPT/40. The second takes only the first value above
    that cap that fits.

    Options:
        share: The share of the budget that the Lagrangian rule's ex-ante plan may use.
    """

    cut: float
    low: Lagrangian
    wants_large: bool
    done: bool

    def __init__(self, setting: Setting, share: float = 0.25) -> None:
        instance = known_instance(setting)
        self.cut = base_optimum(instance).value / LARGE_VALUE_DIVISOR
        binds = instance.tops.max() > self.cut
        self.low = Lagrangian(instance.truncated(self.cut) if binds else instance, share)

    def part_weights(self) -> list[float]:
        return [0.5, 0.5]

    def start(self, coins: Coins, part: int) -> None:
        self.wants_large = part == 1

    def price(self, item: Item) -> float:
        """Return the lower of the two branches' prices, so that the price does not reveal the coin."""
        return min(self.low.price(item), math.nextafter(self.cut, math.inf))

    def decide(self, item: Item, referee: Referee) -> float:
        # The low branch runs on either side of the coin, so that its price gives nothing away.
        truncated = Item(item.position, item.time, min(item.value, self.cut), item.size, item.element)
        picked = self.low.decide(truncated, referee) > 0
        if self.wants_large:
            picked = not self.done and item.value > self.cut and referee.allows(item)
            self.done |= picked
        return picked
