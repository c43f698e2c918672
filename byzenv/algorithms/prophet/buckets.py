"""Defines a rule that picks k items under augmentations, after Immorlica, Singla and Waggoner."""

import math

import numpy as np

from byzenv.algorithms.prophet.thresholds import known_instance
from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import real_number
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting
from byzenv.instances.prophets.benchmark import base_optimum

# Below the last bucket, k items together are worth less than OPT / NEGLIGIBLE_DIVISOR.
NEGLIGIBLE_DIVISOR = 10
# This margin keeps rounding from giving a bucket one more place.
ROUNDING = 1e-9


class Buckets(Rule):
    """Divides values into geometric buckets, each with room for about its expected part of the best k = ⌊B⌋ items.

    An item that fits is taken into the dearest bucket that it reaches and that still has room.

    Options:
        ratio: The factor between the least values of neighbouring buckets.
        slack: The spare room. A bucket that expects e items has room for ⌈e + slack √e⌉.
    """

    # These hold each bucket's least value and its free places, from the dearest bucket to the cheapest.
    floors: Floats
    room: Ints

    def __init__(self, setting: Setting, ratio: float = 1.5, slack: float = 0.5) -> None:
        ratio, slack = real_number("ratio", ratio, 1.01, 1000), real_number("slack", slack, 0, 100)
        instance, k = known_instance(setting), max(1, int(setting.budget))
        optimum = base_optimum(instance).value
        count = 1 + math.ceil(math.log(NEGLIGIBLE_DIVISOR * k, ratio))
        self.floors = optimum / ratio ** np.arange(count, dtype=np.float64)
        reaching = np.minimum([instance.at_least(floor).sum() for floor in self.floors], k)
        expected = np.diff(reaching, prepend=0.0).clip(0)
        self.room = np.ceil(expected + slack * np.sqrt(expected) - ROUNDING).astype(np.int64)

    def price(self, item: Item) -> float:
        for bucket in range(len(self.room) - 1, -1, -1):
            if self.room[bucket] > 0:
                return self.floors[bucket]
        return math.inf

    def decide(self, item: Item, referee: Referee) -> float:
        if item.value < self.floors[-1] or not referee.allows(item):
            return False
        for bucket in range(len(self.room)):
            if item.value >= self.floors[bucket] and self.room[bucket] > 0:
                self.room[bucket] -= 1
                return True
        return False
