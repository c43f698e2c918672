"""Cutting an attack down to the fewest reds or raises, and the lowest values, that keep its damage."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from byzenv.attacks.budget import Budget
from byzenv.base.arrays import Floats, Ints
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

PROPOSING_SHARE, CHECKING_SHARE = 0.4, 0.6
MOST_PROPOSING_EPISODES, MOST_CHECKING_EPISODES = 20_000, 50_000
# A round tries at most so many cuts. The budget pays for so many full rounds, and later rounds are smaller.
MOST_TRIALS, AFFORDABLE_ROUNDS, ROUNDS = 64, 10, 20
# The score may rise by this share of itself, or of the damage if that is less.
TOLERANCE = 0.01
# A score near 0 may still rise by this share of the damage.
LEAST_TOLERANCE = 1e-5
# A cut that fails by less than so many times the tolerance, plus this share of the damage, fails only narrowly.
NEAR_TOLERANCES, NEAR_DAMAGE = 5, 0.02
# About so many attacks are checked on the fresh episodes.
CHECKS = 10
# Each step of lowering takes the excess of a high value over the ordinary to this power.
POWERS = (1 / 2, 1 / 4, 1 / 16, 1 / 1024)


def shrink(scenario: Scenario, schedule: Schedules, seed: int, budget: Budget) -> Schedules:
    """Cuts are proposed on some episodes, and only those stand that also pass on many fresh ones."""
    proposing, checking = stream(seed, Stream.SHRINKING).spawn(2)
    scenario = scenario.for_tuning
    seeds = episode_seeds(
        checking, 0, budget.share(CHECKING_SHARE).episodes(scenario, CHECKS, 8, MOST_CHECKING_EPISODES)
    )
    before = scenario.match.scores(schedule, seeds)[:, 0]
    damage = max(
        0.0, scenario.match.mean_scores(scenario.unattacked(), seeds[: 4 + len(seeds) // 4])[0] - before.mean()
    )
    slack = TOLERANCE * min(before.mean(), damage) + LEAST_TOLERANCE * damage + 1e-12

    def rise(smaller: Schedules) -> float:
        changes = scenario.match.scores(smaller, seeds)[:, 0] - before
        return float(changes.mean() + changes.std() / math.sqrt(len(seeds)))

    chain = [
        schedule.with_amounts(kept[None])
        for kept in _cuts(scenario, schedule, proposing, budget.share(PROPOSING_SHARE), slack)
    ]
    # Where the damage fades gradually, the last cut to pass has passed by luck.
    schedule = _last_passing(chain, rise, slack, near=NEAR_TOLERANCES * slack + NEAR_DAMAGE * damage)
    lowered = [schedule.lowered(scenario.instance, power) for power in POWERS]
    if np.array_equal(lowered[-1].numbers(), schedule.numbers()):
        return schedule
    return _last_passing([schedule, *lowered], rise, slack, near=0)


def _last_passing(
    chain: Sequence[Schedules], rise: Callable[[Schedules], float], slack: float, near: float
) -> Schedules:
    """Bisect a chain of ever smaller schedules, the first known to be good. After a narrow failure, step back."""
    passed, failed, index, excess = 0, len(chain), len(chain) - 1, math.inf
    while failed - passed > 1:
        if (change := rise(chain[index])) <= slack:
            passed = index
        else:
            failed, excess = index, change
        index = (passed + failed) // 2
    return chain[3 * passed // 4 if excess < near else passed]


def _cuts(
    scenario: Scenario, schedule: Schedules, sequence: np.random.SeedSequence, budget: Budget, slack: float
) -> list[Ints]:
    """Return ever smaller amounts. Each round tries one cut on every part, then applies as many as it can."""
    chain = [kept := schedule.amounts().copy()]
    trials = 3 + min(MOST_TRIALS, int(np.count_nonzero(kept)))
    seeds = episode_seeds(
        sequence, 0, budget.episodes(scenario, AFFORDABLE_ROUNDS * trials, 2, MOST_PROPOSING_EPISODES)
    )

    def scores(amounts: Ints) -> Floats:
        return scenario.match.mean_scores(schedule.with_amounts(amounts), seeds)

    limit, cut, trials_left = scores(kept[None])[0] + slack, 1.0, AFFORDABLE_ROUNDS * trials
    for _ in range(ROUNDS):
        used = np.flatnonzero(kept)
        if not len(used) or trials_left < 0:
            break
        parts = np.array_split(used, min(len(used), MOST_TRIALS))
        cuts = np.zeros((len(parts), len(kept)), np.int64)
        for row, part in enumerate(parts):
            cuts[row, part] = np.ceil(cut * kept[part])
        alone = scores(kept - cuts)
        # The last parts go first among equals, and the most harmless before the others.
        harmless = (len(alone) - 1 - np.argsort(alone[::-1], kind="stable"))[: np.count_nonzero(alone <= limit)]
        trials_left -= len(parts) + len(harmless) * (len(parts) > 1)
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
