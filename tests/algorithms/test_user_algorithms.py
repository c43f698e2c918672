import copy
import math
import pickle

import gymnasium as gym
import ids
import numpy as np
import pytest

import byzenv


class Dynkin:
    def __init__(self, watch=1 / math.e):
        self.watch, self.best, self.checkpoints = watch, -math.inf, [watch]

    def decide(self, item):
        record, self.best = item.value > self.best, max(self.best, item.value)
        return record and item.time > self.watch and item.fits


class Greedy:
    def decide(self, item):
        return item.fits


class Coin:
    def start(self, setting, rng):
        self.rng = rng

    def decide(self, item):
        return item.fits and self.rng.random() < 0.05


class QueryingGreedy:
    def start(self, setting, rng):
        self.setting, self.held = setting, []

    def decide(self, item):
        if self.setting.is_independent([*self.held, item.index]):
            self.held.append(item.index)
        return item.index in self.held


def score(env, algorithm, attack="random", **arguments):
    return byzenv.evaluate(env, algorithm=algorithm, attack=attack, episodes=200, **{"n": 50} | arguments).score


def test_a_class_an_object_and_a_file_all_play_like_the_built_in_rule():
    expected = score(ids.SECRETARY, "dynkin", "none", options={"watch": 0.2})
    assert expected > 0.2
    assert score(ids.SECRETARY, Dynkin(0.2), "none") == expected
    for reference in (Dynkin, f"{__file__}:Dynkin", f"{__name__}:Dynkin"):
        assert score(ids.SECRETARY, reference, "none", options={"watch": 0.2}) == expected


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_a_users_algorithm_plays_every_game(env):
    assert score(env, Greedy, instance="uniform") == pytest.approx(score(env, "greedy", instance="uniform"))


@pytest.mark.parametrize("matroid", ["uniform", "partition", "laminar", "graphic"])
def test_independence_queries_agree_with_the_referee(matroid):
    assert score(ids.MATROID, QueryingGreedy, matroid=matroid) == pytest.approx(
        score(ids.MATROID, "greedy", matroid=matroid)
    )


def at_most_three(greens):
    return len(greens) <= 3


@pytest.mark.parametrize("algorithm", ["matroid-search", QueryingGreedy])
def test_a_users_oracle_gives_the_same_game_as_the_built_in_matroid(algorithm):
    expected = score(ids.MATROID, algorithm, "none", matroid="uniform", rank=3)
    for oracle in (at_most_three, f"{__file__}:at_most_three"):
        assert score(ids.MATROID, algorithm, "none", matroid=oracle) == pytest.approx(expected)


def test_a_faulty_oracle_is_named():
    with pytest.raises(byzenv.InputError, match=r"oracle returned None, not True or False, on the greens \["):
        score(ids.MATROID, "greedy", matroid=lambda greens: None)


def test_a_declared_price_is_what_bait_raises_to():
    class Threshold:
        def price(self, item):
            return 1.2345

        def decide(self, item):
            return item.fits and item.value >= 1.2345

    baited = score(ids.PROPHET, Threshold, "bait", instance="exponential")
    assert baited == pytest.approx(
        score(ids.PROPHET, "threshold", "bait", instance="exponential", options={"tau": 1.2345})
    )


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_takes_the_algorithms_state_and_coins_along(clone):
    envs = gym.make_vec(ids.VALUE, 20, algorithm=Coin, n=50, adversary="adaptive", slots=5, instance="uniform")
    envs.reset(seed=0)
    envs.step(np.zeros(20, int))
    twin = clone(envs)
    rewards = [[each.step(np.zeros(20, int))[1] for _ in range(9)] for each in (envs, twin)]
    assert np.count_nonzero(rewards[0]) > 5
    np.testing.assert_equal(*rewards)


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (
            lambda item: 1 / (item.index - 7) > 9,
            r"raised ZeroDivisionError.* on item 7 \(time .*test_user_algorithms.py, line",
        ),
        (lambda item: None, r"returned None on item 0 .*must return True or False"),
        (lambda item: 0.5 if item.index == 3 else np.False_, r"returned 0.5 on item 3"),
        (lambda item: "yes", r"returned 'yes' on item 0"),
    ],
)
def test_a_fault_is_reported_with_the_item_and_the_cause(decide, message):
    with pytest.raises(byzenv.InputError, match=message):
        score(ids.SECRETARY, type("Faulty", (), {"decide": staticmethod(decide)}))


def test_looking_ahead_in_the_matroid_is_refused():
    class Peeking(QueryingGreedy):
        def decide(self, item):
            return self.setting.is_independent([item.index + 1])

    with pytest.raises(byzenv.InputError, match="item 1 has not arrived"):
        score(ids.MATROID, Peeking)


@pytest.mark.parametrize(("env", "cause"), [(ids.VALUE, "came after its one pick"), (ids.PACKING, "does not fit")])
def test_over_picks_are_refused_counted_and_named(env, cause):
    class Everything:
        def decide(self, item):
            return True

    arguments = {"instance": np.arange(1.0, 11), "reds": 0, "episodes": 30} | (
        {"budget": 1} if env == ids.PACKING else {}
    )
    result = byzenv.evaluate(env, algorithm=Everything, **arguments)
    assert result.refused_picks == 9 * 30
    assert f"Everything picked item 1, which {cause}" in result.warnings[0]
    assert result.score == byzenv.evaluate(env, algorithm="greedy", **arguments).score


def test_ctrl_c_inside_an_algorithm_stops_the_run():
    class Interrupted:
        def decide(self, item):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        score(ids.SECRETARY, Interrupted)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [("missing.py:Rule", "there is no file"), (f"{__file__}:Absent", "it defines: Dynkin"), (dict, "no method decide")],
)
def test_what_is_not_an_algorithm_is_refused(algorithm, message):
    with pytest.raises(byzenv.InputError, match=message):
        score(ids.SECRETARY, algorithm)
