"""Define the instances of the Byzantine games, and bursts of reds."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.instance import Instance
from byzenv.instances.greens import Greens

# A row costs at least the mean price over this, so that a red on a row that is not scarce still has a density.
PRICE_FLOOR_DIVISOR = 16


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

    def columns(self) -> dict[str, np.ndarray]:
        greens, matroid = self.greens, self.setting.matroid
        sizes = {f"size_{row + 1}": column for row, column in enumerate((greens.sizes * greens.size_units).T)}
        places = {name: column[: len(greens.values)] for name, column in (matroid.columns() if matroid else {}).items()}
        return {"value": greens.values, **sizes, **places}
