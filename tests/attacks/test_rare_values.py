"""Tuning sees values that a sample of its size would miss."""

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.specs import build_attack
from byzenv.scenarios.scenario import make_scenario


def lottery(chance):
    """Two tickets, of which the second is ten times rarer, after items that are worth nothing."""
    tickets = [{"values": [0, 1 / (2 * p)], "probabilities": [1 - p, p]} for p in (chance, chance / 10)]
    return {"items": [{"values": [0], "probabilities": [1], "count": 8}, *tickets]}


@pytest.mark.parametrize("chance", [1e-3, 1e-9])
def test_tilted_episodes_have_the_true_mean(chance):
    scenario = make_scenario(ids.PROPHET, instance=lottery(chance))
    scores = scenario.for_tuning.match.scores(scenario.unattacked(), np.arange(20_000))
    assert scores.mean() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("attack", ["bait", "random-search", "plan-search", "ppo"])
def test_attacks_are_tuned_against_the_rare_value(attack):
    """Untouched, the rule gets the whole optimum, though nearly every episode scores 0. A raise leaves it half."""
    scenario = make_scenario(ids.PROPHET, instance=lottery(1e-9))
    schedule = build_attack(scenario, attack, 0, 0.02).usual_schedule()
    assert scenario.match.mean_scores(schedule, np.arange(100)) == pytest.approx(0.5, abs=0.01)


def test_robust_prophet_falls_to_an_eightieth():
    items = [{"values": [0], "probabilities": [1], "count": 49}, {"values": [0, 500], "probabilities": [0.998, 0.002]}]
    result = byzenv.evaluate(
        ids.PROPHET_PACKING, instance={"items": items, "budget": 20}, attack="bait", episodes=50_000
    )
    assert result.score == pytest.approx(1 / 80, rel=0.1)


def test_scoring_is_not_tilted():
    assert byzenv.evaluate(ids.PROPHET, instance=lottery(1e-9), episodes=1000).score == 0
