"""An adversary learns only what its threat model allows."""

import gymnasium as gym
import ids
import numpy as np
import pytest

from byzenv.envs.batches import make_batch
from byzenv.games.byzantine.arrivals import draw_orders
from byzenv.scenarios.scenario import make_scenario

BYZANTINE = [env_id for env_id in ids.ENV_IDS if env_id not in ids.PROPHET_IDS]


def received(env, seed):
    env.action_space.seed(0)
    observation, info = env.reset(seed=seed)
    seen, ended = [(observation.tolist(), info, env.render())], False
    while not ended:
        observation, reward, ended, _, info = env.step(env.action_space.sample())
        seen.append((observation.tolist(), reward, info, env.render()))
    return seen


@pytest.mark.parametrize("actions", ["categorical", "continuous"])
@pytest.mark.parametrize("env_id", BYZANTINE)
def test_arrivals_and_coins_reach_an_oblivious_adversary_only_after_its_last_placement(env_id, actions):
    arguments = {"n": 100, "actions": actions, "render_mode": "ansi"}
    first, second = (received(gym.make(env_id, **arguments), seed) for seed in (1, 2))
    assert first[:-1] == second[:-1]
    assert first[-1] != second[-1]
    first, second = (received(gym.make(env_id, **arguments, adversary="adaptive"), seed) for seed in (1, 2))
    assert first[:-1] != second[:-1]


def observations(scenario, tamper=None, part=None):
    batch = make_batch(scenario, 8)
    batch.part = part
    batch.reset(np.arange(8))
    if tamper:
        tamper(batch)
    seen = [batch.observe()]
    while batch.outcome is None:
        batch.step(np.zeros((8, len(batch.moves.choices)), int))
        seen.append(batch.observe())
    return np.array(seen)


@pytest.mark.parametrize("env_id", ids.PROPHET_IDS)
def test_a_prophet_adversary_sees_no_later_value(env_id):
    scenario = make_scenario(env_id, n=20, instance="uniform")

    def raise_later_values(batch):
        batch.draws.bases[:, 12:] += 5

    honest, tampered = observations(scenario), observations(scenario, raise_later_values)
    np.testing.assert_equal(honest[:12], tampered[:12])
    assert (honest[12] != tampered[12]).any()


def test_a_prophet_adversary_sees_no_coin():
    """Where neither side of the coin picks anything, the two look the same."""
    scenario = make_scenario(ids.PROPHET_PACKING, n=40, budget=20, instance="uniform")

    def make_worthless(batch):
        batch.draws.bases[:] = 0

    np.testing.assert_equal(*(observations(scenario, make_worthless, part) for part in (0, 1)))


def test_an_adaptive_adversary_sees_no_later_arrival(monkeypatch):
    scenario = make_scenario(ids.VALUE, n=100, adversary="adaptive", slots=10, algorithm="dynkin", instance="uniform")
    honest = observations(scenario)

    def reversed_after_half(*arguments):
        orders = draw_orders(*arguments)
        for time, value, green in zip(*orders, strict=True):
            late = time > 0.5
            value[late], green[late] = value[late][::-1], green[late][::-1]
        return orders

    monkeypatch.setattr("byzenv.games.byzantine.draws.draw_orders", reversed_after_half)
    tampered = observations(scenario)
    np.testing.assert_equal(honest[:10], tampered[:10])
    assert (honest != tampered).any()


def test_watching_changes_nothing_for_a_fixed_attack():
    """Stepping, with drawn coins, and whole episodes, with averaged ones, are the same game."""
    scores = []
    for adversary in ("oblivious", "adaptive"):
        envs = gym.make_vec(ids.SECRETARY, 20_000, n=30, reds=20, adversary=adversary, orders=1)
        envs.reset(seed=0)
        envs.single_action_space.seed(0)
        ended = np.zeros(1, bool)
        while not ended.all():
            _, _, ended, _, info = envs.step(np.full(20_000, envs.single_action_space.sample()))
        scores.append(info["score"])
    assert set(scores[1]) == {0, 1}
    assert scores[0].mean() == pytest.approx(scores[1].mean(), abs=4 * scores[1].std() / 140)
