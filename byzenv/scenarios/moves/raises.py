"""Define the moves of the prophet games. Each step says what to do with the items of one slot."""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.augmented.raises import Raises
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import Moves, box_to_multiple
from byzenv.scenarios.slots import Slots, Timing, item_slots

# This tiny multiple of the reference price lifts a value just past 0, or just past a tie.
HAIR = 1e-9
LEVELS = (HAIR, 2**-6, 2**-4, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1, 1.5, 2, 4)
PACKING_CAPS = (16, 4, 2, 1.5, 1.25, 1, 7 / 8, 3 / 4, 5 / 8, 1 / 2, 1 / 4, 1 / 8)
# With one pick, no rule can expect more than E[max], so reaching a dearer price only helps it.
SINGLE_CAPS = (1 + HAIR,)


class RaiseMoves(Moves[Raises]):
    """These moves have one step for each slot of items. Subclasses say how an action raises the slot."""

    needs = Capability.RAISES

    def __init__(self, instance: Instance, timing: Timing) -> None:
        self.instance, self.ends = instance, item_slots(instance.setting.n, timing.slots)
        self.steps, self.slots = len(self.ends), Slots(np.append(0, self.ends) / instance.setting.n, 1)

    def blank(self, count: int) -> Raises:
        return Raises.empty(count, self.ends)


class LadderRaises(RaiseMoves):
    """An action leaves a slot alone, raises it to the algorithm's price up to a cap, or raises it to a level."""

    ladder: tuple[float, ...] = LEVELS

    def __init__(self, instance: Instance, timing: Timing) -> None:
        super().__init__(instance, timing)
        caps = SINGLE_CAPS if instance.has(Capability.ONE_PICK) else PACKING_CAPS
        self.caps = np.concatenate([[0.0], caps, np.zeros(len(self.ladder))])
        self.levels = np.concatenate([np.zeros(1 + len(caps)), self.ladder])
        self.choices = (len(self.levels),)

    def highest_score(self) -> float:
        most = np.full((1, len(self.ends)), max(self.levels.max(), self.caps.max()))
        return Raises(most, most, self.ends).highest_score(self.instance)

    def apply(self, raises: Raises, step: int, actions: Ints) -> None:
        raises.level[:, step], raises.cap[:, step] = self.levels.take(actions[:, 0]), self.caps.take(actions[:, 0])


class ContinuousRaises(RaiseMoves):
    """An action is two numbers in [-1, 1], which give the slot's level and its cap."""

    actions = "continuous"
    box_width = 2

    def apply(self, raises: Raises, step: int, actions: Floats) -> None:
        raises.level[:, step], raises.cap[:, step] = box_to_multiple(actions).T
