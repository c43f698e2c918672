"""Searches and learners that choose the instance rediscover known answers."""

import json
from itertools import pairwise
from pathlib import Path

import gymnasium as gym
import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.plans.candidates import Candidate
from byzenv.attacks.search.plans.island import Island
from byzenv.attacks.search.plans.search import search_from
from byzenv.attacks.specs import build_attack
from byzenv.envs.batches import make_batch
from byzenv.games.tiers import Design, Tier
from byzenv.scenarios.scenario import make_scenario


def designed(env, attack, effort=0.03, **arguments):
    scenario = make_scenario(env, instance="designed", **arguments)
    found = build_attack(scenario, attack, 0, effort)
    return found, score_attack(found, 0, 20_000)


@pytest.mark.parametrize(
    ("algorithm", "least", "most"), [("backward-induction", 0.5, 0.52), ("half-mean", 0.5, 0.52), ("median", 0, 0.1)]
)
@pytest.mark.parametrize("attack", ["plan-search", "exact"])
def test_the_prophet_inequality_is_tight(algorithm, least, most, attack):
    found, _ = designed(ids.PROPHET, attack, algorithm=algorithm)
    assert least - 1e-12 <= exact_attack(found.scenario).exact_score <= most


def test_the_floor_of_the_robust_prophet_is_tight():
    assert 1 / 80 <= designed(ids.PROPHET_PACKING, "plan-search", n=120, d=1, budget=20)[1].score < 0.013


def test_with_no_reds_only_the_instance_can_harm():
    """Equal greens never beat the sample, so Dynkin's rule then takes one only if its sample is empty."""
    for attack in ("none", "plan-search"):
        found, result = designed(ids.VALUE, attack, algorithm="dynkin", n=30, reds=0)
        assert (found.scenario.instance.reds, result.score) == (0, 0)


def test_a_design_loses_the_tiers_and_digits_that_it_does_not_need():
    scenario = make_scenario(ids.PROPHET, instance="designed")
    ornate = scenario.on(scenario.designer.pose(Design((Tier(3, 0.00123, 2.7), Tier(1, 4.5678)))))
    found = search_from([exact_attack(ornate)], scenario, 0, Budget(1.0)).attack
    (tier,) = found.scenario.instance.design.tiers
    assert (tier.value, score_attack(found, 0, 1000).score) == (
        float(f"{tier.value:.1g}"),
        pytest.approx(0.5, abs=0.003),
    )


def test_a_search_from_several_designs_tries_all_of_them_and_the_first_one_first(monkeypatch):
    tried, founded = [], Island.founded
    monkeypatch.setattr(Island, "founded", lambda *given: tried.extend(given[2]) or founded(*given))
    scenario = make_scenario(ids.PACKING, instance="designed", algorithm="byzlp", n=600, d=1, budget=30)
    earlier = [Candidate(Design((Tier(items, 1.0),))) for items in (300, 2, 30, 100)]
    # A round is too short to found all four islands.
    search_from([], scenario, 0, Budget(0.7), earlier=earlier)
    assert list(dict.fromkeys(tried)) == earlier


@pytest.mark.parametrize(("env", "arguments"), [(ids.VALUE, {"adversary": "adaptive"}), (ids.PROPHET, {})])
def test_a_policy_plays_on_as_an_ordinary_one(env, arguments):
    scenario, rng = make_scenario(env, instance="designed", n=20, slots=4, **arguments), np.random.default_rng(1)
    batch, seeds = make_batch(scenario, 30), np.arange(30)
    widths = [batch.width, 7, sum(scenario.moves.choices)]
    layers = [(rng.normal(size=(out, into)), rng.normal(size=out)) for into, out in pairwise(widths)]
    policy = Policy(scenario, layers, False)
    ordinary = policy.on_its_design()
    for played, player in ((batch, policy), (twin := make_batch(ordinary.scenario, 30), ordinary)):
        played.reset(seeds)
        while not played.outcome:
            played.step(player.act(played.observe()))
    assert batch.outcome.scores.tolist() == twin.outcome.scores.tolist()
    assert batch.outcome.scores.any()


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_a_designing_adversary_sees_nothing_random_before_it_may(env):
    """That is the end in the Byzantine games, and the first item in the prophet games."""
    envs = gym.make_vec(env, 8, instance="designed", n=40, slots=5)
    envs.single_action_space.seed(0)
    for seed in range(5):
        observations = envs.reset(seed=seed)[0]
        for _ in range(4 if env in ids.PROPHET_IDS else 13):
            assert (observations == observations[0]).all()
            observations, rewards, ended, _, info = envs.step(np.tile(envs.single_action_space.sample(), (8, 1)))
            assert not (rewards.any() or ended.any() or info["score"].any())


@pytest.mark.parametrize(
    ("flags", "most"),
    [
        ("--env AugmentedProphet --algorithm median", 0.1),
        pytest.param("--env ByzantineValue --set n=60", 0.06, marks=pytest.mark.long),
    ],
)
def test_a_learner_designs_from_scratch_and_its_files_replay(
    flags, most, answer, refusal, monkeypatch, scripts_came_after_learning
):
    run = answer(
        "train",
        *flags.split(),
        "--set",
        "instance=designed",
        "--effort",
        "quick",
        "--rollouts",
        25,
        "--episodes",
        20_000,
        "--out",
        "run",
    )
    assert run["score"] < most
    assert run["design"].startswith("The designed instance has")
    assert scripts_came_after_learning()
    assert Path("run/design.png").exists()
    assert answer("evaluate", "--attack", "run", "--episodes", 20_000)["score"] == run["score"]
    assert "needs instance=designed" in refusal("evaluate", "--attack", "run", "--set", "instance=uniform")
    monkeypatch.chdir("run")
    assert answer("evaluate", *run["replay"])["score"] == run["score"]


def test_a_plan_cannot_design_or_name_code(tmp_path):
    path, plan = tmp_path / "plan.json", {"format": 1, "reds": []}
    path.write_text(json.dumps(plan))
    with pytest.raises(byzenv.InputError, match="cannot design an instance"):
        byzenv.evaluate(ids.MATROID, attack=path, instance="designed")
    design = {"instance": "greens.csv", "matroid": "oracle.py:independent"}
    path.write_text(json.dumps(plan | {"made_for": {"env": ids.MATROID, "design": design}}))
    with pytest.raises(byzenv.InputError, match="unknown matroid in"):
        byzenv.evaluate(ids.MATROID, attack=path)


@pytest.mark.long
def test_a_search_finds_that_a_low_estimate_hurts_byzlp_more_than_a_high_one():
    found = build_attack(make_scenario(ids.PACKING, instance="designed", algorithm="byzlp"), "plan-search", 0, 0.4)
    # No known attack with a high estimate gets below 0.09.
    assert score_attack(found, 0).high < 0.088
    assert found.scenario.instance.estimate_factor == 1 / 5000
