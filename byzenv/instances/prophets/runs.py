"""Compute the exact optimum of instances whose items are each worth either one fixed value or a common least one."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.instance import ProphetInstance

# Each kind costs a convolution, so the closed form is used only for a few.
MOST_KINDS = 8
# A value that is expected less often than this would drown in the rounding of the chance that none comes.
_LEAST_EXPECTED_COUNT = 1e-6


class TwoPointItems(NamedTuple):
    """These items come in a few kinds, each worth one value or the `least`. All that can be valuable share a size."""

    # Each kind has its value's excess over the least, the chance of that, and a number of items. The best comes first.
    kinds: list[tuple[float, float, int]]
    size: Floats
    least: float

    def expected_best(self, picks: int) -> float:
        """Return the expected sum of the `picks` largest values.

        That sum is the integral, over all levels, of how many of those values lie above the level.
        """
        from scipy.stats import binom

        total, fewer, steps = 0.0, np.ones(1), -np.diff([value for value, _, _ in self.kinds], append=0.0)
        for step, (_, chance, count) in zip(steps, self.kinds, strict=True):
            # fewer[k] is the chance that exactly k values of the kinds so far turn up, for k below `picks`.
            fewer = np.convolve(fewer, binom.pmf(np.arange(min(picks, count) + 1), count, chance))[: max(picks, 1)]
            total += step * (picks * (1 - fewer.sum()) + fewer @ np.arange(len(fewer)))
        return float(total + self.least * min(picks, sum(count for _, _, count in self.kinds)))


def two_point_items(instance: ProphetInstance) -> TwoPointItems | None:
    """Return the instance as `TwoPointItems`, or None if it does not have that form.

    Some of its items must always have the least value, and no valuable kind may be too rare to count precisely.
    """
    items = instance.items
    if items.scales is not None or len(items.distributions) > MOST_KINDS:
        return None
    least, kinds = float(instance.tops.min()), []
    for distribution, count in zip(items.distributions, np.bincount(items.which), strict=False):
        if not isinstance(distribution, Discrete):
            return None
        values = np.minimum(distribution.values, items.cap)
        if values.min() < least or np.count_nonzero(values > least) > 1:
            return None
        kinds.append((float(values.max()) - least, float(distribution.probabilities[-1]), int(count)))
    sizes = instance.sizes[instance.tops > 0]
    precise = all(chance * count > _LEAST_EXPECTED_COUNT for value, chance, count in kinds if value)
    suits = len(sizes) and precise and np.all(sizes == sizes[0])
    return TwoPointItems(sorted(kinds, reverse=True), sizes[0], least) if suits else None
