"""What one shaped step can express."""

import ids
import numpy as np
import pytest
from opponents.exploitable import Trimming

from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.scenarios.moves.bursts import SLOPES
from byzenv.scenarios.scenario import make_scenario


def decoded(scenario, step, action):
    actions = np.zeros((1, scenario.moves.steps, len(scenario.moves.choices)), np.int64)
    actions[0, step] = action
    return scenario.moves.decode(actions)


def test_a_step_places_a_ramp_spread_over_its_slot():
    scenario = make_scenario(ids.VALUE, algorithm="dynkin", n=100, reds=20, slots=4, actions="shaped")
    bursts = decoded(scenario, 2, [3, 10, SLOPES.tolist().index(16), 1]).bursts()
    assert [burst.reds for burst in bursts] == [1] * 4
    assert [burst.time for burst in bursts] == pytest.approx([0.25, 0.3125, 0.375, 0.4375])
    values = np.array([burst.value for burst in bursts])
    assert values / values[0] == pytest.approx(np.geomspace(1, 16, 4))


def test_a_step_can_spend_all_the_reds_at_a_fine_time():
    scenario = make_scenario(ids.SECRETARY, n=1000, reds=777, slots=4, actions="shaped")
    plan = decoded(scenario, 0, [scenario.moves.choices[0] - 1, 0, 0, 3])
    assert (plan.amounts().sum(), plan.reds[0, -1]) == (777, 0)
    assert all(burst.time == pytest.approx(0.125) for burst in plan.bursts())


def test_the_largest_requests_are_cut_down_until_all_fit():
    scenario = make_scenario(ids.SECRETARY, n=100, reds=20, slots=2, actions="shaped")
    counts = scenario.moves.counts.tolist()
    actions = np.zeros((1, 4, 4), np.int64)
    actions[0, :, 0], actions[0, :, 1] = [counts.index(count) for count in (20, 1, 16, 4)], range(4)
    placed = {}
    for burst in scenario.moves.decode(actions).bursts():
        placed[burst.value] = placed.get(burst.value, 0) + burst.reds
    assert list(placed.values()) == [8, 1, 7, 4]


@pytest.mark.parametrize("env", ids.BYZANTINE_IDS)
def test_with_reds_to_spare_an_adaptive_adversary_places_the_same(env):
    both = [
        make_scenario(env, n=400, reds=200, slots=4, actions="shaped", adversary=kind)
        for kind in ("oblivious", "adaptive")
    ]
    actions = np.random.default_rng(0).integers(both[0].moves.choices, size=(20, 8, both[0].moves.width))
    actions[:, :, 0] %= 6
    for one in actions:
        np.testing.assert_equal(*(scenario.moves.decode(one[None]).bursts() for scenario in both))


def test_a_step_raises_half_of_its_slot_along_a_slope():
    scenario = make_scenario(ids.PROPHET_PACKING, n=32, slots=2, actions="shaped")
    moves = scenario.moves
    raises = decoded(scenario, 1, [moves.levels.tolist().index(1), moves.slopes.tolist().index(16), 2])
    levels = np.repeat(raises.level[0], np.diff(raises.ends, prepend=0))
    assert levels == pytest.approx([0] * 16 + np.repeat(16 ** (np.arange(4) / 8), 2).tolist() + [0] * 8)


def test_the_learner_finds_a_burst_from_scratch():
    scenario = make_scenario(
        ids.VALUE, algorithm=Trimming, instance="uniform", n=60, reds=16, slots=4, actions="shaped"
    )
    attack = build_attack(scenario, "ppo", 0, 0.05)
    assert (attack.kind, score_attack(attack, 0, 500).score) == ("learned", 0)
