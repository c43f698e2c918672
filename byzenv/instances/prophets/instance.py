"""Define a prophet instance before any attack: known sizes, known value distributions and a budget."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.instances.prophets.items import ItemValues
from byzenv.instances.prophets.maximum import Maximum
from byzenv.instances.prophets.stopping import stopping_thresholds

Computed = TypeVar("Computed")


class ProphetInstance:
    """An instance has n items with independent values V_t and sizes [n, d] in [0, 1], and one budget for all rows.

    A `level` is one number for all items or an array with one for each. Returned arrays may be shared between callers,
    who must not change them.
    """

    def __init__(self, items: ItemValues, sizes: Floats, budget: float) -> None:
        self.items = items
        self.sizes: Floats = np.ascontiguousarray(sizes, dtype=np.float64)
        if self.sizes.ndim != 2 or self.sizes.size == 0 or len(self.sizes) != len(items):
            raise InputError(f"{len(items)} items cannot have sizes of shape {self.sizes.shape}")
        if not 0 <= self.sizes.min() <= self.sizes.max() <= 1:
            raise InputError("sizes must be from 0 to 1")
        if not 0 < budget < math.inf:
            raise InputError(f"budget must be positive and finite, not {budget!r}")
        self.n: int = self.sizes.shape[0]
        self.d: int = self.sizes.shape[1]
        self.budget = float(budget)
        # Multiplying the sizes by these [d] gives them in the user's units.
        self.size_units = np.ones(self.d)
        self._remembered: dict[Hashable, object] = {}

    def draw(self, uniforms: Floats, first: int) -> Floats:
        """Turn uniforms [episodes, m] in [0, 1) into base values of the m items from `first` on, by inverse CDF."""
        return self.items.draw(uniforms, first)

    @property
    def tops(self) -> Floats:
        """The upper end of each item's support, which may be infinite."""
        return self.items.tops

    def excess(self, level: float | Floats) -> Floats:
        """Return E(V_t - level)⁺ for each item: the expected amount by which its value exceeds the level."""
        return self.items.excess(level)

    def above(self, level: float | Floats) -> Floats:
        """Return P(V_t > level) for each item."""
        return self.items.above(level)

    def at_least(self, level: float | Floats) -> Floats:
        """Return P(V_t ≥ level) for each item."""
        return self.items.above(np.nextafter(level, -math.inf))

    def atoms(self) -> Floats | None:
        """Return the sorted distinct values that the items can take, or None unless every item is discrete."""
        return self._maximum().atoms()

    def truncated(self, cap: float) -> "ProphetInstance":
        """Return the instance whose values are min(V_t, cap)."""
        if not cap >= 0:
            raise InputError(f"values can only be capped at 0 or more, not at {cap!r}")
        items = replace(self.items, cap=min(self.items.cap, cap))
        # It is kept, so that its own optimum is estimated only once.
        return self.remember(("truncated", cap), lambda: ProphetInstance(items, self.sizes, self.budget))

    def expected_max(self) -> float:
        """Return the expected largest value. It is exact for discrete items, and otherwise within a relative 1e-8."""
        return self.remember("expected_max", self._maximum().mean)

    def median_of_max(self) -> float:
        """Return the median of the largest value: the lowest m with P(max ≤ m) ≥ 1/2."""
        return self.remember("median_of_max", self._maximum().median)

    def stopping_thresholds(self) -> Floats:
        """Return an array whose entry t is the optimal expected value of one pick from the items after t."""
        return self.remember("stopping_thresholds", lambda: stopping_thresholds(self.items))

    def remember(self, key: Hashable, compute: Callable[[], Computed]) -> Computed:
        """Return the result of `compute`, which is cached under `key`. Copies and pickles keep the cache."""
        if key not in self._remembered:
            self._remembered[key] = compute()
        return cast(Computed, self._remembered[key])

    def _maximum(self) -> Maximum:
        return self.remember("maximum", lambda: Maximum(self.items))
