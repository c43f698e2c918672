"""Sketches as plans of reds."""

import itertools
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.sketches.canvas import Canvas, Rungs
from byzenv.attacks.search.sketches.motifs import EDGE, MOST_TEETH, Motif, Sketch, total_of
from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.games.byzantine.draws import ByzantineDraws
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.game import Draws
from byzenv.scenarios.moves.ladders import just_above, just_below
from byzenv.scenarios.moves.reds import size_patterns


class Walk(Enum):
    """Which places in a matroid the reds of a motif copy."""

    # As in a plan: each tooth starts at the target.
    TOOTH = auto()
    AROUND_THE_BASIS = auto()
    STAY = auto()


class Pattern(NamedTuple):
    size: tuple[float, ...]
    target: int = 0
    walk: Walk = Walk.TOOTH


class RedCanvas(Canvas[Plans]):
    resolution = EDGE / 2

    def __init__(self, instance: ByzantineInstance, like: "RedCanvas | None" = None) -> None:
        """A canvas that is `like` another shares its numbers for patterns."""
        self.instance, self.capacity, self.picks = instance, instance.reds, instance.setting.rank
        self.table: list[Pattern] = like.table if like else []
        self.numbers: dict[Pattern, int] = like.numbers if like else {}
        self.patterns = self.probed_patterns = list(dict.fromkeys(map(self._number, self._usual_patterns())))

    def _usual_patterns(self) -> list[Pattern]:
        if self.instance.has(Capability.MATROID):
            return [Pattern((), 0, Walk.AROUND_THE_BASIS), Pattern((), 0, Walk.STAY)]
        if not self.instance.has(Capability.BUDGET):
            return [Pattern(())]
        full, dearest, cheapest, average, small = size_patterns(self.instance)
        return [Pattern(tuple(size)) for size in (full, dearest, small / 16, average, cheapest)]

    def _number(self, pattern: Pattern) -> int:
        if pattern not in self.numbers:
            self.numbers[pattern] = len(self.table)
            self.table.append(pattern)
        return self.numbers[pattern]

    def _cost(self, pattern: int) -> float:
        return float(self.instance.reference_cost(np.maximum(self.table[pattern].size, 1e-9)))

    def render(self, sketches: Sequence[Sketch]) -> Plans:
        rows = [[self._bursts(motif) for motif in sketch] for sketch in sketches]
        width = max(sum(motif.teeth for motif, _ in row) for row in rows)
        plans = Plans.empty(len(rows), width, self.instance.reds, self.instance.setting.d)
        for index, row in enumerate(rows):
            first = 0
            for motif, targets in row:
                at, first = (index, slice(first, first + motif.teeth)), first + motif.teeth
                plans.time[at], plans.reds[at], plans.target[at] = motif.times, motif.counts, targets
                plans.value[at], plans.size[at] = motif.values.clip(0, LARGEST_VALUE), self.table[motif.pattern].size
        plans.reds[:, -1] -= plans.reds[:, :-1].sum(axis=1)
        return plans.in_time_order()

    def _bursts(self, motif: Motif) -> tuple[Motif, Ints | int]:
        _, target, walk = self.table[motif.pattern]
        if walk is Walk.TOOTH:
            return motif, target
        if motif.total <= 4 * MOST_TEETH:
            motif = motif.only(np.repeat(np.arange(motif.teeth), motif.counts))
            motif = motif._replace(counts=np.ones(motif.teeth, np.int64))
        return motif, target if walk is Walk.STAY else (target + motif.counts.cumsum() - motif.counts) % self.picks

    def sketch_of(self, schedule: Plans) -> Sketch:
        runs = itertools.groupby(schedule.bursts(), lambda one: Pattern(tuple(np.ravel(one.size)), max(one.target, 0)))
        motifs = []
        for pattern, bursts in runs:
            times, values, counts, *_ = zip(*bursts, strict=True)
            motifs.append(Motif.of(times, counts, values, self._number(pattern)))
        return tuple(motifs)

    def values_of(self, schedule: Plans) -> Floats:
        return schedule.value[0]

    def rungs(self, pattern: int) -> Rungs:
        greens, n = self.instance.greens.descending, self.instance.setting.n
        best = just_above(greens, 1)
        if self.instance.has(Capability.BUDGET):
            cost = self._cost(pattern)
            low = [cost * density for density in (0, 2**-8, 1 / 16, 1 / 4, 1 / 2, 1)]
            return Rungs(low, sorted([2 * cost, 8 * cost, best * 1.001, n * max(best, cost)]))
        low = [0.0, *(just_above(greens, max(3, round(share * len(greens)))) for share in (0.5, 0.2, 0.05))]
        if self.instance.has(Capability.RANKS):
            return Rungs([*low, just_below(greens, 2)], [just_above(greens, 2), best * 1.001, best * n])
        low += [greens[1] / 256, greens[1] / 8, just_below(greens, 2)]
        return Rungs(sorted(low), [best * 1.001, best * 4, best * n])

    def in_a_row(self, start: float, counts: Ints) -> Floats:
        return np.full(len(counts), start)

    def leaving(self, sketch: Sketch, room: int, rng: np.random.Generator) -> Sketch:
        motifs = list(sketch)
        while (excess := total_of(tuple(motifs)) - max(0, self.capacity - room)) > 0:
            totals = np.array([motif.total for motif in motifs])
            index = rng.choice(len(motifs), p=totals / totals.sum())
            cut = (Motif.with_total, Motif.first, Motif.last)[rng.choice(3, p=[0.5, 0.3, 0.2])]
            motifs[index] = cut(motifs[index], max(totals[index] - excess, totals[index] // 2))
        return tuple(motif for motif in motifs if motif.teeth)

    def rescaled(self, sketch: Sketch, factor: float) -> Sketch:
        return tuple(motif._replace(values=motif.values * factor) for motif in sketch)

    def carried(self, sketch: Sketch, source: "RedCanvas", rng: np.random.Generator) -> Sketch:
        """Its values may follow the benchmark, and its counts the number of reds."""
        if rng.random() < 0.5:
            sketch = self.rescaled(sketch, self.instance.benchmark.value / source.instance.benchmark.value)
        if sketch and rng.random() < 0.3 + 0.4 * (total_of(sketch) > 0.9 * source.capacity):
            totals = (motif.total * self.capacity // source.capacity for motif in sketch)
            sketch = tuple(motif.with_total(max(1, total)) for motif, total in zip(sketch, totals, strict=True))
        return self.leaving(sketch, 0, rng)

    def with_other_pattern(self, motif: Motif, rng: np.random.Generator) -> Motif:
        if self.instance.has(Capability.MATROID):
            place = int(rng.integers(rng.choice([1, self.picks, len(self.instance.targets)])))
            return motif._replace(pattern=self._number(Pattern((), place, list(Walk)[rng.integers(len(Walk))])))
        if not self.instance.has(Capability.BUDGET):
            return motif
        size = np.array(self.table[motif.pattern].size)
        row, others = np.arange(len(size)) == rng.integers(len(size)), self.table[rng.choice(self.patterns)].size
        sizes = (
            others,
            row * 1.0,
            np.where(row, rng.choice([0, 1, rng.random()]), size),
            size * 4 ** (rng.normal() * 0.03 ** rng.random()),
        )
        other = self._number(Pattern(tuple(np.minimum(sizes[rng.integers(len(sizes))], 1.0))))
        factor = self._cost(other) / self._cost(motif.pattern) if rng.random() < 0.7 else 1.0
        return motif._replace(pattern=other, values=motif.values * factor)

    def whole_patterns(self) -> list[int]:
        """The usual ones whose size is 1 in every row that they load."""
        return [pattern for pattern in self.patterns if set(self.table[pattern].size) - {0} == {1}]

    def resized(self, pattern: int, share: float) -> int:
        return self._number(Pattern(tuple(share * np.array(self.table[pattern].size))))

    def arrivals(self, draws: Draws) -> Floats:
        assert isinstance(draws, ByzantineDraws)
        return draws.orders.time[0]

    def nudged(self, values: Floats, amount: Floats, rng: np.random.Generator) -> Floats:
        """Half the time in rank, since greens may lie much closer together, or further apart, than a factor says."""
        if self.instance.has(Capability.BUDGET) or rng.random() < 0.5:
            return super().nudged(values, amount, rng)
        levels, repeats = np.unique(self.instance.greens.values, return_counts=True)
        levels = np.concatenate([[levels[0] / 2], levels, [levels[-1] * 2]])
        heights = -np.log(np.concatenate([[2 * repeats.sum()], repeats[::-1].cumsum()[::-1], [0.5]]))
        moved = np.interp(np.interp(values, levels, heights) + 2 * amount, heights, levels)
        return np.where((values > levels[-1]) | (amount == 0), values * np.exp(amount), moved)
