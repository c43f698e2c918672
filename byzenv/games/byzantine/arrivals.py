"""Draw independent uniform arrival times for the greens, already sorted."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.jit import jit, lean
from byzenv.games.byzantine.ziggurat import exponential_at
from byzenv.games.randomness import ARRIVALS, for_use, uniform_at

# A shuffle of this many greens stays in the processor's cache.
BUCKET = 1 << 14


class Orders(NamedTuple):
    """Orders list the greens by arrival: each one's time, value and index. Each array is [orders, greens]."""

    time: Floats
    value: Floats
    green: Ints


def draw_orders(values: Floats, seeds: Ints, reuse: Orders | None = None) -> Orders:
    """Draw an order of the greens for each seed, into the first rows of `reuse` if that is given."""
    shape = (len(seeds), len(values))
    orders = reuse or Orders(np.empty(shape), np.empty(shape), np.empty(shape, np.int64))
    _fill_orders(values, for_use(seeds, ARRIVALS), orders)
    return orders


def repeated_order(values: Floats, times: Floats, greens: Ints, count: int) -> Orders:
    """Return so many orders, in all of which greens[k] arrives at times[k]."""
    return Orders._make(np.tile(column, (count, 1)) for column in (times, values[greens], greens))


@jit
def _fill_orders(values: Floats, seeds: Ints, orders: Orders) -> None:
    ends = np.empty(1 + len(values) // BUCKET, np.int64)
    for row in range(len(seeds)):
        value, green = orders.value[row], orders.green[row]
        _sorted_uniforms(seeds[row], orders.time[row])
        if len(ends) == 1:
            _shuffle_few(seeds[row], values, value, green)
            continue
        _scatter(seeds[row], values, value, green, ends)
        for bucket in range(len(ends)):
            _shuffle(seeds[row], value, green, ends[bucket - 1] if bucket else 0, ends[bucket])


@jit
def move_greens(orders: Orders, greens: Ints, times: Floats) -> None:
    """Let greens[k] arrive at times[i, k] in order i. All other greens keep their times."""
    for row in range(len(times)):
        time, value, green = orders.time[row], orders.value[row], orders.green[row]
        for k in range(len(greens)):
            place = 0
            while green[place] != greens[k]:
                place += 1
            worth, step = value[place], 1 if times[row, k] > time[place] else -1
            while 0 <= place + step < len(time) and (times[row, k] - time[place + step]) * step > 0:
                time[place], value[place], green[place] = time[place + step], value[place + step], green[place + step]
                place += step
            time[place], value[place], green[place] = times[row, k], worth, greens[k]


@lean
def _sorted_uniforms(seed: int, time: Floats) -> None:
    """Fill `time` with sorted uniforms, made without sorting as partial sums of exponentials over their total."""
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
def _scatter(seed: int, values: Floats, value: Floats, green: Ints, ends: Ints) -> None:
    """Scatter the greens into random buckets, laid end to end. Shuffling each bucket then shuffles the whole."""
    count, buckets = len(values), len(ends)
    for bucket in range(buckets):
        ends[bucket] = 0
    for i in range(count):
        ends[int(uniform_at(seed, count + i) * buckets)] += 1
    first = 0
    for bucket in range(buckets):
        ends[bucket], first = first, first + ends[bucket]
    for i in range(count):
        bucket = int(uniform_at(seed, count + i) * buckets)
        value[ends[bucket]], green[ends[bucket]] = values[i], i
        ends[bucket] += 1


@lean
def _shuffle_few(seed: int, values: Floats, value: Floats, green: Ints) -> None:
    """Shuffle greens that fit in one bucket. The result is that of `_shuffle`, but three simple loops run faster."""
    # Each place first holds its draw. Kept as floats in `value`, the draws make this many times slower on some chips.
    for place in range(len(values)):
        green[place] = int(uniform_at(seed, place) * (place + 1))
    for place in range(len(values)):
        other = np.uint64(green[place])
        green[place] = green[other]
        green[other] = place
    for place in range(len(values)):
        value[place] = values[np.uint64(green[place])]


@lean
def _shuffle(seed: int, value: Floats, green: Ints, first: int, end: int) -> None:
    """Shuffle the entries from `first` to before `end` in place, by Fisher and Yates's method."""
    for place in range(first + 1, end):
        # Unsigned indices skip the check for negative ones.
        i, j = np.uint64(place), np.uint64(first + int(uniform_at(seed, place) * (place - first + 1)))
        value[i], value[j] = value[j], value[i]
        green[i], green[j] = green[j], green[i]
