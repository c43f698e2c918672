"""Nothing optional costs a user a finished run, and no file of a run overwrites another."""

import functools
import json
import math
from pathlib import Path

import ids
import numpy as np
import pytest

import byzenv
from byzenv.attacks.saving.records import plain, restored
from byzenv.studies.efforts import EFFORTS

GAME = {"instance": [1.0, 2.0, 3.0], "reds": 2}


def below(limit, item):
    return item.fits and item.value < limit


class Capped:
    decide = functools.partial(below, math.inf)

    def __init__(self, cap=None):
        pass


@pytest.fixture(autouse=True)
def _briefest_effort(monkeypatch, tmp_path):
    monkeypatch.setitem(EFFORTS, "quick", 0.003)
    monkeypatch.chdir(tmp_path)


def test_an_audit_outlives_odd_options_and_broken_pictures_and_keeps_its_files_apart(monkeypatch, answer):
    names = ["plan-search.json", "Refined.json", "mine.json", "a/mine.json", "b/MINE"]
    for value, name in enumerate(names):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(json.dumps({"format": 1, "reds": [{"time": 1, "value": 7 + value}]}))
    monkeypatch.setattr("byzenv.studies.reporting.pictures.png", lambda figure: 1 / 0)
    monkeypatch.setattr("byzenv.studies.audit.run.attack_control", lambda *given: 1 / 0)
    options = {"cap": [math.inf, np.float32("-inf")]}
    audit = byzenv.audit(ids.VALUE, algorithm=Capped, options=options, effort="quick", attacks=names, out="out", **GAME)
    saved = json.loads(Path("out/audit.json").read_text())
    assert (audit.worst.score, saved["warnings"], saved["version"]) == (0, audit.warnings, byzenv.__version__)
    for step in ("the control greedy", "drawing the attack picture"):
        assert f"{step} failed: ZeroDivisionError" in Path("out/report.html").read_text("utf-8")
    assert "cap=[Infinity, -Infinity]" in audit.replay
    plans = {path.name: json.loads(path.read_text())["reds"] for path in Path("out/attacks").glob("*.json")}
    assert len({name.casefold() for name in plans}) == sum(one.name != "ppo" for one in audit.attacks)
    assert {reds[0]["value"] for name, reds in plans.items() if reds} >= {7, 8, 9, 10, 11}
    assert plans["plan-search.json"][0]["value"] < 1
    assert not Path("out/journal.json").exists()


def test_a_trained_run_keeps_an_infinite_option_and_outlives_its_pictures(monkeypatch, answer):
    Path("mine.py").write_text(
        "class Mine:\n    def __init__(self, cap):\n        self.decide = lambda item: item.fits and item.value < cap\n"
        "    def decide(self, item): ...\n"
    )
    monkeypatch.setattr("byzenv.studies.reporting.pictures.png", lambda figure: 1 / 0)
    monkeypatch.setattr("byzenv.studies.train.run.SCRIPT_WORK", 0.001)
    flags = ("--algorithm", "mine.py:Mine", "--episodes", 50)
    run = answer("train", *flags, "--option", "cap=inf", "--set", "n=9", "--set", "slots=1", "--rollouts", 1)
    assert "drawing the pictures failed" in run["warnings"][0]
    assert json.loads(Path(run["out"], "result.json").read_text())["version"] == byzenv.__version__
    assert answer("evaluate", *flags, "--attack", run["out"])["score"] == run["score"]


def test_any_argument_can_be_recorded():
    endless = []
    endless.append(endless)
    given = {"a": np.array(math.inf), "b": (1j, endless, np.longdouble(1)), 3: {"c": -math.inf}}
    again = restored(json.loads(json.dumps(plain(given), allow_nan=False)))
    assert (again["a"], again["b"][0], again["3"]) == (math.inf, "<complex>", {"c": -math.inf})


def test_a_partial_is_refused_clearly_under_the_decorator():
    with pytest.raises(byzenv.InputError, match="written with def, not a partial"):
        byzenv.evaluate(ids.VALUE, algorithm=byzenv.jit(Capped), **GAME)


def test_the_command_shows_its_version(cli):
    assert cli("--version")[:2] == (0, f"byzenv {byzenv.__version__}\n")
