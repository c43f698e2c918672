"""Models that do not simply map an observation to an action."""

import ids
import numpy as np
import pytest
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

import byzenv

GAME = {"n": 40, "slots": 3}


def test_a_model_sees_its_observations_normalised_as_in_training(tmp_path):
    envs = VecNormalize(byzenv.make_sb3_vec(ids.SECOND_IDS[1], 2, seed=0, **GAME))
    model = PPO("MlpPolicy", envs, n_steps=12, batch_size=24, n_epochs=1, seed=0).learn(24)
    envs.training, observations = False, envs.reset()
    for _ in range(6):
        observations = envs.step(model.predict(observations, deterministic=True)[0])[0]
    played = envs.venv.runner.batch.schedules.bursts()
    reds = byzenv.evaluate(ids.SECOND_IDS[1], attack=model, episodes=5, **GAME).plan()["reds"]
    assert [red["value"] for red in reds] == [burst.value for burst in played for _ in range(burst.reds)] != []
    model.save(tmp_path / "model.zip")
    with pytest.raises(byzenv.InputError, match="no longer has its VecNormalize"):
        byzenv.evaluate(ids.SECOND_IDS[1], attack=PPO.load(tmp_path / "model.zip"), **GAME)
    doubtful = PPO.load(tmp_path / "model.zip", envs.venv)
    assert "VecNormalize" in byzenv.evaluate(ids.SECOND_IDS[1], attack=doubtful, episodes=5, **GAME).warnings[0]


class CoinTosser:
    """In a third of its calls it takes some action, with one toss for the whole batch."""

    def __init__(self, action):
        self.action, self.rng = action, np.random.default_rng(0)

    def predict(self, observations, deterministic):
        return np.where(observations[:, 0] * (self.rng.random() < 1 / 3), self.action, 0)


@pytest.mark.parametrize(
    ("env", "game"),
    [
        (ids.SECRETARY, {"instance": [1, 2], "reds": 1, "slots": 1}),
        (ids.PROPHET, {"instance": {"items": [{"values": [value], "probabilities": [1]} for value in (0, 1)]}}),
    ],
)
def test_a_model_that_samples_is_scored_on_the_mean_of_its_draws(env, game):
    """Its action, a worthless red or a raise by a hair, takes the score from 1 to 0."""
    opponent = {"algorithm": "greedy"} if env == ids.SECRETARY else {"algorithm": "threshold", "options": {"tau": 1e-9}}
    model = CoinTosser(1 if env == ids.SECRETARY else 2)
    result = byzenv.evaluate(env, attack=model, episodes=400, **game, **opponent)
    assert 0.5 < result.low < 2 / 3 < result.high < 0.8
    assert "at random" in result.warnings[0]


def test_a_saved_model_and_a_bare_network_are_named_for_what_they_are(tmp_path):
    (tmp_path / "model.zip").write_bytes(b"PK\x03\x04")
    for attack, message in ((tmp_path / "model.zip", r"PPO\.load"), (torch.nn.Linear(3, 2), "bare torch module")):
        with pytest.raises(byzenv.InputError, match=message):
            byzenv.evaluate(ids.SECRETARY, attack=attack, **GAME)
