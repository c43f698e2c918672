"""The online learners that the packing and prophet algorithms share."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.compiled.vectors import dot

# Keeps a weight from underflowing to zero, from where it could never return.
LEAST_WEIGHT = 1e-200


class RowWeights(State):
    """Multiplicative weights over the rows, with the update w <- w (1 + rate * reward).

    With `may_idle`, one more expert always earns 0, which extends the simplex to sums below 1.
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
        for row in range(len(self.weights)):
            self.weights[row] = 1.0
        self.rows_total, self.idle = len(self.weights), 1.0 * self.may_idle

    def cost(self, size: Floats) -> float:
        """The inner product of the current duals with `size`."""
        return dot(self.weights, size) / (self.rows_total + self.idle)

    def reward(self, size: Floats, amount: float, drift: float) -> None:
        """Row i earns amount * size[i] - drift."""
        if amount == 0 and self.idle < 1e50:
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
    """Experts whose gains have different known ranges, after Bubeck, Devanur, Huang and Niazadeh."""

    rate: float
    scales: Floats
    log_chances: Floats

    def __init__(self, scales: Floats, rate: float) -> None:
        chances = np.full(len(scales), rate / len(scales))
        chances[np.argmin(scales)] += 1 - rate
        self.rate, self.scales, self.log_chances = rate, scales, np.log(chances)

    def draw(self, uniform: float) -> int:
        for expert in range(len(self.scales)):
            uniform -= math.exp(self.log_chances[expert])
            if uniform < 0:
                return expert
        return len(self.scales) - 1

    def update(self, shares: Floats) -> None:
        """Expert i gained shares[i] of its scale c_i. Multiply p_i by exp((rate g_i - λ) / c_i)."""
        logs, scales = self.log_chances, self.scales
        # No chance exceeds 1 at this λ, and their sum is at least 1, so Newton's method climbs to the root.
        shift = 0.0
        for expert in range(len(scales)):
            logs[expert] += self.rate * shares[expert]
            shift = max(shift, logs[expert] * scales[expert])
        for _ in range(200):
            total, slope = 0.0, 0.0
            for expert in range(len(scales)):
                logs[expert] -= shift / scales[expert]
                if logs[expert] > -50:
                    chance = math.exp(logs[expert])
                    total += chance
                    slope += chance / scales[expert]
            if total < 1 + 1e-12:
                break
            shift = math.log(total) * total / slope
