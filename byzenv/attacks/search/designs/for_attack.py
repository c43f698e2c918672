"""The design on which a given kind of attack, such as a script, does the most harm."""

from collections.abc import Callable

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.search.designs.changes import intricacy, legal_corners, varied_designs
from byzenv.attacks.search.designs.racing import ranking
from byzenv.attacks.search.designs.search import INTRICACY_COST
from byzenv.games.randomness import Stream, stream
from byzenv.games.tiers import Design
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Nominal seconds at an effort of 1.
FOR_ATTACK_WORK = 8.0
ROUNDS, RIVALS = 6, 16
# The effort of the attack on each design that is tried, against that on the last.
TRIAL_SHARE = 0.02


def design_for(
    scenario: ScenarioToDesign, attacking: Callable[[Scenario, float], Attack], seed: int, effort: float
) -> Attack:
    """`attacking` makes the attack on an ordinary scenario, with some effort."""
    designer, sequence = scenario.designer, stream(seed, Stream.DESIGN_FOR_ATTACK)
    rng, designs = np.random.default_rng(sequence.spawn(1)[0]), legal_corners(designer)

    def attack_on(design: Design, draft: bool) -> Attack:
        return attacking(scenario.on_design(design, draft), effort * (TRIAL_SHARE if draft else 1))

    for _ in range(max(1, round(ROUNDS * min(1, effort) ** 0.5))):
        handicaps = 1 + INTRICACY_COST * np.array([*map(intricacy, designs)])
        attacks = [attack_on(design, draft=True) for design in designs]
        best = designs[ranking(attacks, handicaps, sequence, FOR_ATTACK_WORK * effort / ROUNDS)[0]]
        designs = [best, *varied_designs(designer, best, RIVALS, rng)]
    return attack_on(designs[0], draft=False)
