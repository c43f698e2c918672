"""Cutting an attack down to the fewest reds or raises that keep its damage."""

from typing import Any

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.attacks.attack import affordable
from byzenv.envs.scenario import Scenario
from byzenv.games.plans import Plans
from byzenv.games.randomness import TUNING, episode_seeds, stream

ROUNDS = 12
MOST_TRIALS = 256
# The score may rise by this share of itself, or of the damage if that is less.
TOLERANCE = 0.02


def amounts(script: Any) -> Ints:
    """For each burst its reds; for each slot of raises, 1 if it raises anything."""
    if isinstance(script, Plans):
        return script.reds[0, :-1]
    return ((script.level[0] > 0) | (script.cap[0] > 0)).astype(np.int64)


def _with_amounts(script: Any, kept: Ints) -> Any:
    scripts = script.rows([0] * len(kept))
    if isinstance(scripts, Plans):
        scripts.reds[:, -1] += (scripts.reds[:, :-1] - kept).sum(axis=1)
        scripts.reds[:, :-1] = kept
    else:
        scripts.level[kept == 0] = scripts.cap[kept == 0] = 0
    return scripts


def shrink(scenario: Scenario, script: Any, seed: int, work: float) -> Any:
    """Each round tries one cut on every part, then applies as many as it can, the most harmless first."""
    kept = amounts(script).copy()
    episodes = affordable(scenario, work, 6 * (2 + min(MOST_TRIALS, int(np.count_nonzero(kept)))), least=8, most=20_000)
    seeds = episode_seeds(stream(seed, TUNING, 3), 0, episodes)

    def scores(trials: Any) -> Floats:
        return scenario.mean_scores(_with_amounts(script, np.array(trials)), seeds)

    attacked, unattacked = scores([kept, 0 * kept])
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
    return _with_amounts(script, kept[None])
