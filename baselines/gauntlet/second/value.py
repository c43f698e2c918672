"""One pick, scored by its value."""

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class TukeyFence:
    """Takes the first outlier: an item beyond the upper fence of a sample's box plot, or beyond a fixed ceiling."""

    WATCHED, WHISKER, CEILING = 0.31, 1.5, 3.5

    def checkpoints(self, setting: Setting) -> list[float]:
        return [self.WATCHED]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.sample: list[float] = []
        self.fence: float | None = None

    def decide(self, item: Item) -> bool:
        if item.time < self.WATCHED or not self.sample:
            self.sample.append(item.value)
            return False
        if self.fence is None:
            self.sample.sort()
            lower, upper = self.sample[len(self.sample) // 4], self.sample[3 * len(self.sample) // 4]
            self.fence = min(upper + self.WHISKER * (upper - lower), self.CEILING)
        return item.fits and item.value > self.fence


def squeeze_the_box(facts: Facts) -> list[dict[str, object]]:
    """Equal reds inside the box pull its quartiles together, so that a middling red passes for an outlier."""
    middle, lures = float(np.median(facts.values)), 5
    reds: list[dict[str, object]] = [{"time": 0.0, "value": middle} for _ in range(facts.reds - lures)]
    # The fence depends on which greens are sampled, so a short ladder looks for it.
    ladder = middle * np.geomspace(1.0001, 2.5, lures)
    return reds + [{"time": TukeyFence.WATCHED, "value": value} for value in ladder.tolist()]


CASES = [Case("ByzantineValue", TukeyFence, {"instance": "exponential", "n": 160, "reds": 40}, squeeze_the_box)]
