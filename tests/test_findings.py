"""The published findings are those of the recorded results, and a result that contradicts them is noticed."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from byzenv.studies.sweep.store import Store
from byzenv.studies.sweep.suite import read_suite

ROOT = Path(__file__).parents[1]


def check(root, script="findings.py"):
    return subprocess.run([sys.executable, root / "baselines" / script, "--check"], capture_output=True, text=True)


def test_the_pages_say_what_the_recorded_results_do():
    done = check(ROOT)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("suite", ["defaults", "quick"])
def test_the_recorded_results_are_those_of_the_suite(suite):
    rows = Store(ROOT / "baselines" / "results" / suite).rows()
    cells = read_suite(ROOT / "baselines" / f"{suite}.toml").cells
    assert [(row["cell"], row["status"]) for row in rows] == [(cell.key, "ok") for cell in cells]


def test_the_environments_pages_say_what_the_code_does():
    done = check(ROOT, "environment_pages.py")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "score", "message"),
    [
        ("secretary.dynkin.reds-1", 0.1, "a single red takes"),
        ("matroid.matroid-search.designed.n-100", 1e-5, "lies below it"),
        ("matroid.sample-greedy", 0.04321, "README.md is out of date"),
    ],
)
def test_other_results_are_noticed(tmp_path, name, score, message):
    for folder in ("baselines", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "README.md", tmp_path)
    path = tmp_path / "baselines" / "records" / name / "record.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"score": score}))
    done = check(tmp_path)
    assert done.returncode == 1
    assert message in done.stderr
