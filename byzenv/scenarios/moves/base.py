"""What every kind of moves offers."""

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


class Moves(ABC, Generic[Scheduled]):
    """Turns actions into a concrete attack, a step at a time. Internally, actions are (environments, width)."""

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
        """The numbers in one action."""
        return self.box_width or len(self.choices)

    @property
    def outputs(self) -> int:
        """Those of a policy: one for each option, or for each number of a continuous action."""
        return self.box_width or sum(self.choices)

    def reds_asked(self, actions: np.ndarray) -> Ints:
        """By each of one step's actions, whether or not so many are left."""
        return np.zeros(len(actions), np.int64)

    @abstractmethod
    def blank(self, count: int) -> Scheduled: ...

    @abstractmethod
    def apply(self, schedules: Scheduled, step: int, actions: np.ndarray) -> None: ...

    def layout(self) -> Arguments:
        """The arguments that give the same moves against any algorithm."""
        return {"actions": self.actions, "slots": self.steps}

    def highest_score(self) -> float:
        """No episode can score more, whatever the actions."""
        return 1.0 if self.instance.has(Capability.RANKS) else math.inf

    def prior(self) -> list[Floats]:
        """Chances for each part of a categorical action, from which learners and searches start.

        They favour no attack: they only skip often enough that the last steps still get their turn.
        """
        chances = [np.full(count, 1 / count) for count in self.choices]
        chances[0] = self.opening_chances()
        return chances

    def opening_chances(self) -> Floats:
        return mostly_plain(self.choices[0], 0.5)

    def decode(self, actions: np.ndarray) -> Scheduled:
        """From whole episodes of actions, (attacks, steps, width)."""
        schedules = self.blank(len(actions))
        for step, row in enumerate(by_step(actions)):
            self.apply(schedules, step, row)
        return schedules


AnyMoves = Moves[Any]


def by_step(actions: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(actions.swapaxes(0, 1))


def mostly_plain(options: int, first: float = 0.6) -> Floats:
    return np.append(first, np.full(options - 1, (1 - first) / (options - 1)))


def box_to_multiple(entry: Floats) -> Floats:
    """From 0, through 1/16 to 4 in the middle half of the box, up to 2^80."""
    return np.where(entry <= -1, 0.0, 2 ** np.interp(entry, [-1, -0.8, -0.5, 0.5, 0.8, 1], [-80, -10, -4, 2, 8, 80]))
