"""The paper's lemmas that hold on every input, checked on the package's own classes run as plain Python."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from literal.learners import multi_scale_step, reweighted

from byzenv.algorithms.experts import MultiScaleExperts, RowWeights
from byzenv.algorithms.packing.interval import IntervalRun
from byzenv.algorithms.secretary.probability import Search
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Setting

quick = settings(derandomize=True, deadline=None, database=None, max_examples=60)
generators = st.integers(0, 2**32).map(np.random.default_rng)


def row_chances(learner):
    return np.array([learner.cost(row) for row in np.eye(len(learner.weights))])


@quick
@given(
    generators, st.integers(1, 6), st.floats(0.05, 0.5), st.booleans(), st.sampled_from(["noise", "leader", "spite"])
)
def test_row_weights_meet_the_olo_regret_bound(rng, d, rate, signed, opponent):
    learner, experts = RowWeights(d, rate, may_idle=signed), d + signed
    earned, totals, magnitudes = 0.0, np.zeros(experts), np.zeros(experts)
    for _ in range(200):
        chances = row_chances(learner)
        size = rng.random(d) if opponent == "noise" else np.eye(d)[0 if opponent == "leader" else chances.argmin()]
        amount, drift = (rng.choice([0, 1, rng.random()]), rng.random()) if signed else (1.0, 0.0)
        rewards = np.append(amount * size - drift, 0)[:experts]
        earned, totals, magnitudes = earned + chances @ rewards[:d], totals + rewards, magnitudes + abs(rewards)
        learner.reward(size, amount, drift)
        assert np.all(totals - earned <= rate * magnitudes + math.log(experts) / rate + 1e-9)


def test_row_weights_follow_the_plain_update_through_a_long_idle_stretch():
    learner, plain, size = RowWeights(2, 0.5, may_idle=True), [1 / 3] * 3, np.array([1.0, 0.5])
    # The idle weight grows by 2^500 here, past the point where it is rescaled.
    for amount, drift in [(0.0, 1.0)] * 500 + [(1.0, 0.0)] * 900:
        learner.reward(size, amount, drift)
        plain = reweighted(plain, [*(amount * size - drift), 0], 0.5)
        np.testing.assert_allclose(row_chances(learner), plain[:2], rtol=1e-9)


def test_multi_scale_experts_take_the_known_step():
    experts = MultiScaleExperts(np.array([1.0, 2.0, 4.0]), 0.5)
    experts.update(np.array([1.0, 1.0, 0.0]))
    assert np.exp(experts.log_chances) == pytest.approx([0.643876, 0.210314, 0.145809], abs=1e-6)


@quick
@given(
    generators,
    st.sampled_from([10, 10**3, 10**7]),
    st.integers(2, 16),
    st.floats(0.1, 1),
    st.sampled_from(["noise", "leader", "spite", "switch"]),
)
def test_multi_scale_experts_meet_their_regret_bound_on_scales_spanning_n_squared(rng, n, count, rate, opponent):
    scales, leader = np.geomspace(1, 64.0 * n**2, count), rng.integers(count)
    experts, earned, totals = MultiScaleExperts(scales, rate), 0.0, np.zeros(count)
    for step in range(120):
        chances = np.exp(experts.log_chances)
        assert chances.sum() == pytest.approx(1, abs=1e-9)
        shares = {
            "noise": rng.random(count),
            "leader": np.eye(count)[leader],
            "spite": np.eye(count)[(chances * scales).argmin()],
            "switch": np.eye(count)[-1 if step < 20 else leader],
        }[opponent]
        earned, totals = earned + chances @ (shares * scales), totals + shares * scales
        experts.update(shares)
        assert np.all((1 + rate) * earned >= (1 - rate) * totals - scales / rate * math.log(count / rate))


@quick
@given(generators, st.floats(0.1, 1))
def test_multi_scale_experts_find_the_shift_that_a_root_finder_does(rng, rate):
    scales = np.geomspace(1, 1e6, 8)
    experts = MultiScaleExperts(scales, rate)
    for _ in range(10):
        shares = rng.random(8) * (rng.random(8) < 0.5)
        expected = multi_scale_step(experts.log_chances.tolist(), (shares * scales).tolist(), scales.tolist(), rate)
        experts.update(shares)
        np.testing.assert_allclose(np.exp(experts.log_chances), np.exp(expected), atol=1e-8)


@quick
@given(generators, st.integers(1, 8), st.floats(1, 60), st.floats(0.01, 100), st.integers(1, 400), st.booleans())
def test_an_interval_earns_half_its_priced_budget_or_the_lagrangian_optimum(rng, d, budget, gamma, count, one_row):
    run = IntervalRun(d, budget)
    run.restart(gamma)
    value, lagrangian, load = 0.0, 0.0, np.zeros(d)
    for position in range(count):
        size = np.eye(d)[0] if one_row else rng.random(d)
        price = gamma * run.duals.cost(size)
        # Items that barely clear the price are the worst case for a budget that runs out.
        worth = price * rng.choice([0.5, 1 + 1e-9, 1 + 1e-9, 1.01])
        # No solution's Lagrangified value beats taking exactly the items above their price.
        lagrangian += max(worth - price, 0)
        if run.offer(Item(position, 0.0, worth, size, 0)):
            value, load = value + worth, load + size
    assert load.max() <= budget + 1
    assert value >= (gamma * budget / 2 - 2 * gamma * math.log(d) if load.max() > budget else lagrangian)


@quick
@given(generators, st.integers(2, 12), st.booleans(), st.floats(0, 0.4))
def test_search_halves_its_candidates_in_every_nice_interval(rng, count, tied, low_share):
    # Values from 100 up are high. The high intervals have falling maxima, starting with I_0.
    opening = np.append(rng.integers(100, 140, 150) if tied else rng.uniform(100, 140, 150), 140)
    high = [True, True, *(rng.random(count - 1) >= low_share)]
    search = Search(Setting(len(opening)), count)
    search.sampled, search.keep[:] = 0, 1.0

    def picks(values, time):
        return [value for value in values if search.decide(Item(0, time, float(value), np.zeros(0), 0), Referee())]

    picks(opening, 0.1)
    lower, upper = -math.inf, 140.0
    for i in range(1, count + 1):
        before = np.sum((opening > lower) & (opening <= upper))
        if high[i]:
            # The least is learnt when the maximum barely falls, or falls to just below the threshold,
            # and when values rise so slowly that a pick barely reaches the threshold.
            upper -= max(upper - max(lower, 100), 1e-3) * rng.choice([1e-3, rng.uniform(0.3, 0.7)])
            values = [*np.sort(opening[opening < upper]), upper]
        else:
            values = rng.uniform(0, 99, 2)
        lower = max([lower, *picks(values, 0.25 + (i - 0.5) / (2 * count))])
        if high[i] and high[i - 1]:
            assert np.sum((opening > lower) & (opening <= upper)) <= before / 2
