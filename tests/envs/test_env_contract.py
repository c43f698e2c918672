"""One contract, over every environment id and mode."""

import copy
import pickle
import warnings

import gymnasium as gym
import ids
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common.env_checker import check_env as check_env_for_sb3

import byzenv
from byzenv.games.catalog import short_id

SMALL = {"n": 60, "slots": 6}
MODES = [
    (env_id, SMALL | {"actions": actions} | adversary)
    for env_id in ids.ENV_IDS
    for actions in ("categorical", "shaped", "continuous")
    for adversary in ([{}] if env_id in ids.PROPHET_IDS else [{}, {"adversary": "adaptive"}])
]
MODES += [(env_id, SMALL | {"actions": "categorical", "instance": "designed"}) for env_id in ids.ENV_IDS]
MODES += [
    (ids.MATROID, SMALL | {"actions": "shaped", "adversary": "adaptive", "instance": "designed"}),
    (ids.PACKING, SMALL | {"actions": "continuous", "instance": "designed"}),
    (ids.PROPHET_PACKING, SMALL | {"actions": "continuous", "instance": "designed"}),
]
MODES += [(env_id, SMALL | {"actions": "flat"}) for env_id in (ids.MATROID, ids.PACKING)]
MODES += [(env_id, SMALL | {"reward": "scaled"}) for env_id in ids.SECOND_IDS]
MODES += [(env_id, SMALL | {"adversary": "rehearsing"}) for env_id in ids.ENV_IDS]
MODES += [
    (env_id, SMALL | {"adversary": "rehearsing", "previews": True, "instance": "designed"})
    for env_id in (ids.MATROID, ids.PROPHET)
]
every_mode = pytest.mark.parametrize(
    ("env_id", "arguments"),
    MODES,
    ids=["-".join([short_id(env), *map(str, list(rest.values())[2:])]) for env, rest in MODES],
)


def some_actions(space, count=16, seed=0):
    space.seed(seed)
    return [space.sample() for _ in range(count)]


def play(env, actions):
    """Steps until the episode ends, as plain comparable values."""
    steps = []
    for action in actions:
        observation, reward, terminated, truncated, info = env.step(action)
        assert observation in env.observation_space
        assert not truncated
        steps.append((observation.tolist(), reward, terminated, info))
        if terminated:
            return steps
    raise AssertionError("the episode did not end")


@every_mode
def test_both_checkers_pass_without_warnings(env_id, arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*is out of date")
        check_env(gym.make(env_id, **arguments).unwrapped)
        check_env_for_sb3(gym.make(env_id, **arguments))


@every_mode
def test_the_seed_fixes_the_episode_and_rewards_sum_to_the_score(env_id, arguments):
    env = gym.make(env_id, **{"instance": "uniform"} | arguments, algorithm="random")
    actions = some_actions(env.action_space)

    def episodes(seed):
        env.reset(seed=seed)
        return [play(env, actions) for _ in range(40) if env.reset()]

    first = episodes(1)
    assert first == episodes(1)
    # Averaged over its coins, one random pick does not depend on the order.
    averaged = "adversary" not in arguments and env_id.replace("-v1", "-v0") in (ids.SECRETARY, ids.VALUE)
    assert averaged or "instance" in arguments or first != episodes(2)
    for steps in first:
        score, total = steps[-1][3]["score"], sum(reward for _, reward, _, _ in steps)
        gain, knee = (1, np.inf) if "reward" not in arguments else (1, 20) if "Prophet" in env_id else (5, 1)
        assert -total == pytest.approx(gain * min(score, knee) + np.log(max(score / knee, 1)) / 2)
        assert {(type(info["score"]), type(info["refused_picks"])) for *_, info in steps} == {(float, int)}


@every_mode
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))], ids=["copy", "pickle"])
def test_a_copy_keeps_the_state_of_the_episode(env_id, arguments, clone):
    env = gym.make(env_id, **arguments)
    actions = some_actions(env.action_space)
    env.reset(seed=3)
    for action in actions[:3]:
        env.step(action)
    twin = clone(env)
    for _ in range(5):
        assert play(twin, actions) == play(env, actions)
        assert twin.reset()[0].tolist() == env.reset()[0].tolist()


@every_mode
def test_the_batch_agrees_with_single_environments(env_id, arguments):
    native, singles = gym.make_vec(env_id, 5, **arguments), gym.make_vec(env_id, 5, "sync", **arguments)
    assert type(native).__module__.startswith("byzenv")
    assert native.metadata["autoreset_mode"] == singles.metadata["autoreset_mode"]
    assert (native.action_space, native.observation_space) == (singles.action_space, singles.observation_space)
    seeds = [7, 1, 1, 30, 4]
    np.testing.assert_equal(native.reset(seed=seeds), singles.reset(seed=seeds))
    for actions in some_actions(native.action_space, 45):
        np.testing.assert_equal(native.step(actions), singles.step(actions))


