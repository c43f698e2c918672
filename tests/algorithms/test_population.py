"""The population's rules are legal, monotone, varied and sensible, and some are checked against slow versions."""

import functools
import math
import statistics
from collections import Counter

import gymnasium as gym
import numpy as np
import pytest
from ids import ENV_IDS, MATROID, PACKING, PROPHET, PROPHET_IDS, PROPHET_PACKING, SECRETARY, VALUE

from byzenv.algorithms.catalog import CATALOG, algorithms_of
from byzenv.algorithms.choosing import algorithm_names
from byzenv.algorithms.population import draw_opponent
from byzenv.algorithms.population import parameters as par
from byzenv.algorithms.population.families import NEUTRAL, kind_of
from byzenv.algorithms.population.opponents import MOST_ITEM_COST, draw_member
from byzenv.algorithms.population.rule import FamilyRule
from byzenv.base.errors import InputError
from byzenv.compiled.state import pack
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.games.engine import SEEN, TAKEN, TIME
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.match import Match
from byzenv.scenarios.scenario import make_scenario

N, REDS = 120, 40
EXTREMES = [0.0, 1e-18, 0.3, 1.0, 3.0, 1e18]
EVERYWHERE = {
    *("sample", "trimmed-sample", "sample-fallback", "phased-sample", "running-rank", "running-mean", "running-peak"),
    *("tracked-quantile", "sliding-window", "last-phase", "falling-price", "random-price", "noisy-price", "throttle"),
    *("bisection", "experts", "random-start", "random-interval"),
}
MANY_PICKS = EVERYWHERE | {
    *("mean-of-picks", "median-of-picks", "rising-price", "additive-pacer", "multiplicative-pacer", "integral-pacer"),
    *("stepped-pacer", "phase-budgets", "token-bucket", "reserve", "value-classes"),
}
SIZED = MANY_PICKS | {"fixed-price", "row-prices"}
SUITED = dict(
    zip(ENV_IDS, (EVERYWHERE, EVERYWHERE, MANY_PICKS, SIZED, EVERYWHERE | {"fixed-price"}, SIZED), strict=True)
)


@functools.cache
def scenario_of(env):
    shape = {PACKING: {"d": 2, "budget": 8}, PROPHET_PACKING: {"budget": 8}}.get(env, {})
    reds, family = (
        {} if env in PROPHET_IDS else {"reds": REDS},
        "unit-sizes" if env == PROPHET_PACKING else "exponential",
    )
    return make_scenario(env, algorithm="population", instance=family, n=N, **shape, **reds)


def members(scenario, count):
    rng = np.random.default_rng(0)
    return [draw_member(scenario.game, scenario.instance.setting, rng) for _ in range(count)]


def played(scenario, rule, schedules, seeds, attacks=None):
    """Play one episode for each seed, and keep its log and its memory."""
    match, seeds, rows = Match(scenario.game, scenario.instance, rule), np.array(seeds), np.arange(len(seeds))
    pairings = Pairings(rows % schedules.attacks if attacks is None else attacks, rows, seeds)
    episodes = Episodes(match.templates, pairings, Mode(averaged=False, resumable=True, logged=True))
    match.draw(seeds).finish(episodes, schedules)
    return episodes


