"""Scores with the coins, and the arrivals of a few greens, taken out: against brute force and exact answers."""

import itertools
from dataclasses import replace

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.attack import Attack
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.attacks.strata import all_strata
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.scenarios.scenario import make_scenario

PACKING = {"n": 120, "d": 2, "budget": 16}
WITH_COINS = [
    *((ids.PACKING, name, PACKING) for name in ("byzlp", "byzlp-refined", "robust-packing")),
    *((ids.MATROID, name, {"n": 60, "rank": 3}) for name in ("interval-greedy", "sample-greedy", "matroid-search")),
]


@pytest.mark.parametrize(("env", "algorithm", "game"), WITH_COINS, ids=[name for _, name, _ in WITH_COINS])
def test_an_exact_episode_is_the_mean_of_single_runs_on_the_same_arrivals(env, algorithm, game):
    scenario = make_scenario(env, algorithm=algorithm, **game)
    plan, draws = build_attack(scenario, "random", 0).schedule, scenario.match.draw(np.array([7]))

    def scores(match, count, averaged):
        first = np.zeros(count, np.int64)
        episodes = Episodes(match.templates, Pairings(first, first, np.arange(count)), Mode(averaged))
        draws.finish(episodes, plan)
        assert not episodes.outcome().refused.any()
        return episodes.scores()

    exact, runs = scores(scenario.scoring_match, 3, True), scores(scenario.match, 8000, False)
    assert np.ptp(exact) < 1e-12 < runs.std()
    assert exact[0] == pytest.approx(runs.mean(), abs=4 * runs.std() / np.sqrt(len(runs)))


def test_quantiles_and_environments_still_see_the_coins():
    scenario = make_scenario(ids.PACKING, algorithm="byzlp", instance=np.ones(100), budget=16, reds=0)
    result = score_attack(Attack.none(scenario), 0, 4000)
    noisy = score_attack(Attack.none(replace(scenario, denoised=False)), 0, 4000)
    assert result.quantile_10 == pytest.approx(noisy.quantile_10, rel=0.1)
    assert result.standard_error < noisy.standard_error
    assert not scenario.match.averages


@pytest.mark.parametrize("greens", [1, 2, 3])
def test_the_strata_have_the_chances_of_a_fine_grid(greens):
    edges, grid = np.array([0, 0.2, 0.5, 1]), (np.arange(10) + 0.5) / 10
    gaps, orders, chances = all_strata(edges, greens)
    cells = np.searchsorted(edges[1:-1], np.array(list(itertools.product(grid, repeat=greens))))
    for cell in itertools.product(range(3), repeat=greens):
        theirs = (np.take_along_axis(gaps, np.argsort(orders, axis=1), axis=1) == cell).all(axis=1)
        assert chances[theirs].sum() == pytest.approx((cells == cell).all(axis=1).mean())


class Dynkin:
    checkpoints, best = (0.4,), 0.0

    def decide(self, item):
        record, self.best = item.value > self.best, max(self.best, item.value)
        return item.fits and record and item.time > 0.4


@pytest.mark.parametrize("algorithm", [{"algorithm": Dynkin}, {"algorithm": "dynkin", "options": {"watch": 0.4}}])
def test_the_score_on_two_greens_is_exact(algorithm):
    """It wins if both come after 0.4, or if only the better one does."""
    result = byzenv.evaluate(ids.SECRETARY, instance=[2.0, 1.0], reds=0, episodes=2000, **algorithm)
    assert (result.score, result.standard_error) == pytest.approx((0.6**2 + 0.6 * 0.4, 0), abs=1e-12)
    assert 0.595 < result.low < result.score < result.high < 0.605
    assert result.quantile_10 == 0


def test_a_rule_that_strata_misjudge_is_still_scored_without_bias():
    class Hidden(Dynkin):
        checkpoints = ()

    results = [
        byzenv.evaluate(ids.SECRETARY, algorithm=Hidden, instance=[2.0, 1.0], reds=0, episodes=500, seed=seed)
        for seed in range(12)
    ]
    assert sum(result.low < 0.6 < result.high for result in results) >= 11
    assert np.mean([result.score for result in results]) == pytest.approx(0.6, abs=0.01)
    assert np.mean([result.standard_error for result in results]) < np.sqrt(0.6 * 0.4 / 500) / 2
