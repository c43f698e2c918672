"""The proved floors: where they are given, and that a search over instances does not get below them."""

import math

import ids
import pytest

import byzenv
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.scenarios.scenario import make_scenario

LOOP_ON_TOP = {"value": [9.0, 1.0, 1.0], "a": list("xxy"), "b": list("xyz")}


@pytest.mark.parametrize(
    ("env", "arguments", "floor"),
    [
        (ids.SECRETARY, {}, 3 / (64 * 24)),
        (ids.SECRETARY, {"options": {"intervals": 23}}, None),
        (ids.VALUE, {}, 1 / 960),
        (ids.VALUE, {"options": {"intervals": 9}}, None),
        (ids.SECRETARY, {"algorithm": "value-search"}, None),
        (ids.MATROID, {"algorithm": "value-search"}, None),
        (ids.MATROID, {}, 1 / (288 * 16 * 7)),
        (ids.MATROID, {"rank": 1}, 1 / 11520),
        (ids.MATROID, {"options": {"intervals": 3}}, None),
        (ids.MATROID, {"instance": LOOP_ON_TOP, "matroid": "graphic", "matroid_columns": ["a", "b"]}, None),
        (ids.PROPHET_PACKING, {"n": 60, "d": 4, "budget": 40}, 1 / 80),
        (ids.PROPHET_PACKING, {"n": 60, "d": 4, "budget": 39}, None),
        (ids.PROPHET_PACKING, {"n": 60, "d": 1, "budget": 40, "options": {"share": 0.3}}, None),
    ],
)
def test_a_floor_is_given_only_under_its_conditions(env, arguments, floor):
    assert make_scenario(env, **arguments).guarantee().floor == floor


def test_conditions_name_what_the_proofs_need():
    share = make_scenario(ids.PROPHET_PACKING, n=60, d=1, budget=40, options={"share": 1 / 3}).guarantee()
    assert ["less than 1/3" in text for text in share.unmet()] == [True]
    for estimate, unmet in ((None, []), (1, [True])):
        guarantee = make_scenario(ids.PACKING, n=200, budget=100, estimate=estimate).guarantee()
        assert ["keeps the best green" in text for text in guarantee.unmet()] == unmet


@pytest.mark.parametrize(
    ("env", "arguments"),
    [
        (ids.SECRETARY, {"n": 40}),
        (ids.VALUE, {"n": 40}),
        (ids.MATROID, {"n": 40, "rank": 4}),
        (ids.PROPHET_PACKING, {"n": 80, "d": 1, "budget": 18}),
    ],
)
def test_a_designed_attack_stays_above_the_floor(env, arguments):
    scenario = make_scenario(env, instance="designed", **arguments)
    result = score_attack(build_attack(scenario, "plan-search", 0, 0.02), 0, 20_000)
    assert result.floor <= result.high < 0.6 * byzenv.evaluate(env, episodes=500, **arguments).score
    assert "the design meets the theorem's conditions" in result.notes


def test_the_sum_behind_the_floor_of_struct_search_reaches_it_at_every_size():
    for n in (2**power + offset for power in range(1, 24) for offset in (0, 1, 2**power - 1)):
        count, halvings = math.ceil(2 * math.log2(n) + 4), int(math.log2(n))
        width = 1 / (2 * count)
        successes = sum(width * (3 / 4 - i * width) for i in range(halvings + 1, count + 1))
        assert 3 / 32 < successes < 1 / 4
