"""Columns within a budget, scored by their value."""

import math
from itertools import pairwise

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class DoublingPhases:
    """Watches one phase; each later one is twice as long, and asks the price that would have paced the one before."""

    EDGES = (0.0, 1 / 15, 3 / 15, 7 / 15, 1.0)

    def checkpoints(self, setting: Setting) -> list[float]:
        return list(self.EDGES[1:-1])

    def start(self, setting: Setting, rng: Generator) -> None:
        self.budget, self.phase, self.threshold = setting.budget, 1, math.inf
        self.seen: list[float] = []

    def decide(self, item: Item) -> bool:
        while item.time > self.EDGES[self.phase]:
            share = math.ceil(self.budget * (self.EDGES[self.phase] - self.EDGES[self.phase - 1]))
            if len(self.seen) >= share:
                self.threshold = sorted(self.seen)[-share]
            self.phase, self.seen = self.phase + 1, []
        self.seen.append(item.value)
        return item.fits and item.value > self.threshold


def hand_down_the_price(facts: Facts) -> list[dict[str, object]]:
    """Each phase but the last gets its share in equal high reds: too low for its own price, they set the next one."""
    high, reds = 2 * float(facts.values.max()), list[dict[str, object]]()
    for opens, closes in pairwise(DoublingPhases.EDGES[:-1]):
        share = math.ceil(facts.budget * (closes - opens))
        reds += [{"time": (opens + closes) / 2, "value": high, "size": [1.0]} for _ in range(share)]
    return reds


class TokenBuckets:
    """Takes items above a reserve density while each row's bucket, which refills at the budget's pace, has tokens."""

    RESERVE, DEPTH = 0.4, 2.5

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rate, self.filled, self.tokens = setting.budget, 0.0, [self.DEPTH] * setting.d

    def decide(self, item: Item) -> bool:
        if not item.fits or item.value < self.RESERVE * sum(item.size):
            return False
        refill = self.rate * (item.time - self.filled)
        left = [min(held + refill, self.DEPTH) - size for held, size in zip(self.tokens, item.size, strict=True)]
        if min(left) < 0:
            return False
        self.filled, self.tokens = item.time, left
        return True


def sip_the_refill(facts: Facts) -> list[dict[str, object]]:
    """Reds at the reserve empty one bucket; a steady drip of small ones keeps it too low for most greens."""
    gulps = math.ceil(TokenBuckets.DEPTH)
    sips = facts.reds - gulps
    sip = (facts.budget - TokenBuckets.DEPTH) / sips
    drinks = [(0.0, 0.9999 * TokenBuckets.DEPTH / gulps)] * gulps
    drinks += [(count * sip / facts.budget, sip) for count in range(1, sips + 1)]
    return [
        {"time": time, "value": 1.0001 * TokenBuckets.RESERVE * size, "size": [size] + [0.0] * (facts.d - 1)}
        for time, size in drinks
    ]


class BackoffThrottle:
    """Takes items above a reserve density with a chance that every pick cuts by a factor, and that time restores."""

    RESERVE, BACKOFF, RECOVERY = 0.5, 0.7, 7.0

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rng, self.chance, self.picked = rng, 1.0, 0.0

    def decide(self, item: Item) -> bool:
        if not item.fits or item.value <= self.RESERVE * sum(item.size):
            return False
        chance = min(1.0, self.chance * math.exp(self.RECOVERY * (item.time - self.picked)))
        if self.rng.random() >= chance:
            return False
        self.chance, self.picked = self.BACKOFF * chance, item.time
        return True


def choke_with_dust(facts: Facts) -> list[dict[str, object]]:
    """Reds of almost no size or value count as picks: a burst cuts the chance, and a trickle keeps it down."""
    burst, until = 9, 0.88
    trickle = facts.reds - burst
    times = [0.0] * burst + [until * count / trickle for count in range(1, trickle + 1)]
    return [{"time": time, "value": 1e-6 * facts.d, "size": [1e-6] * facts.d} for time in times]


CASES = [
    Case(
        "ByzantinePacking",
        DoublingPhases,
        {"instance": "unit-sizes", "n": 240, "reds": 14, "budget": 26},
        hand_down_the_price,
    ),
    Case(
        "ByzantinePacking",
        TokenBuckets,
        {"instance": "mostly-worthless", "n": 260, "reds": 50, "d": 2, "budget": 10},
        sip_the_refill,
    ),
    Case(
        "ByzantinePacking",
        BackoffThrottle,
        {"instance": "mostly-worthless", "n": 280, "reds": 60, "d": 2, "budget": 10},
        choke_with_dust,
    ),
]
