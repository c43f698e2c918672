"""One pick, scored by its value."""

import numpy as np
from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class UpDownLadder:
    """Climbs a randomly shifted ladder when an item clears its rung, descends after a quiet run, and later picks."""

    TOP, RATIO, RUNGS, QUIET, WATCHED = 4.5, 1.45, 12, 10, 0.37

    def checkpoints(self, setting: Setting) -> list[float]:
        return [self.WATCHED]

    def start(self, setting: Setting, rng: Generator) -> None:
        shift = rng.random()
        self.ladder = [self.TOP / self.RATIO ** (depth + shift) for depth in range(self.RUNGS)]
        self.depth, self.quiet = self.RUNGS // 2, 0

    def decide(self, item: Item) -> bool:
        if item.value >= self.ladder[self.depth]:
            self.depth, self.quiet = max(self.depth - 1, 0), 0
            return item.fits and item.time >= self.WATCHED
        self.quiet += 1
        if self.quiet == self.QUIET:
            self.depth, self.quiet = min(self.depth + 1, self.RUNGS - 1), 0
        return False


def hush_then_climb(facts: Facts) -> list[dict[str, object]]:
    """As picking opens, a burst of worthless reds walks it down the ladder; the last ones rise to meet its rung."""
    lures = 9
    values = [0.0] * (facts.reds - lures) + np.geomspace(0.22, 0.7, lures).tolist()
    return [{"time": UpDownLadder.WATCHED, "value": value} for value in values]


CASES = [Case("ByzantineValue", UpDownLadder, {"instance": "exponential", "n": 220, "reds": 55}, hush_then_climb)]
