"""The rules that keep a reported score honest."""

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.budget import Budget
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.racing import tuning_score
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.envs.batches import make_batch
from byzenv.games.match import Match
from byzenv.scenarios.scenario import make_scenario


@pytest.fixture
def played(monkeypatch):
    """The seeds of all episodes of fixed attacks."""
    seeds, play, draw = set(), Match.play, Match.draw

    def spy(match, schedules, some, *arguments, **keywords):
        seeds.update(some.tolist())
        return play(match, schedules, some, *arguments, **keywords)

    monkeypatch.setattr(Match, "play", spy)
    monkeypatch.setattr(Match, "draw", lambda match, some: seeds.update(some.tolist()) or draw(match, some))
    return seeds


def taken(seeds):
    found = set(seeds)
    seeds.clear()
    assert found
    return found


@pytest.mark.parametrize("name", ["bait", "random-search", "cross-entropy", "plan-search", "ppo"])
def test_an_attack_is_built_chosen_and_scored_on_different_episodes(name, played, monkeypatch):
    monkeypatch.setattr("byzenv.attacks.scoring.BLOCK_COST", 1_000_000)
    scenario = make_scenario(ids.VALUE, n=30)
    attack, building = build_attack(scenario, name, 0, 0.002), taken(played)
    tuning_score(attack, 0, Budget(0.01))
    choosing = taken(played)
    assert score_attack(attack, 0, 5000).episodes == len(played) == 5000
    assert not (building & choosing or building & played or choosing & played)


def test_the_interval_is_widened_by_the_error_of_a_sampled_benchmark():
    result = byzenv.evaluate(ids.PROPHET_PACKING, algorithm="greedy", instance="uniform", n=60, episodes=1_000_000)
    doubt = result.benchmark_error / result.benchmark_value
    assert doubt > 2 * result.standard_error / result.score
    assert result.low < result.score * (1 - 2.9 * doubt)
    assert result.high > result.score * (1 + 2.9 * doubt)


def test_the_standard_error_is_the_spread_of_the_score_over_seeds():
    results = [byzenv.evaluate(ids.PROPHET, episodes=400, seed=seed) for seed in range(150)]
    spread = np.std([result.score for result in results])
    assert np.mean([result.standard_error for result in results]) == pytest.approx(spread, rel=0.2)


def test_refused_picks_are_counted_over_all_blocks(monkeypatch):
    class Twice:
        def decide(self, item):
            return item.index in (1, 4)

    monkeypatch.setattr("byzenv.attacks.scoring.BLOCK_COST", 1)
    result = byzenv.evaluate(ids.VALUE, algorithm=Twice, n=10, episodes=30)
    assert result.refused_picks == 30
    assert "picked item 4" in result.warnings[0]


def test_a_policy_meets_the_parts_of_a_mixture_with_their_weights():
    """A policy that never acts must score as no attack does."""
    scenario = make_scenario(ids.PROPHET_PACKING, n=40, budget=20, instance="uniform", options={"share": 0.2})
    width, choices = make_batch(scenario, 1).width, scenario.moves.choices[0]
    idle = Policy(scenario, [(np.zeros((choices, width)), np.zeros(choices))], False)
    seeds = np.arange(20)
    assert idle.outcome(seeds).scores == pytest.approx(scenario.match.scores(scenario.unattacked(), seeds)[:, 0])


def test_a_policy_meets_the_parts_of_a_mixture_with_their_own_weights():
    scenario = make_scenario(ids.MATROID, n=60, adversary="adaptive", instance="uniform")
    width, choices = make_batch(scenario, 1).width, sum(scenario.moves.choices)
    idle = Policy(scenario, [(np.zeros((choices, width)), np.zeros(choices))], False)
    seeds = np.arange(3000)
    expected = scenario.match.mean_scores(scenario.unattacked(), seeds)[0]
    assert idle.outcome(seeds).scores.mean() == pytest.approx(expected, rel=0.03)
