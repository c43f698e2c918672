"""The generalist: one rehearsing policy for all games, trained on the population by baselines/generalist.py."""

import functools

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.move_scorer import MoveScorer
from byzenv.attacks.learned.policy import Layers
from byzenv.attacks.learned.rehearsed import rehearsed_attack
from byzenv.attacks.learned.shipped import AGENTS
from byzenv.attacks.saving.policies import WEIGHTS, policy_layers, read_tensors
from byzenv.scenarios.scenario import Scenario

GENERALIST = "generalist"
FOLDER = AGENTS / GENERALIST


@functools.cache
def generalist_layers() -> Layers:
    return policy_layers(read_tensors(FOLDER / WEIGHTS, "policy")[0])


def generalist_attack(scenario: Scenario, seed: int, effort: float) -> Attack:
    """Return the generalist's attack. It has not learned to design, so it tries the designer's corners in turn."""
    policy = MoveScorer(scenario, generalist_layers(), False)
    return rehearsed_attack(GENERALIST, scenario, policy, True, seed, effort, designs=False)
