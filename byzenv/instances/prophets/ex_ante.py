"""The ex-ante relaxation of `sec:non-robust-prophet`: the budget holds only in expectation."""

import math
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.instances.prophets.clearing import clearing_prices
from byzenv.instances.prophets.instance import ProphetInstance


class ExAnte(NamedTuple):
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
    chances, prices = instance.above(0.0), np.zeros(instance.d)
    scarce = chances @ instance.sizes > budget
    if scarce.any():
        sizes = instance.sizes if scarce.all() else instance.sizes[:, scarce]
        # A budget of 0 may have no finite price; that of a negligible budget stands in for it.
        prices[scarce], chances = clearing_prices(instance.items, sizes, max(budget, 1e-12))
        chances = _within_budget(chances, instance.sizes, budget)
    cutoffs = instance.draw(np.minimum(1 - chances, np.nextafter(1, 0))[None], 0)[0]
    if scarce.any():
        prices = _sharpened(instance, budget, prices, chances, cutoffs)
    # The top x quantile is worth the least x · level + E(V - level)⁺ over levels, reached at its cutoff.
    worth = np.minimum(*(chances * at + instance.excess(at) for at in (cutoffs, instance.sizes @ prices)))
    return ExAnte(chances, prices, float(worth[chances > 0].sum()))


def _within_budget(chances: Floats, sizes: Floats, budget: float) -> Floats:
    use = float(np.max(chances @ sizes))
    if use <= budget:
        return chances
    return np.where(sizes.any(axis=1), chances * (budget / use * (1 - 1e-12)), chances)


def _sharpened(instance: ProphetInstance, budget: float, prices: Floats, chances: Floats, cutoffs: Floats) -> Floats:
    """Remove the traces of barrier and blur, wherever the dual bound gets no worse for it."""

    def bound(at: Floats) -> float:
        return float(budget * at.sum() + instance.excess(instance.sizes @ at).sum())

    allowed = bound(prices) * (1 + 1e-12)
    # Only the barrier holds up the price of a row that has budget to spare.
    spare = budget - chances @ instance.sizes > budget * np.maximum(prices / prices.max(), 1e-3)
    if bound(freed := np.where(spare, 0.0, prices)) <= allowed:
        prices = freed
    if np.count_nonzero(prices) != 1:
        return prices
    # A lone price often equals an atom. Make that exact, or rounding would decide whether the atom pays.
    costs = instance.sizes @ prices
    ratios = cutoffs[costs > 0] / costs[costs > 0]
    on_atom = np.array([float(f"{price:.14g}") for price in prices * ratios[np.argmin(np.abs(ratios - 1))]])
    return on_atom if bound(on_atom) <= allowed else prices
