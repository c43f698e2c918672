"""Fixed attacks as JSON: plans of reds, with the greens beside them, and schedules of raises."""

from pathlib import Path
from typing import Any

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.envs.scenario import Scenario
from byzenv.errors import InputError, real_number, whole_number
from byzenv.files.documents import check_format, fields, read_json
from byzenv.files.writing import write_csv, write_json
from byzenv.games.augmented import ProphetGame
from byzenv.games.byzantine import ByzantineGame, MatroidGame, PackingGame
from byzenv.games.plans import Burst, Plans, Raises
from byzenv.limits import LARGEST_VALUE
from byzenv.names import short_id

FORMAT = 1
PLAN, RAISES, GREENS = "plan.json", "raises.json", "greens.csv"


def save_replay(folder: Path, scenario: Scenario, script: Any) -> None:
    """Everything needed to replay the attack without this package."""
    game = scenario.game
    if not isinstance(game, ByzantineGame):
        write_script(folder / RAISES, scenario, script)
        return
    write_script(folder / PLAN, scenario, script)
    columns: dict[str, Any] = {"value": game.greens.values}
    columns |= {f"size_{row + 1}": sizes for row, sizes in enumerate((game.greens.sizes * game.greens.size_units).T)}
    columns |= game.matroid.columns() if isinstance(game, MatroidGame) else {}
    write_csv(folder / GREENS, columns, zip(*(column.tolist() for column in columns.values()), strict=True))


def write_script(path: Path, scenario: Scenario, script: Any) -> None:
    game = scenario.game
    made_for: dict[str, Any] = {"env": scenario.env_id, "algorithm": scenario.algorithm, "n": game.setting.n}
    if isinstance(game, ByzantineGame):
        made_for["greens"] = game.greens.digest
        if isinstance(game, PackingGame):
            made_for["budget"] = game.greens.budget * game.greens.size_units
        if isinstance(game, MatroidGame):
            made_for |= game.matroid.capacities()
        body = {"reds": [red for burst in script.bursts() for red in _reds(game, burst)]}
    else:
        assert isinstance(game, ProphetGame)
        made_for["reference_prices"] = game.reference_prices
        slots = zip(np.append(0, script.ends[:-1]), script.ends, script.level[0], script.cap[0], strict=True)
        raises = [{"first": first, "last": end - 1, "level": level, "cap": cap} for first, end, level, cap in slots]
        body = {"raises": [entry for entry in raises if entry["level"] or entry["cap"]]}
    write_json(path, {"format": FORMAT, "made_for": made_for, **body})


def _reds(game: ByzantineGame, burst: Burst) -> list[dict[str, Any]]:
    red: dict[str, Any] = {"time": burst.time, "value": burst.value}
    if isinstance(game, PackingGame):
        red["size"] = (burst.size * game.greens.size_units).tolist()
    if isinstance(game, MatroidGame):
        places = np.take(game.targets, burst.target + np.arange(burst.reds), mode="wrap")
        return [red | {"element": element} for element in places.tolist()]
    return [red] * burst.reds


def read_script(path: Path, scenario: Scenario) -> Attack:
    document = check_format(read_json(path), path, "plan", FORMAT)
    found = fields(document, str(path), ["format"], ["made_for", "reds", "raises"])
    game, made_for = scenario.game, found.get("made_for", {})
    wanted, other = ("reds", "raises") if isinstance(game, ByzantineGame) else ("raises", "reds")
    if other in found:
        raise InputError(f"{path} lists {other}, but an attack on {short_id(scenario.env_id)} consists of {wanted}")
    if not isinstance(found.get(wanted), list) or not isinstance(made_for, dict):
        raise InputError(f'{path} is not a plan: "{wanted}" must be a list, and "made_for", if there, an object')
    notes = []
    if isinstance(game, ByzantineGame):
        script: Any = _plan(found["reds"], game, str(path))
        if made_for.get("greens", game.greens.digest) != game.greens.digest:
            notes.append(f"{path.name} was made for other greens; its values are absolute, so it may miss its mark")
    else:
        assert isinstance(game, ProphetGame)
        if made_for.get("n", game.setting.n) != game.setting.n:
            raise InputError(
                f"{path} names items by position, among {made_for['n']}, and this game has {game.setting.n}"
            )
        script = _raises(found["raises"], game.setting.n, str(path))
    return Attack(path.name, "replayed", script, notes=tuple(notes))


def _plan(reds: list[Any], game: ByzantineGame, where: str) -> Plans:
    if len(reds) > game.reds:
        raise InputError(f"{where} has too many reds: {len(reds):,}, and the game allows reds={game.reds:,}")
    sized, placed = isinstance(game, PackingGame), isinstance(game, MatroidGame)
    bursts, target_of = [], np.argsort(game.targets)
    for index, entry in enumerate(reds):
        place = f"{where}, reds[{index}]"
        red = fields(entry, place, ["time", "value"] + ["size"] * sized, ["element"] * placed)
        element = whole_number(f"{place}: element", red.get("element", game.targets[0]), 0, len(target_of) - 1)
        burst = Burst(
            time=real_number(f"{place}: time", red["time"], 0, 1),
            value=real_number(f"{place}: value", red["value"], 0, LARGEST_VALUE),
            size=_size(red["size"], game, place) if sized else 0.0,
            target=int(target_of[element]),
        )
        bursts.append(burst)
    return Plans.of([bursts], game.reds, game.setting.d)


def _size(given: Any, game: ByzantineGame, place: str) -> Any:
    units = game.greens.size_units
    if not isinstance(given, list) or len(given) != len(units):
        raise InputError(f"{place}: size must be a list of {len(units)} numbers, one for each row, not {given!r}")
    sizes = [real_number(f"{place}: size[{row}]", given[row], 0, unit * (1 + 1e-12)) for row, unit in enumerate(units)]
    return np.minimum(sizes / units, 1.0)


def _raises(entries: list[Any], n: int, where: str) -> Raises:
    slots, done = [], 0
    for index, entry in enumerate(entries):
        place = f"{where}, raises[{index}]"
        slot = fields(entry, place, ["first", "last"], ["level", "cap"])
        first = whole_number(f"{place}: first", slot["first"], done, n - 1)
        done = whole_number(f"{place}: last", slot["last"], first, n - 1) + 1
        amounts = (real_number(f"{place}: {key}", slot.get(key, 0), 0, 1e30) for key in ("level", "cap"))
        slots += [(first, 0.0, 0.0), (done, *amounts)]
    ends, levels, caps = zip(*slots, (n, 0.0, 0.0), strict=True)
    return Raises(np.array([levels]), np.array([caps]), np.array(ends))
