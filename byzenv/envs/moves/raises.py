"""Moves in the prophet games. Each step says what to do with the items of one slot."""

from typing import Any

import numpy as np

from byzenv.arrays import Ints
from byzenv.envs.moves.base import Moves, dial_to_multiple
from byzenv.games.augmented import ProphetGame, ProphetPackingGame
from byzenv.games.plans import Raises

HAIR = 1e-9
LEVELS = (HAIR, 2**-6, 2**-4, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1, 1.5, 2, 4)
PACKING_CAPS = (16, 4, 2, 1.5, 1.25, 1, 7 / 8, 3 / 4, 5 / 8, 1 / 2, 1 / 4, 1 / 8)
# With one pick, no rule can expect more than E[max], so reaching a dearer price only helps it.
SINGLE_CAPS = (1 + HAIR,)


class RaiseMoves(Moves[Raises]):
    def __init__(self, ends: Ints) -> None:
        self.ends, self.steps = ends, len(ends)

    def blank(self, count: int) -> Raises:
        return Raises.empty(count, self.ends)


class LadderRaises(RaiseMoves):
    """Leave alone; raise to the algorithm's price, if that is below a cap; or raise to a level."""

    def __init__(self, game: ProphetGame, ends: Ints) -> None:
        super().__init__(ends)
        caps = PACKING_CAPS if isinstance(game, ProphetPackingGame) else SINGLE_CAPS
        self.caps = np.concatenate([[0.0], caps, np.zeros(len(LEVELS))])
        self.levels = np.concatenate([np.zeros(1 + len(caps)), LEVELS])
        self.choices = (len(self.levels),)

    def apply(self, scripts: Raises, step: int, actions: Ints) -> None:
        scripts.level[:, step], scripts.cap[:, step] = self.levels.take(actions[:, 0]), self.caps.take(actions[:, 0])


class ContinuousRaises(RaiseMoves):
    """Dials for the level and for the cap."""

    dials = 2

    def apply(self, scripts: Raises, step: int, actions: Any) -> None:
        scripts.level[:, step], scripts.cap[:, step] = dial_to_multiple(actions).T
