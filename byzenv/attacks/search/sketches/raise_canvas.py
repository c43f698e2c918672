"""Sketches as raises. A tooth covers so many cells from its time on, and where teeth overlap the higher counts."""

import math
from collections.abc import Sequence

import numpy as np

from byzenv.attacks.search.sketches.canvas import Canvas, Rungs
from byzenv.attacks.search.sketches.motifs import Motif, Sketch
from byzenv.base.arrays import Floats, Ints
from byzenv.games.augmented.draws import AugmentedDraws
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import LARGEST_MULTIPLE, Raises
from byzenv.games.capabilities import Capability
from byzenv.games.game import Draws
from byzenv.scenarios.moves.raises import HAIR

# Up to this n, every item is a cell of its own.
MOST_CELLS = 2048
# A value is a multiple of each item's reference price; or a cap on its price; or a multiple of the mean reference.
LEVEL, CAP, FLAT = range(3)


class RaiseCanvas(Canvas[Raises]):
    def __init__(self, instance: AugmentedInstance, priced: bool) -> None:
        n, single = instance.setting.n, instance.has(Capability.ONE_PICK)
        self.capacity = min(n, MOST_CELLS)
        self.ends, self.resolution = np.arange(1, self.capacity + 1) * n // self.capacity, 0.5 / self.capacity
        load = instance.base.sizes.mean(axis=0).max() * n / self.capacity
        self.picks = 1 if single else int(np.clip(instance.setting.budget / max(load, 1e-9), 1, self.capacity))
        references = np.add.reduceat(instance.references, np.append(0, self.ends[:-1])) / np.diff(self.ends, prepend=0)
        self.flat = references.mean() / np.where(references > 0, references, np.inf)
        self.sizes = instance.base.sizes[self.ends - 1]
        self.probed_patterns = [LEVEL] if np.allclose(self.flat, 1) else [LEVEL, FLAT]
        self.patterns = [CAP] * priced + self.probed_patterns

    def render(self, sketches: Sequence[Sketch]) -> Raises:
        raises = Raises.empty(len(sketches), self.ends)
        for row, sketch in enumerate(sketches):
            for motif in sketch:
                cells, values = self._cells(motif)
                values = (values * (self.flat[cells] if motif.pattern == FLAT else 1)).clip(0, LARGEST_MULTIPLE)
                with np.errstate(invalid="ignore"):
                    np.maximum.at((raises.cap if motif.pattern == CAP else raises.level)[row], cells, values)
        return raises

    def _cells(self, motif: Motif) -> tuple[Ints, Floats]:
        firsts = np.ceil(motif.times * self.capacity - 1e-5).astype(np.int64).clip(max=self.capacity - 1)
        cells = np.repeat(firsts - motif.counts.cumsum() + motif.counts, motif.counts) + np.arange(motif.total)
        return cells[cells < self.capacity], np.repeat(motif.values, motif.counts)[cells < self.capacity]

    def thinned(self, motif: Motif, rng: np.random.Generator) -> Motif:
        """The adversary cannot choose sizes, but it can raise just the items that load a row most for their price."""
        cells, values = self._cells(motif)
        loads = (
            self.sizes[cells].max(axis=1)
            if rng.random() < 0.5
            else self.sizes[cells, rng.integers(self.sizes.shape[1])]
        )
        merits = loads * (self.flat[cells] if rng.random() < 0.7 else 1)
        if np.ptp(merits) == 0:
            return super().thinned(motif, rng)
        return Motif.of(cells / self.capacity, merits >= np.quantile(merits, 0.8 * rng.random()), values, motif.pattern)

    def sketch_of(self, schedule: Raises) -> Sketch:
        slots, motifs = np.searchsorted(schedule.ends, self.ends - 1, "right"), []
        for pattern, amounts in ((LEVEL, schedule.level[0, slots]), (CAP, schedule.cap[0, slots])):
            firsts = np.flatnonzero(np.diff(amounts, prepend=-1))
            counts = np.diff(firsts, append=self.capacity) * (amounts[firsts] > 0)
            motifs.append(Motif.of(firsts / self.capacity, counts, amounts[firsts], pattern))
        return tuple(motif for motif in motifs if motif.teeth and motif.pattern in self.patterns)

    def values_of(self, schedule: Raises) -> Floats:
        return schedule.level[0]

    def rungs(self, pattern: int) -> Rungs:
        return Rungs([HAIR, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4], [1 + HAIR, 2, 16])

    def in_a_row(self, start: float, counts: Ints) -> Floats:
        return start + (counts.cumsum() - counts) / self.capacity

    def leaving(self, sketch: Sketch, room: int, rng: np.random.Generator) -> Sketch:
        return tuple(motif.first(self.capacity) for motif in sketch if motif.teeth)

    def with_other_pattern(self, motif: Motif, rng: np.random.Generator) -> Motif:
        return motif._replace(pattern=int(rng.choice(self.patterns)))

    def arrivals(self, draws: Draws) -> Floats:
        return np.zeros(0)

    def snapped(self, time: float) -> float:
        return math.ceil(time * self.capacity - 1e-5) / self.capacity

    def quiet(self, draws: Draws) -> Draws:
        assert isinstance(draws, AugmentedDraws)
        draws.bases[:] = 0
        return draws
