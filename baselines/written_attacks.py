"""Attacks that were written from an algorithm's code. They compete for records, and no audit uses them."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from settings import BYZLP, MATROID_SEARCH, ROBUST_PACKING, ROBUST_PROPHET, SECRETARY, Setting

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.attacks.search.plans.candidates import Bench, Candidate, Problem
from byzenv.attacks.search.plans.designs import legal_corners
from byzenv.attacks.search.plans.search import USUAL
from byzenv.attacks.specs import build_attack
from byzenv.games.byzantine.designers.greens import DISTINCT
from byzenv.games.byzantine.designers.packing import FINE, HALF, TINY
from byzenv.games.randomness import Stream, stream
from byzenv.games.tiers import Design, Tier
from byzenv.scenarios.rehearsal.moves import Aim, Move, Timing, flat, inner_times
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Each variant of an idea is scored for so many nominal seconds.
CHOOSING = Budget(0.15)
TWO_GREENS = Tier(2, 1.0, DISTINCT)
# Whatever the best green has over the second adds to the score.
BARELY_DISTINCT = 1 + 1e-6
# A ladder starts and ends at these powers of two, as shares of a green.
LADDER_FOOT, LADDER_TOPS = -16, range(-6, -1)
# A ladder at time 1 would lie this share above the powers of two.
LADDER_CLEARANCE = 2e-5
# An attack on a rule with a grid of prices is tried with its logarithms shifted by each of these, up to a doubling.
PHASES = np.linspace(0, math.log(2), 16, endpoint=False).tolist()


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
        yield _ladders(setting, "rising junk, and then ladders beside two parallel greens")
    if setting.algorithm == ROBUST_PACKING.algorithm:
        idea = "a huge first red, and two ramps after each checkpoint of the second half, among small greens"
        yield best_variant(setting, _late_ramps(setting.scenario()), idea)
    if setting.algorithm == BYZLP.algorithm:
        idea = "a ramp on one row after each checkpoint, and a few dear greens that shift the grid of prices"
        yield best_variant(setting, _ramps(setting.scenario()), idea)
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


def _ladders(setting: Setting, idea: str) -> Written:
    """Start with ladders whose tops rise evenly from one checkpoint to the next, and improve one top at a time."""
    scenario = setting.scenario()
    assert isinstance(scenario, ScenarioToDesign)
    parallel = [design for design in legal_corners(scenario.designer) if design.tiers[0].pattern == 1][-1]
    parallel = parallel._replace(tiers=(parallel.tiers[0]._replace(spread=BARELY_DISTINCT),))
    # Each junk red dwarfs the last, so every threshold that follows an early maximum takes the next one.
    junk = Move(Timing.AFTER_CHECKPOINTS, 0.0, 0.49, level=flat(-60, 24))
    last_junk = Move(Timing.AFTER_CHECKPOINTS, 0.5, 1.0, level=flat(-27))
    marks = [mark for mark in inner_times(scenario.match.rule.checkpoints()) if mark >= 0.5]
    tops = np.linspace(LADDER_TOPS[0], LADDER_TOPS[-1], len(marks)).astype(int).tolist()
    best = best_variant(setting, [Candidate(parallel, (junk, last_junk, *map(_doubling_ladder, marks, tops)))], idea)
    for place, mark in enumerate(marks, len((junk, last_junk))):
        assert best.moves
        variants = [best.moves.with_move(place, _doubling_ladder(mark, top)) for top in LADDER_TOPS]
        best = best_variant(setting, variants, idea)
    return best


def _doubling_ladder(checkpoint: float, top: int) -> Move:
    """Return a red for each power of two up to 2^top, each just enough for a threshold of that share of a green.

    A later ladder is a little higher, so it also reaches the thresholds that an earlier one has set.
    """
    doublings, level = top - LADDER_FOOT, top * math.log(2) + LADDER_CLEARANCE * checkpoint
    ladder = Move(Timing.AFTER_CHECKPOINTS, checkpoint, checkpoint, amount=flat(math.log(doublings + 1)))
    return ladder._replace(level=flat(level), rise=flat(doublings * math.log(2)))


def _first_row(scenario: Scenario) -> tuple[float, ...]:
    return (1.0, *[0.0] * (scenario.instance.setting.d - 1))


def _ramps(scenario: Scenario) -> Iterator[Candidate]:
    """Yield variants that differ in the ramps' top, and in the dear greens, which set the phase of the rule's grid."""
    assert isinstance(scenario, ScenarioToDesign)
    budget, volleys = round(scenario.instance.setting.budget), len(scenario.match.rule.checkpoints())
    amount = flat(math.log(scenario.instance.setting.n / volleys))
    ramp = Move(Timing.AFTER_CHECKPOINTS, 0.0, 1.0, amount=amount, rise=flat(4.5), rows=_first_row(scenario), size=0.9)
    for share, top in itertools.product((0.01, 0.025, 0.04, 0.06), (0.35, 0.55, 0.75, 0.95)):
        tiers = Tier(math.ceil(share * budget), 11.0, 1, HALF), Tier(3 * budget, 1.0, 1, HALF)
        yield Candidate(scenario.designer.legal(Design(tiers)), (ramp._replace(level=flat(top)),))


def _late_ramps(scenario: Scenario) -> Iterator[Candidate]:
    """Yield variants that differ in the ramps' top, and in the first red, which sets the phase of the rule's grid."""
    assert isinstance(scenario, ScenarioToDesign)
    n, d = scenario.instance.setting.n, scenario.instance.setting.d
    tiers = Tier(n // 11, 1.5, 1, TINY), Tier(2 * n // 3, 1.0, 1, FINE)
    design, one_row = scenario.designer.legal(Design(tiers)), _first_row(scenario)
    late = Move(Timing.AFTER_CHECKPOINTS, 0.499, 1.0, amount=flat(math.log(n / 250)), size=0.9)
    low = late._replace(level=flat(-2.2), rise=flat(1), rows=(1.0,) * d)
    for phase, top in itertools.product(PHASES, (0.3, 0.75)):
        first = Move(level=flat(math.log(2 * n) + phase), rows=one_row)
        yield Candidate(design, (first, low, late._replace(level=flat(top), rise=flat(2.7), rows=one_row)))


def best_variant(setting: Setting, variants: Iterable[Candidate], idea: str) -> Written:
    """Return the variant that scores lowest on tuning episodes."""
    sequence = stream(0, Stream.SCRIPT_VARIANTS)
    problem = Problem.of(setting.scenario(), 0, sequence, CHOOSING, USUAL)
    entries = [*filter(None, map(Bench(problem).entry, variants))]
    attacks = [replace(problem.attack_of(entry), name="written", kind="scripted") for entry in entries]
    best = int(np.argmin([tuning_mean(one, episodes_for(one, CHOOSING), sequence) for one in attacks]))
    return Written(attacks[best], entries[best].candidate, idea)
