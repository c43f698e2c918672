"""The paper's algorithm for packing in the prophet model with augmentations."""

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


class Lagrangian(Rule):
    """Prices rows by how far their use runs ahead of the ex-ante solution, which spends `share` of the budget."""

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
        self.duals, self.load = RowWeights(instance.d, 0.5, may_idle=True), np.zeros(instance.d)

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
    return Lagrangian(known_instance(setting), share)


class RobustProphet(Rule):
    """By a fair coin: the Lagrangian rule on values cut at OPT / 40, or the first value above that cut."""

    cut: float
    low: Lagrangian
    wants_large: bool
    done: bool

    def __init__(self, setting: Setting, share: float = 0.25) -> None:
        instance = known_instance(setting)
        self.cut = base_optimum(instance).value / 40
        binds = instance.tops.max() > self.cut
        self.low = Lagrangian(instance.truncated(self.cut) if binds else instance, share)

    def part_weights(self) -> list[float]:
        return [0.5, 0.5]

    def start(self, coins: Coins, part: int) -> None:
        self.wants_large = part == 1

    def price(self, item: Item) -> float:
        """The price of the low branch, up to where the other takes over."""
        return min(self.low.price(item), math.nextafter(self.cut, math.inf))

    def decide(self, item: Item, referee: Referee) -> float:
        # The low branch runs on either side of the coin, so that its price gives nothing away.
        truncated = Item(item.position, item.time, min(item.value, self.cut), item.size, item.element)
        picked = self.low.decide(truncated, referee) > 0
        if self.wants_large:
            picked = not self.done and item.value > self.cut and referee.allows(item)
            self.done |= picked
        return picked
