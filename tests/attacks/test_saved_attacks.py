import csv
import json
import pickle
import re
import shutil

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.learned.shipped import AGENTS, shipped_agents
from byzenv.attacks.saving.replay import save_replay
from byzenv.attacks.saving.schedules import read_schedule
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.scenarios.scenario import make_scenario


@pytest.mark.parametrize("name", shipped_agents())
def test_a_shipped_adversary_has_its_recorded_score(name):
    recorded, record = (json.loads((AGENTS / name / file).read_text()) for file in ("result.json", "attack.json"))
    assert record["command"].startswith("byzenv train --env")
    # It comes from one whole run of that command, which takes no attack to start from.
    assert recorded["curve"][-1]["steps"] % (record["recipe"]["rollouts"] * record["recipe"]["environments"]) == 0
    assert "--resume" not in record["command"]
    fresh = byzenv.evaluate(record["env"], attack=name, seed=99, episodes=recorded["episodes"] // 8)
    assert fresh.algorithm == recorded["algorithm"] == re.sub(r"^ppo-|-(v1|designed)$", "", name)
    assert fresh.score == pytest.approx(
        recorded["score"], abs=4 * np.hypot(fresh.standard_error, recorded["standard_error"])
    )


def test_the_shipped_adversaries_are_there_and_small():
    assert len(shipped_agents()) >= 11
    assert sum(path.stat().st_size for path in AGENTS.rglob("*")) < 10**7


def test_a_policy_follows_the_checkpoints_to_another_n():
    result = byzenv.evaluate(ids.SECRETARY, attack="ppo-struct-search", n=3000, episodes=10_000)
    assert result.score < 0.15 * byzenv.evaluate(ids.SECRETARY, n=3000, episodes=2000).score
    assert "transferred" in result.notes[0]


def test_a_policy_transfers_to_another_algorithm_and_to_an_adaptive_game():
    assert byzenv.evaluate(ids.SECRETARY, algorithm="dynkin", attack="ppo-struct-search", episodes=2000).score < 0.05
    assert not byzenv.evaluate(ids.SECRETARY, attack="ppo-dynkin", adversary="adaptive", episodes=9).within_model


@pytest.mark.parametrize(
    ("env", "attack", "arguments", "message"),
    [
        (ids.PACKING, "ppo-dynkin", {"n": 50}, "trained on ByzantineSecretary"),
        (ids.PROPHET, "ppo-median", {"n": 5}, "does not fit this game: slots"),
    ],
)
def test_a_policy_that_does_not_fit_says_why(env, attack, arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(env, attack=attack, **arguments)


def edited(**changes):
    return lambda data: json.dumps(json.loads(data) | changes).encode()


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("attack.json", lambda data: data[:200], "truncated"),
        ("attack.json", lambda data: b'{"name": "other"}', "not a trained attack"),
        ("attack.json", edited(format=2), "upgrade byzenv"),
        ("attack.json", edited(layout=3), "damaged"),
        ("attack.json", edited(layout={"actions": "categorical", "slots": 3}), "does not fit the spaces"),
        (
            "attack.json",
            edited(layout={"actions": "categorical", "slots": 3, "adversary": "adaptive"}),
            "set adversary=adaptive",
        ),
        ("policy.safetensors", lambda data: data[:-9], "truncated"),
        ("policy.safetensors", lambda data: pickle.dumps({}), "not a safetensors file"),
        ("policy.safetensors", lambda data: data.replace(b'format\\": 1', b'format\\": 7'), "upgrade byzenv"),
    ],
)
def test_a_damaged_run_gets_a_clear_error(tmp_path, file, damage, message):
    run = shutil.copytree(AGENTS / "ppo-dynkin", tmp_path / "run")
    (run / file).write_bytes(damage((run / file).read_bytes()))
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(ids.SECRETARY, attack=run)


RED = {"time": 0.5, "value": 1}


