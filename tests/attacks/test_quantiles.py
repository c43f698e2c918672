import gymnasium as gym
import ids
import numpy as np
import pytest

import byzenv
from byzenv.algorithms.catalog import algorithms_of
from byzenv.attacks.quantiles import low_quantiles
from byzenv.attacks.specs import build_attack
from byzenv.games.catalog import game_of
from byzenv.scenarios.scenario import make_scenario

HUNDRED = {"instance": np.arange(1.0, 101), "reds": 0}


def quantiles(result):
    return [result.quantile_01, result.quantile_05, result.quantile_10]


@pytest.mark.parametrize("algorithm", ["greedy", "random"])
def test_one_of_a_hundred_values_has_their_quantiles(algorithm):
    """Greedy takes the first. The random pick averages its coin, so each of its episodes has the same score."""
    result = byzenv.evaluate(ids.VALUE, algorithm=algorithm, episodes=160_000, **HUNDRED)
    for found, value in zip(quantiles(result), (1, 5, 10), strict=True):
        assert round(99 * found) in (value, value + 1)


def test_a_mixture_has_the_quantiles_of_its_worse_part():
    """No item is large, so the branch that waits for one gets nothing."""
    result = byzenv.evaluate(ids.PROPHET_PACKING, episodes=300)
    assert result.low > 0.2
    assert quantiles(result) == [0, 0, 0]


def test_an_attack_that_reacts_meets_drawn_coins():
    space = gym.make(ids.VALUE, adversary="adaptive", algorithm="random", **HUNDRED).action_space

    class Idle:
        def predict(self, observations, deterministic=True):
            return np.zeros((len(observations), *space.shape), int)

    result = byzenv.evaluate(
        ids.VALUE, algorithm="random", attack=Idle(), adversary="adaptive", episodes=8000, **HUNDRED
    )
    assert result.standard_error < 1e-9
    assert 6 <= 99 * result.quantile_10 <= 15


def test_an_exact_attack_has_quantiles_too():
    """Nearly every run ends on an item that was raised to the threshold of 1, and E[max] is 7.41459."""
    result = byzenv.evaluate(ids.PROPHET, algorithm="threshold", attack="exact")
    assert quantiles(result) == pytest.approx([1 / 7.41459] * 3, rel=1e-5)


@pytest.mark.parametrize(("episodes", "known"), [(8, 0), (9, 1), (19, 2), (98, 2), (99, 3)])
def test_too_few_runs_give_no_quantile(episodes, known):
    for algorithm in ("greedy", "random"):
        result = byzenv.evaluate(ids.VALUE, algorithm=algorithm, episodes=episodes, **HUNDRED)
        assert [one is not None for one in quantiles(result)] == [False] * (3 - known) + [True] * known


@pytest.mark.parametrize("runs", [9, 25, 150])
def test_a_further_run_seldom_falls_below(runs):
    """The chance that a uniform draw falls below x is x."""
    samples = np.random.default_rng(0).random((4000, runs))
    assert 0.07 < np.mean([low_quantiles(one)["quantile_10"] for one in samples]) < 0.104


@pytest.mark.parametrize("env", [ids.VALUE, ids.MATROID, ids.PACKING, *ids.PROPHET_IDS])
def test_every_algorithm_that_averages_its_coins_says_so(env):
    seeds, rows = np.arange(40), np.zeros((40, 1), np.int64)
    for algorithm in algorithms_of(game_of(env)):
        scenario = make_scenario(env, algorithm=algorithm, n=100)
        if not scenario.match.averages:
            schedule = build_attack(scenario, "random", 0).schedule
            drawn, averaged = (scenario.match.play(schedule, seeds, rows, averaged=one).scores for one in (False, True))
            assert np.array_equal(drawn, averaged), algorithm


def test_commands_show_them(cli, answer):
    flags = ("evaluate", "--env", ids.PACKING, "--algorithm", "dual-descent", "--set", "n=500", "--episodes", 200)
    result = answer(*flags)
    assert 0 < result["quantile_01"] < result["quantile_05"] < result["quantile_10"] < result["score"]
    assert f"10%: {result['quantile_10']:#.3g}" in cli(*flags)[1]
