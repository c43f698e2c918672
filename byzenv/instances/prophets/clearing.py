"""Find prices at which the expected demand of independent items just fits a budget.

The prices minimise the convex dual B·Σp + Σ_t E(V_t - ⟨a_t, p⟩)⁺, which has a kink at every atom. So each item's cost
is blurred over a window, a log barrier keeps prices positive and demand below the budget, and Newton's method follows
the minimum as blur and barrier shrink. A step is a few passes over the items, whatever their distributions.
"""

import math
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.items import ItemValues

# The blur shrinks by this factor from one stage to the next, from a quarter of the cost to about a millionth.
_SHRINK = 4
_BLURS = 0.25 / float(_SHRINK) ** np.arange(10)
_EPSILON = float(np.finfo(np.float64).eps)
_MOST_NEWTON_STEPS = 200
_MOST_LINE_STEPS = 60
# A stage ends once the residual is this share of the barrier. The next stage moves the minimum anyway.
_RESIDUAL_SHARE = 0.1
# This share of the Hessian's diagonal is added, so that rows with proportional sizes do not make it singular.
_RIDGE = 1e-14
# A line search ends once only this share of the slope is left, or its bracket is too narrow to split.
_SLOPE_SHARE, _NARROWEST_BRACKET = 0.3, 1e-12
# A secant step is kept within these shares of the bracket, so that the bracket always shrinks.
_LEAST_PART, _MOST_FIRST_PART, _MOST_PART = 0.1, 0.5, 0.75
# The search for a first price covers this many powers of 2, since values may span many orders of magnitude.
_PRICE_OCTAVES = 256


class _Demand(NamedTuple):
    """The demand at some prices says how likely each item is to be bought, and how much budget that leaves."""

    prices: Floats
    chances: Floats  # [n] the chance that an item is worth its blurred cost
    slopes: Floats  # [n] how fast each chance falls as the cost rises
    slack: Floats  # [d] budget left over
    noise: Floats  # [d] how far rounding may have moved the slack


class _SmoothedDual(NamedTuple):
    """This is the dual objective, made smooth by one amount of blur and one weight of the barrier."""

    items: ItemValues
    sizes: Floats
    budget: float
    blur: float
    barrier: float

    def demand(self, prices: Floats) -> _Demand:
        """Return the demand at these prices.

        An item's chance is the mean of P(V > level) over the levels within cost · (1 ± blur).
        """
        costs = self.sizes @ prices
        low, high = costs * (1 - self.blur), costs * (1 + self.blur)
        most, least = self.items.above(low), self.items.above(high)
        width = np.where(high > low, high - low, 1.0)
        chances = np.clip((self.items.capped_mean(high) - self.items.capped_mean(low)) / width, least, most)
        slopes = ((1 - self.blur) * (most - chances) + (1 + self.blur) * (chances - least)) / width
        noise = np.minimum(most - least, _EPSILON / self.blur) @ self.sizes
        return _Demand(prices, chances, slopes, self.budget - chances @ self.sizes, noise)

    def gradient(self, demand: _Demand) -> Floats:
        """Return the gradient of the objective with respect to the prices."""
        return demand.slack - self.barrier / demand.prices

    def minimise(self, prices: Floats) -> _Demand:
        """Minimise the objective by Newton's method from these prices, and return the demand at the minimum."""
        demand = self.demand(prices)
        for _ in range(_MOST_NEWTON_STEPS):
            # In units of the current prices, the barrier's curvature is the same for every row.
            residual = demand.prices * self.gradient(demand)
            if np.all(np.abs(residual) <= _RESIDUAL_SHARE * self.barrier + demand.prices * demand.noise):
                break
            moving = demand.slopes > 0
            costs = self.sizes[moving] * demand.prices
            hessian = costs.T @ (costs * demand.slopes[moving, None])
            curvature = np.maximum(demand.prices * demand.slack, self.barrier) + _RIDGE * hessian.diagonal()
            step = np.linalg.solve(hessian + np.diag(curvature), -residual)
            before, demand = demand, self._line_search(demand, step * demand.prices)
            if np.array_equal(before.prices, demand.prices):
                break
        return demand

    def _line_search(self, start: _Demand, direction: Floats) -> _Demand:
        """Move the prices along `direction` until the slope has mostly gone, and return the demand there.

        The objective is convex, so the slope only rises along the way.
        """
        initial = float(self.gradient(start) @ direction)
        # A price at most halves in a step: one that falls too far takes many steps to climb back.
        length = 1 / max(1.0, 2 * float(np.max(-direction / start.prices)))
        short, short_slope, best = 0.0, initial, start
        long, long_slope = math.inf, math.inf
        for _ in range(_MOST_LINE_STEPS):
            trial = self.demand(start.prices + length * direction)
            slope = float(self.gradient(trial) @ direction)
            if abs(slope) <= _SLOPE_SHARE * abs(initial) or (slope < 0 and long == math.inf):
                return trial
            if slope < 0:
                short, short_slope, best = length, slope, trial
            else:
                long, long_slope = length, slope
            if long - short <= _NARROWEST_BRACKET * long:
                break
            part = short_slope / (short_slope - long_slope) if short_slope < long_slope else 0.5
            length = short + (long - short) * min(
                max(part, _LEAST_PART), _MOST_FIRST_PART if short == 0 else _MOST_PART
            )
        return best


def clearing_prices(items: ItemValues, sizes: Floats, budget: float) -> tuple[Floats, Floats]:
    """Return the clearing prices [d], and the chance [n] that each item is bought at them.

    Every row of `sizes` must be scarce: its expected demand would exceed the budget if the price were 0.
    """
    d = sizes.shape[1]
    prices = np.full(d, _common_price(items, sizes, budget))
    previous = None
    for blur in _BLURS:
        guess = prices
        if previous is not None:
            # For a small blur the prices are nearly linear in it, so the last two stages predict the next.
            guess = np.maximum(prices + (prices - previous) / _SHRINK, prices / (2 * _SHRINK))
        dual = _SmoothedDual(items, sizes, budget, blur, barrier=blur * budget * guess.max() / d)
        demand = dual.minimise(guess)
        previous, prices = (None if blur == _BLURS[0] else prices), demand.prices
        # With less blur, rounding would swamp the barrier.
        if _SHRINK**2 * np.max(prices * demand.noise) > dual.barrier:
            break
    return prices, demand.chances


def _common_price(items: ItemValues, sizes: Floats, budget: float) -> float:
    """Return, within a factor of 2, the lowest price at which demand fits if every row has that same price."""
    totals = sizes.sum(axis=1)
    # By Markov's inequality, demand fits at the upper end.
    high = math.log2(items.excess(0.0).sum() / budget)
    low = high - _PRICE_OCTAVES
    while high - low > 1:
        middle = (low + high) / 2
        fits = np.max(items.above(totals * 2**middle) @ sizes) <= budget
        low, high = (low, middle) if fits else (middle, high)
    return 2 ** ((low + high) / 2)
