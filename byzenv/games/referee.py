"""The referee makes decisions final, and refuses and counts a pick that does not fit."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.state import State

# Picks may pass a limit by this much, so that rounding error never causes a refusal.
ROUNDING = 1e-9
OVER_BUDGET = "does not fit in the budget that is left"


class Item(NamedTuple):
    """An item is one arrival. `position` counts arrivals from 0, and `element` is its element in a matroid."""

    position: int
    time: float
    value: float
    size: Floats
    element: int


class Referee(State):
    """A referee allows up to `most_picks` picks and totals them. A pick worth at least `target` counts as a win.

    Subclasses put their own constraint in place of the number of picks.
    """

    most_picks: float
    # Chances of a pick take no room under a subclass's constraint, so they may add up to only this much.
    most_chances: float
    target: float
    picks: float
    value: float
    wins: float
    refused: int
    first_refused: int

    def __init__(self, most_picks: float = 1.0, target: float = np.inf) -> None:
        self.most_picks, self.most_chances = most_picks, 1.0
        self.target = target

    def allows(self, item: Item) -> bool:
        """Return whether the item can be picked on top of the picks so far."""
        return self.picks < self.most_picks - ROUNDING

    def is_loop(self, item: Item) -> bool:
        """Return whether a matroid forbids the item even on its own."""
        return False

    def hold(self, item: Item) -> None:
        """Use up the room that a picked item takes under a subclass's constraint."""

    def fullness(self) -> float:
        """Return the share of the allowed picks, or of the budget's fullest row, that is used."""
        return self.picks / self.most_picks

    def is_done(self) -> bool:
        """Return whether no later item can be picked, whatever it is."""
        return self.picks >= self.most_picks - ROUNDING

    def settle(self, item: Item, chance: float) -> float:
        """Record a pick and return how much of it stands.

        A chance below 1 is the probability of a pick over averaged coins, from a rule whose every run is feasible.
        """
        most = self.most_picks if chance >= 1 else self.most_chances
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
    """This referee allows picks as long as their sizes sum to at most `budget` in each of the d rows."""

    budget: float
    load: Floats

    def __init__(self, budget: float, d: int) -> None:
        super().__init__(np.inf)
        self.budget, self.most_chances = budget, np.inf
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
