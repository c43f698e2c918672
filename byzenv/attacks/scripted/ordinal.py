"""Scripted attacks on the secretary, value and matroid games. Each returns its variants, as lists of bursts."""

import numpy as np

from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.scenarios.moves.ladders import FRACTIONS, QUANTILES, just_above, just_below
from byzenv.scenarios.slots import Slots

Variants = list[list[Burst]]


def _high_values(instance: ByzantineInstance) -> list[float]:
    """Where value counts, a very high red is a gift if it is picked, so lower ones are tried too."""
    best, n = just_above(instance.greens.descending, 1), instance.setting.n
    return [n * best] if instance.has(Capability.RANKS) else [best * factor for factor in (1, 2, 4, 16, n)]


def _low_values(instance: ByzantineInstance) -> list[float]:
    greens = instance.greens.descending
    ranked = [just_above(greens, max(3, round(share * len(greens)))) for share in QUANTILES]
    return [*ranked, just_below(greens, 2), *(fraction * greens[1] for fraction in FRACTIONS)]


def early_high(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place one red above every green, at time 0."""
    return [[Burst(0.0, value)] for value in _high_values(instance)]


def staircase(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place a high red at the end of every slot but the last, each lower than the one before."""
    times = slots.ends[: max(1, slots.count - 1)]
    return [[Burst(time, value * (1 + 1e-3 * (1 - time))) for time in times] for value in _high_values(instance)]


def decoys(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place a red just below the second-best green at the start of every slot but the first."""
    return [[Burst(time, just_below(instance.greens.descending, 2)) for time in slots.starts[1:]]]


def bait(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place equal mediocre reds at the start of every slot, to set thresholds and then just reach them."""
    return [[Burst(time, value) for time in slots.starts] for value in _low_values(instance)]


def padding(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place worthless reds, all at once or spread out, which dilute samples and use up careless picks."""
    each = max(1, instance.reds // slots.count)
    return [[Burst(0.0, 0.0, instance.reds)], [Burst(time, 0.0, each) for time in slots.starts]]


def false_scale(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place reds that fall steeply from slot to slot, so that each estimate of the scale is far too high."""
    best, times = just_above(instance.greens.descending, 1), slots.ends[: max(1, slots.count - 1)]
    heights = np.linspace(1, 0, len(times) + 1)[:-1]
    tops = (4.0, 64.0, instance.setting.n, instance.setting.n**2)
    return [[Burst(time, best * top**height) for time, height in zip(times, heights, strict=True)] for top in tops]


def blockers(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Start every slot with cheap copies of the best basis, which take its places in the matroid."""
    rank = instance.setting.rank
    return [
        [Burst(time, value, rank) for time in slots.starts[first:]]
        for value in _low_values(instance)
        for first in (0, 1)
    ]
