"""Choosing among attacks that each bring their own instance."""

import math

import numpy as np

from byzenv.attacks.attack import SURVIVAL, Attack
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.base.arrays import Floats
from byzenv.scenarios.scenario import Scenario

MOST_EPISODES = 100_000
# Scores below this count as equal. A design could push on only by stretching its values over more powers of ten.
NEGLIGIBLE = 1e-6


def common_means(scenario: Scenario, attacks: list[Attack], sequence: np.random.SeedSequence, work: float) -> Floats:
    """On the same fresh seeds. Designs with as many greens then meet the same arrivals."""
    episodes = min(episodes_for(scenario, attacks[0], work / len(attacks), least=2), MOST_EPISODES)
    (common,) = sequence.spawn(1)
    means = [
        tuning_mean(scenario, one, episodes, common) if one.exact_score is None else one.exact_score for one in attacks
    ]
    return np.maximum(means, NEGLIGIBLE)


def ranking(
    scenario: Scenario, attacks: list[Attack], handicaps: Floats, sequence: np.random.SeedSequence, work: float
) -> list[int]:
    """By successive halving of the scores times the handicaps, the best first. The first runs to the end."""
    order, running = np.arange(len(attacks)), len(attacks)
    totals, heats = np.zeros(running), max(1, math.ceil(math.log(running, SURVIVAL)))
    for _ in range(heats):
        ahead = np.union1d(0, order[:running])
        behind = order[~np.isin(order, ahead)]
        totals[ahead] += common_means(scenario, [attacks[one] for one in ahead], sequence, work / heats) / running
        scores = totals[ahead] * handicaps[ahead]
        order = np.append(ahead[np.lexsort((handicaps[ahead], scores))], behind)
        running = max(2, -(-running // SURVIVAL))
    return order.tolist()
