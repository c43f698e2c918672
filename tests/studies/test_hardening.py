"""Hardening, against answers that are known another way."""

import itertools
import json
import signal
from pathlib import Path

import ids
import numpy as np
import pytest
from opponents.exploitable import Trimming
from scipy.optimize import linprog

import byzenv
from byzenv.studies.harden.candidates import expand_candidates
from byzenv.studies.harden.matrix import MatrixGame
from byzenv.studies.journal import Journal

pytestmark = pytest.mark.usefixtures("brief_effort")


def test_lists_and_ranges_expand_to_every_combination():
    found = expand_candidates(["a k=1..7:3,20 p=0.1..0.3:0.1", ("a", {"k": range(1, 3), "p": 0.1}), "b w=[1,2],x"])
    grid = [{"k": k, "p": p} for k in (1, 4, 7, 20) for p in (0.1, 0.2, 0.3)]
    assert [one.options for one in found] == [*grid, {"k": 2, "p": 0.1}, {"w": [1, 2]}, {"w": "x"}]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "give a list of candidates"),
        (("--candidate", "dynkin watch"), "KEY=A,B,C"),
        (("--candidate", "dynkin watch=0.1..0.5"), "positive :STEP"),
        (("--candidate", "dynkin watch=0.5,2"), "watch must be"),
        (("--candidate", "dynkin watch=1..1000000000"), "more than the limit"),
        (("--candidate", "dynkin", "--least-unattacked", 0.9), "no candidate scores 0.9"),
        (("--candidate", "dynkin", "--resume"), "nothing to resume"),
    ],
)
def test_bad_requests_are_refused_before_anything_is_written(refusal, flags, message):
    assert message in refusal("harden", *flags, "--effort", "quick", "--out", "out")
    assert not Path("out").exists()


def test_the_matrix_game_has_its_known_solution_and_respects_the_least_unattacked_score():
    game = MatrixGame(np.array([[3.0, 0], [0, 1], [0.7, 0.7]]) / 1e4, np.array([0.2, 0.6, 0.1]), 0)
    weights, value, attacks = game.solve()
    np.testing.assert_allclose([*weights, value * 1e4, *attacks], [0.25, 0.75, 0, 0.75, 0.25, 0.75], atol=0.05)
    demanding = game._replace(least_unattacked=0.56)
    assert demanding.sparse_weights() @ game.unattacked >= 0.56 - 1e-9
    assert demanding.solve().value == pytest.approx(0.3e-4)


def test_payoffs_of_any_scale_give_a_mixture_that_is_nearly_the_best():
    """Weak duality certifies it: no mixture does better against the attacks' weights than their best candidate."""
    rng = np.random.default_rng(0)
    for _ in range(150):
        payoffs = 10 ** rng.uniform(-9, 0, rng.integers(2, 7, size=2))
        game = MatrixGame(payoffs, rng.random(len(payoffs)), 0)
        best, weights = game.solve(), game.sparse_weights()
        assert (weights.sum(), weights.min() >= 0) == (pytest.approx(1), True)
        assert (weights @ payoffs).min() >= 0.979 * best.value
        capped = np.minimum(payoffs, 1e4 * payoffs.max(axis=0).min())
        assert best.value >= 0.999 * (capped @ best.attack_weights).max()


def warning_with(found, words):
    return next((warning for warning in found.warnings if words in warning), None)


@pytest.mark.long
def test_a_mixture_for_few_reds_is_reported_with_any_number_and_outside_its_theorem(tmp_path):
    game = {"instance": "uniform", "n": 60, "reds": 1}
    found = byzenv.harden(ids.SECRETARY, ["struct-search intervals=2,3"], effort="quick", out=tmp_path, **game)
    # One red blocks only one of three intervals.
    assert found.any_reds.score < 0.5 * found.worst.low
    assert (found.any_reds.n, found.any_reds.instance) == (60, "designed")
    assert warning_with(found, "with any number of reds")
    assert "the theorem assumes 2 log2 n + 4 = 16" in warning_with(found, "is outside its theorem")
    assert {one.name for one in found.learners} >= {"trained-against-it"}
    assert all(one.high >= found.worst.low for one in found.learners)
    assert (found.defaults.algorithm, found.defaults.floor) == ("struct-search", pytest.approx(3 / 64 / 16))
    replays = {
        "any-reds": (found.any_reds, {"algorithm": found}),
        "defaults": (found.defaults, {"algorithm": "struct-search", **game}),
    }
    for place, (result, arguments) in replays.items():
        again = byzenv.evaluate(ids.SECRETARY, attack=tmp_path / place, episodes=result.episodes, **arguments)
        assert again.score == pytest.approx(result.score)


