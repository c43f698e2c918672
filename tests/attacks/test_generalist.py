"""Policies that rehearse attack algorithms that they have never met."""

import json
import subprocess
import sys

import ids
import numpy as np
import pytest
import torch
from opponents.exploitable import RisingPrice, Trimming
from stable_baselines3 import DQN

import byzenv
from byzenv.attacks.learned.generalist import FOLDER, generalist_layers
from byzenv.attacks.learned.move_scorer import MoveScorer, move_scores
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.rehearsed import _played
from byzenv.attacks.learned.rehearsing_learner import RehearsingLearner
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.plans import search
from byzenv.attacks.specs import build_attack
from byzenv.envs.batches.rehearsing import RehearsingBatch
from byzenv.scenarios.rehearsal.stepping import FORECAST
from byzenv.scenarios.scenario import make_scenario


def generalist(env_id, effort=0.02, **arguments):
    return score_attack(build_attack(make_scenario(env_id, **arguments), "generalist", 0, effort), 0, 1000)


def test_it_breaks_users_rules():
    assert generalist(ids.VALUE, 0.1, algorithm=Trimming, instance="uniform", n=60, reds=12).score < 0.05
    rising = generalist(ids.PACKING, algorithm=RisingPrice, instance=np.ones(40), reds=25, budget=10, estimate=1)
    assert rising.score < 1.2 * sum(map(RisingPrice.cost, range(10))) / 10
    assert rising.kind == "learned"
    assert rising.plan()["reds"]


@pytest.mark.parametrize("instance", ["uniform", "designed"])
@pytest.mark.parametrize("env_id", ids.ENV_IDS)
def test_it_stays_within_the_model_and_above_the_floor_and_its_plan_replays(env_id, instance):
    scenario = make_scenario(env_id, instance=instance, n=100)
    attack = build_attack(scenario, "generalist", 0, 0.01)
    result = score_attack(attack, 0, 500)
    assert result.within_model
    assert result.high >= (result.floor or 0)
    assert score_attack(build_attack(attack.scenario, result.plan(), 0), 0, 500).score == pytest.approx(result.score)


def test_its_plan_does_not_depend_on_the_scored_episodes(monkeypatch):
    monkeypatch.setattr("byzenv.attacks.learned.rehearsed.REHEARSING_WORK", 0.1)
    first = byzenv.evaluate(ids.VALUE, attack="generalist", n=100, episodes=300)
    monkeypatch.setattr("byzenv.attacks.scoring.stream", lambda seed, use: np.random.SeedSequence(77))
    second = byzenv.evaluate(ids.VALUE, attack="generalist", n=100, episodes=300)
    assert first.plan() == second.plan()
    assert first.score != second.score


def test_it_is_small_and_learned_and_runs_without_torch():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 100_000
    assert json.loads((FOLDER / "training.json").read_text())["arguments"]["algorithm"] == "population"
    code = "import sys, byzenv; r = byzenv.evaluate('ByzantineValue', algorithm='dynkin', attack='generalist', n=30)"
    subprocess.run([sys.executable, "-c", f"{code}; assert r.score < 0.01 and 'torch' not in sys.modules"], check=True)


@pytest.mark.parametrize("previews", [False, True])
def test_the_arrays_act_as_the_trained_network_does(previews):
    scenario = make_scenario(ids.VALUE, adversary="rehearsing", previews=previews, n=40)
    learner = RehearsingLearner(scenario, recipe_for(scenario, effort=0.001), 0)
    before = learner.policy().layers
    learner.rollout(None)
    seen = learner.model.rollout_buffer.observations
    expected = learner.model.policy.mlp_extractor.forward_actor(torch.as_tensor(seen)).detach().numpy()
    assert move_scores(learner.policy().layers, seen) == pytest.approx(expected, abs=1e-3)
    assert not np.array_equal(before[0][0], learner.policy().layers[0][0])


@pytest.mark.parametrize("algorithm", ["dynkin", "population"])
def test_a_trained_run_attacks_another_algorithm_in_another_game(algorithm, answer, monkeypatch):
    monkeypatch.setattr("byzenv.attacks.learned.rehearsed.REHEARSING_WORK", 0.1)
    flags = ("--env", "ByzantineValue", "--algorithm", algorithm, "--set", "adversary=rehearsing", "--set", "n=40")
    trained = answer("train", *flags, "--rollouts", 1, "--effort", "quick", "--episodes", 24, "--out", "run")
    assert trained["score"] < 0.6 * trained["unattacked"]["score"]
    other = {"algorithm": "one-time-prices", "n": 100, "budget": 10, "episodes": 200}
    assert byzenv.evaluate(ids.PACKING, attack="run", **other).score < byzenv.evaluate(ids.PACKING, **other).low
    monkeypatch.chdir("run")
    assert answer("evaluate", *trained["replay"])["score"] == trained["score"]


def test_a_stock_model_is_recognised_by_its_spaces(monkeypatch):
    monkeypatch.setattr("byzenv.attacks.learned.rehearsed.REHEARSING_WORK", 0.05)
    model = DQN("MlpPolicy", byzenv.make_sb3_vec(ids.VALUE, 2, adversary="rehearsing", n=30), buffer_size=100).learn(40)
    result = byzenv.evaluate(ids.MATROID, attack=model, n=50, episodes=50)
    assert (result.name, result.within_model) == ("DQN", True)


@pytest.mark.usefixtures("brief_effort")
def test_it_goes_first_in_an_audit_and_is_refined(monkeypatch):
    refined, search_from = [], search.search_from
    monkeypatch.setattr(search, "search_from", lambda known, *rest: refined.extend(known) or search_from(known, *rest))
    audit = byzenv.audit(ids.VALUE, effort="quick", instance="uniform", n=40, adversary="rehearsing")
    assert audit.attacks[0].name == "generalist"
    assert "generalist" in [attack.name for attack in refined]


def test_a_play_with_hidden_moves_does_without_them():
    scenario = make_scenario(ids.VALUE, algorithm="dynkin", n=40, adversary="rehearsing", previews=True)
    batch, act = RehearsingBatch([scenario], 1), MoveScorer(scenario, generalist_layers(), False).actor()

    def gains_without(hidden):
        batch.hidden_moves = hidden
        return _played(batch, act, np.array([5]))

    main = int(gains_without([]).argmax())
    gains = gains_without([main])
    assert main not in [int(actions[0, 0]) for actions in batch.history]
    assert gains.sum() == pytest.approx(batch.unattacked[0] - batch.states[0, FORECAST])
    assert gains.sum() > 0.9 * batch.unattacked[0]
