"""Loading users' files, and telling their code from libraries."""

import site
import sys
import threading
from pathlib import Path

import ids
import pytest

import byzenv
from byzenv.base.user_code import CodeRef, is_own_file

RULE = """
from pathlib import Path
{reading}

class Rule:
    def decide(self, item):
        return item.fits and item.value >= BAR
"""
READINGS = {
    "bar.txt": ("BAR = float(Path(__file__).with_name('bar.txt').read_text())", "{}"),
    "beside.py": ("from beside import BAR", "BAR = {}"),
    "parts/__init__.py": ("import parts\nBAR = parts.BAR", "BAR = {}"),
}


@pytest.mark.parametrize("neighbour", READINGS)
def test_the_same_text_in_two_folders_reads_the_file_beside_each(neighbour, tmp_path):
    (reading, content), scores = READINGS[neighbour], []
    for bar in (2, 4):
        folder = tmp_path / str(bar)
        (folder / neighbour).parent.mkdir(parents=True)
        (folder / neighbour).write_text(content.format(bar))
        (folder / "rule.py").write_text(RULE.format(reading=reading))
    for bar in (2, 4, 2):
        rule = f"{tmp_path / str(bar) / 'rule.py'}:Rule"
        scores.append(byzenv.evaluate(ids.VALUE, algorithm=rule, instance=[1, 1, 3], reds=0, episodes=5).score)
    assert scores == [3, 0, 3]


def test_a_thread_never_sees_a_file_half_imported(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "half_way", threading.Event(), raising=False)
    (tmp_path / "slow.py").write_text("import sys, time\nsys.half_way.set()\ntime.sleep(0.2)\nclass Rule: ...\n")
    reference, loaded = CodeRef.parse(f"{tmp_path / 'slow.py'}:Rule"), []
    first = threading.Thread(target=lambda: loaded.append(reference.load()))
    first.start()
    sys.half_way.wait()
    second = reference.load()
    first.join()
    assert loaded == [second]


@pytest.mark.parametrize(
    ("text", "parsed"),
    [
        (r"C:\runs\best", None),
        ("C:/runs/plan.json", None),
        (r"\\server\share\best", None),
        ("dynkin", None),
        (r"C:\rules\mine.py:Rule", (r"C:\rules\mine.py", "Rule")),
        ("m:Rule", ("m", "Rule")),
        ("package.rules:Rule", ("package.rules", "Rule")),
    ],
)
def test_a_drive_letter_is_no_module(text, parsed):
    assert CodeRef.parse(text) == parsed


@pytest.mark.parametrize(("key", "message"), [("algorithm", "unknown algorithm"), ("attack", "unknown attack")])
def test_a_missing_windows_path_is_not_imported(key, message):
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.evaluate(ids.VALUE, n=10, **{key: r"C:\runs\best"})


def test_libraries_are_not_the_users_own_wherever_they_are_installed(tmp_path):
    elsewhere = [Path(site.getusersitepackages()), tmp_path / "lib" / "dist-packages", Path(pytest.__file__).parent]
    assert [is_own_file(str(folder / "library.py")) for folder in elsewhere] == [False] * 3
    assert (is_own_file(str(tmp_path / "rule.py")), is_own_file(byzenv.__file__)) == (True, False)
