"""Confidence intervals for a mean score that hold at every sample size, from running moments alone.

To rule out a mean m, bet a share λ on each score: the wealth is Π (1 - λ + λ·score / m). Two facts turn
this into a formula.

1. If m is the mean, the wealth under the best λ *in hindsight* reaches 1/α with probability at most α.
   The wealth is a binomial mixture of A_0, ..., A_n, where A_k averages the products of k of the ratios
   score / m. Each A_k rises with every score, so A_{k+1} - A_k has a non-negative mean on the event that
   one of A_0, ..., A_k has reached 1/α, and the proof of Doob's maximal inequality goes through.
2. The logarithm has a positive third derivative, so among non-negative samples with a given mean and
   variance the wealth is least for the one on two points, one of them 0.

The best log-wealth of that sample is n times a Bernoulli divergence. The upper end is the same bound for
top - score. The number of scores must be fixed beforehand.
"""

import math
from dataclasses import dataclass

import numpy as np

from byzenv.base.arrays import Floats

MISS_EACH_SIDE = 0.025


@dataclass
class Tally:
    """The moments of the scores so far."""

    count: int = 0
    mean: float = 0.0
    squared_deviations: float = 0.0
    largest: float = 0.0

    def add(self, scores: Floats) -> None:
        scores = np.asarray(scores, dtype=float)
        if scores.size == 0:
            return
        least, largest = float(scores.min()), float(scores.max())
        if not 0 <= least <= largest < math.inf:
            raise ValueError(f"scores must be finite and at least 0, but run from {least} to {largest}")
        # Rounding can carry the mean of equal scores past them.
        mean = min(max(float(scores.mean()), least), largest)
        self.merge(Tally(scores.size, mean, float(np.square(scores - mean).sum()), largest))

    def merge(self, other: "Tally") -> None:
        if other.count == 0:
            return
        count = self.count + other.count
        shift, share = other.mean - self.mean, other.count / count
        self.squared_deviations += other.squared_deviations + shift * shift * self.count * share
        self.largest = max(self.largest, other.largest)
        self.mean = min(self.mean + shift * share, self.largest)
        self.count = count

    @property
    def standard_error(self) -> float:
        """The usual estimate, which is 0 until two scores differ. Only `interval` carries a guarantee."""
        return math.sqrt(self.squared_deviations / max(self.count * (self.count - 1), 1))


def interval(tally: Tally, top: float) -> tuple[float, float]:
    """Return a two-sided 95% interval for the mean of independent, identically distributed scores in [0, top].

    The lower end does not depend on `top`.
    """
    if not tally.largest <= top * (1 + 1e-9):
        raise ValueError(f"a score of {tally.largest} is above {top}, the most that was thought possible")
    if tally.count == 0:
        return 0.0, top
    mean = min(tally.mean, top)
    deviation = math.sqrt(tally.squared_deviations / tally.count)
    low = mean * math.exp(-_log_overestimate(mean, deviation, tally.count))
    high = mean - (top - mean) * math.expm1(-_log_overestimate(top - mean, deviation, tally.count))
    return low, min(high, top)


def _log_overestimate(mean: float, deviation: float, count: int) -> float:
    """Return the largest log(sample mean / true mean) that betting on non-negative scores does not rule out."""
    if mean == 0:
        return 0.0
    # The odds of a 0 in the two-point sample with these moments.
    odds = max(deviation / mean, 1e-100) ** 2
    needed = -math.log(MISS_EACH_SIDE) / count * (1 + odds)
    kept, ruled_out = needed, needed + 1
    for _ in range(100):
        middle = (kept + ruled_out) / 2
        if middle - odds * math.log1p(-math.expm1(-middle) / odds) < needed:
            kept = middle
        else:
            ruled_out = middle
    return ruled_out
