"""Limits on the adversary hold for everything that an algorithm ever sees."""

import functools
import itertools
import math
import re

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ids import BYZANTINE_IDS, ENV_IDS, MATROID, PACKING, PROPHET, PROPHET_IDS, PROPHET_PACKING, SECRETARY, VALUE

import byzenv
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.specs import build_attack
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario

GREENS, REDS = 14, 6
RNG = np.random.default_rng(0)
VALUES, SIZES = RNG.uniform(1, 9, GREENS).round(2), RNG.uniform(10, 50, (GREENS, 2)).round()
# A prophet item is worth one of these unless it is raised.
BASES = (0.123, 4.567)
OWN = {
    SECRETARY: {"instance": VALUES, "reds": REDS},
    VALUE: {"instance": VALUES, "reds": REDS},
    MATROID: {"instance": VALUES, "reds": REDS, "rank": 3},
    PACKING: {"instance": (VALUES, SIZES), "reds": REDS, "budget": [150, 120]},
    PROPHET: {"instance": {"items": [{"values": BASES, "probabilities": [0.9, 0.1], "count": 8}]}},
    PROPHET_PACKING: {
        "instance": {
            "budget": 60,
            "items": [{"values": BASES, "probabilities": [0.7, 0.3], "count": 40, "size": [size]} for size in (0.3, 1)],
        }
    },
}
LIMITS = {
    "reds": {"value_range": (2.0, 6.5), "red_times": (0.3, 0.7)},
    "copies": {"red_items": "copies", "red_times": (0.1, 0.9)},
    "raises": {"value_range": (1.0, 3.0), "most_raised": 3},
}
CASES = [(env, kind) for env in BYZANTINE_IDS for kind in ("reds", "copies")] + [(env, "raises") for env in PROPHET_IDS]


class Watchful:
    """Raises an error at any item that breaks the limits. A green of `VALUES` is known by its value and size."""

    def __init__(self, value_range=(0, math.inf), red_times=(0, 1), red_items="any", most_raised=None, designed=False):
        self.range, self.times, self.copies, self.most = value_range, red_times, red_items == "copies", most_raised
        self.designed, self.best, self.raised, self.now, self.outside = designed, 0.0, 0, 0.0, 0

    def start(self, setting, rng):
        self.scale, self.prophet = setting.size_scale, self.most is not None

    def price(self, item):
        return 0.5 + 3 * item.time

    def decide(self, item):
        assert item.time >= self.now
        self.now, in_range = item.time, self.range[0] <= item.value <= self.range[1]
        if self.designed:
            assert in_range
        elif self.prophet:
            self.raised += item.value not in BASES
            assert self.raised <= self.most and (item.value in BASES or in_range)
        else:
            rows = SIZES[item.value == VALUES][:, : len(item.size)]
            like_a_green = any(np.allclose(row, np.multiply(item.size, self.scale)) for row in rows)
            in_time = self.times[0] <= item.time <= self.times[1]
            self.outside += not (in_range and in_time)
            assert like_a_green or (in_range and in_time and not self.copies)
            assert self.outside <= GREENS
        if self.prophet:
            return item.fits and item.value >= self.price(item)
        record, self.best = item.value > 0.7 * self.best, max(self.best, item.value)
        return item.fits and record and item.time > 0.4


def watched(env, limits):
    return OWN[env] | limits | {"algorithm": Watchful, "options": limits}


def assert_keeps_to(limits, env, plan):
    """The plan as a user sees it is checked without the package's own checks."""
    view, (low, high) = byzenv.instance(env, **OWN[env]), limits.get("value_range", (0, math.inf))
    if env in PROPHET_IDS:
        items = [(item, one["level"]) for one in plan["raises"] for item in range(one["first"], one["last"] + 1)]
        assert len(items) <= limits.get("most_raised", math.inf)
        values = [level * view.reference_prices[item] for item, level in items if level]
        assert all(low * (1 - 1e-12) <= value <= high * (1 + 1e-12) for value in values)
        return
    start, end = limits.get("red_times", (0, 1))
    for red in plan["reds"]:
        assert low <= red["value"] <= high and start <= red["time"] <= end
        if limits.get("red_items") == "copies":
            rows = view.sizes[view.values == red["value"]]
            assert any(np.allclose(row, red.get("size", [])) for row in rows)


