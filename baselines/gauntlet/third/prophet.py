"""One pick among values that may be raised. The rule does not tell its price, so raises must name a level."""

import math

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class FreshRungs:
    """Draws a rung for every item from a ladder of shares of the expected maximum, whose low rungs are rare."""

    SHARES = (0.04, 0.1, 0.25, 0.5, 0.9)
    CHANCES = (0.015, 0.025, 0.06, 0.2, 0.7)

    def start(self, setting: Setting, rng: Generator) -> None:
        rungs = np.searchsorted(np.cumsum(self.CHANCES[:-1]), rng.random(setting.n))
        self.thresholds: list[float] = (setting.estimate * np.array(self.SHARES)[rungs]).tolist()
        # The last item is better than none.
        self.thresholds[-1] = 0.0

    def decide(self, item: Item) -> bool:
        return item.fits and item.value >= self.thresholds[item.index]


def induct_backwards(facts: Facts) -> list[dict[str, object]]:
    """From the last item back, each is raised to the rung that leaves the least expected value from there on."""
    rungs = [share * facts.benchmark for share in FreshRungs.SHARES]
    # In `rising`, values are exponential, with means that grow from 1 to 100.
    means = np.geomspace(1, 100, facts.n).tolist()
    ahead, raises = means[-1], list[dict[str, object]]()
    for index in reversed(range(facts.n - 1)):
        ahead, floor = min((_expected(rungs, floor, means[index], ahead), floor) for floor in (0.0, *rungs))
        if floor:
            raises.append({"first": index, "last": index, "level": 1.0001 * floor / float(facts.references[index])})
    return raises[::-1]


def _expected(rungs: list[float], floor: float, mean: float, ahead: float) -> float:
    """The value won from an exponential item that is raised to `floor`, if passing it is worth `ahead`."""
    gains = [
        floor + mean * math.exp(-floor / mean) - ahead
        if rung <= floor
        else math.exp(-rung / mean) * (rung + mean - ahead)
        for rung in rungs
    ]
    return ahead + float(np.dot(FreshRungs.CHANCES, gains))


CASES = [Case("AugmentedProphet", FreshRungs, {"instance": "rising", "n": 60}, induct_backwards)]
