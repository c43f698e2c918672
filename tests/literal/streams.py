"""An episode's items as a list, and what an algorithm knows before the first."""

import functools
from typing import Any, NamedTuple

import numpy as np

from byzenv.games.engine import BASE, SEEN
from byzenv.instances.matroids import NO_ELEMENT
from literal.feasibility import Independent, Knapsack


class Item(NamedTuple):
    position: int
    time: float
    value: float
    size: list[float]
    element: int


class Known(NamedTuple):
    n: int
    d: int
    budget: float
    rank: int
    estimate: float | None
    prophet: Any
    # Makes an empty set of picks.
    bag: Any


def known_of(instance):
    setting = instance.setting
    if setting.matroid:
        bag = functools.partial(Independent, setting.matroid)
    else:
        bag = functools.partial(Knapsack, setting.budget, setting.d)
    return Known(setting.n, setting.d, setting.budget, setting.rank, setting.estimate, setting.prophet, bag)


def stream_of(scenario, schedule, seed):
    if scenario.instance.setting.prophet:
        return _raised(scenario, schedule, seed)
    return _merged(scenario, schedule, seed)


def _merged(scenario, schedule, seed):
    instance = scenario.instance
    arrivals, targets = [], instance.targets.tolist()
    for time, value, reds, size, target in zip(*(column[0].tolist() for column in schedule), strict=True):
        for red in range(reds):
            arrivals.append((time, value, size, NO_ELEMENT if target < 0 else targets[(target + red) % len(targets)]))
    orders, values, sizes = (
        scenario.match.draw(np.array([seed])).orders,
        instance.greens.values.tolist(),
        instance.greens.sizes.tolist(),
    )
    for time, green in zip(orders.time[0].tolist(), orders.green[0].tolist(), strict=True):
        arrivals.append((time, values[green], sizes[green], green))
    return [Item(position, *rest) for position, rest in enumerate(sorted(arrivals, key=lambda arrival: arrival[0]))]


def _raised(scenario, schedule, seed):
    """Raises can follow the algorithm's price, so the values come from a played episode."""
    instance = scenario.instance
    log = scenario.match.replay(schedule, seed)
    levels = np.repeat(schedule.level[0], np.diff(schedule.ends, prepend=0)) * instance.references
    # A value set exactly to the compiled price could miss the literal one by a rounding error.
    on_price = log[:, SEEN] > np.maximum(log[:, BASE], levels)
    values = np.where(on_price, log[:, SEEN] * (1 + 1e-10), log[:, SEEN]).tolist()
    sizes = instance.base.sizes.tolist()
    return [Item(t, t / len(values), value, sizes[t], t) for t, value in enumerate(values)]


def split(stream, ends):
    """The items up to ends[0], those in (ends[0], ends[1]], and so on; last come those after every end."""
    pieces, piece = [[] for _ in range(len(ends) + 1)], 0
    for item in stream:
        while piece < len(ends) and item.time > ends[piece]:
            piece += 1
        pieces[piece].append(item)
    return pieces


def without_loops(known, stream):
    return [item for item in stream if known.bag().fits(item)]


def highest(items):
    return max((item.value for item in items), default=-np.inf)


def first_reaching(items, threshold):
    """A list of that one item, or an empty list."""
    for item in items:
        if item.value >= threshold:
            return [item]
    return []


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))
