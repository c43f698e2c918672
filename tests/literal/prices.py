"""The algorithms that solve LPs. With ties an LP has many solutions, so these are for data without."""

import math

import numpy as np
from scipy.optimize import linprog

from literal.packing import interval_rule
from literal.streams import dot


def packing_lp(items, budget):
    sizes = np.array([item.size for item in items]).T
    solution = linprog([-item.value for item in items], sizes, [budget] * len(sizes), bounds=(0, 1))
    assert solution.success
    return solution


def _priced(known, stream, margins):
    """`margins` maps each count of items at which prices are set to the share of the budget held back."""
    prices, bag = None, known.bag()
    for t, item in enumerate(stream, 1):
        if prices is not None and item.value > dot(prices, item.size):
            bag.add(item)
        if t in margins:
            prices = -packing_lp(stream[:t], (1 - margins[t]) * t / known.n * known.budget).ineqlin.marginals
    return bag.items


def one_time_prices(known, stream, coins, epsilon=0.1):
    return _priced(known, stream, {math.ceil(epsilon * known.n): epsilon})


def dynamic_prices(known, stream, coins, epsilon=1 / 32):
    counts = [math.ceil(epsilon * known.n) * 2**doublings for doublings in range(known.n.bit_length())]
    return _priced(known, stream, {t: epsilon * math.sqrt(known.n / t) for t in counts if t < known.n})


def primal_resolve(known, stream, coins):
    coins, bag = coins.fork(), known.bag()
    for t, item in enumerate(stream, 1):
        share = packing_lp(stream[:t], t / known.n * known.budget).x[-1] if item.value > 0 else 0.0
        if coins.chance(share):
            bag.add(item)
    return bag.items


def agrawal_devanur(known, stream, coins, epsilon=0.1):
    count = math.ceil(epsilon * known.n)
    optimum = -packing_lp(stream[:count], count / known.n * known.budget).fun * known.n / count
    rest, budget = stream[count:], known.budget - 1
    return interval_rule(rest, known.d, optimum / known.budget, budget, epsilon, min(budget / len(rest), 1))
