"""Define what every kind of moves offers."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.games.schedules import Scheduled
from byzenv.scenarios.slots import Slots, Timing

# Under the prior, a step does nothing with this chance, unless the moves have their own rule.
SKIP_CHANCE = 0.5


class Moves(ABC, Generic[Scheduled]):
    """Moves turn a trainer's actions into a concrete attack, a step at a time.

    A step's actions are an array [environments, width]. Each number of an action is called a part.
    """

    needs: ClassVar[Capability]
    # The value of `actions` that chooses these moves.
    actions: ClassVar[str] = "categorical"
    instance: Instance
    slots: Slots
    steps: int
    # The parts of a schedule that one step fills.
    parts_per_step: int = 1
    # The number of options in each part of a categorical action, where option 0 of part 0 does nothing.
    choices: tuple[int, ...] = ()
    # The length of a continuous action.
    box_width: int = 0

    @abstractmethod
    def __init__(self, instance: Instance, timing: Timing) -> None: ...

    @property
    def width(self) -> int:
        """Return how many numbers one action has."""
        return self.box_width or len(self.choices)

    @property
    def outputs(self) -> int:
        """Return how many outputs a policy needs: one for each option, or for each number of a continuous action."""
        return self.box_width or sum(self.choices)

    def reds_asked(self, actions: np.ndarray) -> Ints:
        """Return how many reds each of one step's actions asks for, whether or not so many are left."""
        return np.zeros(len(actions), np.int64)

    @abstractmethod
    def blank(self, count: int) -> Scheduled:
        """Return `count` attacks that do nothing yet, for `apply` to fill."""

    @abstractmethod
    def apply(self, schedules: Scheduled, step: int, actions: np.ndarray) -> None:
        """Write one step's actions into the attacks, in place."""

    def layout(self) -> Arguments:
        """Return the environment arguments that give these same moves against any algorithm."""
        return {"actions": self.actions, "slots": self.steps}

    def highest_score(self) -> float:
        """Return an upper bound on the score of any episode, whatever the actions."""
        return 1.0 if self.instance.has(Capability.RANKS) else math.inf

    def prior(self) -> list[Floats]:
        """Return the chances of the options in each part of a categorical action. Learners and searches start there.

        The chances favour no attack: they only skip often enough that the last steps still get their turn.
        """
        chances = [np.full(count, 1 / count) for count in self.choices]
        chances[0] = self.first_part_prior()
        return chances

    def first_part_prior(self) -> Floats:
        """Return the prior chances for an action's first part, whose option 0 skips the step."""
        return favouring_first(self.choices[0], SKIP_CHANCE)

    def decode(self, actions: np.ndarray) -> Scheduled:
        """Return the attacks that whole episodes of actions [attacks, steps, width] make."""
        schedules = self.blank(len(actions))
        for step, row in enumerate(by_step(actions)):
            self.apply(schedules, step, row)
        return schedules


AnyMoves = Moves[Any]


def by_step(actions: np.ndarray) -> np.ndarray:
    """Reorder actions from [attacks, steps, ...] to a contiguous array [steps, attacks, ...]."""
    return np.ascontiguousarray(actions.swapaxes(0, 1))


def favouring_first(options: int, first: float = 0.6) -> Floats:
    """Return chances that give `first` to option 0, the plain one, and share the rest evenly among the others."""
    return np.append(first, np.full(options - 1, (1 - first) / (options - 1)))


def box_to_multiple(entry: Floats) -> Floats:
    """Map [-1, 1] to multiples from 0 to 2^80. The middle half covers 1/16 to 4, on a logarithmic scale."""
    return np.where(entry <= -1, 0.0, 2 ** np.interp(entry, [-1, -0.8, -0.5, 0.5, 0.8, 1], [-80, -10, -4, 2, 8, 80]))
