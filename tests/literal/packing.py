"""The paper's packing algorithms, and dual descent."""

import math

from literal.controls import sample
from literal.learners import drawn, multi_scale_start, multi_scale_step, reweighted
from literal.streams import dot, split
from literal.unit_sizes import cascade


def interval_rule(items, d, gamma, budget, rate=1 / 2, pace=None):
    """With a `pace`, the refined rule: it has one more expert, which stands for the zero vector."""
    experts = d if pace is None else d + 1
    duals, load, picks = [1 / experts] * experts, [0.0] * d, []
    for item in items:
        if max(load) > budget:
            break
        x = item.value - gamma * dot(duals[:d], item.size) > 0
        if x:
            picks.append(item)
            load = [used + size for used, size in zip(load, item.size, strict=True)]
        rewards = [size * x for size in item.size] if pace is None else [*(size * x - pace for size in item.size), 0]
        duals = reweighted(duals, rewards, rate)
    return picks


def interval_lp(known, stream, coins, gamma=None):
    return interval_rule(stream, known.d, known.estimate / known.budget if gamma is None else gamma, known.budget - 1)


def _across_intervals(known, stream, coins, intervals, rate, epsilon=None, opens=0.0):
    count = intervals or int(max(1, min(known.budget / 4, 2 * math.sqrt(known.budget), 1000)))
    budget, coins = known.budget - count, coins.fork()
    # The learner only needs the scales up to a common factor, so they start at 1.
    scales, ratio = [1.0], 2 if epsilon is None else 1 / (1 - epsilon)
    while scales[-1] < 64 * known.n**2:
        scales.append(scales[-1] * ratio)
    grid = [known.estimate / (64 * known.n * max(budget, 1)) * scale for scale in scales]
    refinement = {} if epsilon is None else {"rate": epsilon, "pace": min(budget / known.n, 1)}
    logs, picks = multi_scale_start(scales, rate), []
    for items in split(stream, [opens + (1 - opens) * i / count for i in range(1, count)]):
        runs = [interval_rule(items, known.d, gamma, budget / count, **refinement) for gamma in grid]
        picks += runs[drawn(logs, coins.uniform())]
        gains = []
        for run, gamma, scale in zip(runs, grid, scales, strict=True):
            value, cap = sum(item.value for item in run), gamma * budget / count
            gains.append(scale * (min(value, cap) / cap if cap > 0 else 1))
        logs = multi_scale_step(logs, gains, scales, rate)
    return picks


def byzlp(known, stream, coins, intervals=None, rate=0.5):
    return _across_intervals(known, stream, coins, intervals, rate)


def byzlp_refined(known, stream, coins, intervals=None, rate=0.5, epsilon=0.25):
    return _across_intervals(known, stream, coins, intervals, rate, epsilon)


def robust_packing(known, stream, coins, intervals=None, rate=0.5):
    procedure = coins.part([1 / 3] * 3)
    if procedure == 0:
        return sample(known, stream, coins)
    if procedure == 2:
        return cascade(known._replace(estimate=None), stream, coins)
    estimate = max((item.value for item in stream if item.time < 1 / 2), default=0.0)
    second_half = [item for item in stream if item.time >= 1 / 2]
    return _across_intervals(known._replace(estimate=estimate), second_half, coins, intervals, rate, opens=1 / 2)


def dual_descent(known, stream, coins, step=None):
    step = known.estimate / (known.d * known.budget**1.5) if step is None else step
    prices, bag = [0.0] * known.d, known.bag()
    for item in stream:
        proposed = item.value > dot(prices, item.size)
        if proposed:
            bag.add(item)
        prices = [
            max(0.0, price + step * (size * proposed - known.budget / known.n))
            for price, size in zip(prices, item.size, strict=True)
        ]
    return bag.items
