"""Define moves with a single choice in each step, for trainers such as DQN."""

import itertools

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.mappings import Arguments
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.moves.base import Moves
from byzenv.scenarios.moves.reds import RedMoves


class FlatReds(Moves[Plans]):
    """These moves flatten categorical ones. Option 0 skips, and each other stands for one combination of parts."""

    actions = "flat"

    def __init__(self, categorical: RedMoves) -> None:
        self.categorical, self.instance = categorical, categorical.instance
        self.slots, self.steps = categorical.slots, categorical.steps
        self.table = np.array([(0,) * categorical.width, *itertools.product(*categorical.flat_options())])
        self.choices = (len(self.table),)

    def layout(self) -> Arguments:
        return self.categorical.layout() | {"actions": self.actions}

    def first_part_prior(self) -> Floats:
        chances = np.prod(
            [prior[options] for prior, options in zip(self.categorical.prior(), self.table.T, strict=True)], axis=0
        )
        skip = self.categorical.prior()[0][0]
        return np.append(skip, (1 - skip) * chances[1:] / chances[1:].sum())

    def reds_asked(self, actions: Ints) -> Ints:
        return self.categorical.reds_asked(self.table[actions[:, 0]])

    def blank(self, count: int) -> Plans:
        return self.categorical.blank(count)

    def apply(self, plans: Plans, step: int, actions: Ints) -> None:
        self.categorical.apply(plans, step, self.table[actions[:, 0]])

    def decode(self, actions: Ints) -> Plans:
        return self.categorical.decode(self.table[actions[:, :, 0]])