@pytest.mark.parametrize(
    ("env", "plan", "message"),
    [
        (ids.SECRETARY, {"reds": [RED] * 3}, "too many reds: 3"),
        (ids.SECRETARY, {"reds": [RED, RED | {"time": 1.5}]}, r"reds\[1\]: time must be a number from 0 to 1"),
        (ids.SECRETARY, {"reds": [RED | {"value": -1}]}, "value must be"),
        (ids.SECRETARY, {"reds": [RED | {"size": [1]}]}, "unknown key 'size'"),
        (ids.SECRETARY, {"reds": [], "format": 2}, "upgrade byzenv"),
        (ids.SECRETARY, {"raises": []}, "consists of reds"),
        (ids.SECRETARY, {}, "must be a list"),
        (ids.PACKING, {"reds": [RED]}, "'size' is missing"),
        (ids.PACKING, {"reds": [RED | {"size": [1]}]}, "list of 4 numbers"),
        (ids.PACKING, {"reds": [RED | {"size": [1, 1, 2, 1]}]}, r"size\[2\] must be"),
        (ids.MATROID, {"reds": [RED | {"element": 18}]}, "from 0 to 17"),
        (ids.PROPHET, {"raises": [{"first": 0, "last": 20}]}, "from 0 to 19"),
        (ids.PROPHET, {"raises": [], "made_for": {"n": 10}}, "by position"),
    ],
)
def test_a_bad_plan_gets_a_clear_error(tmp_path, env, plan, message):
    (tmp_path / "plan.json").write_text(json.dumps({"format": 1} | plan))
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(env, attack=tmp_path / "plan.json", n=20, **({} if env == ids.PROPHET else {"reds": 2}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reds_at_one_time_arrive_in_the_order_listed(tmp_path, encoding):
    reds = [{"time": 0.7, "value": 9}, {" Time": 0, "VALUE": 3}, {"time": 0, "value": 5}]
    (tmp_path / "plan.json").write_text(json.dumps({"format": 1, "reds": reds}, indent=1), encoding, newline="\r\n")
    result = byzenv.evaluate(
        ids.VALUE, algorithm="greedy", attack=tmp_path / "plan.json", instance=[1, 1], reds=3, episodes=9
    )
    assert result.score == 3


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_a_script_survives_the_round_trip(tmp_path, env):
    scenario = make_scenario(env, n=60)
    attack = build_attack(scenario, "random", 0)
    save_replay(tmp_path, scenario, attack.schedule)
    loaded = read_schedule(next(tmp_path.glob("*.json")), scenario)
    assert score_attack(loaded, 0, 200).score == score_attack(attack, 0, 200).score


def test_a_plan_replays_without_the_package_in_the_users_units(tmp_path):
    rng = np.random.default_rng(0)
    greens = (rng.random(30), rng.random((30, 2)) * [50, 7000])
    scenario = make_scenario(ids.PACKING, algorithm="greedy", instance=greens, budget=[200, 40_000], reds=6)
    attack = build_attack(scenario, "random", 0)
    save_replay(tmp_path, scenario, attack.schedule)
    plan = json.loads((tmp_path / "plan.json").read_text())
    rows = np.array(list(csv.reader((tmp_path / "greens.csv").read_text().splitlines()))[1:], float)
    np.testing.assert_allclose(rows, np.column_stack(greens))
    totals = []
    for _ in range(3000):
        items = [(rng.random(), row[0], row[1:]) for row in rows] + [tuple(red.values()) for red in plan["reds"]]
        left, total = np.array(plan["made_for"]["budget"]), 0
        for _, value, size in sorted(items, key=lambda item: item[0]):
            if (left >= size).all():
                left, total = left - size, total + value
        totals.append(total)
    result = score_attack(attack, 0, 100_000)
    assert np.mean(totals) == pytest.approx(result.score * result.benchmark_value, abs=4 * np.std(totals) / 54)
