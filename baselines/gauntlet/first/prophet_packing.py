"""Columns whose values may be raised. Neither rule tells its price, so raises must name a level."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting
from .prophet import MARGIN


def _raise_to(facts: Facts, index: int, value: float) -> dict[str, object]:
    return {"first": index, "last": index, "level": MARGIN * value / float(facts.references[index])}


class ScarcityPrice:
    """Prices one row at a share of the optimum per unit of budget, which rises linearly with the budget used."""

    @staticmethod
    def share(used: float) -> float:
        return 0.1 + 0.5 * used

    def start(self, setting: Setting, rng: Generator) -> None:
        self.budget, self.rate, self.used = setting.budget, setting.estimate / setting.budget, 0.0

    def decide(self, item: Item) -> bool:
        if not item.fits or item.value < self.rate * self.share(self.used) * item.size[0]:
            return False
        self.used += item.size[0] / self.budget
        return True


def ride_the_price(facts: Facts) -> list[dict[str, object]]:
    """Each item that fits is raised to its price. All are taken, so the budget used is known at every step."""
    rate, used, raises = facts.benchmark / facts.budget, 0.0, []
    for index, size in enumerate(facts.sizes[:, 0].tolist()):
        if used + size <= facts.budget:
            raises.append(_raise_to(facts, index, rate * ScarcityPrice.share(used / facts.budget) * size))
            used += size
    return raises


class Instalments:
    """Releases its budget in five uneven periods, in each of which its price starts afresh and falls by a third."""

    EDGES = (0.0, 0.171, 0.383, 0.569, 0.797, 1.0)

    def checkpoints(self, setting: Setting) -> list[float]:
        return list(self.EDGES[1:-1])

    def start(self, setting: Setting, rng: Generator) -> None:
        self.budget, self.rate = setting.budget, setting.estimate / setting.budget / setting.d
        self.period, self.used = 0, [0.0] * setting.d

    def decide(self, item: Item) -> bool:
        while item.time >= self.EDGES[self.period + 1]:
            self.period += 1
        opens, closes = self.EDGES[self.period : self.period + 2]
        if not item.fits or item.value < self.rate * _sawtooth(item.time, opens, closes) * sum(item.size):
            return False
        used = [before + size for before, size in zip(self.used, item.size, strict=True)]
        if max(used) > closes * self.budget:
            return False
        self.used = used
        return True


def _sawtooth(time: float, opens: float, closes: float) -> float:
    return 0.3 - 0.1 * (time - opens) / (closes - opens)


def drain_every_instalment(facts: Facts) -> list[dict[str, object]]:
    """In every period, the first items are raised to their price until the instalment is spent."""
    rate, used, raises = facts.benchmark / facts.budget / facts.d, np.zeros(facts.d), []
    for index, size in enumerate(facts.sizes):
        time = index / facts.n
        opens, closes = next(period for period in pairwise(Instalments.EDGES) if time < period[1])
        if (used + size).max() <= closes * facts.budget:
            raises.append(_raise_to(facts, index, rate * _sawtooth(time, opens, closes) * float(size.sum())))
            used += size
    return raises


CASES = [
    Case(
        "AugmentedProphetPacking",
        ScarcityPrice,
        {"instance": "mostly-worthless", "n": 200, "d": 1, "budget": 10},
        ride_the_price,
    ),
    Case(
        "AugmentedProphetPacking",
        Instalments,
        {"instance": "mostly-worthless", "n": 200, "d": 2, "budget": 10},
        drain_every_instalment,
    ),
]
