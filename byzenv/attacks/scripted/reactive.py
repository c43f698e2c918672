"""A scripted attack that needs an adaptive adversary, written as the weights of a policy."""

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.policy import Policy
from byzenv.base.errors import InputError
from byzenv.envs.batches.adaptive import AdaptiveBatch
from byzenv.envs.batches.base import CLOCK_FEATURES
from byzenv.scenarios.moves.ladders import just_below
from byzenv.scenarios.moves.reds import SingleMoves
from byzenv.scenarios.scenario import Scenario

SKIP = 0


def cover(scenario: Scenario) -> Attack:
    """Place decoys. If the second-best green arrives before the best, hide it with a higher red as its slot ends."""
    if not scenario.adaptive:
        raise InputError("cover reacts to arrivals, which an oblivious adversary cannot see; set adversary=adaptive")
    stepped = scenario.varied(
        actions="categorical", per_slot=2, **({"slots": None} if scenario.moves.box_width else {})
    )
    moves = stepped.moves
    assert isinstance(moves, SingleMoves)
    greens, rungs = moves.instance.greens.descending, moves.ladder[0]
    decoy, high = 1 + np.argmax(rungs == just_below(greens, 2)), 1 + np.argmax(rungs > greens[0])
    watched = moves.steps + CLOCK_FEATURES + AdaptiveBatch.first_watched
    weight = np.zeros((moves.choices[0], moves.steps + CLOCK_FEATURES + AdaptiveBatch.features), np.float32)
    weight[SKIP, : moves.steps] = 1
    weight[decoy, 2 : moves.steps : 2] = 2
    best_has_arrived, second_just_arrived = watched, watched + 3
    weight[high, second_just_arrived], weight[high, best_has_arrived] = 3, -3
    return Attack(
        "cover", "scripted", scenario, policy=Policy(stepped, [(weight, np.zeros(len(weight), np.float32))], False)
    )