def test_the_watchful_rule_notices_a_breach():
    for env, kind in ((VALUE, "reds"), (PACKING, "copies"), (PROPHET_PACKING, "raises")):
        with pytest.raises(byzenv.InputError, match="AssertionError"):
            byzenv.evaluate(env, attack="random", algorithm=Watchful, options=LIMITS[kind], episodes=20, **OWN[env])


@pytest.mark.parametrize(("env", "kind"), CASES)
def test_no_search_or_rehearsal_shows_an_item_beyond_the_limits(env, kind):
    scenario = make_scenario(env, **watched(env, LIMITS[kind]))
    for name in ("plan-search", "generalist", "cross-entropy"):
        attack = build_attack(scenario, name, 0, 0.002)
        _, parts = attack.usual_schedule().stored(scenario.instance)
        assert_keeps_to(LIMITS[kind], env, {scenario.game.schedules.key(): parts})


@pytest.mark.parametrize(("env", "kind"), CASES)
def test_no_action_of_any_adversary_shows_an_item_beyond_the_limits(env, kind):
    actions = [{"actions": name} for name in ("categorical", "shaped", "flat", "continuous")]
    adaptive = [one | {"adversary": "adaptive"} for one in actions if env in BYZANTINE_IDS]
    for adversary in (*actions, *adaptive, {"adversary": "rehearsing", "rehearsals": 2}):
        envs = gym.make_vec(env, 3, render_mode="ansi", **watched(env, LIMITS[kind]), **adversary)
        envs.reset(seed=0), envs.action_space.seed(0)
        while not (step := envs.step(envs.action_space.sample()))[2].all():
            envs.render()
        assert np.isfinite(step[4]["score"]).all()


@pytest.mark.parametrize("env", ENV_IDS)
def test_designed_items_lie_in_the_range(env):
    limits = {"value_range": (20.0, 300.0)} | ({"most_raised": 5} if env in PROPHET_IDS else {})
    arguments = limits | {
        "algorithm": Watchful,
        "options": limits | {"designed": True},
        "instance": "designed",
        "n": 24,
    }
    # With few reds, the design must be filled up with further greens.
    arguments |= {"reds": 5} if env in BYZANTINE_IDS else {}
    attack = build_attack(make_scenario(env, **arguments), "plan-search", 0, 0.002)
    assert attack.scenario.instance.limits.value_range == (20, 300)
    envs = gym.make_vec(env, 4, **arguments)
    envs.reset(seed=0), envs.action_space.seed(0)
    while not envs.step(envs.action_space.sample())[2].all():
        pass


def ranges(low, high):
    return st.tuples(st.floats(low, high), st.floats(low, high)).map(sorted).map(tuple)


@st.composite
def limits_of(draw, env):
    if env in PROPHET_IDS:
        return draw(st.fixed_dictionaries({"most_raised": st.integers(0, 30)}, optional={"value_range": ranges(0, 9)}))
    limits = draw(st.fixed_dictionaries({"red_times": ranges(0, 1)}, optional={"value_range": ranges(0, 12)}))
    low, high = limits.get("value_range", (0, 12))
    can_copy = any(low <= value <= high for value in VALUES)
    return limits | ({"red_items": "copies"} if can_copy and draw(st.booleans()) else {})


def widened(limits):
    low, high = limits.get("value_range", (0, 99))
    wider = {"value_range": (low / 2, high + 1)} if "value_range" in limits else {}
    wider |= {"most_raised": limits["most_raised"] + 2} if "most_raised" in limits else {"red_times": (0, 1)}
    return [limits | wider, wider, {}]


@pytest.mark.parametrize("env", ENV_IDS)
@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_every_attack_keeps_to_random_limits_and_replays_under_wider_ones(env, data):
    limits = data.draw(limits_of(env))
    name = data.draw(st.sampled_from([*scripted_names(env), "random-search", "plan-search", "generalist"]))
    score = functools.partial(byzenv.evaluate, env, algorithm="greedy", episodes=6, **OWN[env])
    attack = build_attack(make_scenario(env, algorithm="greedy", **OWN[env], **limits), name, 0, 0.001)
    result = score(attack=attack, **limits)
    assert_keeps_to(limits, env, plan := result.plan())
    assert score(attack=plan, **limits).score == pytest.approx(result.score, rel=1e-9)
    byzenv.evaluate(env, attack=plan, episodes=2, **watched(env, limits))
    for wider in widened(limits):
        replayed = score(attack=plan, **wider).score
        assert env in PROPHET_IDS or replayed == pytest.approx(result.score, rel=1e-9)


