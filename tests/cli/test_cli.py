import json
import subprocess
import sys
from pathlib import Path

import ids
import numpy as np
import pandas as pd
import pytest

import byzenv


def test_list_names_everything_that_runs(answer, cli):
    environments = answer("list")["environments"]
    assert set(environments) == {*ids.ENV_IDS, *ids.SECOND_IDS}
    assert {"struct-search", "dynkin", "random", "greedy"} <= set(environments[ids.SECRETARY]["algorithms"])
    assert {"none", "early-high", "staircase", "decoys", "ppo-dynkin"} <= set(environments[ids.SECRETARY]["attacks"])
    assert "chu-beasley" in cli("list")[1]


@pytest.mark.parametrize("env", ["ByzantineValue", "byzenv/ByzantineValue", "ByzantineValue-v0", ids.VALUE])
def test_evaluate_agrees_with_python(answer, env):
    flags = ("--algorithm", "dynkin", "--option", "watch=0.25", "--set", "n=80", "--seed", 4, "--episodes", 500)
    result = byzenv.evaluate(
        env, algorithm="dynkin", options={"watch": 0.25}, n=80, seed=4, episodes=500, attack="random"
    )
    assert answer("evaluate", "--env", env, "--attack", "random", *flags) == result.to_dict()


def test_what_an_algorithm_prints_stays_out_of_the_json(answer):
    Path("noisy.py").write_text(
        "print('hello')\nclass Noisy:\n    def decide(self, item):\n        print(item)\n        return False\n"
    )
    assert answer("evaluate", "--algorithm", "noisy.py:Noisy", "--set", "n=5", "--episodes", 2)["score"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate --env Secretary", "valid: byzenv/ByzantineSecretary-v0"),
        ("evaluate --attack decoy", "valid: none, random, early-high, staircase, decoys"),
        ("evaluate --attack hair", "valid: none"),
        ("evaluate --attack missing.json", "existing plan file"),
        ("evaluate --attack .", "holds no saved attack"),
        ("evaluate --set n", "KEY=VALUE"),
        ("evaluate --set n=5 --set n=6", "twice"),
        ("evaluate --set n=1,000", "ambiguous"),
        ("evaluate --set n=nan", "n must be"),
        ("evaluate --set instance=missing.csv", "missing.csv"),
        ("evaluate --option intervals=0", "intervals must be"),
        ("evaluate --episodes 0", "episodes must be"),
        ("evaluate --seed -1", "seed must be"),
        ("evaluate --colour", "No such option"),
        ("train --learner dqn", "valid: ppo, a2c, sac"),
        ("train --learner sac --set actions=categorical", "SAC needs"),
        ("train --resume", "--resume needs"),
        ("audit --effort huge", "valid: quick, standard, thorough"),
        ("audit --families uniform --set instance=uniform", "not both"),
        ("report .", "not a sweep"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(refusal, arguments, message):
    assert message in refusal(*arguments.split())
    assert not list(Path().iterdir())


def test_optima_are_in_the_files_own_units(answer, refusal):
    Path("ads.csv").write_text("id;Value;size cpu;size disk\n7;60,0;10;1\n8;100,0;20;1\n9;120,5;30;1\n")
    optima = answer("optimum", "ads.csv", "--set", "budget=50,9")
    assert (optima["n"], optima["d"], optima["integer"]) == (3, 2, pytest.approx(220.5))
    assert optima["lp"] == pytest.approx(160 + 120.5 * 2 / 3)
    assert "set budget" in refusal("optimum", "ads.csv")
    Path("two.txt").write_text("2  2 1 0  5 4  1 1  1   3 1 0  5 4 3  2 2 2  5")
    assert answer("optimum", "two.txt", "--problem", 1)["lp"] == pytest.approx(10.5)


def test_a_file_a_frame_and_arrays_in_any_units_are_one_instance(answer):
    rng = np.random.default_rng(0)
    values, sizes = rng.random(40), rng.random((40, 2))
    frame = pd.DataFrame({"id": range(40), "bid": values, "cpu": 64 * sizes[:, 0], "disk": 1024 * sizes[:, 1]})
    frame.to_csv("requests.csv", index=False)
    common = {"algorithm": "greedy", "attack": "random", "episodes": 50, "reds": 5}
    expected = byzenv.evaluate(ids.PACKING, instance=(values, sizes), budget=[4, 8], **common)
    framed = byzenv.evaluate(
        ids.PACKING, instance=frame, value_column="bid", size_columns=["cpu", "disk"], budget=[256, 8192], **common
    )
    settings = ("instance=requests.csv", "value_column=bid", "size_columns=cpu,disk", "budget=256,8192", "reds=5")
    flags = [word for setting in settings for word in ("--set", setting)]
    filed = answer(
        "evaluate", "--env", "ByzantinePacking", "--algorithm", "greedy", "--attack", "random", "--episodes", 50, *flags
    )
    assert (framed.score, filed["score"]) == pytest.approx([expected.score] * 2)
    assert (filed["n"], filed["benchmark_value"]) == (45, pytest.approx(expected.benchmark_value))


@pytest.mark.parametrize(
    ("arguments", "benchmark"),
    [
        ({"matroid": "partition", "matroid_columns": "team"}, 4 + 2),
        ({"matroid": "partition", "matroid_columns": "team", "capacity": 2}, 4 + 3 + 2 + 1),
        ({"matroid": "laminar", "matroid_columns": "team,site", "capacity": [2, 3]}, 4 + 3 + 2),
        ({"matroid": "graphic", "matroid_columns": "from,to"}, 4 + 2),
    ],
)
def test_a_tables_columns_give_the_matroid(arguments, benchmark):
    table = {
        "value": [9, 4, 3, 2, 1],
        "team": list("aaabb"),
        "site": list("xxxxx"),
        "from": list("pppqr"),
        "to": list("qqqrp"),
    }
    assert byzenv.evaluate(ids.MATROID, instance=table, episodes=5, **arguments).benchmark_value == benchmark


def test_a_prophet_file_gives_the_known_answer(answer):
    item = {"values": [0, 1, 10, 100], "probabilities": [0.9, 0.07, 0.025, 0.005], "count": 10}
    Path("items.json").write_text(json.dumps({"budget": 1, "items": [item]}))
    result = answer("evaluate", "--env", "AugmentedProphet", "--set", "instance=items.json", "--attack", "exact")
    assert (result["benchmark_value"], result["score"]) == pytest.approx((7.41459, 0.586152), abs=1e-5)


@pytest.mark.parametrize(
    ("code", "unloaded"),
    [
        ("import byzenv, byzenv.cli", "torch matplotlib numba scipy"),
        ("import byzenv; byzenv.evaluate('ByzantineSecretary', attack='ppo-dynkin', episodes=9)", "torch matplotlib"),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, unloaded):
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True)
    assert not set(unloaded.split()) & set(loaded.split())
