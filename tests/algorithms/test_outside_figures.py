"""Scores that are known from the literature on the secretary problem, reproduced by small rules in plain Python."""

import math

import ids
import numpy as np
import pytest

import byzenv

# Sampling error, in standard errors.
SLACK = 4


def assert_near(result, figure, allowance):
    """The figures are limits for large n, so a finite n gets an allowance beside the sampling error."""
    assert abs(result.score - figure) <= allowance + SLACK * result.standard_error


def test_dynkins_rule_wins_the_top_two_as_its_closed_form_says():
    result = byzenv.evaluate(ids.SECRETARY, algorithm="dynkin", n=300, reds=0, episodes=200_000)
    assert_near(result, 2 / math.e - (1 - 1 / math.e) / math.e, 0)


def test_the_best_rule_for_the_top_two_reaches_the_optimum():
    class TopTwo:
        first = second = 0.0

        def decide(self, item):
            wanted = (item.time > 0.347 and item.value > self.first) or (item.time > 2 / 3 and item.value > self.second)
            self.second, self.first = max(self.second, min(self.first, item.value)), max(self.first, item.value)
            return wanted and item.fits

    assert_near(byzenv.evaluate(ids.SECRETARY, algorithm=TopTwo, n=30, reds=0, episodes=30_000), 0.5736, 0.001)


class AmongTheBest:
    """After a waiting time, this takes any item that is among the best `rank` so far."""

    def __init__(self, rank, wait):
        self.best, self.wait = [0.0] * rank, wait

    def decide(self, item):
        if item.value <= self.best[0]:
            return False
        self.best = sorted([*self.best[1:], item.value])
        return item.time > self.wait and item.fits


@pytest.mark.parametrize(("rank", "wait", "figure"), [(2, 0.3824, 0.4273), (3, 0.3867, 0.4575), (4, 0.3883, 0.4769)])
def test_the_greedy_rule_for_a_few_picks_has_its_published_ratio(rank, wait, figure):
    """The figures are from Table 1 of Bérczi, Livanos, Soto and Verdugo, arXiv 2411.12069."""
    values = np.append(np.linspace(1, 1.0001, rank), np.linspace(1e-9, 2e-9, 36))
    game = {"instance": values, "budget": rank, "reds": 0, "estimate": 1, "options": {"rank": rank, "wait": wait}}
    assert_near(byzenv.evaluate(ids.PACKING, algorithm=AmongTheBest, episodes=15_000, **game), figure, 0.001)
