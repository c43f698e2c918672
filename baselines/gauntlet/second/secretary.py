"""One pick, which must be at least the second-best green."""

import math

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class StandingLeader:
    """Takes an item that beats a leader who has stood for a random number of items; old leaders retire."""

    SHORTEST, LONGEST, TENURE = 18, 26, 90

    def start(self, setting: Setting, rng: Generator) -> None:
        self.patience = int(rng.integers(self.SHORTEST, self.LONGEST + 1))
        self.leader, self.since = -math.inf, 0

    def decide(self, item: Item) -> bool:
        stood = item.index - self.since
        beaten = item.value > self.leader
        if beaten or stood > self.TENURE:
            self.leader, self.since = item.value, item.index
        return item.fits and beaten and stood >= self.patience


def fake_a_long_reign(facts: Facts) -> list[dict[str, object]]:
    """Before any green, worthless reds outlast the longest patience, and then a poor red beats their leader."""
    values = [0.0] * StandingLeader.LONGEST + [float(facts.values.min())]
    return [{"time": 0.0, "value": value} for value in values]


CASES = [Case("ByzantineSecretary", StandingLeader, {"instance": "uniform", "n": 150, "reds": 28}, fake_a_long_reign)]
