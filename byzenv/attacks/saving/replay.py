"""The files that replay an attack, and the arguments of `byzenv evaluate` that read them from their folder."""

import contextlib
import json
import os
import sys
from pathlib import Path

from byzenv.algorithms.mixtures import Blend
from byzenv.attacks.results import Result
from byzenv.attacks.saving.records import mixture_folder, plain, restored
from byzenv.attacks.saving.schedules import write_schedule
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments
from byzenv.base.user_code import CodeRef
from byzenv.files.documents import fields, read_json
from byzenv.files.writing import write_csv, write_json
from byzenv.games.adversary_limits import RED_LIMITS
from byzenv.games.byzantine.instance import TIME_COLUMN
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import env_ids, short_id
from byzenv.games.designs import DESIGNED
from byzenv.games.game import FILE_ONLY
from byzenv.games.schedules import Schedules
from byzenv.instances.families import MATROIDS
from byzenv.instances.recorded import RECORDED
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

GREENS, DISTRIBUTIONS = "greens.csv", "instance.json"
_MATROID_KEYS = ("matroid", "matroid_columns", "capacity", "rank")
DESIGN_KEYS = ("instance", "reds", "value_column", "size_columns", "budget", "estimate", *_MATROID_KEYS)


def save_replay(folder: Path, scenario: Scenario, schedule: Schedules) -> None:
    """Write all that is needed to replay the attack without this package."""
    write_schedule(folder / schedule.file_name(), scenario, schedule, design_settings(scenario))
    if columns := scenario.instance.columns():
        write_csv(folder / GREENS, columns, zip(*(column.tolist() for column in columns.values()), strict=True))
    if distributions := _distributions_to_save(scenario):
        write_json(folder / DISTRIBUTIONS, distributions)


def design_settings(scenario: Scenario, place: str = "") -> Arguments | None:
    """Return the arguments that read a designed instance from its file, in a `place` relative to the attack."""
    return instance_settings(scenario, place) if scenario.designed else None


def instance_settings(scenario: Scenario, place: str = "") -> Arguments:
    """Return the arguments that read the instance from the file that `save_replay` writes."""
    settings = _with_saved_instance(scenario, Path())
    settings["instance"] = f"{place}{settings['instance']}"
    return {key: settings[key] for key in DESIGN_KEYS if settings.get(key) is not None}


def with_saved_design(path: Path, env_id: str, given: Arguments) -> Arguments | None:
    """Return the arguments with the designed instance of a fixed attack, or None if it has none or another is named."""
    if not isinstance(named := given.get("instance", DESIGNED), str) or named != DESIGNED:
        return None
    document = read_json(path)
    made_for = document.get("made_for") if isinstance(document, dict) else None
    if (
        not isinstance(made_for, dict)
        or "design" not in made_for
        or str(made_for.get("env")) not in env_ids()[env_id].ids()
    ):
        return None
    saved = fields(made_for["design"], f"{path}, made_for.design", ["instance"], DESIGN_KEYS[1:])
    if "matroid" in saved:
        # A saved file never gets to choose code to run.
        one_of(f"matroid in {path}", saved["matroid"], MATROIDS)
    reds = whole_number(f"reds in {path}", saved.get("reds", 0), 0)
    if given.get("reds") is not None and whole_number("reds", given["reds"], 0) < reds:
        raise InputError(f"{path} was made for a design with {reds:,} reds, more than reds={given['reds']}")
    kept = {key: given[key] for key in ("budget", "estimate", "rank") if str(given.get(key)) not in ("None", "auto")}
    return given | saved | kept | {"instance": path.parent / str(saved["instance"])}


