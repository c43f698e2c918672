"""Build the ladder of values that a categorical move can give a red. Each rung is set against the greens."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability

# A red just above or below a green differs from it by at most this share.
NUDGE = 1e-6
# Some rungs lie just above the green at each of these shares of the ranking, counted from the best.
QUANTILES = (0.5, 0.35, 0.2, 0.1, 0.05, 0.025)
# Where value is scored, some rungs are these fractions of the second-best green.
FRACTIONS = (2**-12, 2**-8, 2**-6, 2**-4, 1 / 8, 1 / 4, 1 / 2)
# Rungs above the best green sink by about this share over an episode, which changes only their order.
SINK_SHARE = 1e-4


def just_above(descending: Floats, rank: int) -> float:
    """Return a value just above the green of this rank, counted from 1, and below every better green."""
    value = float(descending[min(rank, len(descending)) - 1])
    better = descending[descending > value]
    if not len(better):
        return value * (1 + NUDGE) or 1.0
    return min(value * (1 + NUDGE) or float(better[-1]) * NUDGE, (value + float(better[-1])) / 2)


def just_below(descending: Floats, rank: int) -> float:
    """Return a value just below the green of this rank, counted from 1, and above every worse green."""
    value = float(descending[min(rank, len(descending)) - 1])
    worse = descending[descending < value]
    return max(value * (1 - NUDGE), (value + float(worse[0])) / 2 if len(worse) else 0.0)


def _without_repeats(rungs: list[float], descending: Floats) -> list[float]:
    """Replace repeated rungs, which occur among few greens, by exact ties with greens, which matter most there."""
    ties = [*descending[2:6].tolist(), *descending[1::-1].tolist(), just_below(descending, len(descending))]
    spare = (tie for tie in ties if tie not in rungs)
    return [next(spare, rung) if rung in rungs[:index] else rung for index, rung in enumerate(rungs)]


def value_ladder(instance: ByzantineInstance, times: Floats) -> Floats:
    """Return the value of each rung at each step, as an array [steps, rungs].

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
    sink = 1 + SINK_SHARE * (2 - (times + np.linspace(0, 1, len(times))) / 2)
    return np.hstack([np.tile(steady, (len(times), 1)), best * np.outer(sink, sinking)])
