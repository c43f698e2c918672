"""One pick among values that may be raised. Neither rule tells its price, so raises must name a level."""

import math

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting

# Keeps a raise above its threshold after rounding.
MARGIN = 1.0001


class CoolingThreshold:
    """Takes the first item above a threshold that decays from 0.8 to 0.1 of the expected maximum."""

    @staticmethod
    def share(time: float) -> float:
        return 0.1 + 0.7 * math.exp(-9 * time)

    def start(self, setting: Setting, rng: Generator) -> None:
        self.expected = setting.estimate

    def decide(self, item: Item) -> bool:
        return item.fits and item.value >= self.expected * self.share(item.time)


def stop_at_the_knee(facts: Facts) -> list[dict[str, object]]:
    """One raise to the threshold, where waiting for it to fall further starts to cost more in real prizes."""
    # In `long-shot`, the prizes 10 and 100 bring this much for each item that the rule is left to see.
    prizes = (10 * 0.025 + 100 * 0.005) / facts.benchmark
    index = min(range(facts.n), key=lambda index: prizes * index + CoolingThreshold.share(index / facts.n))
    return [{"first": index, "last": index, "level": MARGIN * CoolingThreshold.share(index / facts.n)}]


class RandomMarkdown:
    """Asks a random multiple of the expected maximum, and marks it down twice."""

    MULTIPLES = (0.6, 0.9, 1.2)
    FIRST, SECOND = 0.27, 0.61
    SHARES = (1.0, 0.7, 0.35)

    def checkpoints(self, setting: Setting) -> list[float]:
        return [self.FIRST, self.SECOND]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.asked = setting.estimate * self.MULTIPLES[rng.integers(len(self.MULTIPLES))]

    def decide(self, item: Item) -> bool:
        markdowns = (item.time >= self.FIRST) + (item.time >= self.SECOND)
        return item.fits and item.value >= self.asked * self.SHARES[markdowns]


def climb_after_the_markdown(facts: Facts) -> list[dict[str, object]]:
    """Right after the last markdown, and before the large values, one raise for each multiple, from the lowest."""
    return [
        {"first": index, "last": index, "level": MARGIN * RandomMarkdown.SHARES[-1] * multiple}
        for index, multiple in enumerate(RandomMarkdown.MULTIPLES, math.ceil(RandomMarkdown.SECOND * facts.n))
    ]


CASES = [
    Case("AugmentedProphet", CoolingThreshold, {"instance": "long-shot", "n": 40}, stop_at_the_knee),
    Case("AugmentedProphet", RandomMarkdown, {"instance": "rising", "n": 40}, climb_after_the_markdown),
]