def hostile(scenario, count):
    rng, d = np.random.default_rng(1), scenario.instance.setting.d
    if scenario.env_id in PROPHET_IDS:
        return Raises(rng.choice(EXTREMES, (count, 12)), np.zeros((count, 12)), np.arange(1, 13) * N // 12)

    def burst():
        time = rng.choice([0.0, 1.0, *rng.random(4)])
        return Burst(time, rng.choice(EXTREMES), rng.integers(1, 12), rng.choice([0, 0.01, 1], d), rng.integers(8))

    return Plans.of([[burst() for _ in range(8)] for _ in range(count)], REDS, d)


@pytest.mark.parametrize("env", ENV_IDS)
def test_hostile_attacks_cause_no_refused_pick_and_no_nan(env):
    scenario = scenario_of(env)
    episodes = played(scenario, scenario.match.rule, hostile(scenario, 50), range(3000))
    outcome = episodes.outcome()
    assert not outcome.refused.any()
    assert np.isfinite(outcome.scores).all()
    assert np.mean(outcome.scores > 0) > 0.3
    # A NaN in the state would not reach the score: it would only make every comparison false.
    assert not np.any(episodes.memory & (2**63 - 1) == 0x7FF8 << 48)


@pytest.mark.parametrize("env", ENV_IDS)
def test_a_higher_value_is_picked_whenever_a_lower_one_is(env):
    scenario, values, count = scenario_of(env), np.geomspace(0.05, 200, 10), 400
    if env in PROPHET_IDS:
        schedules = Raises(np.outer(values, [0, 1, 0]), np.zeros((len(values), 3)), np.array([N // 2, N // 2 + 1, N]))
    else:
        schedules = Plans.of([[Burst(0.5, value, 1, 0.5)] for value in values], REDS, scenario.instance.setting.d)
    seeds, attacks = np.arange(count).repeat(len(values)), np.tile(np.arange(len(values)), count)
    log = played(scenario, scenario.match.rule, schedules, seeds, attacks).log
    taken = log[log[:, :, TIME] == 0.5][:, TAKEN].reshape(count, len(values))
    assert np.all(np.diff(taken) >= 0)
    assert np.mean(taken[:, -1] > taken[:, 0]) > 0.1


@pytest.mark.parametrize("env", ENV_IDS)
def test_every_family_that_suits_a_game_occurs_beside_mixtures_and_cheap_built_ins(env):
    scenario, rng = scenario_of(env), np.random.default_rng(0)
    drawn = [draw_opponent(scenario.game, scenario.instance.setting, rng) for _ in range(600)]
    labels = Counter(label for label, _, _ in drawn)
    assert labels.keys() - CATALOG.keys() == SUITED[env] | {"mixture"}
    assert labels.keys() & CATALOG.keys() <= set(algorithms_of(scenario.game))
    assert 60 < sum(labels[name] for name in CATALOG) < 120
    assert 35 < labels["mixture"] < 85
    assert max(cost for _, _, cost in drawn) <= MOST_ITEM_COST
    assert all(sum(rule.part_weights()) == pytest.approx(1) for _, rule, _ in drawn)
    assert not any(rule.tells_price() for label, rule, _ in drawn if label not in CATALOG)


def test_the_same_seed_gives_the_same_opponent():
    def opponent(seed):
        scenario = scenario_of(PACKING)
        label, rule, _ = draw_opponent(scenario.game, scenario.instance.setting, np.random.default_rng(seed))
        return label, *rule.part_weights(), *(pack(member).tobytes() for member in rule.members())

    first = [opponent(seed) for seed in range(40)]
    assert first == [opponent(seed) for seed in range(40)]
    assert len(set(first)) > 30


@pytest.mark.parametrize(("env", "decent"), list(zip(ENV_IDS, (0.15, 0.45, 0.5, 0.5, 0.45, 0.5), strict=True)))
def test_most_members_score_decently_unattacked(env, decent):
    scenario = scenario_of(env)
    rules = [rule for _, rule in members(scenario, 150)]
    scores = [played(scenario, rule, scenario.unattacked(), range(48)).scores().mean() for rule in rules]
    assert np.quantile(scores, 0.25) > decent


def test_the_unit_of_the_values_changes_no_pick():
    rng = np.random.default_rng(0)
    values, sizes = rng.exponential(size=N), rng.random((N, 2))
    picks = []
    for unit in (2.0**-30, 2.0**30):
        scenario = make_scenario(PACKING, algorithm="population", instance=(values * unit, sizes), budget=8)
        picks.append(played(scenario, scenario.match.rule, scenario.unattacked(), range(500)).log[:, :, TAKEN])
    assert picks[0].any()
    assert np.array_equal(*picks)


def test_the_population_draws_a_rule_for_each_episode_and_a_member_keeps_its_own():
    scenario = scenario_of(PACKING)

    def distinct_parameters(rule):
        memory = played(scenario, rule, scenario.unattacked(), [*range(50), *range(50)]).memory
        first = np.flatnonzero(pack(rule.with_fields(p=rule.p + 1)) != pack(rule))[0]
        return len(np.unique(memory[:, first : first + par.COUNT], axis=0))

    assert distinct_parameters(scenario.match.rule) == 50
    assert distinct_parameters(members(scenario, 1)[0][1]) == 1


def rule_with(scenario, **settings):
    parameters = np.zeros(par.COUNT)
    for name, value in (NEUTRAL | settings).items():
        parameters[getattr(par, name.upper())] = value
    return FamilyRule(scenario.instance.setting, kind_of(scenario.game), parameters)


def kth_best(values, k):
    return sorted(values, reverse=True)[:k][-1] if values else 0.0


def between(items, start, end):
    return [value for time, value in items if start <= time < end]


def mean_plus_deviation(items):
    values = [value for _, value in items]
    return statistics.fmean(values) + statistics.pstdev(values)


def class_floor(picks, price):
    room = [2] * 5
    for _, value in picks:
        if value < price * 1.5**5:
            room[max(rung for rung in range(5) if room[rung] and value >= price * 1.5**rung)] -= 1
    return price * 1.5 ** next((rung for rung in range(5) if room[rung]), 5)


def bisected(now, seen, price):
    for phase in range(int(now * 4)):
        demand = sum(value >= price for value in between(seen, phase / 4, (phase + 1) / 4))
        price *= math.exp((1 if demand > 2 else -1) / 2**phase)
    return price


RANKED, RUNNING = {"statistic": par.RANKED, "wait": 0.25}, {"wait": 0.25, "refresh": par.EACH_ITEM}
# Each threshold is a function of the time, the items seen, the picks, and the estimate over the budget of 8.
SLOW_VERSIONS = {
    "trimmed sample with a fallback": (
        RANKED | {"share": 1.25, "trim": 2, "late": 0.8, "late_factor": 0.5},
        lambda now, seen, picks, price: kth_best(between(seen, 0, 0.25), 5) * (0.5 if now > 0.8 else 1),
    ),
    "sliding window": (
        RANKED | RUNNING | {"memory": 0.104, "share": 2},
        lambda now, seen, picks, price: kth_best(between(seen, seen[-1][0] - 0.104, 1), 2),
    ),
    "last phase": (
        RANKED | {"refresh": par.EACH_PHASE, "forgets": 1, "phases": 3, "share": 1.25},
        lambda now, seen, picks, price: kth_best(between(seen, now // 0.25 / 4 - 0.25, now // 0.25 / 4), 3),
    ),
    "running mean": (
        RUNNING | {"statistic": par.MEAN, "deviations": 1},
        lambda now, seen, picks, price: mean_plus_deviation(seen),
    ),
    "multiplicative pacer": ({"lead": 3}, lambda now, seen, picks, price: price * math.exp(3 * (len(picks) / 8 - now))),
    "mean of picks": (
        {"tuner": par.MEAN_OF_PICKS, "step": 0.7},
        lambda now, seen, picks, price: statistics.fmean([price, *(0.7 * value for _, value in picks)]),
    ),
    "phase budgets": (
        {"gate": par.QUOTA, "phases": 4, "allowance": 1, "scale": 0.5},
        lambda now, seen, picks, price: price / 2 if len(between(picks, now // 0.25 / 4, 1)) < 2 else math.inf,
    ),
    "value classes": (
        {"tuner": par.CLASSES, "step": math.log(1.5), "allowance": 1.2, "scale": 0.25},
        lambda now, seen, picks, price: class_floor(picks, price / 4),
    ),
    "bisection": (
        {"tuner": par.STEPPED, "phases": 4, "step": 1, "keep": 0.5},
        lambda now, seen, picks, price: bisected(now, seen, price),
    ),
}


@pytest.mark.parametrize("name", SLOW_VERSIONS)
def test_a_member_picks_what_its_slow_version_does(name):
    scenario, (settings, threshold) = scenario_of(PROPHET_PACKING), SLOW_VERSIONS[name]
    price = scenario.instance.setting.estimate / 8
    for log in played(scenario, rule_with(scenario, **settings), scenario.unattacked(), range(12)).log:
        seen, picks = [], []
        for now, value in log[:, [TIME, SEEN]].tolist():
            if now >= settings.get("wait", 0) and len(picks) < 8 and value >= threshold(now, seen, picks, price):
                picks.append((now, value))
            seen.append((now, value))
        assert picks
        assert log[log[:, TAKEN] > 0, TIME].tolist() == [time for time, _ in picks]


def test_a_window_that_has_been_empty_still_forgets():
    scenario = make_scenario(VALUE, algorithm="population", instance=[1e-9, 1e-9], reds=4)
    rule = rule_with(scenario, **RANKED | RUNNING | {"wait": 0.6, "memory": 0.1})
    reds = [Burst(0.0, 9.0), Burst(0.3, 8.0), Burst(0.59, 1.0), Burst(0.6, 2.0)]
    log = played(scenario, rule, Plans.of([reds], 4, 0), range(20)).log
    assert log[log[:, :, TAKEN] > 0][:, SEEN].tolist() == [2.0] * 20


def test_checkpoints_are_the_ends_of_the_phases_and_the_late_time():
    settings = RANKED | {"wait": 0.3, "phases": 3, "doubling": 1, "late": 0.9}
    assert rule_with(scenario_of(MATROID), **settings).checkpoints() == pytest.approx([0.3, 0.4, 0.6, 0.9])
    assert rule_with(scenario_of(MATROID), **settings, by_count=1).checkpoints() == []
    assert len(rule_with(scenario_of(PROPHET), **settings, by_count=1).checkpoints()) == 4


@pytest.mark.parametrize("env", ENV_IDS)
def test_the_population_can_be_named_but_is_not_among_all_algorithms(env):
    assert "population" in algorithm_names(env)
    assert "population" not in algorithms_of(scenario_of(env).game)
    assert "meant for training" in scenario_of(env).entry.note
    with pytest.raises(InputError, match=r"valid: .*population"):
        make_scenario(env, algorithm="populace")
    with pytest.raises(InputError, match="unknown option of population"):
        make_scenario(env, algorithm="population", options={"wait": 0.5})


def test_an_environment_plays_the_population():
    env, rewards = gym.make(SECRETARY, algorithm="population", n=N), set()
    for seed in range(5):
        env.reset(seed=seed)
        done = False
        while not done:
            _, reward, done, _, _ = env.step(0)
        rewards.add(reward)
    assert len(rewards) > 1
