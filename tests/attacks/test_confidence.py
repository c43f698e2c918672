"""Running moments, and the coverage and width of the intervals made from them."""

import math

import numpy as np
import pytest
from scipy import stats

from byzenv.attacks.confidence import Tally, interval


def tally_of(scores):
    tally = Tally()
    tally.add(np.asarray(scores, dtype=float))
    return tally


def tally_of_hits(hits, count):
    return tally_of(np.arange(count) < hits)


def test_batches_and_merges_give_the_moments_of_the_whole():
    scores = 1e6 + np.random.default_rng(0).random(1000)
    tally = Tally()
    for batch in np.split(scores[:600], [0, 1, 250]):
        tally.add(batch)
    tally.merge(tally_of(scores[600:]))
    tally.merge(Tally())
    assert (tally.count, tally.largest) == (1000, scores.max())
    assert tally.mean == pytest.approx(scores.mean(), rel=1e-14)
    assert tally.standard_error == pytest.approx(stats.sem(scores), rel=1e-8)


@pytest.mark.parametrize("score", [-0.1, math.nan, math.inf])
def test_an_impossible_score_is_refused(score):
    with pytest.raises(ValueError, match="finite and at least 0"):
        tally_of([0.5, score])


def test_a_score_above_top_is_refused_unless_it_is_rounding():
    with pytest.raises(ValueError, match="above"):
        interval(tally_of([0, 1.01]), 1)
    assert interval(tally_of([0.1 + 0.2]), 0.3)[1] == 0.3


def test_no_scores_say_nothing():
    assert interval(Tally(), 5.0) == (0, 5)


@pytest.mark.parametrize("count", [1, 10, 10**6])
def test_no_hits_and_all_hits_match_clopper_pearson(count):
    edge = 0.025 ** (1 / count)
    assert interval(tally_of_hits(0, count), 1) == pytest.approx((0, 1 - edge), rel=1e-9)
    assert interval(tally_of_hits(count, count), 1) == pytest.approx((edge, 1), rel=1e-9)


@pytest.mark.parametrize("top", [1, 3, 1e12, 1e100, math.inf])
@pytest.mark.parametrize("scores", [[0], [0.4], [1], [0.1] * 3, [0, 1], [1e-300, 0], [1e-30] + [0] * 999])
def test_the_interval_surrounds_the_mean_within_the_range(scores, top):
    tally = tally_of(scores)
    low, high = interval(tally, top)
    assert 0 <= low <= tally.mean <= high <= top
    assert low < high


def test_top_does_not_affect_low_and_high_allows_for_an_unseen_top():
    tally = tally_of(np.random.default_rng(1).random(1000))
    low, high = interval(tally, 1e100)
    assert low == interval(tally, 1)[0]
    assert high == pytest.approx(1e100 * (1 - 0.025**0.001))


def test_huge_scores_scale_the_interval():
    scores = np.random.default_rng(2).random(100)
    expected = np.array(interval(tally_of(scores), 1)) * 1e100
    assert interval(tally_of(scores * 1e100), 1e100) == pytest.approx(expected)


@pytest.mark.parametrize("count", [1, 7, 300])
def test_exact_coverage_of_coin_flips_on_each_side(count):
    hits = np.arange(count + 1)
    lows, highs = np.transpose([interval(tally_of_hits(k, count), 1) for k in hits])
    # Coverage is worst just outside an end of some interval.
    for chance in np.clip(np.concatenate([lows * (1 - 1e-9), highs * (1 + 1e-9)]), 0, 1):
        mass = stats.binom.pmf(hits, count, chance)
        assert max(mass[lows > chance].sum(), mass[highs < chance].sum()) <= 0.025


@pytest.mark.parametrize(
    ("draw", "mean", "top"),
    [
        pytest.param(lambda rng: rng.random(2000) < 0.001, 0.001, 1, id="rare event"),
        pytest.param(
            lambda rng: np.where(rng.random(200) < 0.001, 1e9, rng.random(200)),
            0.001 * 1e9 + 0.999 / 2,
            1e9,
            id="huge value that most samples miss",
        ),
        pytest.param(lambda rng: rng.random(30) > 0.1, 0.9, 1e6, id="rare zero"),
        pytest.param(lambda rng: rng.beta(0.1, 0.9, 20), 0.1, 1, id="skewed"),
        pytest.param(lambda rng: rng.random(500), 0.5, 1, id="uniform"),
    ],
)
def test_simulated_coverage(draw, mean, top):
    rng = np.random.default_rng(3)
    lows, highs = np.transpose([interval(tally_of(draw(rng)), top) for _ in range(2000)])
    assert max(np.mean(lows > mean), np.mean(highs < mean)) <= 0.025


def test_the_ends_are_ruled_out_by_an_actual_bet():
    scores = np.random.default_rng(4).beta(2, 5, 200)
    low, high = interval(tally_of(scores), 1)
    bets = np.linspace(0, 1, 2001)[:, None]
    for ratios in (scores / low, (1 - scores) / (1 - high)):
        assert np.prod(1 - bets + bets * ratios, axis=1).max() >= 40


def test_the_width_follows_the_standard_error():
    tally = tally_of(np.random.default_rng(5).beta(2, 20, 100_000))
    low, high = interval(tally, 1)
    assert high - low < 2 * 2.9 * tally.standard_error


def test_a_single_hit_lifts_low_above_zero():
    assert interval(tally_of_hits(1, 10**6), 1)[0] > 5e-9
