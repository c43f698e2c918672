"""The arguments of `byzenv evaluate` that replay a saved attack from the audit's folder."""

import contextlib
import json
import os
import sys
from pathlib import Path

from byzenv.attacks.saving.records import plain
from byzenv.attacks.saving.schedules import GREENS
from byzenv.attacks.scoring import Result
from byzenv.base.mappings import Arguments
from byzenv.base.plugins import plugin_file
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import short_id
from byzenv.games.game import FILE_ONLY
from byzenv.scenarios.scenario import Scenario

DISTRIBUTIONS = "instance.json"


def replay_arguments(scenario: Scenario, attack: str, result: Result, folder: Path) -> list[str]:
    """What exists only in the user's process is named in angle brackets, for the user to fill in."""
    settings = _with_saved_instance(scenario, folder)
    algorithm, options = settings.pop("algorithm", None) or scenario.algorithm, settings.pop("options", None) or {}
    if "matroid" in settings:
        settings["matroid"] = _reference(settings["matroid"], folder)
    words = ["--env", short_id(scenario.env_id), "--algorithm", _reference(algorithm, folder)]
    for key, value in options.items():
        words += ["--option", f"{key}={_option_text(plain(value))}"]
    for key, value in settings.items():
        words += ["--set", f"{key}={_setting_text(key, plain(value))}"] * (value is not None)
    return [*words, "--attack", attack, "--episodes", str(result.episodes or 1_000_000), "--seed", str(result.seed)]


def distributions_to_save(scenario: Scenario) -> object:
    """A prophet instance that was given as a plain dict, or else None."""
    given = scenario.arguments.get("instance")
    if scenario.game.has(Capability.RAISES) and isinstance(given, dict):
        with contextlib.suppress(TypeError, AttributeError, ValueError):
            return json.loads(json.dumps(given, default=lambda array: array.tolist(), allow_nan=False))
    return None


def _with_saved_instance(scenario: Scenario, folder: Path) -> Arguments:
    settings, instance = dict(scenario.arguments), scenario.instance
    if isinstance(scenario.argument("instance"), str) and not scenario.instance_file:
        return settings
    if not (columns := instance.columns()):
        file = scenario.instance_file and _relative(scenario.instance_file, folder)
        return settings | {
            "instance": file or (DISTRIBUTIONS if distributions_to_save(scenario) else scenario.instance_name)
        }
    made_for = scenario.unattacked().stored(instance)[0]
    sizes = [name for name in columns if name.startswith("size_")]
    saved = {"instance": GREENS, "reds": instance.reds, "budget": made_for.get("budget"), "size_columns": sizes or None}
    if settings.get("matroid_columns"):
        saved["matroid_columns"] = list(columns)[1:]
    return {key: value for key, value in settings.items() if key not in FILE_ONLY} | {"value_column": "value"} | saved


def _relative(path: str | Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:
        # Another drive.
        return str(Path(path).resolve())


def _reference(given: object, folder: Path) -> str:
    if isinstance(given, str):
        place, _, name = given.rpartition(":")
        if file := plugin_file(given):
            return f"{_relative(file, folder)}:{name}"
        if not place:
            return given
    else:
        place, name = getattr(given, "__module__", ""), getattr(given, "__qualname__", "")
    module = sys.modules.get(place)
    if not (source := getattr(module, "__file__", None)) or not name.isidentifier():
        return f"<file.py:{getattr(given, '__name__', type(given).__name__)}>"
    # A module of the current folder would not be found from the audit's.
    return f"{place}:{name}" if getattr(module, "__package__", None) else f"{_relative(source, folder)}:{name}"


def _option_text(value: object) -> str:
    is_word = isinstance(value, str) and value.isidentifier()
    return (
        str(value)
        if is_word and str(value).lower() not in ("true", "false", "none", "null", "inf", "nan")
        else json.dumps(value)
    )


def _setting_text(key: str, value: object) -> str:
    if isinstance(value, list) and key.endswith("_columns"):
        return ",".join(value)
    return value if isinstance(value, str) else json.dumps(value)
