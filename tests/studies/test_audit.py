import json
import re
from dataclasses import replace
from pathlib import Path

import ids
import numpy as np
import pytest
from opponents.exploitable import Trimming

import byzenv
from byzenv.attacks.saving.replay import replay_arguments, save_replay
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import findings
from byzenv.studies.audit.pictures import course
from byzenv.studies.efforts import EFFORTS

pytestmark = pytest.mark.usefixtures("brief_effort")
KEYS = {"score", "low", "high", "episodes", "benchmark", "floor", "within_model", "refused_picks", "name", "kind"}
PUBLIC_INSTANCES = Path(__file__).parents[3] / "shared" / "data"


@pytest.mark.painted
def test_an_audit_finds_explains_and_saves_the_worst_attack(cli, answer, refusal, tmp_path):
    hostile = tmp_path / "<b>$x$.csv"
    hostile.write_text("value\n" + "\n".join(map(str, range(1, 60))))
    setting = ("--algorithm", "dynkin", "--set", f"instance={hostile}", "--set", "reds=9")
    code, out, err = cli("audit", *setting, "--effort", "quick", "--out", "a", "--fail-below", 0.1, "--json")
    audit = json.loads(out)
    assert (code, "is below 0.1" in err) == (1, True)
    assert all(attack.keys() >= KEYS for attack in audit["attacks"])
    assert {attack["kind"] for attack in audit["attacks"]} == {"scripted", "search", "learned"}
    assert audit["worst"] in audit["attacks"]
    assert audit["worst"]["score"] == 0 < audit["worst"]["high"]
    assert any("control random does better" in warning for warning in audit["warnings"])
    assert "places 1 of its 9 reds: 1 at or above the best green" in audit["explanation"]
    assert len(json.loads(Path("a/plan.json").read_text())["reds"]) == 1
    for saved in ("a", "a/attacks/ppo", "a/attacks/cross-entropy.json"):
        assert answer("evaluate", *setting, "--attack", saved, "--episodes", 2000)["score"] == 0
    page = Path("a/report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$.csv" in page
    assert hostile.name not in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "not empty" in refusal("audit", "--out", "a")


def test_an_audit_ranges_over_families_and_uses_the_exact_attack():
    audit = byzenv.audit(ids.PROPHET, algorithm="median", families=["long-shot", "rare-bernoulli"], effort="quick")
    assert {result.instance for result in audit.attacks} == {"long-shot", "rare-bernoulli"}
    assert (audit.worst.kind, audit.worst.instance) == ("exact", "rare-bernoulli")
    assert audit.worst.score == pytest.approx(0.1, abs=0.01)
    assert "raises up to 1 to the acceptance price" in audit.explanation


def test_an_audit_tries_both_ends_of_the_estimate_and_checks_the_conditions():
    audit = byzenv.audit(ids.PACKING, algorithm="byzlp", instance="mostly-worthless", n=100, budget=5, effort="quick")
    assert {result.estimate for result in audit.attacks} == {0.01, 100}
    assert {result.benchmark for result in audit.attacks + audit.controls} == {"LP optimum of the greens"}
    assert any("the budget B = 5" in text for text, _ in audit.conditions)
    assert any(warning.startswith("outside the theorem") for warning in audit.warnings)


@pytest.mark.long
def test_an_adaptive_audit_says_that_it_is_outside_the_model(tmp_path):
    audit = byzenv.audit(
        ids.MATROID, instance="few-valuable", n=60, adversary="adaptive", effort="quick", out=tmp_path / "a"
    )
    assert not any(result.within_model for result in audit.attacks)
    assert any("adaptive" in warning for warning in audit.warnings)
    assert (tmp_path / "a" / "report.html").exists()


@pytest.mark.skipif(not PUBLIC_INSTANCES.is_dir(), reason="the public instance files are not beside this checkout")
def test_a_public_instance_is_below_the_theorems_budget(answer):
    audit = answer(
        "audit",
        "--env",
        "ByzantinePacking",
        "--set",
        f"instance={PUBLIC_INSTANCES / 'mknapcb1.txt'}",
        "--effort",
        "quick",
    )
    assert any("is below what the theorem assumes" in warning for warning in audit["warnings"])


def test_warnings_about_a_weak_learner_and_the_controls_follow_the_scores():
    base = replace(byzenv.evaluate(ids.PROPHET, episodes=10), standard_error=0.001)
    blind, learned = replace(base, name="random-search", score=0.3), replace(base, kind="learned", score=0.4)
    assert "random search (0.300) beat the learner (0.400)" in findings.learner_warnings([blind, learned])[0]
    assert not findings.learner_warnings([blind, replace(learned, score=0.301)])
    assert "does as well" in findings.control_warnings(learned, [replace(blind, score=0.399)])[0]
    assert "does better" in findings.control_warnings(learned, [replace(blind, score=0.5)])[0]
    assert not findings.control_warnings(learned, [blind])
    assert not findings.control_warnings(replace(learned, score=0.0), [replace(blind, score=0.0)])


def test_an_audit_gives_the_number_of_reds_that_breaks_a_rule_and_replays_from_anywhere(answer, tmp_path, monkeypatch):
    values = np.random.default_rng(0).random(50)
    game = {"algorithm": Trimming, "options": {"kept": 11}, "instance": values, "reds": 30}
    audit = byzenv.audit(ids.VALUE, effort="quick", out="first", **game)
    scores = {point["reds"]: point["score"] for point in audit.to_dict()["breakdown"]}
    assert (scores[0], scores[11], scores[30]) == (audit.unattacked.score, 0, 0)
    assert list(scores.values()) == sorted(scores.values(), reverse=True)
    assert all(point["low"] <= point["score"] <= point["high"] for point in audit.breakdown)
    assert "keeps half its score up to 10 reds; 11 take it to 0." in audit.explanation
    assert audit.worst.high < 0.01
    page = Path("first/report.html").read_text("utf-8")
    assert all(words in page for words in ("kept = 11", "byzenv evaluate --env ByzantineValue", "How many reds"))
    monkeypatch.chdir(Path("first").rename("moved"))
    assert answer("evaluate", *audit.replay)["high"] == audit.shrunk.high


TABLE = {"value": np.arange(1.0, 13), "a": np.arange(12) % 4, "b": np.arange(12) % 3 + 4}
ITEMS = {"items": [{"values": [0, 2], "probabilities": [0.5, 0.5], "count": 6, "size": [2, 3]}], "budget": [5, 9]}


@pytest.mark.parametrize(
    ("env", "arguments"),
    [
        (ids.MATROID, {"instance": TABLE, "matroid": "graphic", "matroid_columns": ("a", "b"), "reds": 3}),
        (ids.MATROID, {"instance": TABLE, "matroid": "laminar", "matroid_columns": ("a", "b"), "capacity": [1, 2]}),
        (ids.PACKING, {"instance": TABLE, "size_columns": ["a", "b"], "budget": [7, 20], "estimate": 0.5, "reds": 3}),
        (ids.PACKING, {"n": 30, "d": 2, "budget": 3, "instance_seed": 5, "options": {"count": 4}}),
        (ids.PROPHET_PACKING, {"instance": ITEMS}),
    ],
)
def test_the_replay_arguments_rebuild_the_setting(env, arguments, answer):
    scenario = make_scenario(env, algorithm="random", **arguments)
    attack = build_attack(scenario, "random", 0)
    result = score_attack(attack, 3, 200)
    save_replay(Path(), scenario, attack.schedule)
    again = answer("evaluate", *replay_arguments(scenario, attack.schedule.file_name(), result, Path()))
    assert (again["score"], again["notes"]) == (pytest.approx(result.score), [])


RELEASED = json.loads((Path(__file__).parents[1] / "samples" / "ensemble-1.json").read_text())


@pytest.mark.parametrize("stored", RELEASED["audits"], ids=lambda stored: stored["env"])
def test_ensemble_1_is_the_released_one(stored, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", RELEASED["effort"])
    audit = byzenv.audit(stored["env"], effort="quick", ensemble=1, **stored["arguments"])
    assert [result.name for result in audit.attacks] == list(stored["scores"])
    # A learner's sums differ in their last digits between processors, and its course with them.
    scores = {result.name: result.score for result in audit.attacks if result.name != "ppo"}
    assert scores == pytest.approx({name: stored["scores"][name] for name in scores})
    assert (audit.to_dict()["ensemble"], audit.breakdown) == (1, [])


def test_an_unknown_ensemble_is_refused(refusal):
    assert "ensemble must be a whole number from 1 to 2" in refusal("audit", "--ensemble", 3)


def test_the_course_of_an_episode_ends_at_its_score():
    scenario = make_scenario(ids.PACKING, algorithm="greedy", instance=np.ones(9), budget=4, reds=2, estimate=1)
    used, gained = course(scenario, Plans.of([[Burst(0.0, 0.5, 2, 1.0)]], 2, 1), 20)
    assert (used[0], gained[0], used[-1], gained[-1]) == pytest.approx((0.5, 0.25, 1, 0.75))
