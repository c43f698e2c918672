"""Importance sampling for values that are too rare to show up in tuning, yet carry much of the optimum."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.instance import ProphetInstance

# Values above a level are rare if an episode holds fewer than this many, and matter from this share of the optimum.
RARE, MATTERS = 0.03, 0.02
# Uniform draws cannot resolve a smaller chance.
LEAST_CHANCE = 1e-13


class Tilt(NamedTuple):
    """In a `share` of the episodes, one item is forced above one of some levels. tails[j, t] is P(V_t > level j)."""

    tails: Floats
    share: float

    def apply(self, uniforms: Floats, choices: Floats) -> Floats:
        """Change the uniforms behind the base values, and return the weight that makes each episode count fairly.

        `choices` has three further uniforms for each episode.
        """
        levels, totals = len(self.tails), self.tails.sum(axis=1)
        for level, tails in enumerate(self.tails):
            rows = np.flatnonzero((choices[:, 0] * levels / self.share).astype(np.int64) == level)
            items = np.searchsorted((running := tails.cumsum()), choices[rows, 1] * running[-1])
            uniforms[rows, items] = np.minimum(1 - tails[items] * choices[rows, 2], np.nextafter(1, 0))
        forced = sum(
            (uniforms >= 1 - tails).sum(axis=1) / total for tails, total in zip(self.tails, totals, strict=True)
        )
        return 1 / (1 - self.share + self.share * np.asarray(forced) / levels)


def rare_tilt(base: ProphetInstance, optimum: float) -> Tilt | None:
    kept: list[Floats] = []
    level, rarer_than, share = optimum / 2, RARE, 0.0
    while True:
        tails = base.above(level)
        total, worth = tails.sum(), (base.excess(level) + level * tails).sum() / optimum
        if total < LEAST_CHANCE or worth < MATTERS:
            return Tilt(np.array(kept), min(0.5, share)) if kept else None
        if total < rarer_than:
            kept.append(tails)
            rarer_than, share = total / 2, max(share, float(worth))
        level *= 4
