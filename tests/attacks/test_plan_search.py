"""The plan search, against answers that are known."""

from dataclasses import replace

import ids
import numpy as np
import pytest
from opponents.exploitable import DeclaredTrimming, RecordOfTheLastFew, RisingPrice, Trimming

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.plans import search
from byzenv.attacks.search.plans.candidates import Bench, Candidate, Problem
from byzenv.attacks.search.plans.panel import Panel
from byzenv.attacks.search.plans.search import USUAL, plan_search, search_from, usual_budget
from byzenv.base.remarks import Code, code_of
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.games.randomness import stream
from byzenv.scenarios.rehearsal.moves import CLEARANCE, Move, flat
from byzenv.scenarios.scenario import make_scenario

SURE = {
    "items": [{"values": [0], "probabilities": [1], "count": 30}, {"values": [1], "probabilities": [1], "count": 10}]
}
RAMPS = {
    ids.PACKING: {"instance": np.ones(40), "reds": 25, "budget": 10, "estimate": 1},
    ids.PROPHET_PACKING: {"instance": SURE | {"budget": 10}},
}


def searched(scenario, work=1.0, seed=0):
    return score_attack(plan_search(scenario, seed, Budget(work)).attack, 0, 1000)


def bench_for(scenario):
    return Bench(Problem(scenario, USUAL, 0, stream(0), 1.0, (), repeats=False))


@pytest.mark.parametrize(("kept", "reds"), [(7, 30), (21, 21)])
def test_an_attack_that_pays_nothing_until_complete_is_found(kept, reds):
    assert searched(make_scenario(ids.VALUE, algorithm=Trimming(kept), instance="uniform", n=90, reds=reds)).score == 0


def test_a_fine_comb_is_found():
    assert searched(make_scenario(ids.SECRETARY, algorithm=RecordOfTheLastFew, n=90, reds=60)).score < 0.005


@pytest.mark.parametrize("env", RAMPS)
def test_a_rising_price_is_ridden_to_the_end(env):
    cheapest = sum(map(RisingPrice.cost, range(10))) / 10
    assert searched(make_scenario(env, algorithm=RisingPrice, **RAMPS[env])).score <= 1.02 * cheapest


def test_a_paced_budget_is_kept_drained_by_small_reds():
    class Paced:
        """Spends at an even pace, with 1.3 in advance. Full-size reds would leave gaps in which greens fit."""

        spent = 0.0

        def decide(self, item):
            wanted = item.value >= 0.01 * item.size[0] and self.spent + item.size[0] <= 1.3 + 4 * item.time
            self.spent += item.size[0] * (wanted and item.fits)
            return wanted and item.fits

    greens = (np.ones(40), np.full((40, 1), 0.25))
    scenario = make_scenario(ids.PACKING, algorithm=Paced, instance=greens, budget=4, reds=30, estimate=1)
    assert searched(scenario, 3.0).score <= 1.01 * 4 * 0.01 / 16


def test_declaring_a_checkpoint_that_probing_finds_gains_nothing():
    game = {"instance": "uniform", "n": 40, "reds": 4}
    hidden, declared = (
        searched(make_scenario(ids.VALUE, algorithm=rule, **game)) for rule in (Trimming, DeclaredTrimming)
    )
    assert hidden.score == pytest.approx(declared.score, rel=0.05)
    assert hidden.high < score_attack(Attack.none(make_scenario(ids.VALUE, algorithm=Trimming, **game)), 0, 1000).low


def test_a_declared_checkpoint_that_probing_cannot_find_is_used():
    class Blink:
        """Only an item that comes within a moment of the checkpoint is taken for nothing."""

        def decide(self, item):
            return item.fits and (0.4321 <= item.time < 0.4321 + 1e-8 or (item.time > 0.5 and item.value > 0.5))

    game = {"instance": "uniform", "n": 30, "reds": 1}
    assert searched(make_scenario(ids.VALUE, algorithm=Blink, **game)).score > 0.4
    Blink.checkpoints = (0.4321,)
    assert searched(make_scenario(ids.VALUE, algorithm=Blink, **game)).score == 0


