"""Fixed attacks as JSON: plans of reds and schedules of raises."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments, Document
from byzenv.base.version import VERSION
from byzenv.files.documents import check_format, fields, read_json
from byzenv.files.writing import write_json
from byzenv.games.adversary_limits import RAISE_LIMITS, RED_LIMITS
from byzenv.games.catalog import GAMES, short_id
from byzenv.games.schedules import Schedules
from byzenv.instances.recorded import RECORDED
from byzenv.scenarios.scenario import Scenario

FORMAT = 1


def _kinds() -> list[type[Schedules]]:
    return list(dict.fromkeys(listing.game.schedules for listing in GAMES.values()))


def schedule_file(path: Path) -> Path:
    """Return the file of a fixed attack, given that file or the folder that holds it."""
    if not path.is_dir():
        return path
    names = [kind.file_name() for kind in _kinds()]
    if not (files := [file for name in names for file in (path / name, path / f"{name}.gz") if file.exists()]):
        raise InputError(f"{path} holds no saved attack: it has no attack.json, {' or '.join(names)}")
    return files[0]


def schedule_document(scenario: Scenario, schedule: Schedules, design: Arguments | None = None) -> Document:
    made_for = {"env": scenario.env_id, "algorithm": scenario.algorithm, "n": scenario.instance.setting.n}
    made_for["version"] = VERSION
    details, parts = schedule.stored(scenario.instance)
    made_for |= _terms(scenario) | details | ({"design": design} if design else {})
    return as_json({"format": FORMAT, "made_for": made_for, schedule.key(): parts})


def _terms(scenario: Scenario) -> Document:
    """Return the limits that are set, and the order if it is recorded."""
    return scenario.instance.limits.given() | ({"order": RECORDED} if scenario.instance.recorded else {})


def write_schedule(path: Path, scenario: Scenario, schedule: Schedules, design: Arguments | None = None) -> None:
    write_json(path, schedule_document(scenario, schedule, design))


def read_schedule(path: Path, scenario: Scenario) -> Attack:
    return _attack_from(check_format(read_json(path), path, "plan", FORMAT), str(path), path.name, scenario)


def given_schedule(given: Mapping[str, object], name: str, where: str, scenario: Scenario) -> Attack:
    """Read a dict like that of a file. It needs no format, and may hold tuples and arrays."""
    document = check_format({"format": FORMAT} | as_json(given), where, "plan", FORMAT)
    return _attack_from(document, where, name, scenario)


def as_json(given: object) -> Any:
    if isinstance(given, Mapping):
        return {key: as_json(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [*map(as_json, given)]
    return as_json(given.tolist()) if isinstance(given, np.ndarray | np.generic) else given


def _attack_from(document: Document, where: str, name: str, scenario: Scenario) -> Attack:
    keys, wanted = [kind.key() for kind in _kinds()], scenario.game.schedules.key()
    found: Document = {"made_for": {}} | fields(document, where, ["format"], ["made_for", *keys])
    if others := [key for key in keys if key in found and key != wanted]:
        raise InputError(
            f"{where} lists {others[0]}, but an attack on {short_id(scenario.env_id)} consists of {wanted}"
        )
    if not isinstance(found.get(wanted), list) or not isinstance(found["made_for"], dict):
        raise InputError(f'{where} is not a plan: "{wanted}" must be a list, and "made_for", if there, an object')
    schedule, notes = scenario.game.schedules.read(found, scenario.instance, where)
    made_for, here = found["made_for"], as_json(_terms(scenario))
    if other := [
        key for key in ("order", *RED_LIMITS | RAISE_LIMITS) if made_for.get(key) not in (None, here.get(key))
    ]:
        terms = " ".join(f"{key}={made_for[key]}" for key in other)
        notes.append(f"{name} was made for {terms}, which is not set here")
    return Attack(name, "replayed", scenario, schedule, notes=tuple(notes))
