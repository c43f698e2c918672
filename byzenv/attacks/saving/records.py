"""Describing a scenario and the software around it in JSON."""

import contextlib
import importlib.metadata
import os
import platform
from pathlib import Path

import numpy as np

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


def recorded_arguments(scenario: Scenario) -> Document:
    """With an instance file's full path, so that the record works from any folder."""
    arguments = {key: plain(value) for key, value in ({"algorithm": scenario.algorithm} | scenario.arguments).items()}
    if scenario.instance_file:
        arguments["instance"] = str(Path(scenario.instance_file).resolve())
    elif not isinstance(scenario.arguments.get("instance", ""), str):
        arguments["instance"] = scenario.instance_name
    return arguments
