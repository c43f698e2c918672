"""Define the instances of the Byzantine games, and bursts of reds."""

import functools
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.adversary_limits import Limits
from byzenv.games.byzantine.red_limits import RedLimits, red_limits
from byzenv.games.instance import Instance
from byzenv.instances.greens import Greens

# A row costs at least the mean price over this, so that a red on a row that is not scarce still has a density.
PRICE_FLOOR_DIVISOR = 16
# The arrivals of up to so many greens can be summed over.
FEW_GREENS = 3
# A green of less than this share of the benchmark is not worth a red to block its place.
LEAST_BLOCKED_SHARE = 1e-4
# Saved greens have their recorded times in this column.
TIME_COLUMN = "time"


class Burst(NamedTuple):
    """A burst is a number of equal reds at one time.

    In a matroid they copy successive elements of the instance's `targets`, from index `target` on.
    """

    time: float
    value: float
    reds: int = 1
    size: Floats | float = 0.0
    target: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class ByzantineInstance(Instance):
    """A Byzantine instance holds the greens, the number of reds, and what attacks need to aim them."""

    greens: Greens
    reds: int
    # Reds can copy these elements of the matroid. The best basis comes first. Other games do not use them.
    targets: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    # The price of each row, against which red values are set.
    reference_prices: Floats = field(default_factory=lambda: np.zeros(0))

    def reference_cost(self, sizes: Floats) -> Floats:
        """Return what sizes cost at the reference prices, where rows that are not scarce still cost a little."""
        return sizes @ np.maximum(self.reference_prices, self.reference_prices.mean() / PRICE_FLOOR_DIVISOR)

    @property
    def valuable_places(self) -> int:
        """Return how many of the first `targets` are worth blocking: the best basis, less its worthless end."""
        values, basis = self.greens.values, self.targets[: self.setting.rank]
        worths = values[basis[basis < len(values)]]
        return max(1, int(np.count_nonzero(worths > LEAST_BLOCKED_SHARE * self.benchmark.value)))

    @functools.cached_property
    def red_limits(self) -> RedLimits:
        return red_limits(self.limits, self.greens)

    @functools.cached_property
    def sizes_by_density(self) -> Floats:
        """Return the sizes of the greens that reds may copy, from the least dense green to the densest."""
        copies = self.red_limits.copies
        return copies[copies[:, 0].argsort(kind="stable"), 2:]

    def within(self, limits: Limits) -> Self:
        limited = super().within(limits)
        # Limits that leave no red to choose are refused at once.
        _ = limited.red_limits
        return limited

    @property
    def recorded(self) -> bool:
        return self.greens.recorded

    @functools.cached_property
    def greens_that_matter(self) -> int:
        """Return how many greens are each worth twice all the picks that the others offer, or 0 if over three are."""
        values, picks = self.greens.descending, self.setting.rank
        if (valuable := int(np.count_nonzero(values))) <= FEW_GREENS:
            return valuable
        few = range(2, min(FEW_GREENS, len(values)) + 1)
        return next((count for count in few if 2 * values[count : count + picks].sum() < values[count - 1]), 0)

    def columns(self) -> dict[str, np.ndarray]:
        greens, matroid = self.greens, self.setting.matroid
        sizes = {f"size_{row + 1}": column for row, column in enumerate((greens.sizes * greens.size_units).T)}
        places = {name: column[: len(greens.values)] for name, column in (matroid.columns() if matroid else {}).items()}
        times = {} if greens.times is None else {TIME_COLUMN: greens.times}
        return {"value": greens.values, **sizes, **places, **times}
