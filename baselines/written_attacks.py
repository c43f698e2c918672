"""Attacks that were written from an algorithm's code. They compete for records, and no audit uses them."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from settings import MATROID_SEARCH, ROBUST_PROPHET, SECRETARY, Setting

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.attacks.search.plans.candidates import Bench, Candidate, Problem
from byzenv.attacks.search.plans.designs import legal_corners
from byzenv.attacks.search.plans.search import USUAL
from byzenv.attacks.specs import build_attack
from byzenv.games.byzantine.designers.greens import DISTINCT
from byzenv.games.randomness import Stream, stream
from byzenv.games.tiers import Design, Tier
from byzenv.scenarios.rehearsal.moves import Aim, Move, Timing, flat, inner_times
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Each variant of an idea is scored for so many nominal seconds.
CHOOSING = Budget(0.15)
TWO_GREENS = Tier(2, 1.0, DISTINCT)


class Written(NamedTuple):
    attack: Attack
    moves: Candidate | None
    idea: str


def written_attacks(setting: Setting) -> Iterator[Written]:
    if not setting.is_designed or "reds" in dict(setting.arguments):
        return
    if setting.game == SECRETARY and setting.algorithm != "dynkin":
        idea = "a pile that Search must halve, high reds that steer it and stop Struct, and decoys"
        yield best_variant(setting, _halvings(setting.scenario()), idea)
    if setting.algorithm == MATROID_SEARCH.algorithm:
        yield best_variant(
            setting, _ladders(setting.scenario()), "rising junk, and then ladders beside two parallel greens"
        )
    if setting == ROBUST_PROPHET.designed():
        attack = build_attack(ROBUST_PROPHET.at(instance="one-long-shot").scenario(), "plan-search", 0, 0.2)
        yield Written(attack, None, "1,999 zeros and then a 1 with chance 1/2,000, with the raises of `plan-search`")


def _halvings(scenario: Scenario) -> Iterator[Candidate]:
    """Yield variants that differ in how long the high reds go on, and in whether the pile lies above the greens."""
    n, marks = scenario.instance.setting.n, inner_times(scenario.match.rule.checkpoints())
    # A pile of n reds lasts for about so many halvings. In a mixture the checkpoints of all parts are mingled.
    halvings = int(math.log2(n))
    decoys = Move(Timing.AFTER_CHECKPOINTS, marks[0], 1.0, aim=Aim.OVER, share=1.0)
    for level in (2.0, -1.0):
        pile = Move(amount=flat(math.log(n)), level=flat(level), rise=flat(1))
        for last in marks[halvings - 3 : halvings + 1] if scenario.guarantee() else marks[1:]:
            steering = Move(Timing.BEFORE_CHECKPOINTS, marks[1], last, level=flat(1), aim=Aim.UNDER)
            yield Candidate(Design((TWO_GREENS,)), (pile, decoys, steering))


def _ladders(scenario: Scenario) -> Iterator[Candidate]:
    """Yield variants that differ in how the ladders' tops rise from one checkpoint to the next."""
    assert isinstance(scenario, ScenarioToDesign)
    parallel = [design for design in legal_corners(scenario.designer) if design.tiers[0].pattern == 1][-1]
    # Each junk red dwarfs the last, so every threshold that follows an early maximum takes the next one.
    junk = Move(Timing.AFTER_CHECKPOINTS, 0.0, 0.49, level=flat(-60, 24))
    last_junk = Move(Timing.AFTER_CHECKPOINTS, 0.5, 1.0, level=flat(-27))
    for top, slope in ((-3.2, 1.4), (-2.8, 1.4), (-3.5, 0.7), (-2.5, 0.7)):
        ladders = last_junk._replace(amount=flat(math.log(24)), level=flat(top, slope), rise=flat(8, slope))
        yield Candidate(parallel, (junk, last_junk, ladders))


def best_variant(setting: Setting, variants: Iterable[Candidate], idea: str) -> Written:
    """Return the variant that scores lowest on tuning episodes."""
    scenario, sequence = setting.scenario(), stream(0, Stream.SCRIPT_VARIANTS)
    checkpoints = inner_times(scenario.match.rule.checkpoints())
    problem = Problem(scenario, USUAL, 0, sequence, CHOOSING.seconds, checkpoints, repeats=False)
    entries = [*filter(None, map(Bench(problem).entry, variants))]
    attacks = [Attack("written", "scripted", problem.on(one.candidate.design, False), one.schedule) for one in entries]
    best = int(np.argmin([tuning_mean(one, episodes_for(one, CHOOSING), sequence) for one in attacks]))
    return Written(attacks[best], entries[best].candidate, idea)
