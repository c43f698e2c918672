"""Read files and decode them. This is the one place where a file's bytes become text."""

import gzip
import io
import os
import re
import zlib
from pathlib import Path

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_FILE_BYTES, check_limit
from byzenv.files.quoting import shown

FilePath = str | os.PathLike[str]

# Only the start of a file is searched for control characters and for signs of its encoding.
_PROBE_BYTES = 4096
# An archive is unpacked in pieces of so many bytes, so that one past the limit is refused in time.
_UNPACKED_AT_ONCE = 1 << 24
# Digits and separators are ASCII, so the right encoding makes more than this share of any data file ASCII.
_LEAST_ASCII_SHARE = 0.25
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_UNICODE = (*_WIDE_ENCODINGS, "utf-8")
_GZIP_SIGNATURE = b"\x1f\x8b"
ZIP_SIGNATURE = b"PK\x03\x04"
OFFICE_SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
_BINARY_SIGNATURES = {
    **dict.fromkeys(OFFICE_SIGNATURES, "a workbook (xlsx, xls, ods) or an archive; only instances may be workbooks"),
    _GZIP_SIGNATURE: "a gzip archive; unpack it first",
    b"PAR1\x15": "a Parquet file; save it as CSV, or pass a DataFrame",
    b"\x93NUMPY": "a NumPy file; save it as CSV, or pass the array",
    b"%PDF-": "a PDF; save the data as plain text",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# This maps undecodable bytes to Windows-1252. Its five unassigned bytes stay distinct, so that labels do too.
_WINDOWS_CHARACTERS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


def as_path(path: object) -> Path:
    """Return a user's path with "~" expanded, and refuse anything that cannot be a path."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"expected the path of a file or folder, not {shown(path)}")
    return Path(os.path.expanduser(path))


def read_text(path: FilePath, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def decode(data: bytes, where: str, encoding: str | None) -> str:
    """Return `data` as text with "\\n" line ends and no byte-order mark, and refuse binary data.

    A byte-order mark decides the encoding, then `encoding`. Otherwise UTF-16 and UTF-32 are recognised by their zero
    bytes, and what is not UTF-8 is read as Windows-1252: numbers agree in every code page.
    """
    for signature, advice in _BINARY_SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{where} is not text but {advice}")
    text = _decode_characters(data, where, encoding)
    if "\0" in text or _CONTROL_CHARACTER.search(text, 0, _PROBE_BYTES):
        raise InputError(f"{where} is a binary or damaged file, not text; save it again as UTF-8 text")
    # Old Windows programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(given: FilePath) -> bytes:
    """Return the contents of a regular file. A folder, a pipe or a file past the size limit is refused."""
    path = as_path(given)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        check_limit(str(path), path.stat().st_size, "bytes", MOST_FILE_BYTES)
        if not path.is_file():
            raise InputError(f"{path} is a pipe or device; save the data to a file and name that")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def unpacked(data: bytes, where: str) -> bytes:
    """Return the contents of a gzip archive, within the limit on a file's size. Other data stays as it is."""
    if not data.startswith(_GZIP_SIGNATURE):
        return data
    contents = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as archive:
            while contents.write(archive.read(_UNPACKED_AT_ONCE)):
                check_limit(where, contents.tell(), "unpacked bytes", MOST_FILE_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{where} is a truncated or damaged gzip archive ({error}); copy it again") from None
    return contents.getvalue()


def _decode_characters(data: bytes, where: str, encoding: str | None) -> str:
    """Decode `data` in the stated or detected encoding, and leave its line ends and byte-order mark as they are."""
    marked = next((name for name in _UNICODE if data.startswith("\ufeff".encode(name))), None)
    known = marked or encoding or _detect_wide_encoding(data[:_PROBE_BYTES])
    try:
        return data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known is None:
            # Only the invalid bytes are reinterpreted, so that one stray byte does not garble a UTF-8 file.
            return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_CHARACTERS)
        line = data[: error.start].decode(known, "replace").count("\n") + 1
        cause = "the file is cut short, binary or in another encoding"
        raise InputError(f"{where}, line {line}: not valid {known} text; {cause}. Save it again as UTF-8") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}; try utf-8, utf-16 or cp1252") from None


def _detect_wide_encoding(start: bytes) -> str | None:
    """Return the form of UTF-16 or UTF-32 that a file starting with these bytes is in, or None if it is in neither."""
    texts = {name: start.decode(name, "replace") for name in _WIDE_ENCODINGS}
    shares = {name: len(re.findall("[\1-\x7f]", text)) / max(len(text), 1) for name, text in texts.items()}
    return max(shares, key=shares.__getitem__) if max(shares.values()) > _LEAST_ASCII_SHARE else None
