"""Attacks that come from Python: dicts, functions, models and training results."""

import json
import pickle
from pathlib import Path

import gymnasium as gym
import ids
import numpy as np
import pandas as pd
import pytest
from sb3_contrib import RecurrentPPO
from scipy import stats
from stable_baselines3 import DQN

import byzenv

DYNKIN = {"algorithm": "dynkin", "n": 50, "episodes": 300}


def early(instance):
    return {"reds": ({"time": np.float32(0), "value": 2 * instance.values.max(), "count": np.int64(3)},)}


class Scrambler:
    """Its actions depend on all that it sees, and it keeps a record of that."""

    def __init__(self, space):
        self.choices, self.seen = np.atleast_1d(getattr(space, "nvec", None) if space.shape else space.n), []

    def predict(self, observations, deterministic):
        self.seen.append(observations.copy())
        mixed = np.rint(observations.astype(float) * 50) @ np.arange(observations.shape[1]) ** 2
        return (mixed[:, None] // np.arange(1, len(self.choices) + 1)).astype(int) % self.choices, None


def test_a_function_a_dict_and_a_file_are_the_same_attack(answer):
    plan = early(byzenv.instance(ids.SECRETARY, n=50))
    Path("mine.py").write_text("def early(i):\n    return {'reds': [{'time': 0, 'value': 2 * max(i.values)}]}\n")
    assert byzenv.evaluate(ids.SECRETARY, **DYNKIN).low > 0.3
    assert [byzenv.evaluate(ids.SECRETARY, attack=one, **DYNKIN).score for one in (early, plan, "mine.py:early")] == [
        0
    ] * 3
    assert answer("evaluate", "--algorithm", "dynkin", "--attack", "mine.py:early", "--episodes", 50)["name"] == "early"


@pytest.mark.parametrize(("env", "more"), [(ids.MATROID, {"element": 5}), (ids.PACKING, {"size": [1, 0, 0, 1]})])
def test_a_count_stands_for_so_many_equal_reds(env, more):
    red, game = {"time": 0, "value": 9.0, **more}, {"algorithm": "greedy", "n": 100, "episodes": 20}
    counted, listed, one = (
        byzenv.evaluate(env, attack={"reds": reds}, **game) for reds in ([red | {"count": 3}], [red] * 3, [red])
    )
    assert counted.plan() == listed.plan() != one.plan()
    assert counted.score == listed.score


@pytest.mark.parametrize(
    ("attack", "message"),
    [
        ({"reds": [{"time": 0, "value": 1, "count": 13}]}, "too many reds: 13"),
        ({"reds": [{"time": 2, "value": 1}]}, "time must be"),
        ({"raises": []}, "consists of reds"),
        (lambda instance: [], "must return a dict"),
        (lambda instance: instance.greens, r"AttributeError.*test_own_attacks.py, line"),
        (np.zeros(3), "attack must be"),
    ],
)
def test_a_faulty_attack_gets_a_clear_error(attack, message):
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(ids.SECRETARY, attack=attack, **DYNKIN)


def test_an_instance_is_shown_in_the_users_units():
    table = pd.DataFrame({"value": [6.0, 5, 4], "cpu": [2, 4, 4], "disk": [300, 100, 100]})
    seen = byzenv.instance(ids.PACKING, instance=table, budget={"disk": 600, "cpu": 6}, reds=2, estimate=1)
    assert (seen.values.tolist(), seen.reds, seen.n, seen.benchmark) == ([6, 5, 4], 2, 5, pytest.approx(11))
    np.testing.assert_allclose([*seen.sizes, seen.budget], [[2, 300], [4, 100], [4, 100], [6, 600]])
    items = [
        {"values": [0, 8], "probabilities": [0.75, 0.25], "size": [30]},
        {"distribution": stats.expon(scale=3), "size": [20]},
    ]
    prophet = byzenv.instance(ids.PROPHET_PACKING, instance={"items": items, "budget": 40})
    coin, smooth = prophet.distributions
    assert (coin.values.tolist(), coin.mean(), coin.cdf(1), smooth.values) == ([0, 8], 2, 0.75, None)
    assert (smooth.mean(), smooth.ppf(0.5)) == pytest.approx((3, 3 * np.log(2)))
    np.testing.assert_allclose([*prophet.sizes, prophet.budget], [[30], [20], [40]])


@pytest.mark.parametrize("env_id", ids.SECOND_IDS[:4])
def test_an_oblivious_model_sees_only_what_the_environment_shows_and_scores_as_its_plan(env_id):
    game = {"n": 60, "slots": 4}
    env = gym.make(env_id, **game)
    model, by_hand = Scrambler(env.action_space), Scrambler(env.action_space)
    result = byzenv.evaluate(env_id, attack=model, episodes=200, seed=3, **game)
    observation, ended = env.reset(seed=9)[0], False
    while not ended:
        observation, _, ended, _, _ = env.step(by_hand.predict(observation[None], True)[0][0])
    # It plays several times, to show whether it samples.
    np.testing.assert_equal(model.seen, by_hand.seen * (len(model.seen) // len(by_hand.seen)))
    assert result.plan()["reds"]
    assert byzenv.evaluate(env_id, attack=result.plan(), episodes=200, seed=3, **game).score == pytest.approx(
        result.score
    )


@pytest.mark.parametrize("more", [{"instance": "uniform"}, {"instance": "designed", "algorithm": "greedy"}])
def test_a_model_that_reacts_scores_as_it_does_in_the_environment(more):
    envs = gym.make_vec(ids.PROPHET, 4000, n=5, **more)
    model, (observations, _), ended = Scrambler(envs.single_action_space), envs.reset(seed=0), np.zeros(1)
    while not ended.any():
        observations, _, ended, _, info = envs.step(model.predict(observations, True)[0].squeeze())
    result = byzenv.evaluate(ids.PROPHET, attack=model, episodes=4000, n=5, **more)
    assert result.score == pytest.approx(info["score"].mean(), abs=6 * result.standard_error + 1e-9)


def test_sb3_models_bring_their_kind_of_actions_and_their_memory():
    game = {"n": 60, "slots": 3}
    flat = DQN("MlpPolicy", gym.make(ids.SECOND_IDS[3], actions="flat", **game), buffer_size=10, seed=0)
    assert byzenv.evaluate(ids.SECOND_IDS[3], attack=flat, episodes=5, **game).kind == "learned"
    with pytest.raises(byzenv.InputError, match="the model has the spaces"):
        byzenv.evaluate(ids.SECOND_IDS[3], attack=flat, n=60, slots=4)
    env = gym.make(ids.SECOND_IDS[0], **game)
    recurrent, observation, state, starts = RecurrentPPO("MlpLstmPolicy", env, seed=0), env.reset()[0], None, [True]
    for _ in range(6):
        action, state = recurrent.predict(observation, state, np.array(starts), deterministic=True)
        observation, starts = env.step(action)[0], [False]
    played = env.unwrapped._runner.batch.schedules.bursts()
    reds = byzenv.evaluate(ids.SECOND_IDS[0], attack=recurrent, episodes=5, **game).plan()["reds"]
    assert [red["value"] for red in reds] == [burst.value for burst in played for _ in range(burst.reds)]


class Lock:
    """Only one value at one time opens it."""

    opened = False

    def decide(self, item):
        self.opened |= item.value == 1234.5 and item.time == 0.125
        return not self.opened and item.time > 0.5 and item.fits and item.value > 0.5


@pytest.mark.painted
@pytest.mark.usefixtures("brief_effort")
def test_an_attack_that_no_search_finds_joins_the_audit(tmp_path):
    key = {"reds": [{"time": 0.125, "value": 1234.5}, {"time": 0.9, "value": 0.25, "count": 4}]}
    game = {"algorithm": Lock, "instance": [1.0, 0.9, 0.8, 0.7, 0.6], "reds": 5, "effort": "quick"}
    audit = byzenv.audit(ids.VALUE, attacks=[key, lambda instance: {"reds": []}, "none"], out=tmp_path / "a", **game)
    assert {"plan", "lambda", "none-3", "refined"} <= {one.name for one in audit.attacks}
    assert (audit.worst.score, json.loads((tmp_path / "a" / "plan.json").read_text())["reds"]) == (0, key["reds"][:1])
    assert pd.DataFrame(audit.rows()).query("worst").score.tolist() == [0]
    assert (len(repr(audit)) < 120, audit.plot()._repr_png_()[1:4]) == (True, b"PNG")


def test_training_from_python_writes_nothing_and_gives_an_attack(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("byzenv.studies.train.run.SCRIPT_WORK", 0.01)
    trained = byzenv.train(
        ids.SECOND_IDS[1], algorithm=Lock, instance=np.arange(9.0), reds=3, slots=2, rollouts=2, episodes=50
    )
    again = byzenv.evaluate(ids.SECOND_IDS[1], attack=trained, episodes=50)
    assert (again.score, again.algorithm, again.n, list(tmp_path.iterdir())) == (trained.score, "Lock", 12, [])
    assert [row["name"] for row in trained.rows()][::2] == ["none", "ppo"]


def test_results_show_briefly_and_keep_users_text_as_text():
    result = byzenv.evaluate(ids.SECRETARY, algorithm=type("<b>&", (Lock,), {}), n=20, episodes=10)
    assert (len(repr(result)) < 100, "&lt;b&gt;&amp;" in result._repr_html_()) == (True, True)
    assert pickle.loads(pickle.dumps(result)) == result
