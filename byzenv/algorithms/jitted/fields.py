"""Finding the types of a class's fields, by watching it run in Python."""

import contextlib
import dis
import functools
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.registry import cpu_target

from byzenv.algorithms.jitted.generator import RNG
from byzenv.algorithms.jitted.records import Fields
from byzenv.algorithms.jitted.shown import ITEM, SIZE
from byzenv.algorithms.user import ShownItem, ShownSetting
from byzenv.games.rule import Setting

WATCHED_EPISODES, WATCHED_ITEMS = 3, 40
# Stand-ins, until the setting has a type and a list has an entry.
SETTING, EMPTY_LIST = types.Opaque("setting"), types.Opaque("empty list")
ATTRIBUTE_OPERATIONS = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")
_NUMBERS = (types.boolean, types.int64, types.float64)


class _Size(list[float]):
    pass


def methods_of(cls: type) -> list[FunctionType]:
    members = (member for owner in cls.__mro__[:-1] for name, member in vars(owner).items() if not name.endswith("__"))
    functions = (getattr(member, "__func__", getattr(member, "fget", member)) for member in members)
    return [function for function in functions if inspect.isfunction(function)]


@functools.lru_cache(maxsize=1024)
def _named_operations(code: CodeType) -> frozenset[tuple[str, str]]:
    """Return each bytecode operation on a name or a string, with that name, from `code` and the code nested in it."""
    own = frozenset((one.opname, one.argval) for one in dis.get_instructions(code) if isinstance(one.argval, str))
    return own.union(*(_named_operations(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def names_in(functions: list[FunctionType], *operations: str) -> set[str]:
    """Return the names on which the functions use these bytecode operations, such as "STORE_ATTR"."""
    used = (pair for function in functions for pair in _named_operations(function.__code__))
    return {name for operation, name in used if operation in operations}


def type_of(value: object) -> types.Type | None:
    """None for what a compiled field cannot hold."""
    if isinstance(value, bool | np.bool_):
        return types.boolean
    if isinstance(value, int | np.integer):
        return types.int64 if abs(int(value)) < 2**63 else None
    special = {_Size: SIZE, ShownItem: ITEM, ShownSetting: SETTING, np.random.Generator: RNG}
    if isinstance(value, float | np.floating) or type(value) in special:
        return special.get(type(value), types.float64)
    if isinstance(value, list):
        entries = {type_of(entry) for entry in value}
        return (
            (types.List(max(entries, key=_NUMBERS.index)) if value else EMPTY_LIST)
            if entries <= set(_NUMBERS)
            else None
        )
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C") if value.dtype.kind in "biuf" else None
    if (
        value is None
        or isinstance(value, str)
        or (isinstance(value, tuple) and {*map(type_of, value)} <= set(_NUMBERS))
    ):
        return numba.typeof(value)
    return None


def joined(first: types.Type, second: types.Type) -> types.Type | None:
    """The type that holds the values of both."""
    if first == second:
        return first
    if any(isinstance(kind, types.NoneType | types.Optional) for kind in (first, second)):
        inner = [getattr(kind, "type", kind) for kind in (first, second) if kind != types.none]
        both = joined(inner[0], inner[-1])
        return both and types.Optional(both)
    if all(isinstance(kind, types.Boolean | types.Integer | types.Float) for kind in (first, second)):
        return types.float64 if any(isinstance(kind, types.Float) for kind in (first, second)) else types.int64
    if EMPTY_LIST in (first, second):
        return next((kind for kind in (first, second) if isinstance(kind, types.List)), None)
    if isinstance(first, types.List) and isinstance(second, types.List):
        entry = joined(first.dtype, second.dtype)
        return entry and types.List(entry)
    return cpu_target.typing_context.unify_pairs(first, second)


def settled(kind: types.Type, setting: types.Type) -> types.Type:
    """Without stand-ins. What has been nothing so far is taken to become a float."""
    if kind == types.none or isinstance(kind, types.Optional):
        return types.Optional(settled(getattr(kind, "type", types.float64), setting))
    return {SETTING: setting, EMPTY_LIST: types.List(types.float64)}.get(kind, kind)


def values_of(algorithm: object, names: set[str]) -> dict[str, Any]:
    """Its own and its class's, among the `names`."""
    found = {name: inspect.getattr_static(algorithm, name) for name in sorted(names) if _has(algorithm, name)}
    found |= {name: getattr(algorithm, name, found) for name, one in found.items() if inspect.ismemberdescriptor(one)}
    hidden = (FunctionType, property, staticmethod, classmethod)
    return {name: value for name, value in found.items() if not isinstance(value, hidden) and value is not found}


def _has(algorithm: object, name: str) -> bool:
    return inspect.getattr_static(algorithm, name, _has) is not _has


def watched(create: Any, setting: Setting, names: set[str]) -> tuple[Fields, dict[str, str]]:
    """The fields' types over some made-up episodes; and for those that have none, what they hold."""
    fields: Fields = {}
    unfit: dict[str, str] = {}
    for algorithm in _states(create, setting):
        for name, value in values_of(algorithm, names).items():
            kind = type_of(value)
            if kind is None:
                unfit.setdefault(
                    name,
                    f"a {type(value).__name__}" + " of other things than numbers" * isinstance(value, list | tuple),
                )
            elif (both := joined(fields.get(name, kind), kind)) is None:
                unfit.setdefault(name, f"now {fields[name]} and then {kind}")
            else:
                fields[name] = both
    return {name: kind for name, kind in fields.items() if name not in unfit}, unfit


def _states(create: Any, setting: Setting) -> Iterator[object]:
    count = min(setting.n, WATCHED_ITEMS)
    for seed in range(WATCHED_EPISODES):
        algorithm, shown, rng = create(), ShownSetting(setting), np.random.default_rng(seed)
        yield algorithm
        # These items need not suit the class. Its real errors are reported from real episodes.
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            if hasattr(algorithm, "start"):
                algorithm.start(shown, np.random.default_rng(seed))
                yield algorithm
            for index in range(count):
                shown._elements.append(0)
                value, size = rng.exponential() * 100.0 ** (seed - 1), _Size(rng.random(setting.d).tolist())
                algorithm.decide(ShownItem(index, index / count, value, size, True))
                yield algorithm
