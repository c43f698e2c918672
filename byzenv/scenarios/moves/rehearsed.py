"""Describe the actions of a rehearsing adversary. Only rehearsals can turn them into an attack."""

from typing import NoReturn

import numpy as np

from byzenv.base.errors import whole_number
from byzenv.base.limits import MOST_STEPS
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.rehearsal.step_moves import STEP_MOVES
from byzenv.scenarios.slots import Timing

# An episode has the first number of steps, or one for each interval between checkpoints, up to the second.
USUAL_STEPS, MOST_USUAL_STEPS = 20, 96


class RehearsedMoves(AnyMoves):
    """An action is one of the `STEP_MOVES`. There is a step for the instant 0, and then one for each slot."""

    choices = (len(STEP_MOVES),)

    def __init__(self, instance: Instance, timing: Timing) -> None:
        self.instance, self.steps = instance, min(max(USUAL_STEPS, len(timing.checkpoints) + 2), MOST_USUAL_STEPS)
        if timing.slots is not None:
            self.steps = 1 + whole_number("slots, for a rehearsing adversary,", timing.slots, 1, MOST_STEPS)

    def blank(self, count: int) -> NoReturn:
        raise TypeError("only rehearsals can make an attack of these moves")

    def apply(self, schedules: object, step: int, actions: np.ndarray) -> NoReturn:
        self.blank(len(actions))
