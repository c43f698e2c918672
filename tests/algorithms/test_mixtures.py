"""A mixture scores what its parts do, hides its coin, and never chooses code to run."""

import json
from pathlib import Path

import gymnasium as gym
import ids
import numpy as np
import pytest

import byzenv
from byzenv.algorithms.mixtures import TUNED

MINE = "open('imported', 'w').close()\nclass Mine:\n    def decide(self, item):\n        return item.index == 3\n"


def saved(*parts, needs_estimate=False):
    Path("mix").mkdir()
    mixture = [dict(zip(("algorithm", "options", "weight"), part, strict=True)) for part in parts]
    document = {"format": 1, "kind": "mixture", "env": ids.VALUE, "needs_estimate": needs_estimate, "mixture": mixture}
    Path("mix/mixture.json").write_text(json.dumps(document))
    return "mix"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("env", "parts", "game"),
    [
        (ids.VALUE, [("value-search", {"intervals": 2}, 0.3), ("dynkin", {}, 0.7)], {}),
        (ids.PACKING, [("robust-packing", {}, 0.25), ("dual-descent", {}, 0.75)], {"estimate": 1}),
        (ids.PROPHET, [("median", {}, 0.5), ("threshold", {"tau": 0.1}, 0.5)], {}),
    ],
)
def test_the_score_is_the_weighted_mean_of_the_parts(env, parts, game):
    same = {"attack": "random", "n": 100, "episodes": 200}
    alone = [byzenv.evaluate(env, algorithm=name, options=options, **same, **game).score for name, options, _ in parts]
    mixed = byzenv.evaluate(env, algorithm=saved(*parts), **same)
    assert (mixed.algorithm, mixed.score) == ("mix", pytest.approx(np.dot(alone, [weight for *_, weight in parts])))


def test_a_live_mixture_draws_its_part_and_shows_no_price():
    mixture = saved(("threshold", {"tau": 0}, 0.25), ("threshold", {"tau": 9}, 0.75))
    envs = gym.make_vec(ids.PROPHET, 4000, algorithm=mixture, instance="uniform", n=2)
    prices = envs.reset(seed=0)[0][:, -3]
    assert (set(prices), np.mean(envs.step(np.ones(4000, int))[1] < 0)) == ({1}, pytest.approx(0.25, abs=0.03))


def test_a_class_of_the_users_is_imported_only_once_it_is_named(answer, refusal):
    Path("mine.py").write_text(MINE)
    game = ("--env", ids.VALUE, "--set", "n=20", "--algorithm", saved(("mine.py:Mine", {}, 0.5), ("greedy", {}, 0.5)))
    assert "--option Mine=mine.py:Mine" in refusal("evaluate", *game)
    assert not Path("imported").exists()
    run = answer("train", *game, "--option", "Mine=mine.py:Mine", "--rollouts", 1, "--episodes", 20, "--out", "run")
    assert run["replay"][3:6] == ["./../mix", "--option", "Mine=../mine.py:Mine"]
    assert "name them again" in refusal("evaluate", "--attack", "run")
    suite = 'format = 1\ngames = ["ByzantineValue"]\nalgorithms = ["./mix"]\nsizes = [20]\nattacks = ["none"]\n'
    Path("suite.toml").write_text(suite + 'effort = 0.01\noptions = { Mine = "mine.py:Mine" }\n')
    assert answer("sweep", "suite.toml", "--out", "sweep", "--workers", 1)["failed"] == 0


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([("greedy", {}, 0.5)], "sum to 0.5"),
        ([("mix", {}, 1)], "unknown algorithm"),
        ([("byzlp", {}, 1)], "unknown algorithm"),
        ([], "must be a list"),
    ],
)
def test_a_damaged_or_foreign_mixture_is_refused(parts, message):
    with pytest.raises(byzenv.InputError, match=message):
        gym.make(ids.VALUE, algorithm=saved(*parts))


def test_the_mixtures_that_ship_are_known_by_name_in_the_games_of_their_parts(answer):
    listed = answer("list")["environments"]
    for name, games in (("hardened-secretary", [True, False]), ("hardened-packing", [False, True])):
        assert [name in listed[env]["algorithms"] for env in (ids.SECRETARY, ids.PACKING)] == games


@pytest.mark.parametrize(
    ("env", "name", "paper", "attack", "least"),
    [
        (ids.SECRETARY, "hardened-secretary", "struct-search", "none", 1),
        (ids.SECRETARY, "hardened-secretary", "struct-search", "ppo-struct-search", 1.6),
        # The findings say that this mixture gives up about 1% when nobody attacks.
        (ids.PACKING, "hardened-packing", "byzlp", "none", 0.98),
        (ids.PACKING, "hardened-packing", "byzlp", "ppo-byzlp-designed", 1.6),
        (ids.PACKING, "hardened-packing", "byzlp-refined", "ppo-byzlp-refined-designed", 1.6),
    ],
)
def test_a_mixture_that_ships_holds_up_beside_the_papers_constants_and_is_unproved(env, name, paper, attack, least):
    game = {"attack": attack, "episodes": 600 if env == ids.PACKING else 20_000}
    hardened, original = (byzenv.evaluate(env, algorithm=algorithm, **game) for algorithm in (name, paper))
    assert hardened.score > least * original.score
    assert hardened.floor is None
    assert any("unproved" in note for note in hardened.notes)


def test_high_reds_that_stop_struct_pay_the_random_part_of_the_secretary_mixture():
    """A high red ends each of the 24 intervals, so only the random pick wins: on those reds or on the two greens."""
    reds = [{"time": 0.25 + interval / 48 - 1e-9, "value": 100 - interval} for interval in range(1, 25)]
    game = {"instance": [1, 2], "reds": 998, "attack": {"reds": reds}, "episodes": 200}
    parts = json.loads((TUNED / "hardened-secretary.json").read_text())["mixture"]
    chance = next(part["weight"] for part in parts if part["algorithm"] == "random")
    assert byzenv.evaluate(ids.SECRETARY, algorithm="hardened-secretary", **game).score == pytest.approx(chance * 0.026)
