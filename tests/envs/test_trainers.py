"""Other people's trainers and wrappers work unchanged."""

import gymnasium as gym
import ids
import numpy as np
import pytest
from sb3_contrib import RecurrentPPO
from stable_baselines3 import PPO, TD3
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
@pytest.mark.parametrize(
    ("learner", "policy", "settings", "actions"),
    [
        (PPO, "MlpPolicy", {"n_steps": 16, "batch_size": 32, "n_epochs": 1}, "categorical"),
        (
            RecurrentPPO,
            "MlpLstmPolicy",
            {"n_steps": 16, "batch_size": 32, "n_epochs": 1, "policy_kwargs": {"lstm_hidden_size": 8}},
            "categorical",
        ),
        (
            TD3,
            "MlpPolicy",
            {"learning_starts": 24, "buffer_size": 64, "policy_kwargs": {"net_arch": [8]}},
            "continuous",
        ),
    ],
    ids=["ppo", "recurrent", "td3"],
)
def test_stock_learners_train(env_id, learner, policy, settings, actions):
    envs = make_vec_env(env_id, 2, seed=0, env_kwargs={"n": 40, "slots": 4, "actions": actions})
    model = learner(policy, envs, gamma=1, seed=0, **settings).learn(32)
    assert len(model.ep_info_buffer) >= 4
    assert all(np.isfinite(weights.detach().numpy()).all() for weights in model.policy.parameters())


@pytest.mark.long
def test_spawned_workers_find_the_environments():
    env_id, arguments = f"byzenv:{ids.VALUE}", {"n": 40, "slots": 2}
    spawned = make_vec_env(
        env_id, 2, 5, env_kwargs=arguments, vec_env_cls=SubprocVecEnv, vec_env_kwargs={"start_method": "spawn"}
    )
    local = make_vec_env(env_id, 2, 5, env_kwargs=arguments)
    rewards = [[envs.step(np.ones(2, int))[1] for _ in range(4)] for envs in (spawned, local) if envs.reset().size]
    spawned.close()
    assert np.any(rewards[0])
    np.testing.assert_allclose(*rewards, rtol=1e-6)


@pytest.mark.parametrize("mode", ["async", "vector_entry_point"])
def test_episode_statistics_over_a_vector_env(mode):
    spawning = {"vector_kwargs": {"context": "spawn"}} if mode == "async" else {}
    envs = gym.wrappers.vector.RecordEpisodeStatistics(
        gym.make_vec(ids.PROPHET, 2, mode, instance="uniform", **spawning)
    )
    envs.reset(seed=0)
    for _ in range(10 + 1 + 10):
        info = envs.step(np.ones(2, int))[4]
    envs.close()
    assert info["episode"]["l"].tolist() == [10, 10]
    np.testing.assert_allclose(info["episode"]["r"], -info["score"])
