"""Exact, searched and learned attacks, against answers known by other means."""

import itertools
from dataclasses import replace

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack
from byzenv.attacks.learned.recipes import recipe_for, with_learner
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.sampling import cross_entropy, random_search
from byzenv.scenarios.scenario import make_scenario

BEST_RESPONSES = {"threshold": 0.231975, "half-mean": 0.586152}


@pytest.mark.parametrize("algorithm", BEST_RESPONSES)
def test_the_exact_prophet_attack_has_the_known_score(algorithm):
    result = byzenv.evaluate(ids.PROPHET, algorithm=algorithm, attack="exact")
    assert (result.low, result.score, result.high) == pytest.approx([BEST_RESPONSES[algorithm]] * 3, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_prophet_attack_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    items = [{"values": rng.choice(12, 3, replace=False).tolist(), "probabilities": [0.5, 0.3, 0.2]} for _ in range(4)]
    scenario = make_scenario(ids.PROPHET, algorithm="backward-induction", instance={"items": items})
    thresholds = scenario.match.rule.thresholds

    def expected(raising):
        total = 0
        for outcome in itertools.product(*(zip(item["values"], item["probabilities"], strict=True) for item in items)):
            values, chances = zip(*outcome, strict=True)
            shown = np.maximum(values, thresholds * raising)
            total += np.prod(chances) * next(
                value for value, least in zip(shown, thresholds, strict=True) if value >= least
            )
        return total

    best = min(map(expected, itertools.product([0, 1], repeat=4))) / scenario.instance.benchmark.value
    attack = exact_attack(scenario)
    assert attack.exact_score == pytest.approx(best)
    sampled = score_attack(replace(attack, exact_score=None), 0, 100_000)
    assert sampled.low <= best <= sampled.high


@pytest.mark.parametrize("algorithm", ["struct-search", "struct", "random"])
def test_enumeration_is_confirmed_by_sampling_and_not_beaten_by_search(algorithm):
    scenario = make_scenario(ids.SECRETARY, algorithm=algorithm, n=4, reds=2)
    exact = exact_attack(scenario)
    sampled = score_attack(replace(exact, exact_score=None), 0, 200_000)
    assert sampled.low <= exact.exact_score <= sampled.high
    searched = score_attack(cross_entropy(scenario, 0, Budget(0.5)), 0, 200_000)
    assert exact.exact_score <= searched.high
    assert searched.score <= 1.05 * exact.exact_score


@pytest.mark.long
def test_the_learner_comes_within_two_percent_of_enumeration():
    scenario = make_scenario(ids.SECRETARY, n=4, reds=1)
    attack, _ = learned_attack(scenario, scenario, recipe_for(scenario), 0)
    assert score_attack(attack, 0, 400_000).score <= 1.02 * exact_attack(scenario).exact_score


@pytest.mark.parametrize(
    ("env", "arguments", "message"),
    [
        (ids.SECRETARY, {}, "try n=5"),
        (ids.PACKING, {"n": 50}, "exists only for"),
        (ids.PROPHET, {"algorithm": "random"}, "threshold rule"),
    ],
)
def test_without_an_exact_attack_the_reason_is_given(env, arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(env, attack="exact", **arguments)


@pytest.mark.parametrize("search", [random_search, cross_entropy])
def test_search_breaks_dynkin(search):
    scenario = make_scenario(ids.SECRETARY, algorithm="dynkin", n=100)
    assert score_attack(search(scenario, 0, Budget(0.2)), 0, 20_000).score == 0


@pytest.mark.long
@pytest.mark.parametrize("algorithm", BEST_RESPONSES)
def test_ppo_comes_within_two_percent_of_the_exact_prophet_attack(algorithm):
    scenario = make_scenario(ids.PROPHET, algorithm=algorithm)
    attack, _ = learned_attack(scenario, scenario, recipe_for(scenario, effort=0.2), 0)
    assert score_attack(attack, 0, 1_000_000).score == pytest.approx(BEST_RESPONSES[algorithm], rel=0.02)


@pytest.mark.long
def test_ppo_finds_decoys_from_scratch():
    scenario = make_scenario(ids.SECRETARY)
    attack, _ = learned_attack(scenario, scenario, recipe_for(scenario, effort=0.4), 0)
    assert score_attack(attack, 0, 50_000).high <= 0.0056


@pytest.mark.parametrize(
    ("learner", "arguments"),
    [
        ("a2c", {}),
        pytest.param("sac", {}, marks=pytest.mark.long),
        ("ppo", {"actions": "continuous"}),
        ("ppo", {"adversary": "adaptive"}),
    ],
)
def test_every_learner_breaks_dynkin(learner, arguments):
    scenario = with_learner(make_scenario(ids.SECRETARY, algorithm="dynkin", n=50, reds=4, **arguments), learner)
    attack, _ = learned_attack(scenario, scenario, replace(recipe_for(scenario, learner), rollouts=30), 0)
    assert score_attack(attack, 0, 5000).score < 0.005


def test_training_leaves_the_global_generators_alone():
    import torch

    scenario = make_scenario(ids.PROPHET)
    before = np.random.get_state()[1].copy(), torch.get_rng_state()
    learned_attack(scenario, scenario, replace(recipe_for(scenario), rollouts=2), 0)
    np.testing.assert_equal(np.random.get_state()[1], before[0])
    assert torch.equal(torch.get_rng_state(), before[1])


def test_continuous_actions_reach_any_rank_and_time():
    scenario = make_scenario(ids.SECRETARY, actions="continuous", n=1000, reds=1)
    box_width = np.linspace(-1, 1, 20_001, dtype=np.float32).astype(float)
    plans = scenario.moves.decode(np.stack([0 * box_width, box_width, box_width], axis=1)[:, None])
    assert set(np.searchsorted(np.sort(scenario.instance.greens.values), plans.value[:, 0])) == set(range(1000))
    np.testing.assert_allclose(plans.time[:, 0], (box_width + 1) / 2)
    high = Attack("high", "scripted", scenario.varied(algorithm="random"), plans.rows([-1]))
    assert score_attack(high, 0, 1).score == pytest.approx(3 / 1000)


def test_an_adaptive_adversary_takes_struct_search_below_its_oblivious_floor():
    result = byzenv.evaluate(ids.SECRETARY, attack="cover", adversary="adaptive", episodes=30_000)
    assert result.high < 1 / (64 * 24)
    with pytest.raises(byzenv.InputError, match="set adversary=adaptive"):
        byzenv.evaluate(ids.SECRETARY, attack="cover")
