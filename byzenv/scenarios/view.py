"""Show an instance to users and their attacks, in their own units and as copies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from byzenv.base.arrays import Floats
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.items import ItemValues


class Distribution:
    """This is the distribution of one prophet item's base value. Its methods have SciPy's names.

    Get one from `byzenv.instance(...).distributions`. The methods that take a number also take an array.

    Attributes:
        values: The values that a discrete distribution can take, or None for any other.
        probabilities: The probability of each of `values`, or None.
    """

    def __init__(self, item: ItemValues) -> None:
        self._item, (kind,) = item, item.distributions
        scale = 1.0 if item.scales is None else item.scales[0]
        self.values = scale * kind.values if isinstance(kind, Discrete) else None
        self.probabilities = kind.probabilities.copy() if isinstance(kind, Discrete) else None

    def mean(self) -> float:
        """Return the expected base value."""
        return float(self._item.excess(0.0)[0])

    def sf(self, value: ArrayLike) -> Floats:
        """Return the probability that the base value is above `value`."""
        return np.vectorize(lambda level: self._item.above(float(level))[0], [float])(value)[()]

    def cdf(self, value: ArrayLike) -> Floats:
        """Return the probability that the base value is at most `value`."""
        return 1 - self.sf(value)

    def ppf(self, chance: ArrayLike) -> Floats:
        """Return the quantile at the probability `chance`, which inverts `cdf`. A chance of 0.5 gives the median."""
        return self._item.draw(np.array(chance, float).reshape(-1, 1), 0).reshape(np.shape(chance))[()]

    def __repr__(self) -> str:
        kind = "continuous" if self.values is None else f"on {len(self.values):,} values"
        return f"<Distribution {kind}, mean {self.mean():.4g}>"


class Distributions(Sequence[Distribution]):
    """This sequence has each item's `Distribution`. It makes them on demand, since there may be millions."""

    def __init__(self, items: ItemValues) -> None:
        self._items = items

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[one] for one in chosen]
        return Distribution(self._items.window(chosen, chosen + 1))

    def __repr__(self) -> str:
        return f"<{len(self):,} distributions>"


@dataclass(frozen=True, repr=False, eq=False)
class InstanceView:
    """This view shows an instance in the user's own units. What does not apply to its game is None.

    Attributes:
        n: The number of items, reds included.
        benchmark: The value against which scores are measured.
        rank: How many picks surely fit in packing, and at most fit otherwise.
        sizes: A row for each green or prophet item, and a column for each row of the budget.
        budget: The capacity of each column of `sizes`.
        values: The greens' values.
        reds: How many reds the adversary may place.
        distributions: For each prophet item, the distribution of its base value.
        reference_prices: For each prophet item, the unit in which it is raised.
    """

    n: int
    benchmark: float
    rank: int
    sizes: Floats
    budget: Floats | None
    values: Floats | None = None
    reds: int | None = None
    distributions: Distributions | None = None
    reference_prices: Floats | None = None

    def __repr__(self) -> str:
        items = f"{self.n:,} items" if self.reds is None else f"{self.n - self.reds:,} greens, {self.reds:,} reds"
        rows = "" if self.budget is None else f", d={len(self.budget)}"
        return f"<Instance of {items}{rows}, benchmark {self.benchmark:.6g}>"


def view_of(instance: Instance) -> InstanceView:
    """Return the view of an instance that `byzenv.instance` and users' attack functions get."""
    setting = instance.setting
    shared = (setting.n, instance.benchmark.value, setting.rank)
    if instance.has(Capability.REDS):
        greens = ByzantineInstance.of(instance).greens
        budget = greens.budget * greens.size_units if instance.has(Capability.BUDGET) else None
        return InstanceView(*shared, greens.sizes * greens.size_units, budget, greens.values.copy(), instance.reds)
    prophet = AugmentedInstance.of(instance)
    base = prophet.base
    return InstanceView(
        *shared,
        base.sizes * base.size_units,
        base.budget * base.size_units,
        distributions=Distributions(base.items),
        reference_prices=prophet.references.copy(),
    )
