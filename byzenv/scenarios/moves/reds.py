"""Define the moves of the Byzantine games. Each step places one burst of equal reds, as far as reds are left."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.base.errors import whole_number
from byzenv.base.limits import LARGEST_VALUE, MOST_STEPS
from byzenv.base.mappings import Arguments
from byzenv.compiled.jit import jit
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import Moves, box_to_multiple, by_step
from byzenv.scenarios.moves.ladders import value_ladder
from byzenv.scenarios.slots import MOST_SLOTS, Timing, time_slots

# A red set beside the last one differs by this share, so little that it stays between the same two greens.
ADJACENT_GAP = 1e-11
# A gift is a red so valuable that picking it helps the algorithm. The prior aims at about this many in an episode.
GIFTS_AN_EPISODE = 4
# In packing, a red is a gift if it is worth more than this multiple of its cost at the LP prices.
GIFT_DENSITY = 2
# However many reds there are, the prior places some with at most this chance, so that skipping is tried too.
MOST_PLACING_CHANCE = 0.6
# A variation of an attack changes a part with at most this chance, so that it stays near the original.
MOST_CHANGE_CHANCE = 0.5
# A density is a red's value over its cost at the LP prices.
DENSITIES = (0, 2**-12, 2**-8, 2**-6, *(2 ** np.arange(-5, 2.6, 0.5)).tolist(), 8, 16, 64)


class RedMoves(Moves[Plans]):
    """These moves place reds at the steps of each slot of time. Subclasses say what an action means."""

    # The reds that each option of an action's first part asks for.
    counts: Ints
    instance: ByzantineInstance

    def __init__(self, instance: Instance, timing: Timing) -> None:
        self.instance = ByzantineInstance.of(instance)
        self.slots = time_slots(timing.checkpoints, instance.limits.times, timing.slots, timing.per_slot)
        self.times = self.slots.times()
        self.steps = len(self.times)

    def layout(self) -> Arguments:
        slots = self.steps if self.box_width else self.slots.edges[1:-1].tolist()
        return {"actions": self.actions, "slots": slots, "per_slot": self.slots.per_slot}

    def blank(self, count: int) -> Plans:
        plans = Plans.empty(count, self.steps * self.parts_per_step, self.instance.reds, self.instance.setting.d)
        plans.time[:, :-1] = np.repeat(self.times, self.parts_per_step)
        return plans

    def reds_asked(self, actions: np.ndarray) -> Ints:
        return self.counts.take(actions[:, 0])

    def flat_options(self) -> list[Sequence[int]]:
        """Return, for each part of an action that places reds, the options that flat moves keep."""
        return [range(1, self.choices[0]), *map(range, self.choices[1:])]

    def first_part_prior(self) -> Floats:
        """Return chances under which each option spends as many reds on average, and the reds last to the end."""
        each = max(self.instance.reds, 1) / self.steps / (len(self.counts) - 1) / np.maximum(self.counts[1:], 1)
        each = np.minimum(each, MOST_PLACING_CHANCE / len(each))
        return np.append(1 - each.sum(), each)

    def placing_steps(self, actions: Ints) -> Bools:
        """Return, for each step of one episode's actions, whether it places reds."""
        return self.decode(actions[None]).amounts().reshape(self.steps, -1).sum(axis=1) > 0

    def chances_near(self, actions: Ints, changes: float) -> Floats:
        """Return chances [steps, options] under which each part differs from `actions` in about `changes` steps."""
        placing, parts = self.placing_steps(actions), []
        for part, prior in enumerate(self.prior()):
            stray = min(MOST_CHANGE_CHANCE, changes / max(1, placing.sum() if part else self.steps))
            near = (1 - stray) * np.eye(len(prior))[actions[:, part] * placing] + stray / len(prior)
            parts.append(np.where(placing[:, None], near, prior) if part else near)
        return np.hstack(parts)


def sparing_gifts(gifts: Bools, steps: int) -> Floats:
    """Return chances for some options that make the `gifts` among them rare, since many would hide what the rest do."""
    weights = np.where(gifts, min(1.0, GIFTS_AN_EPISODE * len(gifts) / steps / max(1, gifts.sum())), 1.0)
    return weights / weights.sum()


