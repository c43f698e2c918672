import json
import re
from dataclasses import replace
from pathlib import Path

import ids
import pytest

import byzenv
from byzenv.attacks.choosing import build_attack
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import findings
from byzenv.studies.audit.shrinking import shrink

pytestmark = pytest.mark.usefixtures("brief_effort")
KEYS = {"score", "low", "high", "episodes", "benchmark", "floor", "within_model", "refused_picks", "name", "kind"}
PUBLIC_INSTANCES = Path(__file__).parents[3] / "shared" / "data"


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
    assert any("control random does as well" in warning for warning in audit["warnings"])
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
    audit = byzenv.audit(ids.PACKING, algorithm="byzlp", n=100, budget=5, effort="quick")
    assert {result.estimate for result in audit.attacks} == {0.01, 100}
    assert {result.benchmark for result in audit.attacks + audit.controls} == {"LP optimum of the greens"}
    assert any("the budget B = 5" in text for text, _ in audit.conditions)
    assert any(warning.startswith("outside the theorem") for warning in audit.warnings)


def test_an_adaptive_audit_says_that_it_is_outside_the_model(tmp_path):
    audit = byzenv.audit(ids.MATROID, n=60, adversary="adaptive", effort="quick", out=tmp_path / "a")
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
    assert "random search (0.3) beat the learner (0.4)" in findings.learner_warnings([blind, learned])[0]
    assert not findings.learner_warnings([blind, replace(learned, score=0.301)])
    assert findings.control_warnings(learned, [replace(blind, score=0.399)])
    assert not findings.control_warnings(learned, [blind])


def test_shrinking_drops_what_does_nothing_and_keeps_the_rest():
    scenario = make_scenario(ids.SECRETARY, n=100, reds=40)
    decoys = build_attack(scenario, "decoys", 0).schedule.bursts()
    padded = Plans.of([[*decoys, Burst(0.9, 0.0, 15)]], 40, 0)
    kept = shrink(scenario, padded, 0, 2.0)
    assert all(burst.value > 0 for burst in kept.bursts())
    assert len(decoys) - 2 <= len(kept.bursts()) <= len(decoys)
    assert "just below the second-best green, just after a checkpoint, at time 0.2" in scenario.describe(kept)


def test_shrinking_thins_a_burst():
    scenario = make_scenario(ids.PACKING, algorithm="greedy", instance="unit-sizes", n=400, reds=300, budget=20)
    kept = shrink(scenario, Plans.of([[Burst(0.0, 0.0, 300, 1.0)]], 300, 1), 0, 0.2)
    assert 20 <= kept.bursts()[0].reds <= 24
