"""Reading a suite: grids of settings, expanded into cells."""

import functools
import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from byzenv.algorithms.catalog import algorithms_of
from byzenv.algorithms.choosing import algorithm_names
from byzenv.attacks.learned.recipes import LEARNERS
from byzenv.attacks.names import attack_names, suited_agents
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.specs import parse_attack
from byzenv.base.errors import InputError, one_of, real_number, whole_number
from byzenv.base.limits import MOST_ITEMS
from byzenv.base.mappings import Arguments, Document
from byzenv.base.user_code import CodeRef, code_file
from byzenv.files.documents import check_format, fields, read_toml
from byzenv.games.catalog import full_id, game_of
from byzenv.games.designs import DESIGNED
from byzenv.scenarios.scenario import valid_arguments
from byzenv.studies.efforts import effort_of

FORMAT = 1
MOST_CELLS = 100_000
# As an attack, this stands for the strongest of an audit's whole ensemble.
AUDIT = "audit"
_AXES = ("games", "algorithms", "instances", "sizes", "red_fractions", "budget_fractions", "attacks", "seeds")
_KEYS = (*_AXES, "label", "effort", "episodes", "set", "options")


@dataclass(frozen=True)
class Cell:
    """One attack against one algorithm in one setting."""

    label: str
    env: str
    arguments: Arguments
    attack: str
    seed: int
    effort: float
    episodes: int | None
    # The user's files that it needs, as the suite names them, with a digest of each.
    files: dict[str, str]

    @functools.cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Suite:
    name: str
    folder: Path
    cells: list[Cell]


def read_suite(path: Path) -> Suite:
    document = fields(read_toml(path), str(path), (), ("format", "name", "grid", *_KEYS))
    check_format({"format": document.pop("format", FORMAT)}, path, "suite", FORMAT)
    name, grids = str(document.pop("name", path.stem)), document.pop("grid", [{}])
    digest = functools.cache(lambda file: _digest(path.parent / file))
    cells: dict[str, Cell] = {}
    for number, grid in enumerate(grids if isinstance(grids, list) else [grids], 1):
        where = f"{path}, grid {number}"
        settings = document | fields(grid, where, (), _KEYS)
        try:
            for cell in _cells(settings, digest):
                cells[cell.key] = cell
                _check_count(len(cells))
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    if not cells:
        raise InputError(f"{path} has no cells")
    return Suite(name, path.parent, list(cells.values()))


def files_under(path: Path) -> list[Path]:
    """Return the file itself, or those of a saved attack's or mixture's folder."""
    return (
        sorted(file for file in path.iterdir() if file.suffix in (".json", ".safetensors")) if path.is_dir() else [path]
    )


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(b"".join(file.read_bytes() for file in files_under(path))).hexdigest()[:16]
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}); paths are relative to the suite") from None


def _check_count(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"the suite has more than the limit of {MOST_CELLS:,} cells")


def _listed(key: str, given: object) -> list[object]:
    entries = given if isinstance(given, list) else [given]
    if not entries:
        raise InputError(f"{key} is empty")
    try:
        json.dumps(entries)
    except TypeError:
        raise InputError(f"{key} holds a date or time; put it in quotes") from None
    return entries


def _combinations(key: str, table: object) -> list[Arguments]:
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a table")
    axes = [_listed(name, values) for name, values in table.items()]
    _check_count(math.prod(map(len, axes)))
    return [dict(zip(table, values, strict=True)) for values in itertools.product(*axes)]


def _names_for(
    what: str,
    given: list[object],
    env_id: str,
    games: list[str],
    valid: Callable[[str], list[str]],
    own: Callable[[str], bool],
) -> list[str]:
    """Return the given names that apply to one game. A built-in name must apply to at least one of the grid's."""
    known = dict.fromkeys(name for game in games for name in valid(game))
    chosen = [name if isinstance(name, str) and own(name) else one_of(what, name, known) for name in given]
    return [name for name in chosen if name in valid(env_id) or name not in known]


def _is_path(name: str) -> bool:
    return any(mark in name for mark in "./\\")


def _is_own(name: str) -> bool:
    return bool(CodeRef.parse(name)) or _is_path(name)


