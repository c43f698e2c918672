"""Independent uniform arrival times for the greens, produced already sorted."""

from typing import NamedTuple

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.compiled.jit import jit, lean
from byzenv.games.randomness import ARRIVALS, for_use, uniform_at
from byzenv.games.ziggurat import exponential_at

# A shuffle of this many greens stays in the processor's cache.
PILE = 1 << 14


class Orders(NamedTuple):
    """Green arrivals in time order. Each array is (orders, greens)."""

    time: Floats
    value: Floats
    green: Ints


def draw_orders(values: Floats, seeds: Ints, reuse: Orders | None = None) -> Orders:
    """An order for each seed, in the first rows of `reuse` if that is given."""
    shape = (len(seeds), len(values))
    orders = reuse or Orders(np.empty(shape), np.empty(shape), np.empty(shape, np.int64))
    _fill(values, for_use(seeds, ARRIVALS), *orders)
    return orders


@jit
def _fill(values: Floats, seeds: Ints, time: Floats, value: Floats, green: Ints) -> None:
    ends = np.empty(1 + len(values) // PILE, np.int64)
    for row in range(len(seeds)):
        _sorted_uniforms(seeds[row], time[row])
        _deal(seeds[row], values, value[row], green[row], ends)
        for pile in range(len(ends)):
            _shuffle(seeds[row], value[row], green[row], ends[pile - 1] if pile else 0, ends[pile])


@lean
def _sorted_uniforms(seed: int, time: Floats) -> None:
    """Partial sums of exponentials, over their total, are distributed as sorted uniforms."""
    # The draws before these belong to the shuffle.
    total, count = 0.0, 2 * len(time)
    for i in range(len(time)):
        gap, count = exponential_at(seed, count)
        total += gap
        time[i] = total
    scale = 1 / (total + exponential_at(seed, count)[0])
    for i in range(len(time)):
        time[i] *= scale


@lean
def _deal(seed: int, values: Floats, value: Floats, green: Ints, ends: Ints) -> None:
    """Deal the greens onto random piles, laid end to end. Shuffling each pile then shuffles the whole."""
    count, piles = len(values), len(ends)
    if piles == 1:
        for i in range(count):
            value[i], green[i] = values[i], i
        ends[0] = count
        return
    for pile in range(piles):
        ends[pile] = 0
    for i in range(count):
        ends[int(uniform_at(seed, count + i) * piles)] += 1
    first = 0
    for pile in range(piles):
        ends[pile], first = first, first + ends[pile]
    for i in range(count):
        pile = int(uniform_at(seed, count + i) * piles)
        value[ends[pile]], green[ends[pile]] = values[i], i
        ends[pile] += 1


@lean
def _shuffle(seed: int, value: Floats, green: Ints, first: int, end: int) -> None:
    for place in range(first + 1, end):
        # Unsigned indices skip the check for negative ones.
        i, j = np.uint64(place), np.uint64(first + int(uniform_at(seed, place) * (place - first + 1)))
        value[i], value[j] = value[j], value[i]
        green[i], green[j] = green[j], green[i]
