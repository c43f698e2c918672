"""Use importance sampling for values that are too rare to show up in tuning, yet carry much of the optimum."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.instance import ProphetInstance

# Values above a level are rare if an episode holds fewer than this many on average.
_RARE_COUNT = 0.03
# They are worth forcing if they carry at least this share of the optimum.
_LEAST_OPTIMUM_SHARE = 0.02
# At most this share of the episodes is tilted, so that no episode's weight exceeds 2.
_MOST_TILTED_SHARE = 0.5
# Each level that is tried is this many times the one before, so that a few levels span a long tail.
_LEVEL_FACTOR = 4
# Uniform draws cannot resolve a smaller chance.
LEAST_CHANCE = 1e-13


class Tilt(NamedTuple):
    """A tilt forces one item's value above one of several levels, in a `share` of the episodes.

    `tails[j, t]` is the chance that item t exceeds level j without the tilt.
    """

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
    """Return a tilt towards the rare high values that carry much of `optimum`, or None if there are none."""
    kept: list[Floats] = []
    level, rarer_than, share = optimum / 2, _RARE_COUNT, 0.0
    while True:
        tails = base.above(level)
        total, worth = tails.sum(), (base.excess(level) + level * tails).sum() / optimum
        if total < LEAST_CHANCE or worth < _LEAST_OPTIMUM_SHARE:
            return Tilt(np.array(kept), min(_MOST_TILTED_SHARE, share)) if kept else None
        if total < rarer_than:
            kept.append(tails)
            rarer_than, share = total / 2, max(share, float(worth))
        level *= _LEVEL_FACTOR