def replay_arguments(scenario: Scenario, attack: str, result: Result, folder: Path) -> list[str]:
    """Return the arguments that give this result again. What exists only in this process is in angle brackets."""
    settings = _with_saved_instance(scenario, folder)
    algorithm, options = settings.pop("algorithm", None) or scenario.algorithm, settings.pop("options", None) or {}
    if "matroid" in settings:
        settings["matroid"] = _reference(settings["matroid"], folder)
    if (
        isinstance(algorithm, Blend)
        and scenario.instance.estimate_factor
        and not isinstance(scenario, ScenarioToDesign)
    ):
        # A candidate that needs no estimate was given one, to share the others' benchmark.
        settings["estimate"] = scenario.instance.estimate_factor
    words = ["--env", short_id(scenario.env_id), "--algorithm", *_algorithm_words(algorithm, options, folder)]
    for key, value in (settings | scenario.instance.limits.given()).items():
        words += ["--set", f"{key}={_setting_text(key, restored(plain(value)))}"] * (value is not None)
    return [*words, "--attack", attack, "--episodes", str(result.episodes or 1_000_000), "--seed", str(result.seed)]


def _algorithm_words(algorithm: object, options: Arguments, folder: Path) -> list[str]:
    blend, saved = getattr(algorithm, "blend", algorithm), mixture_folder(algorithm)
    if isinstance(blend, Blend) and saved:
        options = {one.name: one.algorithm for one in blend.candidates if one.is_code}
    elif isinstance(blend, Blend) and len(blend.candidates) == 1:
        algorithm, options = blend.candidates[0]
    texts = {
        key: _reference(value, folder) if saved else _option_text(restored(plain(value)))
        for key, value in options.items()
    }
    name = f"./{_relative(saved, folder)}" if saved else _reference(algorithm, folder)
    return [name, *(word for key, text in texts.items() for word in ("--option", f"{key}={text}"))]


def _distributions_to_save(scenario: Scenario) -> object:
    """Return a prophet instance that was designed or given as a plain dict, or else None."""
    if designed := scenario.designed:
        return designed.designer.distributions(designed.design)
    given = scenario.arguments.get("instance")
    if scenario.game.has(Capability.RAISES) and isinstance(given, dict):
        with contextlib.suppress(TypeError, AttributeError, ValueError):
            return json.loads(json.dumps(given, default=lambda array: array.tolist(), allow_nan=False))
    return None


def _with_saved_instance(scenario: Scenario, folder: Path) -> Arguments:
    settings, instance = dict(scenario.arguments), scenario.instance
    designed = None if isinstance(scenario, ScenarioToDesign) else scenario.designed
    if isinstance(scenario.argument("instance"), str) and not (scenario.instance_file or designed):
        return settings
    if not (columns := instance.columns()):
        file = scenario.instance_file and _relative(scenario.instance_file, folder)
        return settings | {
            "instance": file or (DISTRIBUTIONS if _distributions_to_save(scenario) else scenario.instance_name)
        }
    made_for = scenario.unattacked().stored(instance)[0]
    sizes = [name for name in columns if name.startswith("size_")]
    saved = {"instance": GREENS, "reds": instance.reds, "budget": made_for.get("budget"), "size_columns": sizes or None}
    if settings.get("matroid_columns"):
        saved["matroid_columns"] = [name for name in columns if name not in ("value", TIME_COLUMN)]
    if instance.recorded:
        saved |= {"order": RECORDED, "time_column": TIME_COLUMN if TIME_COLUMN in columns else None}
    if designed:
        saved |= designed.designer.arguments(designed.design)
    return {key: value for key, value in settings.items() if key not in FILE_ONLY} | {"value_column": "value"} | saved


def _relative(path: str | Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return str(Path(path).resolve())


def _reference(given: object, folder: Path) -> str:
    """Return how a command that runs in this folder can name an algorithm or a function."""
    reference = CodeRef.parse(given)
    if isinstance(given, str) and not reference:
        return given
    if reference and reference.file:
        return f"{_relative(reference.file, folder)}:{reference.name}"
    place, name = reference or (getattr(given, "__module__", ""), getattr(given, "__qualname__", ""))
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
    if isinstance(value, list) and key in RED_LIMITS:
        return ",".join(map(repr, value))
    return value if isinstance(value, str) else json.dumps(value)
