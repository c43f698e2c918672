"""Picking k items under augmentations, after Immorlica, Singla and Waggoner."""

import math

import numpy as np

from byzenv.algorithms.prophet.thresholds import known_instance
from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import real_number
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting
from byzenv.instances.prophets.benchmark import base_optimum


class Buckets(Rule):
    """Geometric value buckets, each with room for its expected share of the top k, plus slack."""

    # From the dearest bucket to the cheapest.
    floors: Floats
    room: Ints

    def __init__(self, setting: Setting, ratio: float = 1.5, slack: float = 0.5) -> None:
        ratio, slack = real_number("ratio", ratio, 1.01, 1000), real_number("slack", slack, 0, 100)
        instance, k = known_instance(setting), max(1, int(setting.budget))
        optimum = base_optimum(instance).value
        # Below the last floor, k items together are worth less than a tenth of the optimum.
        self.floors = optimum / ratio ** np.arange(1 + math.ceil(math.log(10 * k, ratio)), dtype=np.float64)
        reaching = np.minimum([instance.at_least(floor).sum() for floor in self.floors], k)
        expected = np.diff(reaching, prepend=0.0).clip(0)
        self.room = np.ceil(expected + slack * np.sqrt(expected) - 1e-9).astype(np.int64)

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
