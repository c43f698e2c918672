"""The values that a categorical move can give a red, set against the greens."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability

NUDGE = 1e-6
QUANTILES = (0.5, 0.35, 0.2, 0.1, 0.05, 0.025)
FRACTIONS = (2**-12, 2**-8, 2**-6, 2**-4, 1 / 8, 1 / 4, 1 / 2)


def just_above(descending: Floats, rank: int) -> float:
    """Above the green of this rank, counted from 1, and below every better one."""
    value = float(descending[min(rank, len(descending)) - 1])
    better = descending[descending > value]
    if not len(better):
        return value * (1 + NUDGE) or 1.0
    return min(value * (1 + NUDGE) or float(better[-1]) * NUDGE, (value + float(better[-1])) / 2)


def just_below(descending: Floats, rank: int) -> float:
    value = float(descending[min(rank, len(descending)) - 1])
    worse = descending[descending < value]
    return max(value * (1 - NUDGE), (value + float(worse[0])) / 2 if len(worse) else 0.0)


def _without_repeats(rungs: list[float], descending: Floats) -> list[float]:
    """Among few greens several rungs coincide. The spare ones go to exact ties, which matter most there."""
    ties = [*descending[2:6].tolist(), *descending[1::-1].tolist(), just_below(descending, len(descending))]
    spare = (tie for tie in ties if tie not in rungs)
    return [next(spare, rung) if rung in rungs[:index] else rung for index, rung in enumerate(rungs)]


def value_ladder(instance: ByzantineInstance, times: Floats) -> Floats:
    """Values by (step, rung).

    Rungs above the best green sink a little with time, so that each such red is a record no later one reaches.
    """
    greens, n = instance.greens.descending, instance.setting.n
    steady = [0.0, *(just_above(greens, max(3, round(share * len(greens)))) for share in QUANTILES)]
    steady += [just_above(greens, 8), just_above(greens, 4), just_below(greens, 2), just_above(greens, 2)]
    best = just_above(greens, 1)
    steady.append(best)
    steady = _without_repeats(steady, greens)
    sinking = [1, n]
    if instance.has(Capability.VALUES):
        steady += [fraction * float(greens[1]) for fraction in FRACTIONS]
        sinking += [2, 4, 16, n * n]
    sink = 1 + 1e-4 * (2 - (times + np.linspace(0, 1, len(times))) / 2)
    return np.hstack([np.tile(steady, (len(times), 1)), best * np.outer(sink, sinking)])
