"""What Gymnasium stored of an environment in the first release still makes one."""

import json
import pickle

import gymnasium as gym
import ids
import pytest
from gymnasium.envs.registration import EnvSpec


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
def test_a_saved_spec_resolves(env_id):
    name = env_id.removeprefix("byzenv/").removesuffix("-v0")
    stored = {
        "id": env_id,
        "entry_point": f"byzenv.envs.single:{name}",
        "vector_entry_point": f"byzenv.envs.vector:{name}",
        "kwargs": {"n": 12, "algorithm": "greedy"},
        "additional_wrappers": [],
    }
    spec = EnvSpec.from_json(json.dumps(stored))
    env, envs = gym.make(spec), gym.make_vec(spec, 3)
    assert type(env.unwrapped).__name__ == name
    assert envs.single_observation_space == env.observation_space
    assert json.loads(env.spec.to_json()).items() >= stored.items()
    assert type(pickle.loads(pickle.dumps(env.unwrapped))) is type(env.unwrapped)
