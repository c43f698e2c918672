"""The part of the speed benchmark that times whole audits and training runs."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from writeup import ROOT

from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import Training, policy_attack
from byzenv.attacks.scoring import score_attack
from byzenv.base.figures import figure_text
from byzenv.scenarios.scenario import make_scenario

Rows = Iterator[list[str]]
TARGET_SCORE, FIRST_RELEASE = 0.0049, "05b2f99"
WARM_UP = """
import byzenv
for name in ("struct-search", "greedy", "random"):
    byzenv.evaluate("ByzantineSecretary", algorithm=name, attack="decoys", n=20, episodes=9)
"""


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def time_to_target(seed: int) -> str:
    """Loading torch is left out, and so is the scoring of each best policy on fresh episodes."""
    scenario = make_scenario("ByzantineSecretary")
    training = Training.start(scenario, recipe_for(scenario), seed)
    spent, scored, start = 0.0, None, time.perf_counter()
    for _ in training.rollouts():
        spent += time.perf_counter() - start
        if training.best and training.best is not scored:
            scored, attack = training.best, policy_attack("ppo", training.best, scenario)
            if all(
                score_attack(attack, seed, count).score <= limit
                for count, limit in ((20_000, 1.03 * TARGET_SCORE), (200_000, TARGET_SCORE))
            ):
                return f"{spent:.0f}"
        start = time.perf_counter()
    return "never"


def learning() -> str:
    times = ", ".join(map(time_to_target, range(5)))
    reached = f"`byzenv train` has reached {TARGET_SCORE} against `struct-search`"
    return f"Seconds until {reached}, on seeds 0 to 4: {times}. The target is 30."


def timed_audit(arguments: str, prelude: str = "", source: Path = ROOT) -> tuple[float, float, float]:
    """In a new process: its seconds, the cores that it kept busy, and the worst score."""
    code = f"import sys; sys.path.insert(0, {str(source)!r}); import byzenv\n{prelude}\n"
    code += f"print(byzenv.audit({arguments}).worst.score)"
    before, start = sum(os.times()[2:4]), time.perf_counter()
    score = float(python("-P", "-c", code))
    took = time.perf_counter() - start
    return took, (sum(os.times()[2:4]) - before) / took, score


def audits() -> Rows:
    """The engine is compiled beforehand, for the built-in algorithms; users' classes are not."""
    game, twins = "'ByzantineSecretary'", ROOT / "tests" / "opponents" / "twins.py"
    readme = f"{readme_source()}\nSecretary = byzenv.jit(Secretary)"
    hedged = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "own-algorithm.md").read_text("utf-8"), re.DOTALL)[0]
    with tempfile.TemporaryDirectory() as first:
        shutil.unpack_archive(_first_release(Path(first)), first)
        for source in (Path(first), ROOT):
            python("-P", "-c", f"import sys; sys.path.insert(0, {str(source)!r}){WARM_UP}")
        old = timed_audit(game, source=Path(first))
    runs = [
        (f"Standard, `struct-search`, at {FIRST_RELEASE}", old, ""),
        ("Standard, `struct-search`", timed_audit(game), f"≤ {old[0] / 2:.0f} s"),
        ("The same on `uniform` alone, as at that commit", timed_audit(f"{game}, instance='uniform'"), ""),
        (
            "Quick, the README's class with `@byzenv.jit`",
            timed_audit(f"{game}, algorithm=Secretary, effort='quick'", readme),
            "< 30 s",
        ),
        (
            "Quick, the tutorial's class with `@byzenv.jit`",
            timed_audit(f"{game}, algorithm=byzenv.jit(RandomInterval), effort='quick'", hedged),
            "< 30 s",
        ),
        (
            "Quick, `struct-search` in plain Python, on `uniform` with n=200",
            timed_audit(f"{game}, algorithm='{twins}:StructSearch', instance='uniform', n=200, effort='quick'"),
            "< 60 s",
        ),
    ]
    for name, (took, cores, score), target in runs:
        yield [name, f"{took:.0f} s", target, f"{cores:.2f}", figure_text(score)]


def _first_release(folder: Path) -> Path:
    subprocess.run(["git", "-C", ROOT, "archive", "-o", folder / "first.tar", FIRST_RELEASE], check=True)
    return folder / "first.tar"


def readme_source() -> str:
    match = re.search(r"^class Secretary.*?\n\n", (ROOT / "README.md").read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert match
    return match[0]


def readme_class() -> type:
    defined: dict[str, Any] = {}
    exec(readme_source(), defined)
    return defined["Secretary"]
