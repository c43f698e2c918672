import pytest

from byzenv.base.errors import InputError
from byzenv.files.documents import check_format, fields, read_json, read_toml


def test_documents_saved_on_windows_open(tmp_path):
    (tmp_path / "a.json").write_bytes('{"é": [1, 2.5]}\r\n'.encode("utf-16"))
    (tmp_path / "a.toml").write_bytes('"é" = [1, 2.5]\r\n'.encode("utf-8-sig"))
    assert read_json(tmp_path / "a.json") == read_toml(tmp_path / "a.toml") == {"é": [1, 2.5]}


BROKEN = {
    "duplicate": (read_json, '{"a": 1, "a": 2}', "'a' appears twice"),
    "nan": (read_json, '{"a": [1, NaN]}', r"\['a'\]\[1\]: NaN"),
    "overflow": (read_json, "[1e999]", "finite"),
    "long integer": (read_json, "9" * 400, "finite"),
    "longer integer": (read_json, "9" * 5000, "digits"),
    "cut short": (read_json, '{"a": [1,', "truncated"),
    "syntax": (read_json, '{\n"a" 1}', "line 2, column 5"),
    "empty": (read_json, " ", "is empty"),
    "deep": (read_json, "[" * 60 + "]" * 60, "nested"),
    "deeper": (read_json, "[" * 100_000, "nested"),
    "toml syntax": (read_toml, "a = 1\na = 2", "line 2"),
    "toml infinity": (read_toml, "a = inf", "finite"),
    "toml deep": (read_toml, "a = " + "[" * 5000, "nested"),
}


@pytest.mark.parametrize(("read", "text", "cause"), BROKEN.values(), ids=BROKEN)
def test_broken_documents_name_the_file_and_cause(tmp_path, read, text, cause):
    (tmp_path / "document").write_text(text)
    with pytest.raises(InputError, match=f"/document.*{cause}"):
        read(tmp_path / "document")


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ([], "not a policy"),
        ({"format": 1, "kind": "plan"}, "not a policy"),
        ({"kind": "policy"}, 'no "format"'),
        ({"format": True, "kind": "policy"}, "whole number"),
        ({"format": 3, "kind": "policy"}, "upgrade byzenv"),
    ],
)
def test_foreign_and_newer_formats_are_refused(document, cause):
    with pytest.raises(InputError, match=cause):
        check_format(document, "a.json", "policy", newest=2, kind="policy")


def test_older_formats_pass():
    assert check_format({"format": 1, "a": 2}, "a.json", "plan", newest=2)["a"] == 2


def test_fields_ignore_case_and_spaces():
    assert fields({" Time ": 1}, "red", ["time"], ["size"]) == {"time": 1}


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ({"time": 1, "sise": 1}, "unknown key 'sise'.*time, size"),
        ({}, "'time' is missing"),
        ({"time": 1, "TIME": 2}, "twice"),
        (3, "expected an object"),
    ],
)
def test_fields_refuse_other_keys(mapping, cause):
    with pytest.raises(InputError, match=cause):
        fields(mapping, "red", ["time"], ["size"])
