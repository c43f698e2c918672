"""An instance of a Byzantine game, and a group of reds in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.instance import Instance
from byzenv.instances.greens import Greens


class Burst(NamedTuple):
    """Equal reds at one time. In a matroid they copy successive greens of `targets`, from index `target` on."""

    time: float
    value: float
    reds: int = 1
    size: Floats | float = 0.0
    target: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class ByzantineInstance(Instance):
    greens: Greens
    reds: int
    # The elements whose places reds can take, most attractive first. Only matroids have places.
    targets: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    # The price of each row, against which red values are set.
    reference_prices: Floats = field(default_factory=lambda: np.zeros(0))

    def reference_cost(self, sizes: Floats) -> Floats:
        """What sizes cost at those prices. Rows that are not scarce count a little, so density keeps a meaning."""
        return sizes @ np.maximum(self.reference_prices, self.reference_prices.mean() / 16)

    def columns(self) -> dict[str, np.ndarray]:
        greens, matroid = self.greens, self.setting.matroid
        sizes = {f"size_{row + 1}": column for row, column in enumerate((greens.sizes * greens.size_units).T)}
        places = {name: column[: len(greens.values)] for name, column in (matroid.columns() if matroid else {}).items()}
        return {"value": greens.values, **sizes, **places}
