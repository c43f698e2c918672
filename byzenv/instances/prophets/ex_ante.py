"""Solve the ex-ante relaxation of a prophet instance, in which the budget need only hold in expectation.

The paper uses it in `sec:non-robust-prophet`.
"""

import math
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.instances.prophets.clearing import clearing_prices
from byzenv.instances.prophets.instance import ProphetInstance

# A budget of 0 may have no finite price, so the price of this negligible budget stands in for it.
_LEAST_BUDGET = 1e-12
# This relative margin absorbs rounding in sums over the items.
_ROUNDING = 1e-12
# A row has budget to spare only if more than this share is unused. Less may be the barrier's doing.
_LEAST_SPARE_SHARE = 1e-3
# Rounding a price to this many digits turns 9.999999999999998 back into the atom 10.
_PRICE_DIGITS = 14


class ExAnte(NamedTuple):
    """A solution of the relaxation gives the chance of picking each item, the prices and the expected value."""

    chances: Floats  # [n] x*: item t is picked when its value is in its top x*_t quantile
    prices: Floats  # [d] the duals of the budget rows
    value: float


def ex_ante(instance: ProphetInstance, budget: float) -> ExAnte:
    """Maximise Σ E[V_t; V_t in its top x_t quantile] subject to Σ a_t x_t ≤ budget.

    The chances are always feasible, and their value is within about a millionth of the optimum
    (1e-4 where the budget covers only a millionth of the items). Identical items get identical chances,
    and a value of 0 is never picked.
    """
    if not 0 <= budget < math.inf:
        raise InputError(f"budget must be finite and at least 0, not {budget!r}")
    return instance.remember(("ex_ante", budget), lambda: _solve(instance, budget))


def _solve(instance: ProphetInstance, budget: float) -> ExAnte:
    """Price the rows whose budget is scarce, and return the chances and the value that follow from those prices."""
    chances, prices = instance.above(0.0), np.zeros(instance.d)
    scarce = chances @ instance.sizes > budget
    if scarce.any():
        sizes = instance.sizes if scarce.all() else instance.sizes[:, scarce]
        prices[scarce], chances = clearing_prices(instance.items, sizes, max(budget, _LEAST_BUDGET))
        chances = _within_budget(chances, instance.sizes, budget)
    cutoffs = instance.draw(np.minimum(1 - chances, np.nextafter(1, 0))[None], 0)[0]
    if scarce.any():
        prices = _polished_prices(instance, budget, prices, chances, cutoffs)
    # The top x quantile is worth the least x · level + E(V - level)⁺ over levels, reached at its cutoff.
    worth = np.minimum(*(chances * at + instance.excess(at) for at in (cutoffs, instance.sizes @ prices)))
    return ExAnte(chances, prices, float(worth[chances > 0].sum()))


def _within_budget(chances: Floats, sizes: Floats, budget: float) -> Floats:
    """Return the chances, scaled down if need be so that the expected use of every row fits the budget."""
    use = float(np.max(chances @ sizes))
    if use <= budget:
        return chances
    return np.where(sizes.any(axis=1), chances * (budget / use * (1 - _ROUNDING)), chances)


def _polished_prices(
    instance: ProphetInstance, budget: float, prices: Floats, chances: Floats, cutoffs: Floats
) -> Floats:
    """Return the prices without the small errors that barrier and blur leave, where the dual bound gets no worse.

    A row with budget to spare gets the price 0, and a lone positive price is moved onto the nearest cutoff.
    """

    def bound(at: Floats) -> float:
        return float(budget * at.sum() + instance.excess(instance.sizes @ at).sum())

    allowed = bound(prices) * (1 + _ROUNDING)
    # Only the barrier holds up the price of a row that has budget to spare.
    spare = budget - chances @ instance.sizes > budget * np.maximum(prices / prices.max(), _LEAST_SPARE_SHARE)
    if bound(freed := np.where(spare, 0.0, prices)) <= allowed:
        prices = freed
    if np.count_nonzero(prices) != 1:
        return prices
    # A lone price often equals an atom. Make that exact, or rounding would decide whether the atom pays.
    costs = instance.sizes @ prices
    ratios = cutoffs[costs > 0] / costs[costs > 0]
    nearest = prices * ratios[np.argmin(np.abs(ratios - 1))]
    on_atom = np.array([float(f"{price:.{_PRICE_DIGITS}g}") for price in nearest])
    return on_atom if bound(on_atom) <= allowed else prices
