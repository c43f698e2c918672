"""Fixed attacks as JSON: plans of reds and schedules of raises."""

from pathlib import Path

from byzenv.attacks.attack import Attack
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments, Document
from byzenv.files.documents import check_format, fields, read_json
from byzenv.files.writing import write_json
from byzenv.games.catalog import GAMES, short_id
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

FORMAT = 1


def _kinds() -> list[type[Schedules]]:
    return list(dict.fromkeys(listing.game.schedules for listing in GAMES.values()))


def schedule_files() -> list[str]:
    return [kind.file_name() for kind in _kinds()]


def write_schedule(path: Path, scenario: Scenario, schedule: Schedules, design: Arguments | None = None) -> None:
    made_for = {"env": scenario.env_id, "algorithm": scenario.algorithm, "n": scenario.instance.setting.n}
    details, parts = schedule.stored(scenario.instance)
    write_json(
        path,
        {
            "format": FORMAT,
            "made_for": made_for | details | ({"design": design} if design else {}),
            schedule.key(): parts,
        },
    )


def read_schedule(path: Path, scenario: Scenario) -> Attack:
    document, keys = check_format(read_json(path), path, "plan", FORMAT), [kind.key() for kind in _kinds()]
    found: Document = {"made_for": {}} | fields(document, str(path), ["format"], ["made_for", *keys])
    wanted = scenario.game.schedules.key()
    if others := [key for key in keys if key in found and key != wanted]:
        raise InputError(f"{path} lists {others[0]}, but an attack on {short_id(scenario.env_id)} consists of {wanted}")
    if not isinstance(found.get(wanted), list) or not isinstance(found["made_for"], dict):
        raise InputError(f'{path} is not a plan: "{wanted}" must be a list, and "made_for", if there, an object')
    schedule, notes = scenario.game.schedules.read(found, scenario.instance, path)
    return Attack(path.name, "replayed", schedule, notes=tuple(notes))
