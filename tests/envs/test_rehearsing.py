"""The rehearsing adversary sees its opponent, and nothing of the episodes on which it is scored."""

import copy

import gymnasium as gym
import ids
import numpy as np
import pytest
from opponents.exploitable import RisingPrice

import byzenv
from byzenv.envs import sights
from byzenv.envs.batches import make_batch, rehearsing
from byzenv.games.randomness import PILOT
from byzenv.scenarios.rehearsal import stepping
from byzenv.scenarios.rehearsal.step_moves import STEP_MOVES
from byzenv.scenarios.scenario import make_scenario

MOVE = {move.name: index for index, move in enumerate(STEP_MOVES)}


class Price:
    def __init__(self, price=0.4):
        self.price_asked = price

    def decide(self, item):
        return item.fits and item.value >= self.price_asked


class Coin:
    """Asks 0.1, 0.2 or 0.4, and only from time 0.3 on, which it does not declare."""

    def start(self, setting, rng):
        self.asked = 0.1 * 2 ** rng.integers(3)

    def decide(self, item):
        return item.fits and item.time >= 0.3 and item.value >= self.asked


def batch_of(env_id, count=1, **arguments):
    batch = make_batch(make_scenario(env_id, adversary="rehearsing", **arguments), count)
    batch.reset(np.arange(count))
    return batch


def played(batch, moves=()):
    """Makes these moves, and then waits to the end. Returns the rewards [steps, environments]."""
    moves = [*moves, *[0] * batch.moves.steps][: batch.moves.steps - batch.step_index]
    return np.array([batch.step(np.full(batch.count, move)) for move in moves])


def random_moves(seed, steps=20):
    rng = np.random.default_rng(seed)
    return rng.integers(len(STEP_MOVES), size=steps) * (rng.random(steps) < 0.4)


@pytest.mark.parametrize("previews", [False, True])
def test_the_spaces_depend_on_nothing_else(previews):
    games = [(env_id, {"n": 30, "algorithm": "greedy"}) for env_id in ids.ENV_IDS]
    games += [(ids.SECRETARY, {"n": 5000}), (ids.VALUE, {"algorithm": Price, "instance": [1.0, 2.0], "reds": 1})]
    games += [(ids.PACKING, {"n": 50, "d": 7, "instance": "designed"}), (ids.MATROID, {"algorithm": "population"})]
    envs = [gym.make(env_id, adversary="rehearsing", previews=previews, **arguments) for env_id, arguments in games]
    assert all(env.action_space == gym.spaces.Discrete(len(STEP_MOVES)) for env in envs)
    assert all(env.observation_space == envs[0].observation_space for env in envs)


@pytest.mark.parametrize("rule", [Coin, byzenv.jit(Coin)], ids=["python", "compiled"])
def test_the_thresholds_are_seen_after_a_checkpoint_that_was_not_declared(rule):
    batch = batch_of(ids.VALUE, algorithm=rule, instance=np.full(20, 1.0), reds=3, rehearsals=16, slots=2)
    batch.step([0])
    assert np.isnan(batch.states[0, stepping.LOWEST])
    batch.step([0])
    assert batch.states[0, : stepping.HIGHEST + 1] == pytest.approx([0.1, 0.2, 0.4], rel=0.002)
    batch.step([MOVE["a short ladder"]])
    ladder = batch.rehearsers[0].schedule().bursts()
    assert len(ladder) > 1
    assert all(red.time == pytest.approx(0.3, abs=1e-8) for red in ladder)
    assert batch.outcome.scores[0] < 0.41


def test_a_preview_is_what_its_move_then_does_to_the_forecast():
    for env_id, rule in (
        (ids.PACKING, "dual-descent"),
        (ids.MATROID, "sample-greedy"),
        (ids.PROPHET_PACKING, "buckets"),
    ):
        batch = batch_of(env_id, len(STEP_MOVES), algorithm=rule, instance="uniform", n=120, previews=True)
        batch.reset(np.zeros(batch.count, np.int64))
        for _ in range(5):
            batch.step(np.zeros(batch.count, np.int64))
        foreseen = batch.previews[0, :, stepping.CHANGE].copy()
        assert np.count_nonzero(foreseen) > 3
        # Each search for a threshold starts from the last, so it may end elsewhere within its precision.
        assert -batch.step(np.arange(batch.count)) == pytest.approx(foreseen, rel=0.02, abs=0.005)


@pytest.mark.parametrize("env_id", ids.ENV_IDS)
def test_the_forecast_is_the_score_of_the_plan_in_the_rehearsals(env_id):
    batch = batch_of(env_id, 4, algorithm="population", n=60)
    played(batch, random_moves(1, 19))
    for one, rehearser, state in zip(batch.oppositions, batch.rehearsers, batch.states, strict=True):
        episodes = rehearser.rehearsals.episodes
        episodes.restart()
        rehearser.rehearsals.draws.finish(episodes, rehearser.schedule())
        assert episodes.scores()[1:].mean() == pytest.approx(state[stepping.FORECAST])
        assert rehearser.schedule().amounts().sum() <= one.layout.capacity


