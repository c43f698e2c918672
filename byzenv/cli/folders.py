"""A place for results when the user names none."""

import itertools
from pathlib import Path


def unused_folder(stem: str) -> Path:
    return next(folder for number in itertools.count(1) if not (folder := Path("runs", f"{stem}-{number}")).exists())
