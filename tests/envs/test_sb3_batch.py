"""The SB3 batch takes seeds and options as SB3's DummyVecEnv does over the single environments."""

import gymnasium as gym
import ids
import numpy as np
import pytest
from stable_baselines3.common.vec_env import DummyVecEnv

import byzenv

COUNT, N = 3, 4


@pytest.fixture
def batches():
    """Return the native batch and a DummyVecEnv of the same game."""
    game = {"n": N, "instance": "exponential"}
    return byzenv.make_sb3_vec(ids.PROPHET, COUNT, **game), DummyVecEnv([lambda: gym.make(ids.PROPHET, **game)] * COUNT)


def play(envs):
    """Return the observations and rewards of two episodes, without a reset of our own between them."""
    return [envs.step(np.zeros(COUNT, int))[:2] for _ in range(2 * N)]


def test_seed_returns_what_sb3_returns_and_its_first_entry_repeats_the_run(batches):
    native, dummy = batches
    assert native.seed(7) == dummy.seed(7) == [7, 8, 9]
    state, drawn = np.random.get_state(), native.seed()
    np.random.set_state(state)
    assert dummy.seed() == drawn
    first = native.reset(), play(native)
    native.seed(drawn[0])
    np.testing.assert_equal((native.reset(), play(native)), first)
    assert native.seed() != drawn
    with pytest.raises(AssertionError):
        np.testing.assert_equal((native.reset(), play(native)), first)


@pytest.mark.parametrize("options", [{"hard": True}, [{}, {}, {"hard": True}]])
def test_options_reach_the_next_explicit_reset_once(batches, options):
    for envs in batches:
        envs.reset()
        envs.set_options(options)
        play(envs)
        with pytest.raises(byzenv.InputError, match="reset takes no options, but got hard"):
            envs.reset()
    native = batches[0]
    assert len(native.reset()) == COUNT
