"""Moves with a shape: a step places a whole burst, ramp or comb, at a time within its slot."""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import mostly_plain
from byzenv.scenarios.moves.ladders import value_ladder
from byzenv.scenarios.moves.raises import HAIR, LadderRaises
from byzenv.scenarios.moves.reds import BESIDE, DENSITIES, RedMoves, rung_chances, seldom, size_patterns
from byzenv.scenarios.slots import Timing

# The last value of a step over its first. The two next to 1 change the order and nothing else.
SLOPES = np.array([1, 1 - 1e-9, 1 + 1e-9, 1.25, 2, 4, 16, 1 / 2, 1 / 16])
# Where a step's reds start and end, as shares of the time until the next step.
WINDOWS = np.array([(0, 0), (0, 1), (1 / 4, 1 / 4), (1 / 2, 1 / 2), (3 / 4, 3 / 4)])
# The shares of a slot between which its items are raised.
EXTENTS = np.array([(0, 1), (0, 1 / 8), (0, 1 / 2), (1 / 2, 1)])


class ShapedReds(RedMoves):
    """How many reds, the rung of the first, their slope, their window of time, and their size pattern or place."""

    needs = Capability.REDS
    actions = "shaped"
    parts_per_step = 16

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        instance, n = self.instance, instance.setting.n
        doubling = np.ceil([0, 1, 2, 4, 8, 16, *(instance.reds / 2.0 ** np.arange(6, -1, -1))])
        self.counts, self.gaps = doubling.astype(np.int64), np.diff(self.times, append=1.0)
        if instance.has(Capability.BUDGET):
            self.patterns = size_patterns(instance)
            self.ladder = np.tile([*DENSITIES, n, n * n], (self.steps, 1))
            self.costs = instance.reference_cost(self.patterns)
        else:
            self.ladder = value_ladder(instance, self.times)
        last = (5,) if instance.has(Capability.BUDGET) else (4,) if instance.has(Capability.MATROID) else ()
        self.choices = (len(self.counts), self.ladder.shape[1] + 2, len(SLOPES), len(WINDOWS), *last)

    def prior(self) -> list[Floats]:
        counts, _, _, _, *last = super().prior()
        if self.instance.has(Capability.BUDGET):
            rungs = seldom(np.append(self.ladder[0] > 2, [False, False]), self.steps)
        else:
            rungs = rung_chances(self.instance, self.ladder, self.steps)
        return [counts, rungs, mostly_plain(len(SLOPES)), mostly_plain(len(WINDOWS)), *last]

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        parts = slice(step * self.parts_per_step, (step + 1) * self.parts_per_step)
        count = np.minimum(self.counts[actions[:, 0]], plans.reds[:, -1])[:, None]
        teeth = np.clip(count, 1, self.parts_per_step)
        before = np.minimum(np.arange(self.parts_per_step + 1), teeth) * count // teeth
        plans.reds[:, parts], plans.reds[:, -1:] = np.diff(before), plans.reds[:, -1:] - count
        tooth = np.minimum(np.arange(self.parts_per_step), teeth - 1)
        opens, closes = WINDOWS[actions[:, 3]].T[:, :, None] * (count > 0)
        plans.time[:, parts] = self.times[step] + self.gaps[step] * (opens + (closes - opens) * tooth / teeth)
        # An empty burst carries the last value on, for the two rungs that lie beside it.
        previous = plans.value[:, parts.start - 1, None] * (step > 0)
        values = self._first_values(step, actions, previous) * SLOPES[actions[:, 2:3]] ** (tooth / (teeth - 1).clip(1))
        plans.value[:, parts] = np.where(count > 0, np.minimum(values, LARGEST_VALUE), previous)
        if self.instance.has(Capability.BUDGET):
            plans.size[:, parts] = self.patterns[actions[:, 4], None]
        if self.instance.has(Capability.MATROID):
            rank, place = self.instance.setting.rank, actions[:, 4:]
            around_the_basis = (before[:, :-1] + place * (rank // 2)) % rank
            plans.target[:, parts] = np.select([place < 2, place == 2], [around_the_basis, rank + before[:, :-1]], 0)

    def _first_values(self, step: int, actions: Ints, previous: Floats) -> Floats:
        rung, rungs = actions[:, 1:2], self.ladder.shape[1]
        values = self.ladder[step].take(rung, mode="clip")
        if self.instance.has(Capability.BUDGET):
            values = values * self.costs[actions[:, 4:]]
        return np.where(rung < rungs, values, previous * np.where(rung == rungs, 1 + BESIDE, 1 - BESIDE))


class ShapedRaises(LadderRaises):
    """A move on a finer ladder, its slope across the slot, and the extent of the slot that it covers."""

    actions = "shaped"
    ladder = (HAIR, 2**-8, 2**-6, *(2 ** np.arange(-5, 2.1, 0.25)).tolist())
    parts_per_step = 8

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        firsts, shares = np.append(0, self.ends[:-1])[:, None], np.arange(1, self.parts_per_step + 1)
        self.ends = (firsts - (firsts - self.ends[:, None]) * shares // self.parts_per_step).ravel()
        self.slopes = np.delete(SLOPES, [1, 2])
        self.choices = (len(self.levels), len(self.slopes), len(EXTENTS))

    def prior(self) -> list[Floats]:
        return [self.opening_chances(), mostly_plain(len(self.slopes)), mostly_plain(len(EXTENTS))]

    def highest_score(self) -> float:
        most = np.full((1, len(self.ends)), max(self.levels.max() * self.slopes.max(), self.caps.max()))
        return Raises(most, most, self.ends).highest_score(self.instance)

    def apply(self, raises: Raises, step: int, actions: Ints) -> None:
        parts = slice(step * self.parts_per_step, (step + 1) * self.parts_per_step)
        shares = np.arange(self.parts_per_step) / self.parts_per_step
        opens, closes = EXTENTS[actions[:, 2]].T[:, :, None]
        covered = (opens <= shares) & (shares < closes)
        raises.level[:, parts] = covered * self.levels[actions[:, :1]] * self.slopes[actions[:, 1:2]] ** shares
        raises.cap[:, parts] = covered * self.caps[actions[:, :1]]
