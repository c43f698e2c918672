"""Known scores, and the property for which each rival is included."""

import itertools
import math

import numpy as np
import pytest
from ids import ENV_IDS, MATROID, PACKING, PROPHET, PROPHET_PACKING, SECRETARY
from literal.cases import label

from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.games.catalog import game_of
from byzenv.scenarios.scenario import make_scenario

# Sampling error, in standard errors.
SLACK = 4


def scored(scenario, attack, episodes, work=0.02):
    result = score_attack(scripted_attack(scenario, attack, 0, Budget(work)), 0, episodes)
    assert result.refused_picks == 0
    return result


def at_least(result):
    return result.score - SLACK * result.standard_error


def at_most(result):
    return result.score + SLACK * result.standard_error


def under_every_attack(scenario, episodes):
    return [scored(scenario, attack, episodes) for attack in scripted_names(scenario.env_id)]


def assert_rising(results):
    assert all(at_most(smaller) < at_least(larger) for smaller, larger in itertools.pairwise(results))


@pytest.mark.parametrize(
    ("algorithm", "attack", "known"),
    [
        ("struct-search", "none", 0.0642),
        ("struct-search", "staircase", 0.0207),
        ("struct-search", "decoys", 0.0051),
        ("dynkin", "none", 0.502),
        ("dynkin", "early-high", 0),
    ],
)
def test_known_secretary_scores(algorithm, attack, known):
    result = scored(make_scenario(SECRETARY, algorithm=algorithm, n=1000, reds=64), attack, 30_000)
    # The known figures were simulated too, to within 2%.
    assert abs(result.score - known) <= 0.02 * known + SLACK * result.standard_error


@pytest.mark.parametrize(
    ("algorithm", "unattacked", "worst"), [("threshold", 0.720314, 0.231975), ("half-mean", 0.885335, 0.586152)]
)
def test_known_prophet_scores(algorithm, unattacked, worst):
    scenario = make_scenario(PROPHET, algorithm=algorithm, instance="long-shot", n=10)
    assert scenario.instance.unit == pytest.approx(7.41459, abs=1e-5)
    assert exact_attack(scenario).exact_score == pytest.approx(worst, abs=1e-6)
    for attack, known in (("none", unattacked), ("bait", worst)):
        result = scored(scenario, attack, 500_000, work=0.2)
        assert at_least(result) <= known <= at_most(result)


def test_a_hair_breaks_median_but_not_half_mean():
    median = make_scenario(PROPHET, algorithm="median", instance="rare-bernoulli", n=20)
    assert at_least(scored(median, "none", 100_000)) > 0.9
    # It takes the first item, which is 1 with chance 1/n².
    broken = scored(median, "hair", 400_000)
    assert at_least(broken) <= 1 / 20**2 / median.instance.unit <= at_most(broken) < 1.2 / 20
    assert at_least(scored(median.varied(algorithm="half-mean"), "hair", 100_000)) >= 0.5


@pytest.mark.parametrize("family", game_of(PROPHET).families)
def test_half_mean_keeps_half_against_the_best_adversary_and_median_does_unattacked(family):
    scenario = make_scenario(PROPHET, algorithm="half-mean", instance=family)
    assert exact_attack(scenario).exact_score >= 0.5
    # A sample of many-scales would miss the rare huge values, so the mean comes from the thresholds.
    assert unattacked_value(scenario.varied(algorithm="median")) >= 0.5 * scenario.instance.unit


def unattacked_value(scenario):
    instance, thresholds = scenario.instance.base, np.array(scenario.match.rule.thresholds)
    taken = instance.at_least(thresholds)
    reached = np.cumprod(np.append(1, 1 - taken[:-1]))
    return reached @ (instance.excess(thresholds) + thresholds * taken)


def test_backward_induction_earns_the_optimal_stopping_value():
    # Moser's recursion for uniform values.
    value = 0.0
    for _ in range(10):
        value = (1 + value**2) / 2
    scenario = make_scenario(PROPHET, algorithm="backward-induction", instance="uniform", n=10)
    result = scored(scenario, "none", 50_000)
    assert at_least(result) <= value / (10 / 11) <= at_most(result)


