"""Defines the online learners that the packing and prophet algorithms share."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.compiled.vectors import dot

# A weight that underflowed to zero could never grow again, so it stops here.
LEAST_WEIGHT = 1e-200
# Once the idle expert's weight passes this, all weights are rescaled, long before it could overflow.
MOST_IDLE_WEIGHT = 1e50
# Newton's method stops when the chances sum to within this of 1. The limit on its steps only ensures an end.
SUM_TOLERANCE, MOST_NEWTON_STEPS = 1e-12, 200
# A chance with a lower logarithm cannot change a sum near 1, so its exponential is not worth computing.
NEGLIGIBLE_LOG_CHANCE = -50


class RowWeights(State):
    """Learns a dual price for each row by multiplicative weights, with the update w <- w (1 + rate * reward).

    The duals are the weights divided by their total. With `may_idle`, that total includes one more expert that always
    earns 0, so the duals may sum to less than 1.
    """

    rate: float
    may_idle: bool
    weights: Floats
    rows_total: float
    idle: float

    def __init__(self, d: int, rate: float, may_idle: bool) -> None:
        self.rate, self.may_idle, self.weights = rate, may_idle, np.ones(d)
        self.restart()

    def restart(self) -> None:
        """Make all weights equal again."""
        for row in range(len(self.weights)):
            self.weights[row] = 1.0
        self.rows_total, self.idle = len(self.weights), 1.0 * self.may_idle

    def copy_from(self, other: "RowWeights") -> None:
        for row in range(len(self.weights)):
            self.weights[row] = other.weights[row]
        self.rows_total, self.idle = other.rows_total, other.idle

    def cost(self, size: Floats) -> float:
        """Return the inner product of the current duals with `size`."""
        return dot(self.weights, size) / (self.rows_total + self.idle)

    def reward(self, size: Floats, amount: float, drift: float) -> None:
        """Update the weights after a round in which row i earned amount * size[i] - drift."""
        if amount == 0 and self.idle < MOST_IDLE_WEIGHT:
            # All rows lose alike, which is the same as the idle expert gaining.
            self.idle /= 1 - self.rate * drift
            return
        scale, total = 1 / (self.rows_total + self.idle), 0.0
        for row in range(len(self.weights)):
            grown = self.weights[row] * (1 + self.rate * (amount * size[row] - drift))
            self.weights[row] = max(grown * scale, LEAST_WEIGHT)
            total += self.weights[row]
        self.rows_total = total
        if self.may_idle:
            self.idle = max(self.idle * scale, LEAST_WEIGHT)


class MultiScaleExperts(State):
    """Learns to choose among experts whose gains differ in range, after Bubeck, Devanur, Huang and Niazadeh.

    Expert i gains between 0 and scales[i] in a round. The regret against it grows with its own scale, and not with the
    largest.
    """

    rate: float
    scales: Floats
    log_chances: Floats

    def __init__(self, scales: Floats, rate: float) -> None:
        chances = np.full(len(scales), rate / len(scales))
        chances[np.argmin(scales)] += 1 - rate
        self.rate, self.scales, self.log_chances = rate, scales, np.log(chances)

    def draw(self, uniform: float) -> int:
        """Return an expert drawn with the current chances, given a `uniform` number from [0, 1)."""
        for expert in range(len(self.scales)):
            uniform -= math.exp(self.log_chances[expert])
            if uniform < 0:
                return expert
        return len(self.scales) - 1

    def update(self, shares: Floats) -> None:
        """Update the chances after a round in which expert i gained g_i = shares[i] * c_i, where c_i is its scale.

        Chance i is multiplied by exp((rate * g_i - λ) / c_i), with the shift λ that makes the chances sum to 1 again.
        """
        logs, scales = self.log_chances, self.scales
        # No chance exceeds 1 at this λ, and their sum is at least 1, so Newton's method climbs to the root.
        shift = 0.0
        for expert in range(len(scales)):
            logs[expert] += self.rate * shares[expert]
            shift = max(shift, logs[expert] * scales[expert])
        for _ in range(MOST_NEWTON_STEPS):
            total, slope = 0.0, 0.0
            for expert in range(len(scales)):
                logs[expert] -= shift / scales[expert]
                if logs[expert] > NEGLIGIBLE_LOG_CHANCE:
                    chance = math.exp(logs[expert])
                    total += chance
                    slope += chance / scales[expert]
            if total < 1 + SUM_TOLERANCE:
                break
            shift = math.log(total) * total / slope
