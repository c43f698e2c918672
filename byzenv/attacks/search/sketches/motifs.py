"""Motifs, from which a sketch of an attack is put together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from byzenv.base.arrays import Bools, Floats, Ints

MOST_TEETH = 256
# An attack keeps this far from a checkpoint, which probing finds only to within half of it.
EDGE = 4e-10


class Motif(NamedTuple):
    """Teeth in time order, each of so many equal reds or raised items.

    One tooth is a burst, teeth at one time are a ramp, and teeth at several are a comb. `pattern` is a
    canvas's number for their size, their place in the matroid or their kind of raise.
    """

    times: Floats
    counts: Ints
    values: Floats
    pattern: int = 0

    @classmethod
    def of(cls, times: ArrayLike, counts: ArrayLike, values: ArrayLike, pattern: int = 0) -> "Motif":
        at, many, worth = np.broadcast_arrays(np.atleast_1d(times), counts, values)
        return cls(at.astype(float), many.astype(np.int64), worth.astype(float), pattern).tidy()

    @property
    def teeth(self) -> int:
        return len(self.times)

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    def only(self, which: slice | Bools | Ints) -> "Motif":
        return Motif(self.times[which], self.counts[which], self.values[which], self.pattern)

    def tidy(self) -> "Motif":
        order = np.argsort(times := self.times.clip(0, 1), kind="stable")
        return self._replace(times=times).only(order[self.counts[order] > 0])

    def with_total(self, total: int) -> "Motif":
        """Every tooth keeps its share. With too few to go round, the teeth that stay are evenly spread."""
        return self._replace(counts=np.diff(-(-self.counts.cumsum() * total // self.total), prepend=0)).tidy()

    def first(self, total: int) -> "Motif":
        return self._replace(counts=np.diff(self.counts.cumsum().clip(max=total), prepend=0)).tidy()

    def last(self, total: int) -> "Motif":
        return self._replace(counts=np.diff((self.counts.cumsum() - self.total + total).clip(0), prepend=0)).tidy()

    def resampled(self, teeth: int, total: int) -> "Motif":
        """The same course of times and values, with other numbers of teeth and of reds."""
        teeth = max(1, min(teeth, total, MOST_TEETH))
        old, new = np.linspace(0, 1, self.teeth), np.linspace(0, 1, teeth)
        times, values = np.interp(new, old, self.times), np.interp(new, old, self.values)
        return Motif.of(times, shared_out(total, teeth), values, self.pattern)


# Reds of different motifs at one time arrive in the order of their motifs.
Sketch = tuple[Motif, ...]


def total_of(sketch: Sketch) -> int:
    return sum(motif.total for motif in sketch)


def cut_down(sketch: Sketch, total: int) -> list[Sketch]:
    """Ways to keep at most so many: thinned evenly, the first, the last, or of one motif alone."""
    if total_of(sketch) <= total:
        return [sketch]
    sizes = Motif.of(np.arange(len(sketch)) / len(sketch), [motif.total for motif in sketch], np.arange(len(sketch)))
    cuts = []
    for cut in (Motif.with_total, Motif.first, Motif.last):
        kept = cut(sizes, total)
        cuts.append(
            tuple(cut(sketch[int(index)], count) for index, count in zip(kept.values, kept.counts, strict=True))
        )
    largest = sorted(sketch, key=lambda motif: -motif.total)[:3] if len(sketch) > 1 else []
    return cuts + [(motif.with_total(min(total, motif.total)),) for motif in largest]


def shared_out(total: int, teeth: int) -> Ints:
    return np.diff(np.arange(teeth + 1) * total // teeth)


def doubling(most: int, factor: int = 2) -> list[int]:
    return [factor**power for power in range(64) if factor**power < most] + [most]
