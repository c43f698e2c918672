"""The referee makes decisions final, and refuses and counts a pick that does not fit."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.state import State

ROUNDING = 1e-9
OVER_BUDGET = "does not fit in the budget that is left"


class Item(NamedTuple):
    position: int
    time: float
    value: float
    size: Floats
    element: int


class Referee(State):
    """For games of one pick. Subclasses allow more, under their own constraint."""

    most_picks: float
    target: float
    picks: float
    value: float
    wins: float
    refused: int
    first_refused: int

    def __init__(self, most_picks: float = 1.0, target: float = np.inf) -> None:
        self.most_picks = most_picks
        self.target = target

    def allows(self, item: Item) -> bool:
        return self.picks < self.most_picks - ROUNDING

    def is_loop(self, item: Item) -> bool:
        """Whether a matroid forbids the item even on its own."""
        return False

    def hold(self, item: Item) -> None:
        pass

    def fullness(self) -> float:
        return self.picks / self.most_picks

    def settle(self, item: Item, chance: float) -> float:
        """Record a pick and return how much of it stands.

        A chance below 1 is the probability, over averaged coins, that this item is the only pick.
        """
        most = self.most_picks if chance >= 1 else 1.0
        if self.picks + chance > most + ROUNDING or not self.allows(item):
            if self.refused == 0:
                self.first_refused = item.position
            self.refused += 1
            return 0.0
        if chance >= 1:
            self.hold(item)
        self.picks += chance
        self.value += chance * item.value
        if item.value >= self.target:
            self.wins += chance
        return chance


class BudgetReferee(Referee):
    budget: float
    load: Floats

    def __init__(self, budget: float, d: int) -> None:
        super().__init__(np.inf)
        self.budget = budget
        self.load = np.zeros(d)

    def allows(self, item: Item) -> bool:
        fits = True
        for row in range(len(self.load)):
            fits &= self.load[row] + item.size[row] <= self.budget * (1 + ROUNDING)
        return fits

    def hold(self, item: Item) -> None:
        for row in range(len(self.load)):
            self.load[row] += item.size[row]

    def fullness(self) -> float:
        fullest = 0.0
        for load in self.load:
            fullest = max(fullest, load)
        return fullest / self.budget
