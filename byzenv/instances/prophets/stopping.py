"""Compute the optimal thresholds for picking one item, by backward induction."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.prophets.items import ItemValues

# Items are solved in blocks of this many, so that a slow stretch does not cost further rounds over all items.
_BLOCK = 8192
# The iteration ends once no value changes by more than this share, which is near the rounding error.
_TOLERANCE = 1e-11


def stopping_thresholds(items: ItemValues) -> Floats:
    """Return an array whose entry t is the optimal expected value of one pick from the items after t."""
    worth = np.zeros(len(items) + 1)
    for stop in range(len(items), 0, -_BLOCK):
        first = max(0, stop - _BLOCK)
        worth[first : stop + 1] = _continuation_values(items.window(first, stop), worth[stop])
    # A threshold rounded above the best value still to come would refuse that value.
    best_to_come = np.append(np.maximum.accumulate(items.tops[::-1])[::-1], 0.0)
    return np.minimum(worth, best_to_come)[1:]


def _continuation_values(items: ItemValues, afterwards: float) -> Floats:
    """Return W_t, the optimal expected value from item t on, where `afterwards` is the value after the last item.

    The recurrence W_t = W_{t+1} + E(V_t - W_{t+1})⁺ is solved by policy iteration, since a loop over items is too slow.
    Each round settles at least one more item; in practice a handful of rounds settle all.
    """
    worth = np.full(len(items) + 1, afterwards)
    for _ in range(len(items)):
        later = worth[1:]
        change = _solve_backward(later + items.excess(later) - worth[:-1], 1 - items.above(later))
        worth[:-1] += change
        if np.all(np.abs(change) <= _TOLERANCE * worth[:-1]):
            break
    return worth


def _solve_backward(terms: Floats, factors: Floats) -> Floats:
    """Solve x_t = terms_t + factors_t · x_{t+1} in place, doubling the reach with each pass."""
    reach = 1
    while reach < len(terms):
        terms[:-reach] += factors[:-reach] * terms[reach:]
        factors[:-reach] *= factors[reach:]
        reach *= 2
    return terms
