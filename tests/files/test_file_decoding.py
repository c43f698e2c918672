import os

import pytest

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_FILE_BYTES
from byzenv.files.text import read_text

TEXT = "name,value\nCafé €,1\n"
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ["utf-8", "cp1252", *WIDE]),
        *(("\ufeff" + TEXT).encode(name) for name in ["utf-8", *WIDE]),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.encode().replace("é".encode(), b"\xe9") + b"\x1a",
    ],
)
def test_every_encoding_gives_the_same_text(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert read_text(tmp_path / "a") == TEXT


def test_a_code_page_can_be_named(tmp_path):
    (tmp_path / "a").write_bytes("цена".encode("cp1251"))
    assert read_text(tmp_path / "a", "cp1251") == "цена"
    with pytest.raises(InputError, match="unknown encoding"):
        read_text(tmp_path / "a", "klingon")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04abc", "xlsx"),
        (b"\x80\x04\x95\x00\x01\x02\x03", "binary"),
        (TEXT.encode("utf-16")[:-1], "line 2.*cut short"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "a")


def test_missing_files_folders_and_huge_files_are_refused(tmp_path):
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", MOST_FILE_BYTES + 1)
    for name, cause in [("absent", "no such file"), (".", "is a folder"), ("huge", "more than the limit")]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
