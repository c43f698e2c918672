"""Defines the feedback by which a rule of the population moves its threshold away from its price."""

import math

import numpy as np

from byzenv.algorithms.population import parameters as par
from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.games.randomness import Coins

# There are this many experts or value classes: enough to span a range of prices, and few enough to loop over.
RUNGS = 5


class Tuner(State):
    """Holds the `multiple` of the price that an item must reach. An item's `ratio` is its density over the price."""

    multiple: float
    # This is the step of a search, or the factor between neighbouring rungs.
    step: float
    # The items that reached the threshold in this phase would take this share of the budget.
    demand: float
    picks: int
    # These are the last two picks' ratios.
    last: float
    before_last: float
    # Each expert or class has used this share of the budget, and each expert has gained this value.
    spent: Floats
    gains: Floats

    def __init__(self, rungs: bool) -> None:
        self.spent, self.gains = np.zeros(RUNGS * rungs), np.zeros(RUNGS * rungs)

    def start(self, p: Floats) -> None:
        self.multiple = self.last = self.before_last = 1.0
        self.step = p[par.STEP] if p[par.TUNER] == par.STEPPED else math.exp(p[par.STEP])

    def end_phase(self, p: Floats, length: float, lead: float, coins: Coins) -> None:
        """End a phase that took the share `length` of the time. The budget used is `lead` ahead of the clock."""
        if p[par.TUNER] == par.INTEGRAL:
            self.multiple *= math.exp(p[par.STEP] * lead)
        elif p[par.TUNER] == par.STEPPED:
            self.multiple *= math.exp(self.step if self.demand > length else -self.step)
            self.step *= p[par.KEEP]
        elif p[par.TUNER] == par.EXPERTS:
            best, multiple = 0.0, self.lowest_expert()
            for rung in range(RUNGS):
                gain = self.gains[rung] * (1 - p[par.EXPLORE] * coins.uniform())
                if gain > 0 and gain >= best:
                    best, self.multiple = gain, multiple
                self.spent[rung], multiple = 0.0, multiple * self.step
                self.gains[rung] *= p[par.KEEP]
        self.demand = 0.0

    def lowest_expert(self) -> float:
        """Return the multiple of the lowest expert. The middle one has the multiple 1."""
        return 1 / self.step ** (RUNGS // 2)

    def observe(self, p: Floats, ratio: float, value: float, share: float, elapsed: float) -> None:
        """Count an item that would take `share` of the budget, and came the time `elapsed` after the one before."""
        if p[par.TUNER] == par.ADDITIVE:
            self.multiple = max(0.0, self.multiple - p[par.STEP] * elapsed)
        elif p[par.TUNER] == par.EXPERTS:
            multiple = self.lowest_expert()
            for rung in range(RUNGS):
                if ratio < multiple:
                    break
                if self.spent[rung] * p[par.PHASES] < 1:
                    self.spent[rung] += share
                    self.gains[rung] += value
                multiple *= self.step

    def pay(self, p: Floats, ratio: float, share: float) -> None:
        """Count a pick."""
        self.picks += 1
        if p[par.TUNER] == par.ADDITIVE:
            self.multiple += p[par.STEP] * share
        elif p[par.TUNER] == par.MEAN_OF_PICKS:
            self.multiple += max(1 / (self.picks + 1), 1 - p[par.KEEP]) * (p[par.STEP] * ratio - self.multiple)
        elif p[par.TUNER] == par.MEDIAN_OF_PICKS:
            low, high = min(self.last, self.before_last), max(self.last, self.before_last)
            self.multiple, self.last, self.before_last = p[par.STEP] * min(max(ratio, low), high), ratio, self.last
        elif p[par.TUNER] == par.CLASSES:
            self.fill_class(p[par.ALLOWANCE] / RUNGS, ratio, share)

    def fill_class(self, room: float, ratio: float, share: float) -> None:
        """Charge the dearest class with room that the pick reaches, and ask for the cheapest that then has room."""
        # Above the classes there is one more, whose room has no end.
        self.multiple = self.step**RUNGS
        charged = ratio >= self.multiple
        for rung in range(RUNGS - 1, -1, -1):
            floor = self.step**rung
            if not charged and ratio >= floor and self.spent[rung] < room:
                self.spent[rung] += share
                charged = True
            if self.spent[rung] < room:
                self.multiple = floor
