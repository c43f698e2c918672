"""Compute the distribution of the largest of independent values."""

import math
from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.items import ItemValues
from byzenv.instances.prophets.quadrature import integrate_cells

# Levels and scales are combined in batches of about this many array entries, to bound the memory.
_ENTRIES_AT_ONCE = 2**18
# Where the maximum passes a level this rarely, two items all but never pass it together.
_RARE = 1e-9
# This margin keeps a chance of exactly 1/2 from being rounded to the wrong side.
_MEDIAN_MARGIN = 1e-14
# Integration starts from edges that halve this many times, so that it finds the tail's shape at every scale.
_EDGE_HALVINGS = 64
# Each cell may be off by this share of a lower bound on the mean, so that negligible cells are not refined.
_CELL_ERROR_SHARE = 1e-11
# This hazard stands for certainty: exp(-1000) is 0 as a float, and differences of hazards stay finite.
_CERTAIN_HAZARD = 1e3
# The search for a level starts below this, which is far above any value.
_HIGHEST_LEVEL = math.ldexp(1, 600)


class Maximum:
    """This class gives the distribution of the largest value among some items.

    It sums the hazards -log P(V_t ≤ level) of the items, which keeps both rare and near-certain events precise.
    """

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
        """Return every value that an item can take, or None if some item is continuous."""
        return None if self._continuous else np.unique(np.minimum(self._atoms, self._items.cap))

    def above(self, levels: Floats) -> Floats:
        """Return P(max > level) for each level."""
        hazard = self._hazard_below_atom[self._atoms.searchsorted(levels, side="right")]
        step = max(1, _ENTRIES_AT_ONCE // max(1, len(levels)))
        for distribution, scales, counts in self._continuous:
            for first in range(0, len(scales), step):
                chances = distribution.above(levels[:, None] / scales[first : first + step])
                hazard += _hazard(chances) @ counts[first : first + step]
        return np.where(levels < self._items.cap, -np.expm1(-hazard), 0.0)

    def median(self) -> float:
        """Return the lowest level that the maximum exceeds at most half of the time."""
        return self._upper_quantile(0.5 + _MEDIAN_MARGIN)

    def mean(self) -> float:
        """Return the expected maximum, which is the integral of P(max > level) over all levels."""
        atoms = self.atoms()
        if atoms is not None:
            edges = np.union1d(0.0, atoms)
            return float(np.diff(edges) @ self.above(edges[:-1]))
        end = self._upper_quantile(_RARE)
        if end == 0:
            return float(self._items.excess(0.0).sum())
        edges = np.unique(np.concatenate([[0], end / 2.0 ** np.arange(_EDGE_HALVINGS), self._atoms[self._atoms < end]]))
        at_least = float(np.max(edges * self.above(edges)))
        _, areas = integrate_cells(self.above, edges, slack=_CELL_ERROR_SHARE * at_least)
        return float(areas.sum() + self._items.excess(end).sum())

    def _upper_quantile(self, chance: float) -> float:
        """Return the lowest level that the maximum exceeds with at most this chance."""
        return _lowest_float_where(lambda level: self.above(np.array([level]))[0] <= chance)


def _hazard(chance: Floats) -> Floats:
    """Return -log(1 - chance), with a large finite number in place of infinity."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-chance), _CERTAIN_HAZARD)


def _lowest_float_where(holds: Callable[[float], bool]) -> float:
    """Return the lowest float of at least 0 at which `holds` is true, given that it stays true from there on.

    The search bisects bit patterns, which are ordered as the floats are, so it lands exactly on an atom.
    """
    low, high = -1, int(np.float64(_HIGHEST_LEVEL).view(np.int64))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(float(np.int64(middle).view(np.float64))) else (middle, high)
    return float(np.int64(high).view(np.float64))
