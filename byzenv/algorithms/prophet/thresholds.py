"""Defines the prophet rules that fix a threshold for every item in advance."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.instance import ProphetInstance

# A price may equal a value that has a positive chance. This margin keeps rounding from lifting the price above it.
ROUNDING = 1e-9


class Thresholds(Rule):
    """Takes each item that reaches its threshold and fits. One number serves as the threshold of all items."""

    thresholds: Floats

    def __init__(self, setting: Setting, thresholds: float | Floats) -> None:
        self.thresholds = np.broadcast_to(np.asarray(thresholds, float), setting.n)

    def price(self, item: Item) -> float:
        return self.thresholds[item.position]

    def decide(self, item: Item, referee: Referee) -> float:
        return item.value >= self.thresholds[item.position] and referee.allows(item)


def known_instance(setting: Setting) -> ProphetInstance:
    """Return the distributions that an algorithm knows in a prophet game."""
    assert setting.prophet is not None
    return setting.prophet


def threshold(setting: Setting, tau: float = 1.0) -> Thresholds:
    """Build the rule that takes the first value that reaches a fixed threshold.

    Options:
        tau: The threshold.
    """
    return Thresholds(setting, real_number("tau", tau, 0))


def median(setting: Setting) -> Thresholds:
    """Build the rule whose threshold is the median m of the largest base value, after Samuel-Cahn.

    A value must exceed m strictly if Σ E(V - m)⁺ ≥ m, and otherwise only reach it. Unattacked, the rule then earns at
    least half the expected maximum.
    """
    instance = known_instance(setting)
    middle = instance.median_of_max()
    strict = instance.excess(middle).sum() >= middle
    return Thresholds(setting, math.nextafter(middle, math.inf) if strict else middle)


def half_mean(setting: Setting) -> Thresholds:
    """Build the rule whose threshold is half the expected maximum, which it earns under any augmentation."""
    return Thresholds(setting, known_instance(setting).expected_max() / 2)


def backward_induction(setting: Setting) -> Thresholds:
    """Build the rule that is optimal unattacked: each threshold is the expected gain from playing on."""
    return Thresholds(setting, known_instance(setting).stopping_thresholds())


def static_prices(setting: Setting) -> Thresholds:
    """Build the packing rule that prices each item's size at the duals of the ex-ante relaxation."""
    instance = known_instance(setting)
    prices = instance.sizes @ ex_ante(instance, instance.budget).prices
    # The step upwards makes a price of 0 positive, so a worthless item is never taken.
    return Thresholds(setting, np.nextafter(prices * (1 - ROUNDING), np.inf))