def rung_chances(instance: ByzantineInstance, ladder: Floats, steps: int) -> Floats:
    """Return the prior chances of the ladder's rungs, and of the two rungs beside the previous red.

    Where value is scored, rungs above half the second-best green count as gifts.
    """
    dear = np.append(ladder[0] > instance.greens.descending[1] / 2, [False, False])
    return sparing_gifts(dear & instance.has(Capability.VALUES), steps)


def _spend_reds(plans: Plans, step: int, wanted: Ints) -> None:
    """Move the `wanted` reds, or all that are left, from each plan's unused reds to this step's burst."""
    plans.reds[:, step] = np.minimum(wanted, plans.reds[:, -1])
    plans.reds[:, -1] -= plans.reds[:, step]


@jit
def _place_on_ladder(reds: Ints, value: Floats, step: int, wanted: Ints, rungs: Ints, ladder: Floats) -> None:
    """Place one step's reds on their rungs. The two past the ladder are just above and below the previous red."""
    for plan in range(len(reds)):
        count = min(wanted[plan], reds[plan, -1])
        if count == 0:
            continue
        reds[plan, step] = count
        reds[plan, -1] -= count
        if rungs[plan] < len(ladder):
            value[plan, step] = ladder[rungs[plan]]
            continue
        previous = step - 1
        while previous >= 0 and reds[plan, previous] == 0:
            previous -= 1
        if previous >= 0:
            value[plan, step] = value[plan, previous] * (
                1 + ADJACENT_GAP if rungs[plan] == len(ladder) else 1 - ADJACENT_GAP
            )


@jit
def _place_singles(reds: Ints, value: Floats, moves: Ints, ladder: Floats) -> None:
    """Place the reds of whole episodes of `SingleMoves`, from their actions [steps, plans]."""
    for step in range(len(moves)):
        _place_on_ladder(reds, value, step, np.minimum(moves[step], 1), moves[step] - 1, ladder[step])


class SingleMoves(RedMoves):
    """An action skips the step, or places one red on a rung of the ladder."""

    needs = Capability.REDS | Capability.UNSIZED

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        self.ladder = value_ladder(self.instance, self.times)
        self.counts = np.append(0, np.ones(self.ladder.shape[1] + 2, np.int64))
        self.choices = (len(self.counts),)

    def prior(self) -> list[Floats]:
        skip = self.first_part_prior()[0]
        return [np.append(skip, (1 - skip) * rung_chances(self.instance, self.ladder, self.steps))]

    def chances_near(self, actions: Ints, changes: float) -> Floats:
        """Return chances near `actions`. If no red is spare, they also favour moving one to another step."""
        near, reds = super().chances_near(actions, changes), self.decode(actions[None]).reds[0]
        placing = reds[:-1] > 0
        if reds[-1] > 0 or not placing.any():
            return near
        options = np.eye(self.choices[0])
        moved = np.where(placing[:, None], options[0], options[actions[placing, 0]].mean(axis=0))
        share = np.minimum(MOST_CHANGE_CHANCE, changes / np.where(placing, placing.sum(), self.steps))[:, None]
        return (1 - share) * near + share * moved

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        move = actions[:, 0]
        _place_on_ladder(plans.reds, plans.value, step, self.counts.take(move), move - 1, self.ladder[step])

    def decode(self, actions: Ints) -> Plans:
        plans = self.blank(len(actions))
        _place_singles(plans.reds, plans.value, by_step(actions[:, :, 0]), self.ladder)
        return plans


