"""Choose a folder for results when the user names none."""

import itertools
from pathlib import Path


def unused_folder(stem: str) -> Path:
    """Return the first of runs/STEM-1, runs/STEM-2 and so on that does not exist yet."""
    return next(folder for number in itertools.count(1) if not (folder := Path("runs", f"{stem}-{number}")).exists())
