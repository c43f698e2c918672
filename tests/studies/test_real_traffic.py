"""Audits, training and hardening on a user's own log."""

import json
import os
from pathlib import Path

import pytest
from ids import PACKING, VALUE

import byzenv

pytestmark = pytest.mark.usefixtures("brief_effort")

# Greedy takes the first ten, which are worth 10 each. A copy of the last row in place of one loses 9 of the 100.
LOG = "ts,bid,cost\n" + "".join(f"{second},{10 if second < 20 else 1},5\n" for second in range(21))
FLAGS = ["--env", "ByzantinePacking", "--algorithm", "greedy", "--set", "instance=log.csv", "--set", "value_column=bid"]
FLAGS += ["--set", "budget=cost:50", "--set", "time_column=ts", "--set", "reds=8", "--effort", "quick"]


def replayed(answer, folder, arguments):
    os.chdir(folder)
    return answer("evaluate", *arguments)


def test_an_audit_of_a_log_says_what_copies_of_its_rows_can_do(cli, answer):
    Path("log.csv").write_text(LOG)
    code, printed, _ = cli("audit", *FLAGS, "--out", "audit")
    audit = json.loads(Path("audit/audit.json").read_text())
    copies = audit["copies"]
    assert (code, audit["unattacked"]["score"], audit["worst"]["red_items"]) == (0, pytest.approx(1), "any")
    assert audit["worst"]["score"] == pytest.approx(0.2, abs=1e-3)
    assert (copies["worst"]["score"], copies["worst"]["red_items"]) == (pytest.approx(0.28), "copies")
    assert (copies["reds_for_a_tenth"], copies["reds_for_half"]) == (2, 6)
    sentence = "It loses a tenth of its score with 2 such reds, and half with 6."
    assert sentence in " ".join(printed.split()) and sentence in Path("audit/report.html").read_text("utf-8")
    assert any("recorded order" in warning for warning in audit["warnings"])
    again = replayed(answer, Path("audit", copies["folder"]), copies["replay"])
    assert (again["score"], again["red_items"], again["order"]) == (pytest.approx(0.28), "copies", "recorded")


def test_results_files_and_replays_carry_the_limits(answer):
    Path("log.csv").write_text(LOG)
    audit = answer("audit", *FLAGS, "--set", "value_range=4,inf", "--set", "red_times=0.12,0.5", "--out", "audit")
    # Three greens come before the reds may, and seven reds fill the rest.
    assert (audit["worst"]["score"], audit["copies"]) == (pytest.approx(0.58), None)
    made_for = json.loads(Path("audit/plan.json").read_text())["made_for"]
    again = replayed(answer, "audit", audit["replay"])
    for carrier in (audit["worst"], made_for, again):
        assert (carrier["value_range"], carrier["red_times"], carrier["order"]) == ([4, 1e100], [0.12, 0.5], "recorded")
    assert again["score"] == pytest.approx(0.58)
    elsewhere = byzenv.evaluate(
        PACKING, attack="plan.json", instance="greens.csv", budget=50, size_columns="size_1", reds=8, episodes=2
    )
    assert any("was made for order=recorded value_range=" in note for note in elsewhere.notes)


def test_a_trained_adversary_keeps_its_limits(tmp_path):
    game = {"algorithm": "greedy", "instance": [8.0] * 9, "reds": 2}
    trained = byzenv.train(VALUE, rollouts=2, episodes=50, value_range=(2, 4), out=tmp_path / "run", **game)
    assert trained.value_range == (2, 4) and trained.score >= 2 / 8
    assert all(2 <= red["value"] <= 4 for red in trained.plan()["reds"])
    assert byzenv.evaluate(VALUE, attack=tmp_path / "run", episodes=50, **game).value_range == (2, 4)


@pytest.mark.long
def test_a_million_rows_are_read_and_scored_within_a_gigabyte(spawn, tmp_path):
    with (tmp_path / "log.csv").open("w") as file:
        file.write("when,bid,cost\n")
        file.writelines(
            f"2024-05-01 {row // 60_000:02}:{row // 1000 % 60:02}:00.{row % 1000:03},{1 + (row >= 500_000)},2\n"
            for row in range(10**6)
        )
    game = "instance='log.csv', value_column='bid', budget='cost:1000', time_column='when', algorithm='greedy'"
    peak = "[line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0]"
    run = spawn("-c", f"import byzenv; print(byzenv.evaluate('ByzantinePacking', {game}).score, {peak})", stdout=-1)
    score, kilobytes = map(float, run.communicate()[0].split())
    assert score == pytest.approx(0.5) and kilobytes < 10**6
