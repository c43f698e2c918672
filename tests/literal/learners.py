"""The two online learners, as single update steps on lists."""

import math

from scipy.optimize import brentq


def reweighted(chances, rewards, rate):
    weights = [chance * (1 + rate * reward) for chance, reward in zip(chances, rewards, strict=True)]
    total = sum(weights)
    return [weight / total for weight in weights]


def multi_scale_start(scales, rate):
    """The logarithms of the opening chances."""
    smallest = scales.index(min(scales))
    return [math.log(rate / len(scales) + (1 - rate) * (expert == smallest)) for expert in range(len(scales))]


def multi_scale_step(logs, gains, scales, rate):
    def moved(shift):
        return [log + (rate * gain - shift) / scale for log, gain, scale in zip(logs, gains, scales, strict=True)]

    def surplus(shift):
        return sum(map(math.exp, moved(shift))) - 1

    if not any(gains) or surplus(0.0) <= 1e-14:
        return moved(0.0)
    return moved(brentq(surplus, 0.0, 2 * max(scales), xtol=1e-14 * min(scales), maxiter=1000))


def drawn(logs, uniform):
    total = 0.0
    for expert, log in enumerate(logs):
        total += math.exp(log)
        if uniform < total:
            return expert
    return len(logs) - 1
