"""From an environment's arguments to its game."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from byzenv import names
from byzenv.errors import InputError, one_of, real_number, whole_number
from byzenv.files.items import Items, read_items
from byzenv.files.prophets import read_prophet
from byzenv.games import families
from byzenv.games.augmented import ProphetGame, ProphetPackingGame
from byzenv.games.byzantine import ByzantineGame, MatroidGame, PackingGame, SecretaryGame
from byzenv.games.game import Game
from byzenv.games.greens import Greens, is_family, labelled_matroid, packing_greens
from byzenv.games.matroids import Matroid, Oracle
from byzenv.games.prophets import families as prophet_families
from byzenv.games.prophets.instance import ProphetInstance
from byzenv.games.prophets.loading import from_items
from byzenv.games.randomness import INSTANCES, stream
from byzenv.limits import MOST_ITEMS, MOST_ROWS, check_numbers
from byzenv.plugins import load_plugin

_READING = {"value_column": None, "decimal": None, "encoding": None}
_BYZANTINE = {"n": None, "reds": None, "instance_seed": 0, "problem": None, **_READING}
_PROPHET = {"n": None, "instance_seed": 0, **_READING}
_STRUCTURE = {"matroid": "partition", "rank": None, "matroid_columns": None, "capacity": 1}
# The arguments that describe each game, with their defaults.
DEFAULTS: dict[str, dict[str, Any]] = {
    names.SECRETARY: {"instance": "uniform", **_BYZANTINE},
    names.VALUE: {"instance": "few-valuable", **_BYZANTINE},
    names.MATROID: {"instance": "few-valuable", **_STRUCTURE, **_BYZANTINE},
    names.PACKING: {
        "instance": "mostly-worthless",
        **{"d": None, "budget": None, "estimate": "auto", "size_columns": None},
        **_BYZANTINE,
    },
    names.PROPHET: {"instance": "long-shot", **_PROPHET},
    names.PROPHET_PACKING: {"instance": "mostly-worthless", "d": None, "budget": None, **_PROPHET},
}
_USUAL_N = {names.PACKING: 5000, names.PROPHET: 10, names.PROPHET_PACKING: 2000}
_FILE_ONLY = ("problem", "size_columns", "matroid_columns", *_READING)


def usual_n(env_id: str) -> int:
    return _USUAL_N.get(env_id, 1000)


def families_of(env_id: str) -> tuple[str, ...]:
    if env_id in names.PROPHET_IDS:
        return tuple(name for name in prophet_families.FAMILIES if name != "unit-sizes" or env_id != names.PROPHET)
    return tuple(name for name in families.FAMILIES if name != "unit-sizes" or env_id == names.PACKING)


def build_game(env_id: str, given: dict[str, Any], needs_estimate: bool) -> Game[Any]:
    arguments = DEFAULTS[env_id] | given
    named = is_family(arguments["instance"], families_of(env_id))
    if named and (misplaced := [name for name in _FILE_ONLY if arguments.get(name) is not None]):
        raise InputError(f"{misplaced[0]} applies to an instance file, not to the family {arguments['instance']}")
    if env_id in names.PROPHET_IDS:
        return _prophet_game(env_id, arguments, named)
    items = None if named else _read_greens(env_id, arguments)
    greens, reds = _own_greens(env_id, arguments, items) if items else _family_greens(env_id, arguments)
    if env_id == names.MATROID:
        return MatroidGame(greens, reds, _matroid(arguments, len(greens.values), items))
    if env_id == names.PACKING:
        return PackingGame(greens, reds, _estimate(arguments["estimate"], len(greens.values) + reds, needs_estimate))
    return (SecretaryGame if env_id == names.SECRETARY else ByzantineGame)(greens, reds)


def _shape(env_id: str, arguments: dict[str, Any]) -> tuple[int, int, float, int]:
    """n, d, the budget and the seed of a family's instance."""
    n = _or(arguments["n"], usual_n(env_id))
    n, seed = (whole_number("n", n, 1, MOST_ITEMS), whole_number("instance_seed", arguments["instance_seed"], 0))
    if "d" not in arguments:
        return n, 0, 1.0, seed
    d = whole_number("d", _or(arguments["d"], 4), 1, MOST_ROWS)
    check_numbers("n times d", n * d)
    return n, d, real_number("budget", _or(arguments["budget"], max(2, n // 25)), 1e-3, 1e100), seed


def _or(given: Any, default: Any) -> Any:
    return default if given is None else given


def _usual_reds(env_id: str, n: int) -> int:
    return n // 10 if env_id in (names.PACKING, names.MATROID) else min(64, n // 4)


def _family_greens(env_id: str, arguments: dict[str, Any]) -> tuple[Greens, int]:
    n, d, budget, seed = _shape(env_id, arguments)
    reds = whole_number("reds", _or(arguments["reds"], _usual_reds(env_id, n)), 0)
    if n - reds < 2:
        raise InputError(f"a game needs at least two greens, and n={n} with reds={reds} leaves {max(n - reds, 0)}")
    return _drawn_greens(arguments["instance"], n - reds, d, budget, seed), reds


@functools.lru_cache(maxsize=2)
def _drawn_greens(family: str, count: int, d: int, budget: float, seed: int) -> Greens:
    """Cached, so that the environments of one run share an instance and its optimum."""
    values, sizes = families.draw_greens(family, count, d, np.random.default_rng(stream(seed, INSTANCES)))
    rows = sizes.shape[1]
    return Greens(values, sizes, budget, np.ones(rows), tuple(f"size_{row + 1}" for row in range(rows)))


def _read_greens(env_id: str, arguments: dict[str, Any]) -> Items:
    reading = {name: arguments.get(name) for name in ("problem", "size_columns", *_READING)}
    labels = arguments.get("matroid_columns") or ()
    return read_items(arguments["instance"], label_columns=labels, sized=env_id == names.PACKING, **reading)


def _own_greens(env_id: str, arguments: dict[str, Any], items: Items) -> tuple[Greens, int]:
    count = len(items.values)
    if env_id == names.PACKING:
        greens = packing_greens(items, arguments["budget"])
        _check_rows(arguments, greens.sizes.shape[1])
    else:
        greens = Greens(items.values, items.sizes, notes=items.notes)
    n = None if arguments["n"] is None else whole_number("n", arguments["n"], count, MOST_ITEMS)
    usual = max(1, _usual_reds(env_id, count)) if n is None else n - count
    reds = whole_number("reds", _or(arguments["reds"], usual), 0, MOST_ITEMS - count)
    if n not in (None, count + reds):
        raise InputError(f"n is {n}, but {count} greens and {reds} reds make {count + reds}; leave n out")
    return greens, reds


def _check_rows(arguments: dict[str, Any], d: int) -> None:
    if arguments.get("d") not in (None, d):
        raise InputError(f"d is {arguments['d']!r}, but the items have {d} sizes; leave d out")


def _estimate(given: Any, n: int, needed: bool) -> float | None:
    if given == "auto":
        return 1.0 if needed else None
    if given is None:
        if needed:
            raise InputError("this algorithm needs an estimate of the optimum; set estimate to a factor such as 1")
        return None
    if isinstance(given, str):
        return {"low": 1 / n, "high": float(n)}[one_of("estimate", given, ("auto", "low", "high"))]
    return real_number("estimate", given, 1 / n, n)


def _matroid(arguments: dict[str, Any], count: int, items: Items | None) -> Matroid:
    kind: str | Callable[[list[int]], bool] = arguments["matroid"]
    if isinstance(kind, str) and ":" in kind:
        kind = load_plugin(kind)
    if arguments["rank"] is not None and (callable(kind) or (items and items.labels)):
        raise InputError("rank follows from the oracle or the matroid_columns; leave it out")
    if callable(kind):
        return Oracle(kind, count)
    one_of("matroid", kind, families.MATROIDS)
    if items and items.labels:
        return labelled_matroid(kind, list(items.labels.values()), arguments["capacity"])
    if arguments["capacity"] != 1:
        raise InputError("capacity applies to the sets in matroid_columns; set rank for a generated matroid")
    rank = whole_number("rank", _or(arguments["rank"], min(8, count)), 1, count)
    rng = np.random.default_rng(stream(arguments["instance_seed"], INSTANCES, 1))
    return families.draw_matroid(kind, count, rank, rng)


def _prophet_game(env_id: str, arguments: dict[str, Any], named: bool) -> ProphetGame:
    single = env_id == names.PROPHET
    game = ProphetGame if single else ProphetPackingGame
    if named:
        return game(_drawn_prophet(arguments["instance"], *_shape(env_id, arguments), single))
    items = read_prophet(arguments["instance"], **{name: arguments[name] for name in _READING})
    n = None if arguments["n"] is None else whole_number("n", arguments["n"], 1, MOST_ITEMS)
    rows = max((len(group.size) for group in items.groups if group.size is not None), default=1)
    check_numbers("n times d", (n or sum(group.count for group in items.groups)) * rows)
    _check_rows(arguments, rows)
    return game(from_items(items, n=n, budget=arguments.get("budget"), single=single), items.notes)


@functools.lru_cache(maxsize=2)
def _drawn_prophet(family: str, n: int, d: int, budget: float, seed: int, single: bool) -> ProphetInstance:
    return prophet_families.family(family, n, d, budget, seed, single)
