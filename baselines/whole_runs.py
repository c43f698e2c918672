"""The part of the speed benchmark that times whole audits."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from writeup import ROOT

from byzenv.base.figures import figure_text

Rows = Iterator[list[str]]
LAST_RELEASE = "39b5747"
WARM_UP = """
import byzenv.studies.efforts
byzenv.studies.efforts.EFFORTS["quick"] = 0.002
for game, algorithm in [("Secretary", "struct-search"), ("Packing", "byzlp"), ("Secretary", "{twins}:StructSearch")]:
    byzenv.audit("Byzantine" + game, algorithm=algorithm, n=60, effort="quick")
"""
NOTE_FIRST_SCORE = """
import time
from byzenv.base import progress
scored, found = [], getattr(progress, "found", None)
progress.found = lambda *given: scored.append(time.time()) or found(*given)
"""


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


class Timed(NamedTuple):
    seconds: float
    cores: float
    score: float
    # The seconds until the line of progress first shows a score, or NaN if it never does.
    first_attack: float


def timed_audit(arguments: str, source: Path) -> Timed:
    """Run an audit in a new process."""
    code = f"import sys; sys.path.insert(0, {str(source)!r}); import byzenv{NOTE_FIRST_SCORE}"
    code += f"print(byzenv.audit({arguments}).worst.score, min(scored, default='nan'))"
    before, start = sum(os.times()[2:4]), time.time()
    score, scored = map(float, python("-P", "-c", code).split())
    took = time.time() - start
    return Timed(took, (sum(os.times()[2:4]) - before) / took, score, scored - start)


def audits() -> Rows:
    """Each audit runs in the last release and then here. The engine is compiled beforehand in both."""
    twins = ROOT / "tests" / "opponents" / "twins.py"
    runs = {
        "Standard, `struct-search`": "'ByzantineSecretary'",
        "Standard, `byzlp`": "'ByzantinePacking', algorithm='byzlp'",
        "Quick, `struct-search` in plain Python, n=200": (
            f"'ByzantineSecretary', algorithm='{twins}:StructSearch', n=200, effort='quick'"
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.tar")
        subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, LAST_RELEASE], check=True)
        shutil.unpack_archive(archive, folder)
        for source in (folder, str(ROOT)):
            python("-P", "-c", f"import sys; sys.path.insert(0, {source!r}){WARM_UP.format(twins=twins)}")
        for name, arguments in runs.items():
            old, new = timed_audit(arguments, Path(folder)), timed_audit(arguments, ROOT)
            times = [f"{old.seconds:.0f} s", f"{new.seconds:.0f} s", f"{new.seconds / old.seconds:.2f}"]
            scores = f"{figure_text(old.score)}, {figure_text(new.score)}"
            yield [name, *times, f"{new.cores:.2f}", f"{new.first_attack:.1f} s", scores]


def readme_source() -> str:
    match = re.search(r"^class Secretary.*?\n\n", (ROOT / "README.md").read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert match
    return match[0]


def readme_class() -> type:
    defined: dict[str, Any] = {}
    exec(readme_source(), defined)
    return defined["Secretary"]
