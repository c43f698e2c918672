"""Cutting an attack down to the fewest reds or raises, and the lowest values, that keep its damage."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from byzenv.attacks.attack import affordable
from byzenv.base.arrays import Floats, Ints
from byzenv.games.randomness import TUNING, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

ROUNDS = 20
MOST_TRIALS = 64
# The score may rise by this share of itself, or of the damage if that is less.
TOLERANCE = 0.01
CHECKS = 10
# Each takes the excess of a high value over the ordinary to this power.
POWERS = (1 / 2, 1 / 4, 1 / 16, 1 / 1024)


def shrink(scenario: Scenario, schedule: Schedules, seed: int, work: float) -> Schedules:
    """Cuts are proposed on some episodes, and only those stand that also pass on many fresh ones."""
    proposing, checking = stream(seed, TUNING, 3).spawn(2)
    scenario = scenario.for_tuning
    seeds = episode_seeds(checking, 0, affordable(scenario, 0.6 * work, CHECKS, least=8, most=50_000))
    before = scenario.match.scores(schedule, seeds)[:, 0]
    damage = max(
        0.0, scenario.match.mean_scores(scenario.unattacked(), seeds[: 4 + len(seeds) // 4])[0] - before.mean()
    )
    slack = TOLERANCE * min(before.mean(), damage) + 1e-5 * damage + 1e-12

    def rise(smaller: Schedules) -> float:
        changes = scenario.match.scores(smaller, seeds)[:, 0] - before
        return float(changes.mean() + changes.std() / math.sqrt(len(seeds)))

    chain = [schedule.with_amounts(kept[None]) for kept in _cuts(scenario, schedule, proposing, 0.4 * work, slack)]
    # Where the damage fades gradually, the last cut to pass has passed by luck.
    schedule = _last_passing(chain, rise, slack, near=5 * slack + 0.02 * damage)
    lowered = [schedule.lowered(scenario.instance, power) for power in POWERS]
    if np.array_equal(lowered[-1].numbers(), schedule.numbers()):
        return schedule
    return _last_passing([schedule, *lowered], rise, slack, near=0)


def _last_passing(
    chain: Sequence[Schedules], rise: Callable[[Schedules], float], slack: float, near: float
) -> Schedules:
    """The chain runs from a schedule that is known to be good to ever smaller ones."""
    passed, failed, index, excess = 0, len(chain), len(chain) - 1, math.inf
    while failed - passed > 1:
        if (change := rise(chain[index])) <= slack:
            passed = index
        else:
            failed, excess = index, change
        index = (passed + failed) // 2
    return chain[3 * passed // 4 if excess < near else passed]


def _cuts(
    scenario: Scenario, schedule: Schedules, sequence: np.random.SeedSequence, work: float, slack: float
) -> list[Ints]:
    """Ever smaller amounts. Each round tries one cut on every part, then applies as many as it can."""
    chain = [kept := schedule.amounts().copy()]
    trials = 3 + min(MOST_TRIALS, int(np.count_nonzero(kept)))
    seeds = episode_seeds(sequence, 0, affordable(scenario, work, 10 * trials, least=2, most=20_000))

    def scores(amounts: Ints) -> Floats:
        return scenario.match.mean_scores(schedule.with_amounts(amounts), seeds)

    limit, cut, budget = scores(kept[None])[0] + slack, 1.0, 10 * trials
    for _ in range(ROUNDS):
        used = np.flatnonzero(kept)
        if not len(used) or budget < 0:
            break
        parts = np.array_split(used, min(len(used), MOST_TRIALS))
        cuts = np.zeros((len(parts), len(kept)), np.int64)
        for row, part in enumerate(parts):
            cuts[row, part] = np.ceil(cut * kept[part])
        alone = scores(kept - cuts)
        # The last parts go first among equals, and the most harmless before the others.
        harmless = (len(alone) - 1 - np.argsort(alone[::-1], kind="stable"))[: np.count_nonzero(alone <= limit)]
        budget -= len(parts) + len(harmless) * (len(parts) > 1)
        if len(harmless):
            smaller = kept - cuts[harmless].cumsum(axis=0)
            failing = np.flatnonzero(scores(smaller[1:]) > limit) if len(smaller) > 1 else np.zeros(0, int)
            chain.extend(smaller[: failing[0] + 1] if len(failing) else smaller)
            kept = chain[-1]
        elif cut * kept.max() <= 1:
            break
        else:
            cut /= 2
    return chain
