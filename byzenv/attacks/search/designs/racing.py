"""Choosing among attacks that each bring their own instance."""

import math

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.racing import SURVIVAL, compare
from byzenv.attacks.scoring import episodes_for
from byzenv.base.arrays import Floats

MOST_EPISODES = 100_000
# Scores below this count as equal. A design could push on only by stretching its values over more powers of ten.
NEGLIGIBLE = 1e-6


def common_means(attacks: list[Attack], sequence: np.random.SeedSequence, work: float) -> Floats:
    """On the same fresh seeds. Designs with as many greens then meet the same arrivals."""
    episodes = min(episodes_for(attacks[0], Budget(work).split(len(attacks)), least=2), MOST_EPISODES)
    return np.maximum(compare(attacks, sequence.spawn(1)[0], episodes), NEGLIGIBLE)


def ranking(attacks: list[Attack], handicaps: Floats, sequence: np.random.SeedSequence, work: float) -> list[int]:
    """By successive halving of the scores times the handicaps, the best first. The first runs to the end."""
    order, running = np.arange(len(attacks)), len(attacks)
    totals, heats = np.zeros(running), max(1, math.ceil(math.log(running, SURVIVAL)))
    for _ in range(heats):
        ahead = np.union1d(0, order[:running])
        behind = order[~np.isin(order, ahead)]
        totals[ahead] += common_means([attacks[one] for one in ahead], sequence, work / heats) / running
        scores = totals[ahead] * handicaps[ahead]
        order = np.append(ahead[np.lexsort((handicaps[ahead], scores))], behind)
        running = max(2, -(-running // SURVIVAL))
    return order.tolist()
