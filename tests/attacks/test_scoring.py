import json
import tracemalloc

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack, parse_attack


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_the_number_of_threads_changes_nothing(env, monkeypatch):
    monkeypatch.setattr("byzenv.attacks.scoring.BLOCK_COST", 200_000)
    one, two, five = (byzenv.evaluate(env, attack="random", n=100, episodes=3000, threads=count) for count in (1, 2, 5))
    assert one == two == five
    assert one.score != byzenv.evaluate(env, attack="random", n=100, episodes=3000, seed=1).score


def test_memory_does_not_grow_with_the_episodes():
    def peak(episodes):
        tracemalloc.start()
        byzenv.evaluate(ids.PROPHET, episodes=episodes, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(2_000_000) < 1.2 * peak(200_000)


def coverage(env, attack, arguments, episodes, truth, runs=400):
    scenario = parse_attack(attack).scenario(env, arguments)
    built = build_attack(scenario, attack, 0, 0.1)
    results = [score_attack(built, seed, episodes) for seed in range(runs)]
    assert all(result.high_certified and result.high > result.low for result in results)
    return np.mean([result.low <= truth <= result.high for result in results]), results


@pytest.mark.parametrize("episodes", [10, 300, 5000])
def test_intervals_cover_the_exact_prophet_score(episodes):
    assert coverage(ids.PROPHET, "none", {"algorithm": "threshold"}, episodes, 0.720314)[0] >= 0.95


def test_intervals_cover_a_rare_event():
    """Greedy wins when one of the two best of 500 greens comes first."""
    covered, results = coverage(ids.SECRETARY, "none", {"algorithm": "greedy", "n": 500, "reds": 0}, 200, 2 / 500)
    assert covered >= 0.95
    assert sum(result.score == 0 for result in results) > 100


@pytest.mark.parametrize(("greens", "least_missing", "most_missing"), [(3, 0, 0), (6, 200, 300)])
def test_intervals_cover_a_rare_huge_red(greens, least_missing, most_missing):
    """Greedy takes the red once in 1,000 episodes, and else a green worth 1. With few greens, strata never miss it."""
    plan = {"reds": [{"time": 1 - 0.001 ** (1 / greens), "value": 1e6}]}
    arguments = {"algorithm": "greedy", "instance": [1.0] * greens, "reds": 1}
    covered, results = coverage(ids.VALUE, plan, arguments, 300, 0.999 + 0.001 * 1e6)
    assert covered >= 0.95
    assert least_missing <= sum(result.score == 1 for result in results) <= most_missing


def test_averaged_coins_count_a_huge_red_in_full(tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text(json.dumps({"format": 1, "reds": [{"time": 0.5, "value": 1e9}]}))
    result = byzenv.evaluate(ids.VALUE, algorithm="random", attack=plan, instance=np.ones(999), reds=1, episodes=3)
    assert result.score == pytest.approx((999 + 1e9) / 1000)


def test_an_unbounded_score_is_not_certified():
    result = byzenv.evaluate(ids.PROPHET, instance="heavy-tailed", episodes=100)
    assert not result.high_certified
    assert "not certified" in result.notes[0]


def test_the_floor_holds_only_within_the_model():
    oblivious, adaptive = (
        byzenv.evaluate(ids.SECRETARY, episodes=10, adversary=one) for one in ("oblivious", "adaptive")
    )
    assert (oblivious.floor, oblivious.within_model) == (3 / (64 * 24), True)
    assert (adaptive.floor, adaptive.within_model) == (None, False)
    assert byzenv.evaluate(ids.SECRETARY, episodes=10, options={"intervals": 3}).floor is None


def test_a_score_below_the_floor_is_called_a_bug(monkeypatch):
    monkeypatch.setattr(
        "byzenv.algorithms.prophet.thresholds.known_instance", lambda setting: setting.prophet.truncated(0.1)
    )
    assert "below the proved floor" in byzenv.evaluate(ids.PROPHET, attack="exact").warnings[0]


def test_the_packing_benchmark_follows_the_estimate():
    greens = {"instance": [10.0, 3.0, 2.0, 1.0], "budget": 2, "episodes": 5, "algorithm": "greedy"}
    without, whole = byzenv.evaluate(ids.PACKING, **greens), byzenv.evaluate(ids.PACKING, estimate=1, **greens)
    assert (without.benchmark, without.benchmark_value) == (
        "LP optimum of the greens without the best",
        pytest.approx(5),
    )
    assert (whole.benchmark, whole.benchmark_value) == ("LP optimum of the greens", pytest.approx(13))
