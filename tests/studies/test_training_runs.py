import json
import signal
import subprocess
from pathlib import Path

import ids
import pytest
from waiting import wait_until

ROOT = Path(__file__).parents[2]
BRIEF = ("--rollouts", 4, "--episodes", 200, "--set", "n=40", "--set", "slots=4")


@pytest.fixture(autouse=True)
def brief_scripts(monkeypatch):
    monkeypatch.setattr("byzenv.studies.train.run.SCRIPT_WORK", 0.01)


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_a_run_in_any_game_can_be_used_as_an_attack(answer, refusal, env, scripts_came_after_learning):
    run = answer("train", "--env", env, *BRIEF, "--seed", 3, "--out", "run")
    replay = {"raises.json"} if env in ids.PROPHET_IDS else {"plan.json", "greens.csv"}
    assert {path.name for path in Path("run").iterdir()} == replay | {
        "attack.json",
        "policy.safetensors",
        "result.json",
        "curve.png",
        "attack.png",
    }
    record = json.loads(Path("run/attack.json").read_text())
    assert (record["seed"], "torch" in record["versions"], scripts_came_after_learning()) == (3, True, True)
    assert answer("evaluate", "--attack", "run", "--seed", 3, "--episodes", 200)["score"] == run["score"]
    if env not in ids.PROPHET_IDS:
        replayed = answer(
            "evaluate", "--env", env, "--set", "n=40", "--attack", "run/plan.json", "--seed", 3, "--episodes", 200
        )
        assert replayed["score"] == pytest.approx(run["score"])
    assert "already holds a run" in refusal("train", "--out", "run")
    assert "is complete" in refusal("train", "--out", "run", "--resume")


@pytest.mark.parametrize("learner", ["a2c", "sac"])
def test_other_learners_resume_and_save_usable_policies(answer, cli, learner, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("byzenv.studies.train.run.TrainingRun.save", _then_interrupt())
        assert cli("train", "--learner", learner, *BRIEF, "--out", "run")[0] == 130
    run = answer("train", "--resume", "--out", "run", "--episodes", 200)
    assert (run["name"], len(run["curve"])) == (learner, 4)
    assert answer("evaluate", "--attack", "run", "--episodes", 200)["score"] == run["score"]


def _then_interrupt():
    from byzenv.studies.train.run import TrainingRun

    save, calls = TrainingRun.save, []

    def saving(run):
        save(run)
        calls.append(run)
        if len(calls) == 2:
            signal.raise_signal(signal.SIGINT)

    return saving


@pytest.mark.long
def test_an_interrupted_or_killed_run_is_usable_and_resumes_as_if_unbroken(spawn, answer, refusal, tmp_path):
    flags = ("--set", "n=20", "--set", "slots=2", "--set", "orders=1", "--rollouts", 80, "--episodes", 500, "--seed", 2)
    whole = answer("train", *flags, "--out", "whole")
    for how in (signal.SIGINT, signal.SIGKILL):
        process = spawn(ROOT / "train.py", *flags, "--out", how.name, "--json", stdout=subprocess.PIPE)
        wait_until((tmp_path / how.name / "checkpoint.safetensors").exists)
        process.send_signal(how)
        out = process.communicate()[0]
        kept = answer("evaluate", "--attack", how.name, "--seed", 2, "--episodes", 500)
        if how == signal.SIGINT:
            run = json.loads(out)
            assert (process.returncode, run["interrupted"], run["score"]) == (130, True, kept["score"])
        assert "change to --seed" in refusal("train", "--resume", "--out", how.name, "--seed", 5)
        assert "settings" in refusal("train", "--resume", "--out", how.name, "--set", "n=41")
        assert answer("train", "--resume", *flags, "--out", how.name)["curve"] == whole["curve"]
        assert Path(how.name, "policy.safetensors").read_bytes() == Path("whole/policy.safetensors").read_bytes()


def test_a_saved_run_never_chooses_code_to_run(answer, refusal):
    Path("mine.py").write_text("class Mine:\n    def decide(self, item):\n        return item.fits\n")
    answer("train", "--algorithm", "mine.py:Mine", *BRIEF, "--out", "run")
    assert "name it again" in refusal("evaluate", "--attack", "run")
    assert answer("evaluate", "--attack", "run", "--algorithm", "mine.py:Mine", "--episodes", 5)["notes"] == []
