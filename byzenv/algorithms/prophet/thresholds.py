"""Prophet rules that fix a price for every item in advance."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.instance import ProphetInstance


class Thresholds(Rule):
    """Takes each item that reaches its threshold and fits."""

    thresholds: Floats

    def __init__(self, setting: Setting, thresholds: float | Floats) -> None:
        self.thresholds = np.broadcast_to(np.asarray(thresholds, float), setting.n)

    def price(self, item: Item) -> float:
        return self.thresholds[item.position]

    def decide(self, item: Item, referee: Referee) -> float:
        return item.value >= self.thresholds[item.position] and referee.allows(item)


def known_instance(setting: Setting) -> ProphetInstance:
    assert setting.prophet is not None
    return setting.prophet


def threshold(setting: Setting, tau: float = 1.0) -> Thresholds:
    return Thresholds(setting, real_number("tau", tau, 0))


def median(setting: Setting) -> Thresholds:
    """After Samuel-Cahn: the median of the maximum, strictly or not, whichever guarantees a half."""
    instance = known_instance(setting)
    middle = instance.median_of_max()
    strict = instance.excess(middle).sum() >= middle
    return Thresholds(setting, math.nextafter(middle, math.inf) if strict else middle)


def half_mean(setting: Setting) -> Thresholds:
    return Thresholds(setting, known_instance(setting).expected_max() / 2)


def backward_induction(setting: Setting) -> Thresholds:
    return Thresholds(setting, known_instance(setting).stopping_thresholds())


def static_prices(setting: Setting) -> Thresholds:
    instance = known_instance(setting)
    prices = instance.sizes @ ex_ante(instance, instance.budget).prices
    # A price may sit on an atom, and rounding must not lift it above. A worthless item is never taken.
    return Thresholds(setting, np.nextafter(prices * (1 - 1e-9), np.inf))