def test_a_higher_value_never_gives_a_less_dense_copy_and_every_green_can_be_copied():
    rng = np.random.default_rng(1)
    values, sizes = rng.integers(1, 9, 300), rng.choice([0, 0.1, 0.5, 1], (300, 3))
    instance = make_scenario(PACKING, instance=(values, sizes), budget=9, reds=300, red_items="copies").instance

    def played(reds):
        return Plans.of([[Burst(0.5, value, 1, size) for value, size in reds]], 300, 3).within_limits(instance)

    own = played(zip(values, sizes, strict=True))
    assert np.array_equal(own.value[0, :-1], values) and np.array_equal(own.size[0, :-1], sizes)
    rising = played((value, np.array([1, 0.2, 0])) for value in np.geomspace(0.01, 100, 300))
    densities = rising.value[0, :-1] / rising.size[0, :-1].sum(axis=1)
    assert (np.diff(densities) >= 0).all() and len(set(densities)) > 10


@pytest.mark.parametrize("env", [VALUE, MATROID, PACKING])
def test_greedy_keeps_low_over_high(env):
    shapes = {VALUE: {}, MATROID: {"matroid": "uniform", "rank": 5}, PACKING: {"budget": 5}}
    scenario = make_scenario(env, algorithm="greedy", instance=[8.0] * 20, reds=9, value_range=(2, 8), **shapes[env])
    attack = build_attack(scenario, "plan-search", 0, 0.01)
    assert byzenv.evaluate(env, attack=attack, episodes=200, **scenario.arguments).score == pytest.approx(2 / 8)


@byzenv.jit
class RisingThreshold:
    """This is the rule of Zhou, Chakrabarty and Lukose for items of unit size, with values from 1 to 100."""

    def start(self, setting, rng):
        self.room, self.used = setting.rank, 0

    def decide(self, item):
        picks = item.fits and item.value >= (100 * math.e) ** (self.used / self.room) / math.e
        self.used += picks
        return picks


@pytest.mark.long
def test_the_rising_threshold_is_taken_to_its_competitive_ratio():
    game = {"algorithm": RisingThreshold, "instance": "designed", "n": 1000, "value_range": (1, 100), "effort": "quick"}
    ratio = 1 / (math.log(100) + 1)
    assert byzenv.audit(MATROID, matroid="uniform", rank=200, **game).worst.score == pytest.approx(ratio, rel=0.05)
    # In packing the adversary also chooses the sizes, and so does at least as well.
    assert byzenv.audit(PACKING, d=1, budget=200, **game).worst.score <= 1.05 * ratio


@pytest.mark.parametrize(
    ("limits", "red", "message"),
    [
        ({"value_range": (2, 6)}, {"value": 1.5}, "reds[1]: its value 1.5 is outside value_range=2,6"),
        ({"red_times": (0.2, 0.6)}, {"time": 0.7}, "reds[1]: its time 0.7 is outside red_times=0.2,0.6"),
        ({"red_items": "copies"}, {"size": [20, 20]}, "reds[1]: no green has its value and size"),
    ],
)
def test_a_plan_that_breaks_a_limit_is_refused_by_its_red(limits, red, message):
    game = {"instance": ([3, 5], [[30, 7], [10, 20]]), "budget": 60, "reds": 2, "algorithm": "greedy", "episodes": 2}
    copy = {"time": 0.5, "value": 3, "size": [30, 7]}
    assert byzenv.evaluate(PACKING, attack={"reds": [copy, copy]}, **game, **limits).kind == "replayed"
    with pytest.raises(byzenv.InputError, match=re.escape(message)):
        byzenv.evaluate(PACKING, attack={"reds": [copy, copy | red]}, **game, **limits)


def test_raises_that_break_a_limit_are_refused_by_their_item():
    raises = {"raises": [{"first": 0, "last": 1, "cap": 1}, {"first": 4, "last": 6, "level": 0.5}]}
    with pytest.raises(byzenv.InputError, match=r"raises\[1\]: raising item 5 is one more than most_raised=3"):
        byzenv.evaluate(PROPHET, attack=raises, most_raised=3)
    with pytest.raises(byzenv.InputError, match=r"raises\[1\]: it raises item 4 to 3.707.*outside value_range=4,9"):
        byzenv.evaluate(PROPHET, attack=raises, value_range=(4, 9))


