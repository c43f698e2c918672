"""Describing a scenario and the software around it in JSON."""

import contextlib
import importlib.metadata
import os
import platform
from pathlib import Path

import numpy as np

from byzenv.algorithms.catalog import CATALOG
from byzenv.algorithms.mixtures import Blend, mixture_file, tuned_files
from byzenv.base.mappings import Document
from byzenv.scenarios.scenario import Scenario

_PACKAGES = ("byzenv", "gymnasium", "numpy", "numba", "highspy", "stable-baselines3", "torch")


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def plain(given: object) -> object:
    """Data given in memory is only named, in angle brackets."""
    if given is None or isinstance(given, bool | int | float | str):
        return given
    if isinstance(given, os.PathLike):
        return os.fspath(given)
    if isinstance(given, np.generic):
        return given.item()
    if isinstance(given, dict):
        return {str(key): plain(value) for key, value in given.items()}
    if isinstance(given, list | tuple | np.ndarray) and len(given) <= 100:
        return [plain(entry) for entry in given]
    return f"<{getattr(given, '__name__', type(given).__name__)}>"


def mixture_folder(algorithm: object) -> Path | None:
    """Where a user's mixture lies, if it does."""
    if isinstance(blend := getattr(algorithm, "blend", algorithm), Blend):
        return blend.folder
    built_in = isinstance(algorithm, str) and algorithm in (*CATALOG, *tuned_files())
    return None if built_in or not mixture_file(algorithm) else Path(str(algorithm))


def recorded_arguments(scenario: Scenario) -> Document:
    """With an instance file's full path, so that the record works from any folder."""
    arguments = {key: plain(value) for key, value in ({"algorithm": scenario.algorithm} | scenario.arguments).items()}
    if folder := mixture_folder(scenario.arguments.get("algorithm")):
        arguments["algorithm"] = str(folder.resolve())
    if scenario.instance_file:
        arguments["instance"] = str(Path(scenario.instance_file).resolve())
    elif not isinstance(scenario.arguments.get("instance", ""), str):
        arguments["instance"] = scenario.instance_name
    return arguments
