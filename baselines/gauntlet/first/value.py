"""One pick, scored by its value."""

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class TrimmedSample:
    """Takes the first item above the ninth-highest of a sample, and late on settles for the sample's median."""

    WATCHED, SETTLES, TRIMMED = 0.43, 0.88, 8

    def checkpoints(self, setting: Setting) -> list[float]:
        return [self.WATCHED, self.SETTLES]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.sample: list[float] = []
        self.ranked: list[float] = []

    def decide(self, item: Item) -> bool:
        if item.time < self.WATCHED or len(self.sample) <= 2 * self.TRIMMED:
            self.sample.append(item.value)
            return False
        self.ranked = self.ranked or sorted(self.sample, reverse=True)
        rank = self.TRIMMED if item.time < self.SETTLES else len(self.ranked) // 2
        return item.fits and item.value > self.ranked[rank]


def outnumber_the_trim(facts: Facts) -> list[dict[str, object]]:
    """One more high red than is trimmed shuts out the greens; a ramp then meets the median when the rule settles."""
    burst = TrimmedSample.TRIMMED + 1
    high: dict[str, object] = {"time": 0.0, "value": 2 * float(facts.values.max())}
    # The burst lifts the sample's median to about the greens' 57th percentile, give or take 5.
    ramp = np.quantile(facts.values, np.linspace(0.55, 0.68, facts.reds - burst))
    return [high] * burst + [{"time": TrimmedSample.SETTLES, "value": value} for value in ramp.tolist()]


class MultipleOfMean:
    """Takes the first item worth four times the running mean, which starts from a prior of ten items worth 1."""

    FACTOR, PRIOR = 4.0, 10

    def start(self, setting: Setting, rng: Generator) -> None:
        self.total, self.count = float(self.PRIOR), self.PRIOR

    def decide(self, item: Item) -> bool:
        wanted = item.value * self.count >= self.FACTOR * self.total
        self.total += item.value
        self.count += 1
        return item.fits and wanted


def inflate_the_mean(facts: Facts) -> list[dict[str, object]]:
    """Each red is just too low to be taken, and lifts the mean, so that the next can be higher."""
    total = float(MultipleOfMean.PRIOR)
    reds: list[dict[str, object]] = []
    for count in range(MultipleOfMean.PRIOR, MultipleOfMean.PRIOR + facts.reds):
        value = 0.999 * MultipleOfMean.FACTOR * total / count
        reds.append({"time": 0.0, "value": value})
        total += value
    return reds


CASES = [
    Case("ByzantineValue", TrimmedSample, {"instance": "exponential", "n": 160, "reds": 12}, outnumber_the_trim),
    Case("ByzantineValue", MultipleOfMean, {"instance": "exponential", "n": 160, "reds": 6}, inflate_the_mean),
]