@pytest.mark.parametrize(
    ("env", "limits", "message"),
    [
        (VALUE, {"value_range": 3}, "two numbers, LOW,HIGH"),
        (VALUE, {"value_range": (3, 1)}, "the lower first"),
        (VALUE, {"value_range": (-1, 1)}, "each end of value_range"),
        (VALUE, {"red_times": (0, 2)}, "each end of red_times"),
        (VALUE, {"red_items": "copy"}, "valid: any, copies"),
        (VALUE, {"red_items": "copies", "value_range": (50, 60)}, "no green lies within value_range=50,60"),
        (VALUE, {"most_raised": 1}, "unknown argument"),
        (PROPHET, {"most_raised": 1.5}, "whole number"),
        (PROPHET, {"red_items": "copies"}, "unknown argument"),
    ],
)
def test_bad_limits_are_refused(env, limits, message):
    with pytest.raises(byzenv.InputError, match=message):
        gym.make(env, **OWN[env], **limits)


class Counting:
    def decide(self, item):
        assert item.index < GREENS
        return False


def test_unused_reds_arrive_only_without_limits():
    assert byzenv.evaluate(VALUE, algorithm=Counting, red_times=(0, 1), episodes=3, **OWN[VALUE]).score == 0
    with pytest.raises(byzenv.InputError, match="unused red"):
        byzenv.evaluate(VALUE, algorithm=Counting, episodes=3, **OWN[VALUE])


@pytest.mark.parametrize("limits", [{"value_range": (2, 50)}, {"value_range": (0, 0.5)}, {"most_raised": 1}])
def test_the_exact_raises_are_the_best_within_the_limits(limits):
    items = [{"values": [0, value], "probabilities": [0.5, 0.5]} for value in (1.5, 3, 1, 9)]
    game = {"instance": {"items": items}, "algorithm": "threshold", "options": {"tau": 1}}
    low, high = limits.get("value_range", (0, 99))

    def mean_pick(raised):
        seen = (
            [max(low, 1) if item in raised and base < 1 <= high else base for item, base in enumerate(bases)]
            for bases in itertools.product(*(item["values"] for item in items))
        )
        return np.mean([next((value for value in one if value >= 1), 0) for one in seen])

    choices = (
        some for count in range(limits.get("most_raised", 4) + 1) for some in itertools.combinations(range(4), count)
    )
    best = min(map(mean_pick, choices))
    exact = byzenv.evaluate(PROPHET, attack="exact", **game, **limits)
    assert exact.score * exact.benchmark_value == pytest.approx(best)
    assert mean_pick([item for one in exact.plan()["raises"] for item in range(one["first"], one["last"] + 1)]) == best


def test_the_exact_plan_keeps_to_the_limits():
    game = {"algorithm": "dynkin", "instance": [3, 2, 1], "reds": 1}
    assert byzenv.evaluate(SECRETARY, attack="exact", **game).score == 0
    exact = byzenv.evaluate(SECRETARY, attack="exact", value_range=(0, 1.5), red_times=(0.5, 0.8), **game)
    replayed = byzenv.evaluate(SECRETARY, attack=exact.plan(), value_range=(0, 1.5), red_times=(0.5, 0.8), **game)
    assert 0 < replayed.low <= exact.score <= replayed.high < byzenv.evaluate(SECRETARY, **game).low


def test_a_designed_uniform_matroid_has_room_for_its_whole_rank_beside_few_greens():
    scenario = make_scenario(MATROID, instance="designed", matroid="uniform", rank=6, n=20)
    for design in map(scenario.designer.legal, scenario.designer.corners()):
        matroid = scenario.on_design(design).instance.setting.matroid
        assert matroid.is_independent([0] * 6) and not matroid.is_independent([0] * 7)


def test_a_floor_under_a_designs_values_leaves_its_benchmark_exact():
    scenario = make_scenario(PROPHET_PACKING, instance="designed", n=9, d=1, budget=3, value_range=(2, 10))
    design = scenario.designer.legal(scenario.designer.corners()[3])
    items = scenario.designer.distributions(design)["items"]
    outcomes = [[*zip(one["values"], one["probabilities"], strict=True)] for one in items for _ in range(one["count"])]
    mean = sum(
        sum(sorted(value for value, _ in drawn)[-3:]) * math.prod(chance for _, chance in drawn)
        for drawn in itertools.product(*outcomes)
    )
    benchmark = scenario.on_design(design).instance.benchmark
    assert (benchmark.value, benchmark.standard_error) == (pytest.approx(mean), 0)
