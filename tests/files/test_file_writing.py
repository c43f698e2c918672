import csv
import json
import os

import numpy as np
import pytest

from byzenv.base.errors import InputError
from byzenv.files.writing import create_output_folder, write_csv, write_json, write_text
from byzenv.instances.readers.items import read_items


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write_text(tmp_path / "a.txt", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write_text(tmp_path / "a.txt", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def refuse_as_windows(monkeypatch, code):
    def replace(source, target):
        error = PermissionError(13, "Access is denied")
        error.winerror = code
        raise error

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("code", [5, 32, 33])
def test_a_file_that_another_program_holds_open_is_named_and_kept(tmp_path, monkeypatch, code):
    write_text(tmp_path / "greens.csv", "old")
    refuse_as_windows(monkeypatch, code)
    with pytest.raises(InputError, match=r"greens\.csv: .*open in another program.*Close it there"):
        write_csv(tmp_path / "greens.csv", ["value"], [[1]])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("code", "target"), [(5, "folder"), (5, "new"), (5, "read-only"), (None, "file")])
def test_other_refusals_do_not_blame_another_program(tmp_path, monkeypatch, code, target):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    (tmp_path / "read-only").touch()
    # A file mode would not stop a test that runs as root.
    monkeypatch.setattr(os, "access", lambda path, mode: path.name != "read-only")
    refuse_as_windows(monkeypatch, code)
    with pytest.raises(InputError, match="choose another path"):
        write_text(tmp_path / target, "new")


def test_json_takes_numpy_numbers(tmp_path):
    path = tmp_path / "new" / "a.json"
    write_json(path, [np.int64(3), np.float32(0.5), np.bool_(True), np.arange(2)])
    assert json.loads(path.read_text()) == [3, 0.5, True, [0, 1]]


@pytest.mark.parametrize("number", [float("nan"), np.float32("inf"), np.array([np.nan])])
def test_json_refuses_what_is_not_finite(tmp_path, number):
    with pytest.raises(InputError, match="JSON"):
        write_json(tmp_path / "a.json", {"score": number})
    assert not list(tmp_path.iterdir())


def test_csv_guards_formulas_but_not_negative_numbers(tmp_path):
    write_csv(tmp_path / "a.csv", ["=a"], [["+1"], [" @b"], ["x\r=1"], [-1.5], [np.int64(-2)]])
    with open(tmp_path / "a.csv", newline="") as stream:
        assert [row[0] for row in csv.reader(stream)] == ["'=a", "'+1", "' @b", "x\n=1", "-1.5", "-2"]


def test_csv_floats_read_back_exactly(tmp_path):
    rows = np.exp(np.random.default_rng(0).normal(0, 40, (200, 2)))
    write_csv(tmp_path / "a.csv", ["value", "size"], rows)
    items = read_items(tmp_path / "a.csv")
    assert np.array_equal(np.column_stack([items.values, items.sizes]), rows)


def test_only_a_new_or_empty_folder_is_claimed(tmp_path):
    folder = create_output_folder(tmp_path / "a" / "b")
    assert create_output_folder(folder) == folder
    (folder / "file").touch()
    for path, cause in [(folder, "not empty"), (folder / "file", "is a file"), (folder / "file/x", "written")]:
        with pytest.raises(InputError, match=cause):
            create_output_folder(path)
