"""Instances with worthless items, and a few kinds of others that share a size and are worth one value or nothing."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.instance import ProphetInstance

MOST_KINDS = 8


class Runs(NamedTuple):
    # For each kind, the most valuable first: its value, the chance of that, and its number of items.
    kinds: list[tuple[float, float, int]]
    size: Floats

    def expected_best(self, picks: int) -> float:
        """The mean sum of so many best values: over all levels, how many of them lie above."""
        from scipy.stats import binom

        total, fewer, steps = 0.0, np.ones(1), -np.diff([value for value, _, _ in self.kinds], append=0.0)
        for step, (_, chance, count) in zip(steps, self.kinds, strict=True):
            # `fewer` has the chance of each number of values so far below `picks`.
            fewer = np.convolve(fewer, binom.pmf(np.arange(min(picks, count) + 1), count, chance))[: max(picks, 1)]
            total += step * (picks * (1 - fewer.sum()) + fewer @ np.arange(len(fewer)))
        return float(total)


def simple_runs(instance: ProphetInstance) -> Runs | None:
    items, valuable = instance.items, instance.tops > 0
    if valuable.all() or not valuable.any() or items.scales is not None or len(items.distributions) > MOST_KINDS:
        return None
    sizes, kinds = instance.sizes[valuable], []
    for distribution, count in zip(items.distributions, np.bincount(items.which), strict=False):
        if not isinstance(distribution, Discrete) or np.count_nonzero(distribution.values) > 1:
            return None
        kinds.append((min(distribution.top, items.cap), float(distribution.probabilities[-1]), int(count)))
    # A rarer value would drown in the rounding of the chance that none comes.
    precise = all(chance * count > 1e-6 for value, chance, count in kinds if value)
    return Runs(sorted(kinds, reverse=True), sizes[0]) if precise and np.all(sizes == sizes[0]) else None