def test_an_early_burst_breaks_one_time_prices_but_not_byzlp():
    scenario = make_scenario(
        PACKING, algorithm="one-time-prices", instance="exponential", n=10_000, d=4, budget=500, reds=1000, estimate=1
    )
    assert at_least(scored(scenario, "none", 20)) > 0.7
    assert at_most(scored(scenario, "early-burst", 20)) < 0.05
    assert at_least(scored(scenario.varied(algorithm="byzlp"), "early-burst", 40, work=0.2)) > 0.25


def unit_sizes(algorithm, budget, **arguments):
    return make_scenario(PACKING, algorithm=algorithm, instance="unit-sizes", n=10 * budget, budget=budget, **arguments)


def test_cascade_improves_with_the_budget():
    results = [
        scored(unit_sizes("cascade", budget, reds=0), "none", 200_000 // budget) for budget in (200, 2000, 20_000)
    ]
    assert_rising(results)
    assert at_least(results[-1]) > 0.7


def test_cascade_keeps_a_constant_share_under_attack():
    assert min(map(at_least, under_every_attack(unit_sizes("cascade", 2000), 10))) > 0.4


def test_cascade_catches_a_few_valuable_items_among_junk():
    values = np.append(np.linspace(1, 2, 5), np.linspace(1, 2, 2000) / 1e5)
    scenario = make_scenario(PACKING, algorithm="cascade", instance=values, budget=200, reds=0)
    assert at_least(scored(scenario, "none", 400)) > 0.4


def test_kleinberg_approaches_the_optimum():
    budgets = (25, 400, 6400)
    results = [scored(unit_sizes("kleinberg", budget, reds=0), "none", 100_000 // budget) for budget in budgets]
    assert_rising(results)
    assert all(at_least(result) > 1 - 5 / math.sqrt(k) for result, k in zip(results, budgets, strict=True))


@pytest.mark.parametrize(
    ("algorithm", "least"),
    [
        # One-time prices and Agrawal-Devanur take nothing from their sample, a tenth of the items.
        ("one-time-prices", 0.75),
        ("agrawal-devanur", 0.75),
        ("dynamic-prices", 0.85),
        ("dual-descent", 0.9),
        ("primal-resolve", 0.9),
    ],
)
def test_random_order_rivals_improve_with_the_budget_when_nobody_attacks(algorithm, least):
    results = [
        scored(
            make_scenario(
                PACKING, algorithm=algorithm, instance="exponential", n=10 * budget, d=2, budget=budget, reds=0
            ),
            "none",
            episodes,
        )
        for budget, episodes in ((5, 400), (400, 16))
    ]
    assert_rising(results)
    assert at_least(results[-1]) > least


def test_sample_greedy_keeps_a_logarithmic_share_under_attack():
    scenario = make_scenario(MATROID, algorithm="sample-greedy", n=300)
    levels = math.log2(2 * 300 * scenario.instance.setting.rank**2)
    # A red that is worth much can only add to a score, and makes its error large, so the mean is used.
    assert min(result.score for result in under_every_attack(scenario, 2000)) > 1 / (4 * levels)


def test_static_prices_are_nearly_optimal_unattacked_and_buckets_keep_half_under_attack():
    prices = make_scenario(PROPHET_PACKING, algorithm="static-prices", instance="unit-sizes", n=1000, budget=50)
    assert at_least(scored(prices, "none", 400)) > 0.9
    assert min(map(at_least, under_every_attack(prices.varied(algorithm="buckets"), 100))) > 0.5


@pytest.mark.parametrize("env", ENV_IDS, ids=label)
def test_greedy_does_badly_on_the_default_instance(env):
    episodes = 100_000 if env == PROPHET else 100 if env in (PACKING, PROPHET_PACKING) else 3000
    greedy, usual = (
        scored(make_scenario(env, algorithm=name), "none", episodes) for name in ("greedy", game_of(env).opponent)
    )
    assert at_most(greedy) < min(0.15, at_least(usual) / 2)