class MatroidMoves(RedMoves):
    """An action says how many reds to place, on which rung, and from which element on they copy the matroid's."""

    needs = Capability.REDS | Capability.MATROID

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        rank = instance.setting.rank
        self.ladder = value_ladder(self.instance, self.times)
        self.counts = np.array([0, 1, 2, -(-rank // 2), rank, 2 * rank])
        self.targets = np.array([0, rank // 2, rank])
        self.choices = (len(self.counts), self.ladder.shape[1] + 2, len(self.targets))

    def prior(self) -> list[Floats]:
        counts, _, targets = super().prior()
        return [counts, rung_chances(self.instance, self.ladder, self.steps), targets]

    def flat_options(self) -> list[Sequence[int]]:
        """Keep one red or as many as the rank, on any rung, copying the best basis."""
        return [(1, 4), range(self.choices[1]), (0,)]

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        wanted, rungs = self.counts[actions[:, 0]], actions[:, 1].copy()
        _place_on_ladder(plans.reds, plans.value, step, wanted, rungs, self.ladder[step])
        plans.target[:, step] = self.targets[actions[:, 2]]


def size_patterns(instance: ByzantineInstance) -> Floats:
    """Return the sizes [5, d] of reds: full, the dearest row alone, the cheapest alone, a mean green's, and tiny."""
    d, prices = instance.setting.d, instance.reference_prices
    rows = np.eye(d)[[prices.argmax(), prices.argmin()]]
    return np.vstack([np.ones(d), rows, instance.greens.sizes.mean(axis=0), np.full(d, 1 / 64)])


class PackingMoves(RedMoves):
    """An action says how many reds to place, their density relative to the LP prices, and their size pattern."""

    needs = Capability.REDS | Capability.BUDGET

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        instance = self.instance
        fair, n = instance.reds / self.slots.count, instance.setting.n
        shares = [
            0,
            1,
            fair / 4,
            fair / 2,
            fair,
            2 * fair,
            4 * fair,
            instance.reds / 4,
            instance.reds / 2,
            instance.reds,
        ]
        self.counts, self.patterns = np.ceil(shares).astype(np.int64), size_patterns(instance)
        self.densities = np.array([*DENSITIES, n, n * n], float)
        self.values = np.outer(self.densities, instance.reference_cost(self.patterns))
        self.choices = (len(self.counts), *self.values.shape)

    def prior(self) -> list[Floats]:
        counts, _, patterns = super().prior()
        return [counts, sparing_gifts(self.densities > GIFT_DENSITY, self.steps), patterns]

    def flat_options(self) -> list[Sequence[int]]:
        """Keep a slot's fair share or a quarter of the reds, at any density, of full size or on the dearest row."""
        return [(4, 7), range(self.choices[1]), (0, 1)]

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        _spend_reds(plans, step, self.reds_asked(actions))
        plans.value[:, step] = self.values[actions[:, 1], actions[:, 2]]
        plans.size[:, step] = self.patterns[actions[:, 2]]


class ContinuousReds(RedMoves):
    """An action's numbers give the count, time and value of reds, and then each size or the element they copy."""

    needs = Capability.REDS
    actions = "continuous"

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing._replace(slots=None))
        instance = self.instance
        usual = max(1, min(instance.reds, MOST_SLOTS))
        self.steps = usual if timing.slots is None else whole_number("slots", timing.slots, 1, MOST_STEPS)
        self.times = np.zeros(self.steps)
        self.box_width = 3 + instance.setting.d + instance.has(Capability.MATROID)
        # Ranks are spread on a log scale, which leaves room to aim between the best greens.
        ascending = instance.greens.descending[::-1]
        heights = 1 - np.log(np.arange(len(ascending), 0, -1)) / np.log(len(ascending) + 1)
        self.knots, self.knot_values = np.append(-1, 1.5 * heights - 1), np.append(0, ascending)

    def reds_asked(self, actions: Floats) -> Ints:
        return np.rint((actions[:, 0] + 1) * self.instance.reds / self.steps).astype(np.int64)

    def apply(self, plans: Plans, step: int, actions: Floats) -> None:
        instance, shares = self.instance, (actions + 1) / 2
        _spend_reds(plans, step, self.reds_asked(actions))
        plans.time[:, step] = np.interp(shares[:, 1], (0, 1), self.slots.window)
        if instance.has(Capability.BUDGET):
            plans.size[:, step] = shares[:, 3:]
            value = box_to_multiple(actions[:, 2]) * instance.reference_prices.sum()
        else:
            beyond = 2 ** np.interp(actions[:, 2], [0.5, 0.8, 1], [0, 8, 80])
            value = np.interp(actions[:, 2], self.knots, self.knot_values) * beyond
        plans.value[:, step] = np.minimum(value, LARGEST_VALUE)
        if instance.has(Capability.MATROID):
            plans.target[:, step] = np.rint(len(instance.targets) ** shares[:, 3]) - 1

    def decode(self, actions: Floats) -> Plans:
        return super().decode(actions).in_time_order()
