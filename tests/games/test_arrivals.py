import itertools

import numpy as np
import pytest
from scipy import stats

from byzenv.games.byzantine.arrivals import BUCKET, draw_orders
from byzenv.games.byzantine.ziggurat import TAIL


def test_greens_arrive_at_independent_uniform_times():
    orders = draw_orders(np.arange(4.0), np.arange(48_000))
    times = np.take_along_axis(orders.time, orders.green.argsort(axis=1), axis=1)
    assert all(stats.kstest(column, "uniform").pvalue > 1e-4 for column in times.T)
    assert np.abs(np.corrcoef(times.T) - np.eye(4)).max() < 0.02
    permutations, counts = np.unique(orders.green, axis=0, return_counts=True)
    assert permutations.tolist() == [list(order) for order in itertools.permutations(range(4))]
    assert stats.chisquare(counts).pvalue > 1e-4


def test_a_long_order_is_a_uniform_shuffle_with_exponential_gaps():
    n = 60 * BUCKET
    time, value, green = (array[0] for array in draw_orders(np.arange(n, dtype=float), np.array([5])))
    assert (np.sort(green) == np.arange(n)).all()
    assert (value == green).all()
    assert stats.chisquare(np.histogram2d(time, green, 40)[0].ravel()).pvalue > 1e-4
    assert np.mean(np.diff(green) > 0) == pytest.approx(0.5, abs=0.002)
    gaps = np.diff(time) * n
    assert stats.kstest(gaps, "expon").pvalue > 1e-4
    assert stats.binomtest(int((gaps > TAIL + 1).sum()), n, np.exp(-TAIL - 1)).pvalue > 1e-4
