"""Concrete attacks in absolute values, in batches: reds for the Byzantine games, raises for the prophet games."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.games.referee import NO_ELEMENT


class Burst(NamedTuple):
    time: float
    value: float
    reds: int = 1
    size: Floats | float = 0.0
    target: int = 0


class Plans(NamedTuple):
    """Bursts of equal reds, in time order. Arrays are (plans, bursts), and `size` has d more.

    The last burst holds the unused reds. In a matroid, the reds of a burst copy successive greens of
    the game's `targets`, from index `target` on.
    """

    time: Floats
    value: Floats
    reds: Ints
    size: Floats
    target: Ints

    @classmethod
    def empty(cls, plans: int, bursts: int, reds: int, d: int) -> "Plans":
        shape = (plans, bursts + 1)
        counts = np.zeros(shape, np.int64)
        counts[:, -1] = reds
        return cls(np.ones(shape), np.zeros(shape), counts, np.zeros((*shape, d)), np.full(shape, NO_ELEMENT))

    @classmethod
    def of(cls, attacks: Sequence[Sequence[Burst]], reds: int, d: int) -> "Plans":
        """Bursts are served in the order given, until the reds run out."""
        plans = cls.empty(len(attacks), max(map(len, attacks)), reds, d)
        for row, bursts in enumerate(attacks):
            for column, burst in enumerate(bursts):
                count = min(burst.reds, plans.reds[row, -1])
                plans.reds[row, -1] -= count
                for array, entry in zip(plans, burst._replace(reds=count), strict=True):
                    array[row, column] = entry
        return plans.in_time_order()

    def bursts(self) -> list[Burst]:
        """Those of the first plan, without the empty ones and the unused reds."""
        return [
            Burst(float(time), float(value), int(reds), size, int(target))
            for time, value, reds, size, target in zip(*(array[0, :-1] for array in self), strict=True)
            if reds
        ]

    def rows(self, which: Ints | list[int]) -> "Plans":
        return Plans._make(array[which] for array in self)

    def in_time_order(self) -> "Plans":
        rows, order = np.arange(len(self.time))[:, None], np.argsort(self.time, axis=1, kind="stable")
        return Plans._make(array[rows, order] for array in self)


class Raises(NamedTuple):
    """What to do with the items of each slot. `level` and `cap` are (plans, slots); slot s ends at ends[s].

    Both are multiples of an item's reference price. A value is raised to `level`, and to the
    algorithm's acceptance price if that is at most `cap`. Zeros leave the item alone.
    """

    level: Floats
    cap: Floats
    ends: Ints

    @classmethod
    def empty(cls, plans: int, ends: Ints) -> "Raises":
        return cls(np.zeros((plans, len(ends))), np.zeros((plans, len(ends))), ends)

    def rows(self, which: Ints | list[int]) -> "Raises":
        return Raises(self.level[which], self.cap[which], self.ends)
