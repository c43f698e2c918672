"""Keeps a rule's account of its budget, in shares, so that one pick, a matroid and d rows all look alike."""

import math

import numpy as np

from byzenv.algorithms.population import parameters as par
from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.games.rule import Setting

# An item counts as at least this large, so that its density is finite.
LEAST_SIZE = 1e-6


class Spending(State):
    """Tracks the share of the budget that is `used` in the fullest row, and weighs the rows against each other."""

    # An item of size 1 takes this share of the budget.
    unit: float
    used: float
    load: Floats
    weights: Floats

    def __init__(self, setting: Setting) -> None:
        self.unit = 1 / (setting.budget if setting.d else max(1, setting.rank))
        self.load, self.weights = np.zeros(setting.d), np.full(setting.d, 1 / max(1, setting.d))

    def measure(self, p: Floats, size: Floats) -> tuple[float, float]:
        """Return the item's size under the rows' weights, and the size by which the rule divides its value."""
        if not len(size):
            return 1.0, 1.0
        mean = largest = 0.0
        for row in range(len(size)):
            mean, largest = mean + self.weights[row] * size[row], max(largest, size[row])
        mean, weighing = max(mean, LEAST_SIZE), p[par.WEIGHING]
        return mean, mean if weighing == par.MEAN_SIZE else 1.0 if weighing == par.NO_SIZE else max(largest, mean)

    def pay(self, p: Floats, size: Floats) -> None:
        if not len(size):
            self.used = min(1.0, self.used + self.unit)
        for row in range(len(size)):
            self.load[row] += size[row] * self.unit
            self.used = max(self.used, self.load[row])
        if p[par.ROW_RISE]:
            total = 0.0
            for row in range(len(size)):
                self.weights[row] = math.exp(p[par.ROW_RISE] * (self.load[row] - self.used))
                total += self.weights[row]
            for row in range(len(size)):
                self.weights[row] /= total
