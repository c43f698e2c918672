"""The prophet algorithms. The package supplies facts about the distributions, which have their own tests."""

import math

from byzenv.instances.prophets.benchmark import base_optimum
from byzenv.instances.prophets.ex_ante import ex_ante
from literal.learners import reweighted
from literal.streams import dot


def _taking(known, wanted):
    """Take each wanted item that fits. A game of one pick is over after it."""

    def play(stream, coins):
        bag = known.bag()
        return bag.fill(item for item in stream if wanted(item))

    return play


def threshold(known, tau=1.0):
    return _taking(known, lambda item: item.value >= tau)


def half_mean(known):
    return threshold(known, known.prophet.expected_max() / 2)


def median(known):
    middle = known.prophet.median_of_max()
    if sum(known.prophet.excess(middle)) >= middle:
        return _taking(known, lambda item: item.value > middle)
    return threshold(known, middle)


def backward_induction(known):
    ahead = [0.0] * known.n
    for t in reversed(range(1, known.n)):
        ahead[t - 1] = ahead[t] + float(known.prophet.excess(ahead[t])[t])
    return _taking(known, lambda item: item.value >= ahead[item.position])


def static_prices(known):
    prices = ex_ante(known.prophet, known.budget).prices.tolist()
    return _taking(known, lambda item: item.value > dot(prices, item.size) * (1 - 1e-9))


def buckets(known, ratio=1.5, slack=0.5):
    k, optimum = max(1, int(known.budget)), base_optimum(known.prophet).value
    floors = [optimum]
    while floors[-1] > optimum / (10 * k):
        floors.append(optimum / ratio ** len(floors))
    rooms, dearer = [], 0.0
    for floor in floors:
        expected = max(0.0, min(k, float(known.prophet.at_least(floor).sum())) - dearer)
        rooms.append(math.ceil(expected + slack * math.sqrt(expected) - 1e-9))
        dearer += expected

    def play(stream, coins):
        bag, held = known.bag(), [0] * len(floors)
        for item in stream:
            fitting = [i for i, floor in enumerate(floors) if item.value >= floor and held[i] < rooms[i]]
            if fitting and bag.fits(item):
                held[fitting[0]] += 1
                bag.hold(item)
        return bag.items

    return play


def prophet_lagrangian(known, share=0.25):
    d, budget = known.d, known.budget - 1
    gamma = base_optimum(known.prophet).value / max(budget, 1)
    planned = ex_ante(known.prophet, share * budget).chances.tolist() if budget > 0 else [0.0] * known.n

    def play(stream, coins):
        duals, load, picks = [1 / (d + 1)] * (d + 1), [0.0] * d, []
        for item, plan in zip(stream, planned, strict=True):
            if max(load) > budget:
                break
            x = item.value - gamma * dot(duals[:d], item.size) > 0
            if x:
                picks.append(item)
                load = [used + size for used, size in zip(load, item.size, strict=True)]
            duals = reweighted(duals, [*(size * x - size * plan for size in item.size), 0], 1 / 2)
        return picks

    return play


def robust_prophet(known, share=0.25):
    cut = base_optimum(known.prophet).value / 40
    chopped = known.prophet.truncated(cut) if max(known.prophet.tops) > cut else known.prophet
    low = prophet_lagrangian(known._replace(prophet=chopped), share)

    def play(stream, coins):
        if coins.part([1 / 2] * 2) == 0:
            return low([item._replace(value=min(item.value, cut)) for item in stream], coins)
        return next(([item] for item in stream if item.value > cut and known.bag().fits(item)), [])

    return play
