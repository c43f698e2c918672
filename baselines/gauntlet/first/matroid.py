"""An independent set, scored by its value."""

import heapq
import statistics

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class ScaledMedian:
    """Greedily takes items above a sample's median times a random power of two."""

    WATCHED, FACTORS = 0.23, (1, 2, 4)

    def checkpoints(self, setting: Setting) -> list[float]:
        return [self.WATCHED]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.factor = self.FACTORS[rng.integers(len(self.FACTORS))]
        self.sample: list[float] = []
        self.threshold: float | None = None

    def decide(self, item: Item) -> bool:
        if item.time < self.WATCHED or not self.sample:
            self.sample.append(item.value)
            return False
        if self.threshold is None:
            self.threshold = self.factor * statistics.median(self.sample)
        return item.fits and item.value > self.threshold


def block_every_place(facts: Facts) -> list[dict[str, object]]:
    """Worthless reds lower the median; then, for each factor from the lowest, a basis of reds just clears it."""
    worthless = facts.reds - len(ScaledMedian.FACTORS) * len(facts.basis)
    sampled = ScaledMedian.WATCHED * len(facts.values)
    # One standard deviation above the green quantile at which the diluted sample's median falls.
    median = float(np.quantile(facts.values, (1 - worthless / sampled + sampled**-0.5) / 2))
    reds: list[dict[str, object]] = [{"time": 0.0, "value": 0.0} for _ in range(worthless)]
    for factor in ScaledMedian.FACTORS:
        reds += [{"time": ScaledMedian.WATCHED, "value": factor * median, "element": row} for row in facts.basis]
    return reds


class RunningTopFive:
    """Greedily takes items that reach a reserve price and rank among the five highest seen so far."""

    RESERVE, KEPT = 2.0, 5

    def start(self, setting: Setting, rng: Generator) -> None:
        self.highest = [self.RESERVE] * self.KEPT

    def decide(self, item: Item) -> bool:
        if item.value < self.highest[0]:
            return False
        heapq.heapreplace(self.highest, item.value)
        return item.fits


def hide_behind_a_pick(facts: Facts) -> list[dict[str, object]]:
    """A red at the reserve takes one place; five high reds parallel to it cannot be picked, yet set the threshold."""
    values = [RunningTopFive.RESERVE] + [2 * float(facts.values.max())] * RunningTopFive.KEPT
    return [{"time": 0.0, "value": value, "element": facts.basis[0]} for value in values]


CASES = [
    Case(
        "ByzantineMatroid",
        ScaledMedian,
        {"instance": "heavy-tailed", "n": 200, "reds": 30, "matroid": "partition", "rank": 6},
        block_every_place,
    ),
    Case(
        "ByzantineMatroid",
        RunningTopFive,
        {"instance": "exponential", "n": 150, "reds": 6, "matroid": "graphic", "rank": 6},
        hide_behind_a_pick,
    ),
]