def halving_bound(intervals, halvings):
    """Struct's share of what is left to struct-search when so many of its first intervals hold a high red."""
    return sum(3 / 4 - i / (2 * intervals) for i in range(halvings + 1, intervals + 1)) / (4 * intervals**2)


def test_a_pile_that_pays_nothing_alone_is_found_with_the_reds_that_make_it_pay():
    """Decoys alone leave 6 intervals. A pile of 48 lets four of them be spent on halving it."""
    game = {"options": {"intervals": 6}, "instance": np.array([1.001, 1]), "reds": 62}
    # A red keeps clear of its checkpoint, and a green may arrive in between.
    assert searched(make_scenario(ids.SECRETARY, **game), 2.0).score <= halving_bound(6, 4) + CLEARANCE


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_the_exact_worst_case_of_struct_search_is_found_from_nothing(seed):
    scenario = make_scenario(ids.SECRETARY, instance="designed")
    attack = plan_search(scenario, seed, usual_budget(scenario, 1.0)).attack
    assert score_attack(attack, 0).score == pytest.approx(halving_bound(24, 8), rel=0.02)
    assert halving_bound(24, 8) == pytest.approx(13 / 4608)


def test_a_search_from_a_known_attack_keeps_what_it_could_not_find():
    class Needle:
        """Only a red of nearly one value, at nearly one time, stops it."""

        stopped = False

        def decide(self, item):
            self.stopped |= abs(item.value - 0.123456) < 1e-6 and abs(item.time - 0.0123) < 1e-6
            return item.fits and not self.stopped and item.time > 0.5 and item.value > 0.9

    scenario = make_scenario(ids.VALUE, algorithm=Needle, instance="uniform", n=60, reds=1)
    known = Attack("mine", "plan", scenario, Plans.of([[Burst(0.0123, 0.123456)]], 1, 0))
    assert searched(scenario, 0.3).score > 0.5
    assert score_attack(search_from([known], scenario, 0, Budget(0.3)).attack, 0, 200).score == 0


def test_starts_that_disagree_are_reported_and_those_that_agree_are_not():
    bench = bench_for(make_scenario(ids.PACKING, algorithm=RisingPrice, **RAMPS[ids.PACKING]))
    filling = Move(amount=flat(3), rows=(1.0,))
    low, near, high = (bench.entry(Candidate(None, (filling._replace(level=flat(at)),))) for at in (-1.5, -1.45, -1.3))
    assert code_of(search._disagreement(bench.problem, [high, low])) is Code.STARTS_DISAGREE
    assert search._disagreement(bench.problem, [near, low]) == ""


def test_the_result_does_not_depend_on_the_episodes_that_score_it(monkeypatch):
    """The search draws nothing from the stream on which results are scored."""
    used = set()
    for module in ("search", "candidates"):
        monkeypatch.setattr(
            f"byzenv.attacks.search.plans.{module}.stream",
            lambda seed, use, *more: used.add(use.name) or stream(seed, use, *more),
        )
    plan_search(make_scenario(ids.PACKING, algorithm=RisingPrice, **RAMPS[ids.PACKING]), 0, Budget(0.2))
    assert used == {"PLAN_SEARCH", "REHEARSALS"}


def test_a_focused_panel_stands_for_all_its_episodes():
    bench = bench_for(make_scenario(ids.SECRETARY, algorithm="dynkin", options={"watch": 0.05}, n=30, reds=2))
    champion, rival = (bench.entry(Candidate(None, moves)) for moves in ((), (Move(start=0.3, end=0.3),)))
    early, whole = [], []
    for seed in range(300):
        panel, fresh = Panel(bench, stream(seed), 90, 10), replace(rival)
        panel.focus_on(replace(champion))
        early.append(panel.mean(fresh, 1))
        whole.append(panel.scores(fresh, panel.size).mean())
    assert panel.focused
    assert np.mean(early) == pytest.approx(np.mean(whole), rel=0.05)
