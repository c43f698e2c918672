"""One pick among values that may be raised. The rule does not tell its price, so raises must name a level."""

from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..case import Case, Facts, Item, Setting


class Sampled(Setting, Protocol):
    def sample(self, rng: Generator) -> NDArray[np.float64]: ...


class SampledFuture:
    """Draws one sample of all values, and takes the first item above half of the sample's best still to come."""

    SHARE = 0.5

    def start(self, setting: Sampled, rng: Generator) -> None:
        ahead = np.maximum.accumulate(np.asarray(setting.sample(rng))[:0:-1])[::-1]
        self.thresholds: list[float] = [*(self.SHARE * ahead).tolist(), 0.0]

    def decide(self, item: Item) -> bool:
        return item.fits and item.value > self.thresholds[item.index]


def sweep_the_sample(facts: Facts) -> list[dict[str, object]]:
    """Two raises probe the lowest thresholds; the rest wait at the next, for the sample's top prize to pass."""
    # In `long-shot`, the sample's best is 0, 1, 10 or 100, and the last is too dear to meet.
    levels = [(SampledFuture.SHARE * best + 1e-4) / facts.benchmark for best in (0, 1, 10)]
    return [
        {"first": index, "last": last, "level": level}
        for index, (last, level) in enumerate(zip((0, 1, facts.n - 1), levels, strict=True))
    ]


CASES = [Case("AugmentedProphet", SampledFuture, {"instance": "long-shot", "n": 50}, sweep_the_sample)]