def test_a_hardening_says_when_nothing_beats_one_candidate_or_the_defaults():
    """No raise makes `greedy` take anything but the first item, which `half-mean` far outdoes in any case."""
    found = byzenv.harden(ids.PROPHET, ["half-mean", "greedy"], effort="quick", instance="long-shot")
    assert [part["algorithm"] for part in found.mixture] == ["half-mean"]
    assert (found.defaults.score, found.any_reds) == (pytest.approx(0.586152, abs=1e-6), None)
    assert warning_with(found, "no mixture beats the best single candidate, half-mean")
    assert warning_with(found, "nothing beats the defaults: half-mean keeps 0.586")


def test_the_best_threshold_agrees_with_the_exact_attack():
    taus, game = (0.5, 2, 5, 10, 20), {"instance": "long-shot"}
    exact = [
        byzenv.evaluate(ids.PROPHET, algorithm="threshold", options={"tau": tau}, attack="exact").score for tau in taus
    ]
    found = byzenv.harden(ids.PROPHET, [("threshold", {"tau": taus})], effort="quick", **game)
    assert (found.best_single.options["tau"], found.best_single.score) == (
        taus[np.argmax(exact)],
        pytest.approx(max(exact)),
    )


@pytest.mark.long
def test_a_rule_must_trim_more_than_there_are_reds():
    game = {"instance": "uniform", "n": 80, "reds": 10}
    found = byzenv.harden(ids.VALUE, [(Trimming, {"kept": [10, 13]})], effort="quick", **game)
    assert (found.mixture[0]["options"], found.best_single.options) == ({"kept": 13},) * 2
    assert [one["worst"] > 0 for one in found.rows()] == [False, True]
    assert byzenv.evaluate(ids.VALUE, algorithm=found, episodes=300, **game).low > found.worst.high


@pytest.mark.long
def test_a_tiny_game_has_the_value_of_its_whole_table(tmp_path):
    game, watches = {"instance": [1.0, 2.0, 3.0], "reds": 1}, (0.1, 0.4)
    candidates = [*(("dynkin", {"watch": watch}) for watch in watches), ("random", {})]
    plans = [
        [{"time": time, "value": value}]
        for time, value in itertools.product(
            (0, 0.099999, 0.100001, 0.399999, 0.400001, 1), (0.5, 1, 1.5, 2, 2.5, 3, 4)
        )
    ]
    table = np.array(
        [
            [
                byzenv.evaluate(
                    ids.SECRETARY, algorithm=name, options=options, attack={"reds": plan}, episodes=60_000, **game
                ).score
                for plan in plans
            ]
            for name, options in candidates
        ]
    )
    rows = np.column_stack([-table.T, np.ones(len(plans))])
    value = -linprog([0, 0, 0, -1], rows, np.zeros(len(plans)), [[1, 1, 1, 0]], [1]).fun
    found = byzenv.harden(ids.SECRETARY, candidates, effort="quick", **game)
    assert (found.worst.score, found.ceiling) == pytest.approx((value, value), rel=0.02)


@pytest.mark.long
def test_an_interrupted_hardening_is_usable_and_resumes_as_if_unbroken(cli, answer, refusal, monkeypatch):
    flags = (
        "--env",
        ids.PACKING,
        "--set",
        "n=60",
        "--set",
        "d=1",
        "--set",
        "instance=designed",
        "--set",
        "estimate=1",
        "--effort",
        "quick",
    )
    flags += ("--candidate", "interval-lp", "--candidate", "random")
    whole, step = answer("harden", *flags, "--out", "whole"), Journal.step

    def interrupting(journal, name, work):
        if name == "audit":
            signal.raise_signal(signal.SIGINT)
        return step(journal, name, work)

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "step", interrupting)
        code, out, _ = cli("harden", *flags, "--out", "broken", "--json")
    assert (code, json.loads(out)["worst"], json.loads(out)["mixture"]) == (130, None, whole["mixture"])
    assert answer("evaluate", "--env", ids.PACKING, "--algorithm", "broken", "--episodes", 3)["estimate"] == 1
    assert "add --resume" in refusal("harden", *flags, "--out", "broken")
    assert "change to seed" in refusal("harden", "--resume", "--seed", 1, "--out", "broken")
    resumed = answer("harden", "--resume", "--out", "broken")
    assert [resumed[key] for key in ("rounds", "ceiling")] == [whole[key] for key in ("rounds", "ceiling")]
    assert resumed["worst"]["score"] == whole["worst"]["score"]
    assert whole["worst"]["benchmark"] == whole["best_single"]["benchmark"] == "LP optimum of the greens"
    assert Path("broken/report.html").read_text("utf-8").count("data:image/png") == 2
    monkeypatch.chdir("broken/audit")
    audit = json.loads(Path("audit.json").read_text())
    assert answer("evaluate", *audit["replay"])["score"] == pytest.approx(audit["shrunk"]["score"], rel=1e-6)
