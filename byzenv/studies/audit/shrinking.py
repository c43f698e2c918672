"""Cutting an attack down to the fewest reds or raises that keep its damage."""

import numpy as np

from byzenv.attacks.attack import affordable
from byzenv.base.arrays import Floats, Ints
from byzenv.games.randomness import TUNING, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

ROUNDS = 12
MOST_TRIALS = 256
# The score may rise by this share of itself, or of the damage if that is less.
TOLERANCE = 0.02


def shrink(scenario: Scenario, schedule: Schedules, seed: int, work: float) -> Schedules:
    """Each round tries one cut on every part, then applies as many as it can, the most harmless first."""
    kept = schedule.amounts().copy()
    episodes = affordable(scenario, work, 6 * (2 + min(MOST_TRIALS, int(np.count_nonzero(kept)))), least=8, most=20_000)
    seeds = episode_seeds(stream(seed, TUNING, 3), 0, episodes)

    def scores(trials: Ints) -> Floats:
        return scenario.match.mean_scores(schedule.with_amounts(trials), seeds)

    attacked, unattacked = scores(np.array([kept, 0 * kept]))
    damage = max(unattacked - attacked, 0.0)
    limit = attacked + TOLERANCE * min(attacked, damage) + 1e-4 * damage + 1e-12
    cut = 1.0
    for _ in range(ROUNDS):
        used = np.flatnonzero(kept)
        if not len(used) or cut < 1 / 8:
            break
        parts = np.array_split(used, min(len(used), MOST_TRIALS))
        cuts = np.zeros((len(parts), len(kept)), np.int64)
        for row, part in enumerate(parts):
            cuts[row, part] = np.ceil(cut * kept[part])
        alone = scores(kept - cuts)
        harmless = np.argsort(alone, kind="stable")[: np.count_nonzero(alone <= limit)]
        if len(harmless):
            trials = kept - cuts[harmless].cumsum(axis=0)
            kept = trials[np.flatnonzero(scores(trials) <= limit)[-1]]
        elif kept.max() == 1:
            break
        else:
            cut /= 2
    return schedule.with_amounts(kept[None])
