"""What Gymnasium, stable-baselines3 and TorchRL expect of an environment, beyond their checkers."""

import copy
import pickle
import subprocess

import gymnasium as gym
import ids
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from stable_baselines3 import PPO

import byzenv

GAME = {"instance": "uniform", "n": 4}


def episodes(env, count=2, seed=None):
    """The base values that the adversary sees."""
    seen = []
    for index in range(count):
        seen.append(env.reset(seed=None if index else seed)[0].tolist())
    return seen


@pytest.fixture(
    params=[gym.make, lambda *given, **keywords: gym.make_vec(*given, 3, **keywords)], ids=["single", "batch"]
)
def make(request):
    return lambda: request.param(ids.PROPHET, **GAME).unwrapped


def test_the_reported_seed_replays_unseeded_episodes(make):
    env = make()
    first = episodes(env)
    assert first[0] != first[1]
    assert episodes(make(), seed=env.np_random_seed) == first


def test_setting_the_generator_is_like_seeding(make):
    env = make()
    episodes(env, seed=1)
    env.np_random = np.random.default_rng(7)
    assert episodes(env, 3) == episodes(make(), 3, seed=7)


@pytest.mark.parametrize("bits", [np.random.PCG64(3), np.random.PCG64(3).jumped(), np.random.MT19937(3)])
def test_a_saved_generator_replays_what_followed(make, bits):
    env, other = make(), make()
    env.np_random = np.random.Generator(copy.deepcopy(bits))
    before = episodes(env, 5)
    env.np_random.random(1000)
    saved, state, after = copy.deepcopy(env.np_random), env.np_random.bit_generator.state, episodes(env)
    other.np_random, env.np_random.bit_generator.state = saved, state
    assert episodes(other) == episodes(env) == after != before[:2]


@pytest.mark.parametrize("mode", list(AutoresetMode))
@pytest.mark.parametrize("limit", [None, 2, 4, 9])
def test_the_batch_resets_and_truncates_like_single_environments(mode, limit):
    native = gym.make_vec(ids.PROPHET, 2, autoreset_mode=mode, max_episode_steps=limit, **GAME)
    singles = gym.make_vec(ids.PROPHET, 2, "sync", {"autoreset_mode": mode}, max_episode_steps=limit, **GAME)
    assert native.metadata["autoreset_mode"] == mode
    for seeds in ([1, 2], [5, None]):
        np.testing.assert_equal(native.reset(seed=seeds), singles.reset(seed=seeds))
        for _ in range(11):
            ours, theirs = (envs.step(np.array([0, 9])) for envs in (native, singles))
            for step in (ours, theirs):
                step[4]["final_obs"] = list(step[4].get("final_obs", ()))
            np.testing.assert_equal(ours, theirs)
            if mode is AutoresetMode.DISABLED and (ours[2] | ours[3]).any():
                np.testing.assert_equal(
                    *(envs.reset(options={"reset_mask": np.ones(2, bool)}) for envs in (native, singles))
                )


def test_what_lockstep_forbids_points_to_the_sync_mode():
    with pytest.raises(byzenv.InputError, match='vectorization_mode="sync"'):
        gym.make_vec(ids.PROPHET, 2).reset(options={"reset_mask": np.array([True, False])})


def test_sb3_logs_rewards_renders_text_and_sets_attributes():
    envs = byzenv.make_sb3_vec(ids.PROPHET, 2, seed=0, render_mode="ansi", **GAME)
    envs.reset()
    steps = [envs.step(np.ones(2, int)) for _ in range(4)]
    for index, info in enumerate(steps[-1][3]):
        assert (info["episode"]["r"], info["episode"]["l"]) == (pytest.approx(-info["score"]), 4)
        assert sum(step[1][index] for step in steps) == pytest.approx(-info["score"])
    assert envs.render().count("half-mean") == 2
    envs.set_attr("tag", "old")
    envs.set_attr("tag", "new", indices=[0])
    assert envs.get_attr("tag") == ["new", "old"]


def test_torchrl_builds_and_plays_an_environment():
    from torchrl.envs import GymEnv

    assert GymEnv(ids.SECOND_IDS[1], n=40, slots=3).rollout(20).shape == (6,)
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        gym.make(ids.VALUE, frameskip=1)


def test_an_algorithm_from_a_file_unpickles_in_a_new_process(tmp_path, spawn):
    rule = tmp_path / "elsewhere" / "mine.py"
    rule.parent.mkdir()
    rule.write_text("class Mine:\n    def decide(self, item):\n        return item.index == 2\n")
    env = gym.make(ids.PROPHET, algorithm=f"{rule}:Mine", **GAME)
    env.reset(seed=0), env.step(0)
    (tmp_path / "env.pickle").write_bytes(pickle.dumps(env))
    rule.unlink()
    code = "import pickle; env = pickle.load(open('env.pickle', 'rb')); print([env.step(0)[1] for _ in range(3)])"
    rewards = [env.step(0)[1] for _ in range(3)]
    assert (spawn("-c", code, stdout=subprocess.PIPE).communicate()[0].strip(), any(rewards)) == (str(rewards), True)


def test_stock_ppo_learns_that_one_high_red_ruins_dynkins_rule():
    game = {"algorithm": "dynkin", "n": 40, "slots": 2, "per_slot": 1}
    envs = byzenv.make_sb3_vec(ids.SECOND_IDS[1], 32, **game)
    model = PPO("MlpPolicy", envs, gamma=1, n_steps=16, batch_size=256, n_epochs=4, learning_rate=3e-3, seed=0)
    before = byzenv.evaluate(ids.SECOND_IDS[1], episodes=500, **game)
    after = byzenv.evaluate(ids.SECOND_IDS[1], attack=model.learn(6000), episodes=500, **game)
    assert (before.low > 0.2, after.score) == (True, 0)
