"""Choosing among attacks, on episodes that they all share and on which none of them is scored."""

import math
from collections.abc import Sequence

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

# One in so many survives each heat of a race.
SURVIVAL = 4
MOST_HEAT_EPISODES = 50_000


def compare(attacks: Sequence[Attack], sequence: np.random.SeedSequence, episodes: int) -> list[float]:
    """Return the mean score of each attack on the same tuning episodes, or its exact score if it has one."""
    return [tuning_mean(one, episodes, sequence) if one.exact_score is None else one.exact_score for one in attacks]


def tuning_score(attack: Attack, seed: int, budget: Budget, most: int | None = None) -> float:
    """Return the score by which a finished attack is compared with others. It was not tuned on these episodes."""
    episodes = episodes_for(attack, budget, least=4)
    return compare([attack], stream(seed, Stream.CHOOSING_ATTACKS), min(episodes, most or episodes))[0]


def successive_halving(
    scenario: Scenario, schedules: Schedules, sequence: np.random.SeedSequence, budget: Budget
) -> int:
    """Return the index of the lowest-scoring schedule. Each heat gives the best quarter four times the episodes.

    The first schedule runs to the end and wins ties, so a search never loses its incumbent to a short run.
    """
    running = np.arange(schedules.attacks)
    totals, played = np.zeros(len(running)), 0
    heats = math.ceil(math.log(len(running), SURVIVAL))
    for _ in range(heats):
        episodes = budget.split(heats).episodes(scenario, len(running), most=MOST_HEAT_EPISODES)
        seeds = episode_seeds(sequence, played, episodes)
        totals[running] += episodes * scenario.for_tuning.scoring_match.mean_scores(schedules.rows(running), seeds)
        played += episodes
        ahead = running[np.argsort(totals[running], kind="stable")]
        running = np.union1d(0, ahead[: math.ceil(len(running) / SURVIVAL)])
    return int(running[totals[running].argmin()])
