"""The distribution of the largest of independent values."""

import math
from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.items import ItemValues
from byzenv.instances.prophets.quadrature import integrate_cells

_ENTRIES_AT_ONCE = 2**18
# Where the maximum passes a level this rarely, two items all but never pass it together.
_RARE = 1e-9


class Maximum:
    """Sums -log P(V_t ≤ level) over items, which keeps both rare and near-certain events precise."""

    def __init__(self, items: ItemValues) -> None:
        self._items = items
        self._continuous = []
        atoms, jumps = [np.empty(0)], [np.empty(0)]
        for distribution, scales, counts in items.kinds():
            if isinstance(distribution, Discrete):
                hazard = _hazard(np.append(distribution.chance_at_least, 0))
                atoms.append(np.outer(scales, distribution.values).ravel())
                jumps.append(np.outer(counts, -np.diff(hazard)).ravel())
            else:
                self._continuous.append((distribution, scales, counts))
        self._atoms, position = np.unique(np.concatenate(atoms), return_inverse=True)
        at_atom = np.bincount(position, np.concatenate(jumps))
        self._hazard_below_atom = np.append(np.cumsum(at_atom[::-1])[::-1], 0.0)

    def atoms(self) -> Floats | None:
        """Every value that an item can take, if they are finitely many."""
        return None if self._continuous else np.unique(np.minimum(self._atoms, self._items.cap))

    def above(self, levels: Floats) -> Floats:
        hazard = self._hazard_below_atom[self._atoms.searchsorted(levels, side="right")]
        step = max(1, _ENTRIES_AT_ONCE // max(1, len(levels)))
        for distribution, scales, counts in self._continuous:
            for first in range(0, len(scales), step):
                chances = distribution.above(levels[:, None] / scales[first : first + step])
                hazard += _hazard(chances) @ counts[first : first + step]
        return np.where(levels < self._items.cap, -np.expm1(-hazard), 0.0)

    def median(self) -> float:
        """The lowest level that the maximum passes at most half of the time."""
        # The margin keeps a chance of exactly 1/2 from being rounded to the wrong side.
        return self._lowest_passed_at_most(0.5 + 1e-14)

    def mean(self) -> float:
        atoms = self.atoms()
        if atoms is not None:
            edges = np.union1d(0.0, atoms)
            return float(np.diff(edges) @ self.above(edges[:-1]))
        end = self._lowest_passed_at_most(_RARE)
        if end == 0:
            return float(self._items.excess(0.0).sum())
        edges = np.unique(np.concatenate([[0], end / 2.0 ** np.arange(64), self._atoms[self._atoms < end]]))
        at_least = float(np.max(edges * self.above(edges)))
        _, areas = integrate_cells(self.above, edges, slack=1e-11 * at_least)
        return float(areas.sum() + self._items.excess(end).sum())

    def _lowest_passed_at_most(self, chance: float) -> float:
        return _first_float(lambda level: self.above(np.array([level]))[0] <= chance)


def _hazard(chance: Floats) -> Floats:
    """-log(1 - chance), with a large finite number for a certainty."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-chance), 1e3)


def _first_float(holds: Callable[[float], bool]) -> float:
    """Bisect on bit patterns, which are ordered as the floats are, so as to land exactly on an atom."""
    low, high = -1, int(np.float64(math.ldexp(1, 600)).view(np.int64))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(float(np.int64(middle).view(np.float64))) else (middle, high)
    return float(np.int64(high).view(np.float64))