def _cells(grid: Document, digest: Callable[[Path], str]) -> Iterator[Cell]:
    if "games" not in grid:
        raise InputError("games is missing; name at least one")
    axes = {key: _listed(key, grid[key]) for key in _AXES if key in grid}
    games = [full_id(game) for game in axes["games"]]
    effort = grid.get("effort", "standard")
    effort = effort_of(effort) if isinstance(effort, str) else real_number("effort", effort, 1e-4, 1000)
    episodes = whole_number("episodes", grid["episodes"], 1) if "episodes" in grid else None
    seeds = [whole_number("each seed", seed, 0) for seed in axes.get("seeds", [0])]
    for env_id in games:
        listed = _expanded(axes.get("attacks", ["scripted"]), "scripted", scripted_names(env_id))
        listed = _expanded(listed, "shipped", suited_agents(env_id))
        attacks = _names_for("attack", listed, env_id, games, _attacks, _is_own)
        for arguments in _arguments(grid, axes, env_id, games):
            own = _own_files(arguments)
            for attack, seed in itertools.product(attacks, seeds):
                needed = own if attack == AUDIT else [*own, *parse_attack(attack).files()]
                files = {file.as_posix(): digest(file) for file in needed}
                yield Cell(str(grid.get("label", "")), env_id, arguments, attack, seed, effort, episodes, files)


def _own_files(arguments: Arguments) -> list[Path]:
    """Return the user's files that a setting needs: its instance, its mixture and its code."""
    algorithm, instance = arguments["algorithm"], str(arguments.get("instance", ""))
    mixed = _is_path(algorithm) and not CodeRef.parse(algorithm)
    # A mixture's options name the files of users' classes.
    code = [*(arguments.get("options", {}).values() if mixed else [algorithm]), arguments.get("matroid")]
    return [*[Path(instance)] * _is_path(instance), *[Path(algorithm)] * mixed, *filter(None, map(code_file, code))]


def _attacks(env_id: str) -> list[str]:
    return [*attack_names(env_id), *LEARNERS, AUDIT]


def _expanded(given: list[object], word: str, meaning: list[str]) -> list[object]:
    return [name for entry in given for name in (meaning if entry == word else [entry])]


def _algorithms(env_id: str) -> list[str]:
    return algorithms_of(game_of(env_id))


def _families(env_id: str) -> list[str]:
    return list(game_of(env_id).families)


def _arguments(grid: Document, axes: Document, env_id: str, games: list[str]) -> Iterator[Arguments]:
    algorithms = _expanded(axes.get("algorithms", [game_of(env_id).opponent]), "all", _algorithms(env_id))
    table = {"algorithm": _names_for("algorithm", algorithms, env_id, games, algorithm_names, _is_own)}
    if "instances" in axes:
        instances = _expanded(axes["instances"], "all", _families(env_id))
        table["instance"] = _names_for(
            "instance family", instances, env_id, games, lambda game: [*_families(game), DESIGNED], _is_path
        )
    if not all(table.values()):
        return
    valid, anywhere = (valid_arguments(env_id), dict.fromkeys(key for game in games for key in valid_arguments(game)))
    shape = {"n": [whole_number("each size", n, 1, MOST_ITEMS) for n in axes["sizes"]]} if "sizes" in axes else {}
    fractions = {
        key: [real_number(f"each of {axis}", share, 0, 1) for share in axes[axis]]
        for key, axis in (("reds", "red_fractions"), ("budget", "budget_fractions"))
        if axis in axes and key in valid
    }
    tables = [
        ("algorithms", table | shape),
        ("fractions", fractions),
        *((key, grid.get(key, {})) for key in ("set", "options")),
    ]
    for chosen, shares, extra, options in itertools.product(*(_combinations(*entry) for entry in tables)):
        extra = {key: value for key, value in extra.items() if one_of("argument in set", key, anywhere) in valid}
        if twice := sorted(extra.keys() & {*chosen, *shares}):
            raise InputError(f"{twice[0]} is given both in set and by its own list")
        arguments = chosen | extra | ({"options": options} if options else {})
        if shares and "n" not in arguments and _is_path(str(arguments.get("instance", ""))):
            raise InputError("fractions need sizes; with an instance file, give reds and budget in set")
        n = whole_number("n", arguments.get("n", game_of(env_id).usual_n), 1)
        yield arguments | {key: round(share * n) for key, share in shares.items()}