@pytest.mark.parametrize("env_id", [ids.VALUE, ids.PACKING, ids.PROPHET])
def test_nothing_but_the_last_reward_depends_on_the_scored_episodes(env_id, monkeypatch):
    def episode():
        batch, seen, rewards = batch_of(env_id, 3, algorithm="population", n=60, previews=True), [], []
        for move in random_moves(2):
            seen.append(batch.observe().tolist())
            rewards.append(batch.step(np.full(3, move)).tolist())
        return seen, [one.schedule().numbers().tolist() for one in batch.rehearsers], rewards[:-1], rewards[-1]

    *before, last = episode()
    monkeypatch.setattr(rehearsing, "SCORED", PILOT)
    *after, other_last = episode()
    assert before == after
    assert last != other_last


def test_fitting_the_rehearsals_earns_nothing():
    """With one rehearsal, a red just over its threshold ruins the forecast, and often misses the real one."""
    batch = batch_of(ids.VALUE, 40, algorithm=Coin, instance=np.ones(20), reds=1, rehearsals=1, orders=60, slots=4)
    rewards = played(batch, [0, 0, MOVE["one over the lowest threshold"]])
    assert rewards[:-1].sum(axis=0).mean() > -0.3
    assert rewards.sum(axis=0) == pytest.approx(-batch.outcome.scores)
    assert batch.outcome.scores.mean() > 0.4


def test_scaled_rewards_come_early_and_sum_to_a_falling_function_of_the_score():
    batch = batch_of(ids.VALUE, 30, algorithm=Price, instance="uniform", n=20, reward="scaled")
    rewards = np.array([batch.step(np.arange(30) * (step == 1)) for step in range(batch.moves.steps)])
    assert rewards[1].max() > 0.2
    assert (np.diff(rewards.sum(axis=0)[batch.outcome.scores.argsort()]) <= 1e-12).all()


@pytest.mark.parametrize("env_id", [ids.PACKING, ids.PROPHET_PACKING])
def test_a_picked_filling_rides_a_rising_price(env_id):
    items = [{"values": [0], "probabilities": [1], "count": 30}, {"values": [1], "probabilities": [1], "count": 8}]
    game = {"instance": np.ones(40), "reds": 25, "budget": 8, "estimate": 1}
    game = game if env_id == ids.PACKING else {"instance": {"items": items, "budget": 8}}
    batch = batch_of(env_id, algorithm=RisingPrice, slots=1, **game)
    played(batch, [MOVE["a picked filling"]] * 2)
    assert batch.outcome.scores[0] == pytest.approx(sum(map(RisingPrice.cost, range(8))) / 8, rel=0.005)


def test_a_copy_of_a_users_class_goes_on_alike():
    batch = batch_of(ids.VALUE, 2, algorithm=Coin, instance="uniform", n=20)
    batch.step([MOVE["one refused"], 0])
    twin = copy.deepcopy(batch)
    assert np.array_equal(played(batch, random_moves(3)), played(twin, random_moves(3)))


def test_the_population_brings_new_opponents_and_instances_unless_one_is_given():
    varied, fixed = (batch_of(ids.VALUE, 12, algorithm="population", **one) for one in ({}, {"instance": [1, 2, 3]}))
    assert len({one.match.instance.setting.n for one in varied.oppositions}) > 6
    assert len({one.match.instance for one in fixed.oppositions}) == 1
    assert len(set(fixed.unattacked)) > 6


def test_no_reds_and_extreme_values_leave_the_observations_in_their_space():
    for greens, reds in (([1.0, 2.0], 0), ([1e-90, 2e-90, 0.0], 5), ([1e99, 1e98], 5)):
        batch = batch_of(ids.VALUE, algorithm="greedy", instance=greens, reds=reds, previews=True)
        for move in random_moves(4):
            assert batch.observe()[0] in batch.observation_space()
            assert np.isfinite(batch.step([move])).all()
        assert len(batch.observe()[0]) == sights.observation_width(True)


def test_both_threat_models_render_what_has_been_placed():
    for env_id, word in ((ids.VALUE, "reds"), (ids.PROPHET, "raised")):
        env = gym.make(env_id, adversary="rehearsing", algorithm="greedy", n=20, slots=2, render_mode="ansi")
        env.reset(seed=0)
        for move in (0, MOVE["one high"], 0):
            env.step(move)
            marks = next(line for line in env.render().splitlines() if line.startswith(word))
            assert ("R" in marks) == (env.unwrapped._runner.batch.step_index > 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"previews": True}, "previews needs adversary=rehearsing"),
        ({"rehearsals": 4}, "rehearsals needs adversary=rehearsing"),
        ({"adversary": "rehearsing", "rehearsals": 0}, "rehearsals must be"),
        ({"adversary": "rehearsing", "previews": "yes"}, "true or false"),
        ({"adversary": "rehearsing", "actions": "continuous"}, "one Discrete action"),
        ({"adversary": "adaptive"}, "augmenting, rehearsing"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        gym.make(ids.PROPHET, **arguments)
