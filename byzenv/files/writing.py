"""Write files atomically, so that a reader sees the old file or the whole new one, never a part."""

import contextlib
import csv
import io
import json
import os
import tempfile
import uuid
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from byzenv.base.errors import InputError
from byzenv.files.text import FilePath, as_path

_FORMULA_STARTS = ("=", "+", "-", "@")
# Windows refuses to replace an open file with one of these codes: access denied, or a sharing or lock violation.
_WINDOWS_DENIED, _WINDOWS_IN_USE = 5, (32, 33)


def write_bytes(path: FilePath, data: bytes) -> None:
    """Replace `path` in one step, creating its folder if need be."""
    target = as_path(path)
    partial = target.parent / f".{uuid.uuid4().hex}.partial"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}); {_advice(error, target)}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _advice(error: OSError, target: Path) -> str:
    """Return what the user can do about an error in writing `target`."""
    code = getattr(error, "winerror", None)
    # Windows also denies access to a folder or a read-only file, where closing a program would not help.
    if code in _WINDOWS_IN_USE or (code == _WINDOWS_DENIED and os.path.isfile(target) and os.access(target, os.W_OK)):
        return "it seems to be open in another program, such as Excel. Close it there and try again"
    return "choose another path"


def write_text(path: FilePath, text: str) -> None:
    # File names that are not valid Unicode reach reports as lone surrogates.
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_json(path: FilePath, obj: object) -> None:
    """Write `obj` as indented JSON. It may hold NumPy values and paths, but no NaN or infinity."""
    try:
        text = json.dumps(obj, indent=2, allow_nan=False, default=_as_builtin)
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: cannot be saved as JSON: {error}") from None
    write_text(path, text + "\n")


def write_csv(path: FilePath, header: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    """Write a CSV file whose floats read back exactly.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in chain([header], rows))
    text = buffer.getvalue()
    # Without a byte-order mark, Excel reads UTF-8 in the local code page.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def create_output_folder(path: FilePath) -> Path:
    """Create an output folder, refusing one whose contents would be overwritten."""
    folder = as_path(path)
    try:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file; name a new or empty folder")
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty; name a new or empty folder")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
    return folder


def _as_builtin(given: object) -> object:
    """Convert a NumPy value or a path to the built-in type that JSON and CSV can hold."""
    if isinstance(given, np.generic | np.ndarray):
        return float(given) if isinstance(given, np.floating) else given.tolist()
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    raise TypeError(f"it holds a {type(given).__name__}")


def _csv_cell(given: object) -> object:
    """Return a value as the csv module should write it, with an apostrophe before text that looks like a formula."""
    if given is None or isinstance(given, int | float | np.integer | np.floating):
        return _as_builtin(given) if isinstance(given, np.generic) else given
    # The csv module leaves a lone carriage return unquoted, and it would start a new row.
    text = str(given).replace("\r\n", "\n").replace("\r", "\n")
    return "'" + text if text.startswith("\t") or text.lstrip().startswith(_FORMULA_STARTS) else text
