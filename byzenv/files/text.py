"""The one place where a file's bytes become text."""

import codecs
import os
import re
import stat
from pathlib import Path

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_FILE_BYTES
from byzenv.files.quoting import shown

FilePath = str | os.PathLike[str]

_PROBE_BYTES = 4096
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_SIGNATURES = {
    b"PK\x03\x04": "an Excel workbook (xlsx) or another zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook (xls) or another Office file; save the sheet as CSV",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"PAR1\x15": "a Parquet file; save it as CSV, or pass a DataFrame",
    b"\x93NUMPY": "a NumPy file; save it as CSV, or pass the array",
    b"%PDF-": "a PDF; save the data as plain text",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Windows-1252, with its five unassigned bytes kept distinct so that different labels stay different.
_WINDOWS_CHARACTERS = {chr(0xDC00 + b): bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"expected the path of a file or folder, not {shown(path)}")
    return Path(os.path.expanduser(path))


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The file's text, with "\\n" line ends and no byte-order mark.

    A byte-order mark decides the encoding, then `encoding`. Otherwise UTF-16 and UTF-32 are recognised by
    their zero bytes, and what is not UTF-8 is read as Windows-1252: numbers agree in every code page.
    """
    data = _read_bytes(as_path(path))
    text = _decode(data, str(path), encoding)
    if "\0" in text or _CONTROL_CHARACTER.search(text, 0, _PROBE_BYTES):
        raise InputError(f"{path} is a binary or damaged file, not text; save it again as UTF-8 text")
    # Old Windows programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder; name a file")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a pipe or device; save the data to a file and name that")
        if status.st_size > MOST_FILE_BYTES:
            raise InputError(
                f"{path} has {status.st_size:,} bytes, more than the limit of {MOST_FILE_BYTES:,}; use a smaller file"
            )
        with path.open("rb") as stream:
            start = stream.read(_PROBE_BYTES)
            for signature, advice in _BINARY_SIGNATURES.items():
                if start.startswith(signature):
                    raise InputError(f"{path} is not text but {advice}")
            stream.seek(0)
            return stream.read()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def _decode(data: bytes, where: str, encoding: str | None) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data[:_PROBE_BYTES])
    try:
        return data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known is None:
            # Byte by byte, so that one stray byte does not garble a file that is otherwise UTF-8.
            partly = data.decode("utf-8", "surrogateescape")
            return _UNDECODED_BYTE.sub(lambda match: _WINDOWS_CHARACTERS[match[0]], partly)
        line = data[: error.start].decode(known, "replace").count("\n") + 1
        raise InputError(
            f"{where}, line {line}: not valid {known} text; the file is cut short, binary or in another "
            "encoding. Save it again as UTF-8"
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}; try utf-8, utf-16 or cp1252") from None


def _wide_encoding(start: bytes) -> str | None:
    """Digits and separators leave the high bytes of UTF-16 and UTF-32 zero."""

    def zeros(offset: int, step: int) -> float:
        picked = start[offset::step]
        return picked.count(0) / max(len(picked), 1)

    if zeros(2, 4) > 0.9 and zeros(3, 4) == 1:
        return "utf-32-le"
    if zeros(1, 4) > 0.9 and zeros(0, 4) == 1:
        return "utf-32-be"
    if zeros(1, 2) > 0.25 > zeros(0, 2):
        return "utf-16-le"
    if zeros(0, 2) > 0.25 > zeros(1, 2):
        return "utf-16-be"
    return None
