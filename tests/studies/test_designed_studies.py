"""Audits and sweeps in which the adversary designs the instance."""

import csv
from pathlib import Path

import ids
import pytest

import byzenv
from byzenv.attacks.attack import Attack
from byzenv.attacks.search.plans import search
from byzenv.studies.efforts import EFFORTS


@pytest.fixture(autouse=True)
def _briefest_effort(monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 0.015)


@pytest.mark.painted
def test_an_audit_with_no_instance_gives_three_figures_and_replays_the_design(cli, answer, monkeypatch):
    game = {"algorithm": "dual-descent", "n": 150, "d": 2, "budget": 12}
    audit = byzenv.audit(ids.PACKING, effort="quick", out="audit", estimate=1, **game)
    assert [one.instance for one in (audit.unattacked, audit.attacked)] == ["mostly-worthless"] * 2
    assert audit.unattacked.score > audit.attacked.score > 2 * audit.designed.score
    assert audit.worst == audit.designed in audit.attacks
    assert audit.explanation.startswith(audit.design["description"])
    page = Path("audit/report.html").read_text("utf-8")
    assert all(
        words in page for words in ("Attacked, on mostly-worthless", "Attacked, on a designed instance", "The tiers of")
    )
    episodes = audit.shrunk.episodes
    assert byzenv.evaluate(ids.PACKING, attack="audit", episodes=episodes, **game).score == audit.shrunk.score
    default = byzenv.evaluate(ids.PACKING, attack="audit/default", episodes=audit.attacked.episodes, **game)
    assert default.score == audit.attacked.score
    monkeypatch.chdir("audit")
    assert "instance=greens.csv" in audit.replay
    assert answer("evaluate", *audit.replay)["score"] == audit.shrunk.score


def test_a_design_that_does_no_more_harm_is_saved_beside_the_worst_attack(cli, answer, monkeypatch):
    code, out, _ = cli("audit", "--algorithm", "dynkin", "--set", "n=40", "--effort", "quick", "--out", "audit")
    attacked = {
        line.split()[0]: line.split()[2] for line in out.splitlines() if line.startswith(("uniform ", "designed "))
    }
    assert (code, attacked) == (0, {"uniform": "0", "designed": "0"})
    assert "It did no more harm than the default" in Path("audit/report.html").read_text("utf-8")
    flags = ("--algorithm", "dynkin", "--episodes", 500, "--attack", "audit/designed")
    assert [answer("evaluate", *flags)[key] for key in ("score", "instance", "n")] == [0, "greens.csv", 40]


def test_a_designed_prophet_audit_ends_with_the_exact_attack(tmp_path):
    game = {"algorithm": "backward-induction"}
    audit = byzenv.audit(ids.PROPHET, instance="designed", effort="quick", out=tmp_path / "audit", **game)
    assert (audit.worst.kind, audit.attacked) == ("exact", None)
    assert 0.5 <= audit.worst.score < 0.52
    again = byzenv.evaluate(ids.PROPHET, attack="exact", instance=tmp_path / "audit" / "instance.json", **game)
    assert again.score == audit.worst.score


@pytest.mark.parametrize("adversary", ["oblivious", "adaptive"])
def test_the_learners_design_counts_where_the_search_fails(adversary, answer, monkeypatch):
    def feeble(scenario, seed, budget, watch):
        calm = Attack("plan-search", "search", on := scenario.on_design(scenario.designer.ordinary()), on.unattacked())
        watch(1.0, lambda: calm)
        return search.PlanSearch(calm, (), (), exhausted=False)

    monkeypatch.setattr(search, "plan_search", feeble)
    audit = byzenv.audit(ids.VALUE, instance="designed", n=40, adversary=adversary, effort="quick", out="audit")
    scores = {result.name: result.score for result in audit.attacks}
    assert audit.worst.score <= 1.05 * scores["ppo"] < scores["plan-search"]
    assert "refined" in scores
    monkeypatch.chdir("audit")
    assert answer("evaluate", *audit.replay)["score"] == pytest.approx(audit.worst.score, rel=0.03)


def test_ensemble_1_does_not_design(refusal):
    assert "ensemble 1 cannot design" in refusal("audit", "--ensemble", 1, "--set", "instance=designed")


def test_a_sweep_takes_designed_instances(answer):
    grid = 'games = ["ByzantineValue"]\ninstances = ["designed"]\nsizes = [40]\nred_fractions = [0.5]\n'
    attacks = 'attacks = ["none", "decoys", "plan-search"]\neffort = 0.01\nepisodes = 3000\n'
    Path("suite.toml").write_text(f"format = 1\n[[grid]]\n{grid}{attacks}")
    assert answer("sweep", "suite.toml", "--out", "sweep", "--workers", 1)["failed"] == 0
    with Path("sweep/rows.csv").open(encoding="utf-8-sig") as file:
        rows = {row["attack"]: row for row in csv.DictReader(file)}
    assert {(row["instance"], row["reds"]) for row in rows.values()} == {("designed", "20")}
    assert float(rows["plan-search"]["high"]) < float(rows["none"]["low"])
    assert Path(answer("report", "sweep")["report"]).exists()
