"""Describing a scenario and the software around it in JSON."""

import contextlib
import importlib.metadata
import math
import os
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from byzenv.algorithms.catalog import CATALOG
from byzenv.algorithms.choosing import POPULATION
from byzenv.algorithms.mixtures import Blend, mixture_file, tuned_files
from byzenv.base.mappings import Document
from byzenv.base.user_code import CodeRef
from byzenv.base.version import VERSION
from byzenv.scenarios.scenario import Scenario

_LIBRARIES = ("gymnasium", "numpy", "numba", "highspy", "stable-baselines3", "torch")
# A longer list among the arguments is data, and is only named.
MOST_LISTED = 100
# So is one that lies deeper than this, or holds itself.
MOST_DEPTH = 8
# JSON has no such numbers, so they are saved as these words.
_NOT_FINITE = {"<inf>": math.inf, "<-inf>": -math.inf, "<nan>": math.nan}


def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "byzenv": VERSION}
    for library in _LIBRARIES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[library] = importlib.metadata.version(library)
    return found


def plain(given: object, depth: int = 0) -> object:
    """Return something that JSON can hold. Whatever it cannot is only named, in angle brackets."""
    if isinstance(given, np.generic | np.ndarray) and not given.ndim:
        given = given.item()
    if isinstance(given, float) and not math.isfinite(given):
        return f"<{given}>"
    if given is None or isinstance(given, bool | int | float | str):
        return given
    if isinstance(given, os.PathLike):
        return os.fsdecode(given)
    if isinstance(given, Mapping) and depth < MOST_DEPTH:
        return {str(key): plain(value, depth + 1) for key, value in given.items()}
    if isinstance(given, list | tuple | np.ndarray) and len(given) <= MOST_LISTED and depth < MOST_DEPTH:
        return [plain(entry, depth + 1) for entry in given]
    return f"<{getattr(given, '__name__', type(given).__name__)}>"


def restored(saved: Any) -> Any:
    """Undo `plain` as far as possible, by giving back the numbers that are not finite."""
    if isinstance(saved, dict):
        return {key: restored(value) for key, value in saved.items()}
    if isinstance(saved, list):
        return [*map(restored, saved)]
    return _NOT_FINITE.get(saved, saved) if isinstance(saved, str) else saved


def must_be_given_again(key: str, saved: object) -> bool:
    """Tell whether a saved argument stands for data that was not saved, or for code, which no saved file may choose."""
    names_code = key in ("algorithm", "matroid") and bool(CodeRef.parse(saved))
    return names_code or (isinstance(saved, str) and saved.startswith("<") and saved not in _NOT_FINITE)


def mixture_folder(algorithm: object) -> Path | None:
    """Return the folder of a user's saved mixture, or None for any other algorithm."""
    if isinstance(blend := getattr(algorithm, "blend", algorithm), Blend):
        return blend.folder
    built_in = isinstance(algorithm, str) and algorithm in (*CATALOG, *tuned_files(), POPULATION)
    return None if built_in or not mixture_file(algorithm) else Path(str(algorithm))


def recorded_arguments(scenario: Scenario) -> Document:
    """Return the arguments as JSON, with full paths, so that the record works from any folder."""
    arguments = {key: plain(value) for key, value in ({"algorithm": scenario.algorithm} | scenario.arguments).items()}
    if folder := mixture_folder(scenario.arguments.get("algorithm")):
        arguments["algorithm"] = str(folder.resolve())
    if scenario.instance_file:
        arguments["instance"] = str(Path(scenario.instance_file).resolve())
    elif not isinstance(scenario.arguments.get("instance", ""), str):
        arguments["instance"] = scenario.instance_name
    return arguments
