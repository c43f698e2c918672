"""Defines the statistics from which a rule of the population learns the level of its price."""

import math

import numpy as np

from byzenv.algorithms.population import parameters as par
from byzenv.base.arrays import Floats
from byzenv.compiled.state import State
from byzenv.games.randomness import Coins

# Only so many of the best items are kept, whatever n is. A quantile deeper than DEEPEST_RANK is taken from a random
# part of the items, and the other places are spare for trimming and for items that expire.
PLACES, DEEPEST_RANK = 16, 12


class Leaders(State):
    """Holds the best densities in falling order. In a sliding window it also holds their times."""

    count: int
    densities: Floats
    times: Floats
    # No item that is held came before this time.
    oldest: float

    def __init__(self, places: int, timed: bool) -> None:
        self.densities, self.times = np.zeros(places), np.zeros(places * timed)

    def add(self, density: float, now: float) -> None:
        densities, times, place = self.densities, self.times, min(self.count, PLACES - 1)
        if self.count == PLACES and density <= densities[place]:
            return
        self.count = place + 1
        while place and densities[place - 1] < density:
            densities[place] = densities[place - 1]
            if len(times):
                times[place] = times[place - 1]
            place -= 1
        densities[place] = density
        if len(times):
            times[place] = now

    def expire(self, now: float, memory: float) -> None:
        """Drop the items that came more than the time `memory` ago."""
        if self.oldest >= now - memory:
            return
        kept, self.oldest = 0, now
        for place in range(self.count):
            if self.times[place] >= now - memory:
                self.densities[kept], self.times[kept] = self.densities[place], self.times[place]
                kept, self.oldest = kept + 1, min(self.oldest, self.times[kept])
        self.count = kept


class Statistic(State):
    """Sums up the densities so far as a quantile, a mean, a fading peak, or a quantile that is tracked in steps."""

    leaders: Leaders
    # The statistic covers at most `span` items, and has counted `seen`.
    span: float
    seen: float
    # This is the mean, the peak or the tracked quantile.
    centre: float
    variance: float

    def __init__(self, ranked: bool, timed: bool) -> None:
        self.leaders = Leaders(PLACES * ranked, timed)

    def start(self, p: Floats, n: int) -> None:
        covered = p[par.WAIT] if p[par.REFRESH] == par.ONCE else p[par.MEMORY]
        self.span = max(1.0, n * (max(p[par.WAIT], 1 / p[par.PHASES]) if p[par.FORGETS] else covered))

    def forget(self) -> None:
        self.leaders.count, self.seen, self.centre, self.variance = 0, 0.0, 0.0, 0.0

    def observe(self, p: Floats, density: float, now: float, wanted: float, coins: Coins) -> None:
        """Count an item. The rule wants to pick the share `wanted` of all items."""
        if p[par.STATISTIC] == par.RANKED:
            if p[par.MEMORY] < 1:
                self.leaders.expire(now, p[par.MEMORY])
            deepest = wanted * self.span
            if deepest > DEEPEST_RANK and coins.uniform() * deepest > DEEPEST_RANK:
                return
            self.leaders.add(density, now)
        elif p[par.STATISTIC] == par.MEAN:
            weight, gap = 1 / min(self.seen + 1, self.span), density - self.centre
            self.centre += weight * gap
            self.variance = (1 - weight) * (self.variance + weight * gap * gap)
        elif p[par.STATISTIC] == par.PEAK:
            self.centre = max(density, self.centre * (1 - 1 / self.span))
        elif density > self.centre:
            self.centre = min(density, self.centre * (1 + p[par.STEP])) if self.centre > 0 else density
        else:
            self.centre /= 1 + p[par.STEP] * wanted
        self.seen += 1

    def level(self, p: Floats, wanted: float) -> float:
        """Return the statistic, which is 0 if it has no items."""
        if p[par.STATISTIC] != par.RANKED:
            return self.centre + p[par.DEVIATIONS] * math.sqrt(self.variance)
        better = int(min(wanted * min(self.seen, self.span), DEEPEST_RANK - 1) + p[par.TRIM])
        return self.leaders.densities[min(better, self.leaders.count - 1)] if self.leaders.count else 0.0