@every_mode
def test_the_sb3_batch_agrees_with_the_gymnasium_one(env_id, arguments):
    native, sb3 = gym.make_vec(env_id, 3, **arguments), byzenv.make_sb3_vec(env_id, 3, seed=5, **arguments)
    np.testing.assert_equal(sb3.reset(), native.reset(seed=5)[0])
    for actions in some_actions(native.action_space, 30):
        observations, rewards, ended, _, _ = native.step(actions)
        theirs, their_rewards, their_ends, infos = sb3.step(actions)
        if ended.all():
            np.testing.assert_equal(infos[2]["terminal_observation"], observations[2])
            observations = native.step(actions)[0]
        np.testing.assert_equal((theirs, their_rewards, their_ends), (observations, rewards.astype(np.float32), ended))


@every_mode
def test_bad_steps_get_a_clear_error(env_id, arguments):
    env = gym.make(env_id, **arguments, disable_env_checker=True)
    actions = some_actions(env.action_space)
    env.reset(seed=0)
    with pytest.raises(byzenv.InputError, match="NaN"):
        env.step(np.full(env.action_space.shape, np.nan))
    with pytest.raises(byzenv.InputError, match="expected 1 action"):
        env.step(np.zeros(50))
    if arguments.get("actions") == "categorical":
        for wrong in (-1, 99, 0.5):
            with pytest.raises(byzenv.InputError, match="is not in"):
                env.step(np.full(env.action_space.shape, wrong))
    play(env, actions)
    with pytest.raises(byzenv.InputError, match="has ended; call reset"):
        env.step(actions[0])


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
def test_rendering_shows_the_episode(env_id):
    text, pixels = (gym.make(env_id, **SMALL, algorithm="greedy", render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset(seed=0), pixels.reset(seed=0)
    assert "*" not in text.render()
    before = pixels.render()
    for env in (text, pixels):
        play(env, some_actions(env.action_space))
    assert all(mark in text.render() for mark in ("g.", "R", "*", "picked"))
    after = pixels.render()
    assert (after.shape, after.dtype) == (before.shape, np.uint8)
    assert (after != before).any()


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
@pytest.mark.parametrize("mode", ["ansi", "rgb_array"])
def test_a_designed_episode_renders_before_during_and_after_the_design(env_id, mode):
    env = gym.make(env_id, n=60, slots=2, instance="designed", render_mode=mode)
    env.reset(seed=0)
    frames, actions = [env.render()], some_actions(env.action_space)
    for action in actions[:4]:
        env.step(action)
    frames.append(env.render())
    play(env, actions)
    assert not any(np.array_equal(frame, env.render()) for frame in frames)


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
def test_the_docstring_names_the_real_action_spaces(env_id):
    usual, continuous = (gym.make(env_id, **SMALL, actions=actions) for actions in ("categorical", "continuous"))
    section = usual.unwrapped.__doc__.partition("## Action Space\n")[2].partition("##")[0]
    assert section.startswith(type(usual.action_space).__name__)
    assert f"Box({continuous.action_space.low.min():g}, {continuous.action_space.high.max():g})" in section


@pytest.mark.parametrize(
    ("env_id", "arguments", "message"),
    [
        (ids.SECRETARY, {"algorithm": "dinkin"}, "valid: .*dynkin"),
        (ids.SECRETARY, {"algorithm": "byzlp"}, "valid: .*struct-search"),
        (ids.SECRETARY, {"red": 3}, "unknown argument .*valid: .*reds"),
        (ids.SECRETARY, {"instance": "unifrom"}, "valid: uniform"),
        (ids.SECRETARY, {"adversary": "sly"}, "valid: oblivious, adaptive"),
        (ids.SECRETARY, {"options": {"k": 3}}, "valid: intervals"),
        (ids.SECRETARY, {"render_mode": "svg"}, "valid: rgb_array"),
        (ids.SECRETARY, {"n": 10, "reds": 9}, "at least two greens"),
        (ids.SECRETARY, {"instance": [4.0]}, "at least two greens"),
        (ids.SECRETARY, {"instance": [1.0, 2.0], "n": 9, "reds": 1}, "leave n out"),
        (ids.SECRETARY, {"n": 2.5}, "whole number"),
        (ids.SECRETARY, {"n": 10**7 + 1}, "to 10,000,000"),
        (ids.SECRETARY, {"slots": 4000}, "the limit is 4,096"),
        (ids.VALUE, {"instance": [0.0, 0.0, 5.0]}, "nothing to score against"),
        (ids.MATROID, {"matroid": "linear"}, "valid: uniform, partition"),
        (ids.PACKING, {"n": 10**7, "d": 100}, "n times d .* the limit is"),
        (ids.PACKING, {"d": 101}, "from 1 to 100"),
        (ids.PACKING, {"algorithm": "byzlp", "estimate": None}, "needs an estimate"),
        (ids.PACKING, {"n": 100, "estimate": 101}, "from 0.01 to 100"),
        (ids.PACKING, {"instance": [1.0, 2.0]}, "set budget"),
        (ids.PROPHET, {"reds": 3}, "unknown argument"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*render_mode")
def test_bad_arguments_get_a_clear_error(env_id, arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        gym.make(env_id, **arguments)


def test_a_batch_past_the_limits_is_refused():
    with pytest.raises(byzenv.InputError, match="num_envs must be"):
        gym.make_vec(ids.SECRETARY, 10**6)
    with pytest.raises(byzenv.InputError, match="num_envs times n"):
        gym.make_vec(ids.SECRETARY, 60_000, n=10**5, adversary="adaptive")
