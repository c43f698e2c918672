"""The matrix game between candidates, in rows, and attacks, in columns."""

from typing import NamedTuple

import highspy
import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.instances.highs import maximise

# This share of the value is given up for fewer candidates, and as much again for a better unattacked score.
TOLERANCE = 0.01
LEAST_WEIGHT = 1e-6
# Gifts may be huge, and the solver's tolerances are absolute. So payoffs are cut at a multiple of the most that the
# game can be worth: at the first of these for which HiGHS succeeds.
PAYOFF_CAPS = (1e6, 1e4, 1e2)


class Solution(NamedTuple):
    weights: Floats
    value: float
    attack_weights: Floats


class MatrixGame(NamedTuple):
    payoffs: Floats
    unattacked: Floats
    least_unattacked: float

    def solve(self) -> Solution:
        if solution := self._best_of(np.ones(len(self.payoffs), bool)):
            return solution
        raise InputError("HiGHS could not solve the payoff table; give fewer candidates, or lower least_unattacked")

    def _best_of(self, allowed: np.ndarray) -> Solution | None:
        return self._optimum(allowed, np.append(np.zeros(len(allowed)), 1.0), 0.0)

    def sparse_weights(self) -> Floats:
        """Return a mixture of few candidates that is nearly the best, and of such mixtures the best unattacked."""
        best = self.solve()
        allowed, goal = best.weights > 0, (1 - TOLERANCE) * best.value
        if best.value <= 0:
            allowed = np.ones(len(allowed), bool)
        for row in np.argsort(best.weights, kind="stable") if best.value > 0 else ():
            fewer = allowed & (np.arange(len(allowed)) != row)
            if allowed[row] and (solution := self._best_of(fewer)) and solution.value >= goal:
                allowed, best = fewer, solution
        return (self._optimum(allowed, np.append(self.unattacked, 0.0), (1 - TOLERANCE) * best.value) or best).weights

    def _optimum(self, allowed: np.ndarray, gains: Floats, least_value: float) -> Solution | None:
        """Maximise `gains` over the weights and then the value. Return None if HiGHS finds no optimum."""
        if self.unattacked[allowed].max(initial=-1) < self.least_unattacked:
            return None
        candidates, attacks = self.payoffs.shape
        # No mixture of the allowed candidates is worth more than this, and an even one gets a fair share of it.
        unit = self.payoffs[allowed].max(axis=0).min() or 1.0
        row_bounds = (
            np.append(np.zeros(attacks), [self.least_unattacked, 1]),
            np.append(np.full(attacks + 1, np.inf), 1),
        )
        bounds = np.append(np.zeros(candidates), least_value / unit), np.append(allowed, np.inf)
        for cap in PAYOFF_CAPS:
            payoffs = np.minimum(self.payoffs / unit, cap)
            rows = np.block([[payoffs.T, -np.ones((attacks, 1))], [self.unattacked, 0.0], [np.ones(candidates), 0.0]])
            solver = maximise(gains, rows, row_bounds, bounds)
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                continue
            solution = solver.getSolution()
            found, duals = np.array(solution.col_value[:-1]), np.abs(solution.row_dual[:attacks])
            # A tiny weight is rounding, unless a huge payoff makes it count.
            kept = np.where(allowed & (found * np.maximum(payoffs.max(axis=1), 1) > LEAST_WEIGHT), found, 0.0)
            weights = kept / kept.sum()
            return Solution(weights, float((weights @ self.payoffs).min()), duals / (duals.sum() or 1.0))
        return None
