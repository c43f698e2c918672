"""The package works when installed, far from this checkout."""

import os
import shutil
import subprocess
import sys
import uuid
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SMALL = ("--env", "AugmentedProphet", "--algorithm", "threshold")


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def install(source, folder):
    python(
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        folder / "site",
        source,
    )
    assert {path.name.split("-")[0] for path in (folder / "site").iterdir()} == {"byzenv", "bin"}

    def run(*arguments, **variables):
        return python(*arguments, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder / "site")} | variables)

    assert run("-c", "import byzenv; print(byzenv.__file__)").stdout.startswith(str(folder))
    return run


def check_train_and_audit(run, folder):
    installed = sorted((folder / "site").rglob("*"))
    quietly = {"PYTHONDONTWRITEBYTECODE": "1"}
    run(
        folder / "site" / "bin" / "byzenv",
        "train",
        *SMALL,
        "--rollouts",
        2,
        "--episodes",
        100,
        "--out",
        "run",
        **quietly,
    )
    brief = "import byzenv.cli, byzenv.studies.efforts as efforts; efforts.EFFORTS['quick'] = 0.003; byzenv.cli.main()"
    run("-c", brief, "audit", *SMALL, "--effort", "quick", "--out", "audit", **quietly)
    assert (folder / "run" / "attack.png").exists()
    assert (folder / "audit" / "report.html").exists()
    # Nothing is written into the installation, so it may be read-only.
    assert sorted((folder / "site").rglob("*")) == installed


@pytest.mark.skipif(sys.platform == "win32", reason="run.sh needs a POSIX shell")
def test_training_installs_only_what_the_package_needs(tmp_path):
    for name in ("run.sh", "requirements-dev.txt", "pyproject.toml", "byzenv/base/version.py"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (stand_in := tmp_path / ".venv" / "bin" / "python").parent.mkdir(parents=True)
    stand_in.write_text('#!/bin/sh\necho "$@" >&2\n')
    stand_in.chmod(0o755)
    runs = [
        subprocess.run([tmp_path / "run.sh", job], capture_output=True, text=True, check=True).stderr
        for job in ("train", "train", "test", "train")
    ]
    assert [("pip install" in run, "--requirement" in run) for run in runs] == [
        (True, False),
        (False, False),
        (True, True),
        (False, False),
    ]


def test_the_wheel(tmp_path, monkeypatch):
    monkeypatch.delenv("BYZENV_PROGRESS", raising=False)
    python("-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", ROOT)
    wheel = next((tmp_path / "dist").glob("*.whl"))
    assert {
        "byzenv/py.typed",
        "byzenv/_agents/ppo-byzlp/policy.safetensors",
        "byzenv/algorithms/tuned/hardened-packing.json",
    } <= set(zipfile.ZipFile(wheel).namelist())
    run = install(wheel, tmp_path)
    check_train_and_audit(run, tmp_path)
    (tmp_path / "file").touch()
    evaluate = ("-m", "byzenv", "evaluate", "--attack", "ppo-threshold", "--episodes", 10)
    assert "compiling" in run(*evaluate, BYZENV_CACHE=str(tmp_path / "file" / "unwritable")).stderr
    run(*evaluate)
    assert "compiling" not in run(*evaluate).stderr
    with (tmp_path / "site" / "byzenv" / "algorithms" / "prophet" / "thresholds.py").open("a") as upgraded:
        # The change must be new each time, or an earlier run of this test would have cached its machine code.
        upgraded.write(f"# {uuid.uuid4()}\n")
    assert "compiling" in run(*evaluate).stderr


@pytest.mark.long
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy is not a git checkout")
def test_a_git_url(tmp_path):
    check_train_and_audit(install(f"git+{ROOT.as_uri()}", tmp_path), tmp_path)
