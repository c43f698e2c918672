"""Evaluate the value distributions of a sequence of items, for all of them at once."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.instances.prophets.discrete import Discrete, DiscreteStack
from byzenv.instances.prophets.distributions import Distribution, Tail

# Levels are clipped to this. It is far above any value, and low enough that products with it stay finite.
_HIGHEST_LEVEL = 1e150


@dataclass(frozen=True, eq=False)
class ItemValues:
    """Item t is worth min(scales[t] · a draw from distributions[which[t]], cap). Scales default to 1."""

    distributions: tuple[Distribution, ...]
    which: Ints
    scales: Floats | None = None
    cap: float = math.inf

    def __len__(self) -> int:
        return len(self.which)

    def window(self, first: int, stop: int) -> "ItemValues":
        """Return the items from `first` up to, but not including, `stop`."""
        used, which = np.unique(self.which[first:stop], return_inverse=True)
        scales = None if self.scales is None else self.scales[first:stop]
        return ItemValues(tuple(self.distributions[index] for index in used), which, scales, self.cap)

    def draw(self, uniforms: Floats, first: int) -> Floats:
        """Turn uniforms [episodes, m] in [0, 1) into values of the m items from `first` on, by inverse CDF."""
        stop = first + uniforms.shape[1]
        if not 0 <= first <= stop <= len(self.which):
            raise IndexError(f"items {first} to {stop - 1} are not all among the {len(self)} items")
        if stop == first + 1 or len(self.distributions) == 1:
            values = self.distributions[self.which[first]].quantile(uniforms)
        else:
            values = np.empty(uniforms.shape)
            for index, columns in _positions(self.which[first:stop]):
                values[:, columns] = self.distributions[index].quantile(uniforms[:, columns])
        if self.scales is not None:
            values *= self.scales[first:stop]
        return values if self.cap == math.inf else np.minimum(values, self.cap, out=values)

    @cached_property
    def tops(self) -> Floats:
        """The upper end of each item's support, which may be infinite."""
        tops = np.array([distribution.top for distribution in self.distributions])[self.which]
        return np.minimum(self._scaled(tops), self.cap)

    def above(self, level: float | Floats) -> Floats:
        """Return P(V_t > level) for each item."""
        unscaled = self._unscaled(level)
        if self.scales is not None and self._has_atoms:
            # Division rounds; find the last float that, scaled as `draw` does it, is at most the level.
            unscaled = np.where(unscaled * self.scales > level, np.nextafter(unscaled, 0), unscaled)
            higher = np.nextafter(unscaled, math.inf)
            unscaled = np.where(higher * self.scales <= level, higher, unscaled)
        chance = self._for_each_item(lambda tail: tail.above, unscaled)
        np.copyto(chance, 1.0, where=np.less(level, 0))
        np.copyto(chance, 0.0, where=np.greater_equal(level, self.cap))
        return chance

    def excess(self, level: float | Floats) -> Floats:
        """Return E(V_t - level)⁺ for each item."""
        excess = self._uncapped_excess(level)
        if self.cap < math.inf:
            # Both differences give the capped excess. The one between smaller numbers loses less to rounding.
            beyond_cap, mean = self._parts_at_cap
            excess = np.where(excess < mean, excess - beyond_cap, mean - self.capped_mean(level))
        return np.maximum(excess, 0) - np.minimum(level, 0)

    def capped_mean(self, level: float | Floats) -> Floats:
        """Return E min(V_t, level) for each item, for levels of at least 0."""
        return self._scaled(self._for_each_item(lambda tail: tail.capped_mean, self._unscaled(level)))

    def kinds(self) -> Iterator[tuple[Distribution, Floats, Ints]]:
        """Yield each distribution in use, its distinct scales, and the number of items with each scale."""
        for index, items in _positions(self.which):
            if self.scales is None:
                yield self.distributions[index], np.ones(1), np.array([len(items)])
            else:
                yield self.distributions[index], *np.unique(self.scales[items], return_counts=True)

    def _uncapped_excess(self, level: float | Floats) -> Floats:
        return self._scaled(self._for_each_item(lambda tail: tail.excess, self._unscaled(level)))

    @cached_property
    def _parts_at_cap(self) -> tuple[Floats, Floats]:
        """The two parts of each item's uncapped mean: the excess over the cap, and the mean up to the cap."""
        return self._uncapped_excess(self.cap), self.capped_mean(self.cap)

    @cached_property
    def _has_atoms(self) -> bool:
        return any(isinstance(distribution, Discrete) for distribution in self.distributions)

    def _scaled(self, amounts: Floats) -> Floats:
        return amounts if self.scales is None else amounts * self.scales

    def _unscaled(self, level: float | Floats) -> Floats:
        """Return the level as each item's distribution sees it: clipped to the cap, and divided by the scale."""
        levels = np.clip(np.atleast_1d(level), 0.0, min(self.cap, _HIGHEST_LEVEL))
        return levels if self.scales is None else levels / self.scales

    def _for_each_item(self, method: Callable[[Tail], Callable[[Floats], Floats]], levels: Floats) -> Floats:
        """Apply one method of every item's distribution, at one level for all or at a level for each."""
        results = np.empty(len(self))
        for tail, items in self._blocks:
            results[items] = method(tail)(levels if len(levels) == 1 else levels[items])
        return results

    @cached_property
    def _blocks(self) -> list[tuple[Tail, Ints | slice]]:
        """The tails to call, each with the items that it serves.

        A file may give each item its own atoms, so all discrete distributions are stacked into one tail.
        """
        if len(self.distributions) == 1:
            return [(self.distributions[0], slice(None))]
        blocks: list[tuple[Tail, Ints | slice]] = []
        members, member_items = [], []
        for index, items in _positions(self.which):
            distribution = self.distributions[index]
            if isinstance(distribution, Discrete):
                members.append(distribution)
                member_items.append(items)
            else:
                blocks.append((distribution, items))
        if members:
            which = np.repeat(np.arange(len(members)), [len(items) for items in member_items])
            blocks.append((DiscreteStack(members, which), np.concatenate(member_items)))
        return blocks


def _positions(which: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield each distinct entry of `which`, and the positions at which it occurs."""
    order = np.argsort(which, kind="stable")
    for items in np.split(order, np.flatnonzero(np.diff(which[order])) + 1):
        if len(items):
            yield int(which[items[0]]), items
