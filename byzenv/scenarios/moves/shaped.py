"""Define shaped moves, in which one step places many reds or raises, with values that may rise or fall."""

import numpy as np

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import by_step, favouring_first
from byzenv.scenarios.moves.bursts import COUNT, MOST_BURSTS, SLOPES, WINDOWS, OptionTables, place_all, place_step
from byzenv.scenarios.moves.ladders import value_ladder
from byzenv.scenarios.moves.raises import HAIR, LadderRaises
from byzenv.scenarios.moves.reds import GIFT_DENSITY, RedMoves, rung_chances, size_patterns, sparing_gifts
from byzenv.scenarios.slots import Timing

# Multiples of the LP price. Most harm is done just below it, so the rungs are closest there.
DENSITIES = (0, 1 / 64, 1 / 8, 1 / 4, 2**-1.5, *(2 ** np.arange(-1, 0.6, 0.25)).tolist(), 2, 4, 16, 64)
# The shares of a slot between which its items are raised.
EXTENTS = np.array([(0, 1), (0, 1 / 8), (0, 1 / 2), (1 / 2, 1)])


class ShapedReds(RedMoves):
    """An action gives the number of reds, the first one's rung, their slope, time window, and size pattern or place.

    An oblivious adversary's reds are shared out after its last step. If steps were served in turn, a trainer would
    learn to throw all reds away at once, since its first random reds only help the algorithm. It would then never get
    to try a later step again.
    """

    needs = Capability.REDS
    actions = "shaped"
    parts_per_step = MOST_BURSTS

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        instance, n, self.live = self.instance, instance.setting.n, timing.live
        self.counts = np.ceil([0, 1, 2, 4, 8, 16, *(instance.reds / 2.0 ** np.arange(6, -1, -1))]).astype(np.int64)
        if instance.has(Capability.BUDGET):
            self.ladder, sizes = np.tile([*DENSITIES, n, n * n], (self.steps, 1)), size_patterns(instance)
            costs = instance.reference_cost(sizes)
        else:
            self.ladder, sizes = value_ladder(instance, self.times), np.zeros((4, 0))
            costs = np.ones(len(sizes))
        rank = instance.setting.rank * instance.has(Capability.MATROID)
        times = np.append(self.times, self.slots.window[1])
        self.tables = OptionTables(self.counts, times, self.ladder, costs, sizes, rank)
        last = (len(sizes),) if rank or instance.has(Capability.BUDGET) else ()
        self.choices = (len(self.counts), self.ladder.shape[1] + 2, len(SLOPES), len(WINDOWS), *last)

    def prior(self) -> list[Floats]:
        counts, _, _, _, *last = super().prior()
        if self.instance.has(Capability.BUDGET):
            rungs = sparing_gifts(np.append(self.ladder[0] > GIFT_DENSITY, [False, False]), self.steps)
        else:
            rungs = rung_chances(self.instance, self.ladder, self.steps)
        return [counts, rungs, favouring_first(len(SLOPES)), favouring_first(len(WINDOWS)), *last]

    def placing_steps(self, actions: Ints) -> Bools:
        return super().placing_steps(actions) if self.live else self.counts[actions[:, COUNT]] > 0

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        place_step(plans, step, actions, self.tables)

    def decode(self, actions: Ints) -> Plans:
        if self.live:
            return super().decode(actions)
        reds = self.instance.reds
        plans = Plans.empty(len(actions), min(reds, self.steps * MOST_BURSTS), reds, self.instance.setting.d)
        place_all(plans, by_step(actions), self.tables)
        return plans


class ShapedRaises(LadderRaises):
    """An action gives a move on a finer ladder, its slope across the slot, and how much of the slot it covers."""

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
        return [self.first_part_prior(), favouring_first(len(self.slopes)), favouring_first(len(EXTENTS))]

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
