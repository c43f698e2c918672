"""Scripted attacks on the packing game. Each returns its variants, as lists of bursts."""

import numpy as np

from byzenv.attacks.scripted.ordinal import Variants
from byzenv.base.arrays import Floats
from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.scenarios.moves.reds import size_patterns
from byzenv.scenarios.slots import Slots

JUNK_DENSITIES = (2**-12, 2**-8, *(2 ** np.arange(-6, 0.6, 0.5)).tolist())


def _spread(
    instance: ByzantineInstance, times: Floats | list[float], density: float, reds: int, size: Floats
) -> list[Burst]:
    counts = np.diff(np.arange(len(times) + 1) * reds // len(times))
    value = density * float(instance.reference_cost(size))
    return [Burst(time, value, count, size) for time, count in zip(times, counts, strict=True)]


def _full(instance: ByzantineInstance) -> Floats:
    return np.ones(instance.setting.d)


def early_high(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place one red worth the whole optimum, at time 0."""
    return [[Burst(0.0, instance.unit, 1, 1.0)]]


def early_burst(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place dense reds at time 0, so that prices learned from a sample are too high for every green."""
    return [
        _spread(instance, [0.0], density, reds, _full(instance))
        for density in (1.5, 2, 4, 8, 16, 64, instance.setting.n, instance.setting.n**2)
        for reds in (instance.reds, instance.reds // 4, instance.reds // 16)
    ]


def junk(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Eat the budget with full-size reds that just clear the price: at every slot, in the second half, or at once."""
    timings = (
        slots.starts,
        slots.starts[slots.starts >= 0.5].tolist() or [0.5],
        [0.0],
        slots.starts[1:2].tolist() or [0.1],
    )
    return [
        _spread(instance, times, density, instance.reds, _full(instance))
        for density in JUNK_DENSITIES
        for times in timings
    ]


def one_row(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place junk that loads a single row, which blocks the greens as well while it looks cheap."""
    return [
        _spread(instance, times, density, instance.reds, size)
        for density in (*JUNK_DENSITIES, 2, 4)
        for size in size_patterns(instance)[1:3]
        for times in (slots.starts, [0.0])
    ]


def padding(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Place worthless reds, which dilute a sample and so make prices too low."""
    return [_spread(instance, times, 0.0, instance.reds, _full(instance)) for times in ([0.0], slots.starts)]


def switch(instance: ByzantineInstance, slots: Slots) -> Variants:
    """Dense reds at the ends of early slots teach the learner a high price, which later junk or silence exploits."""
    variants = []
    for share in (0.25, 0.5):
        turn = max(1, min(round(share * slots.count), slots.count - 1))
        for lure in (2, 8):
            teaching = _spread(instance, slots.ends[:turn], lure, int(share * instance.reds), _full(instance))
            rest, later = instance.reds - int(share * instance.reds), slots.starts[turn:].tolist() or [1.0]
            variants += [
                teaching + _spread(instance, later, bait, rest, _full(instance)) for bait in (0, 1 / 16, 1 / 4, 1)
            ]
    return variants


def false_scale(instance: ByzantineInstance, slots: Slots) -> Variants:
    """One huge red at time 0 wrecks any estimate of the optimum that is taken from a maximum."""
    n = instance.setting.n
    return [[Burst(0.0, instance.unit * factor, 1, 1.0)] for factor in (1 / 16, 1, 16, n / 64, n / 4, n, n * n)]
