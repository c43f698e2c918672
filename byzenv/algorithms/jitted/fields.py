"""Finds the numba types of a class's fields by running the class in Python."""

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

# A few short episodes show most fields. The compiler finds the rest, at the cost of compiling again.
TRIAL_EPISODES, TRIAL_ITEMS = 3, 40
# The values of each trial episode are this many times those of the last, so that more branches are taken.
TRIAL_VALUE_STEP = 100.0
# These placeholders stand for the setting, whose type is made later, and for a list that has had no entry yet.
SETTING, EMPTY_LIST = types.Opaque("setting"), types.Opaque("empty list")
ATTRIBUTE_OPERATIONS = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")
_NUMBERS = (types.boolean, types.int64, types.float64)


class _Size(list[float]):
    """A list that marks an item's size during the trial episodes, since compiled code holds the size as an array."""


def methods_of(cls: type) -> list[FunctionType]:
    """Return the functions behind the methods and properties of `cls` and its bases, except special methods."""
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
    """Return the numba type of a field that holds `value`, or None if no compiled field can hold it."""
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


def common_type(first: types.Type, second: types.Type) -> types.Type | None:
    """Return a type that holds the values of both types, or None if there is none.

    For example, an integer and a float give a float, and None and a float give an optional float.
    """
    if first == second:
        return first
    if any(isinstance(kind, types.NoneType | types.Optional) for kind in (first, second)):
        inner = [getattr(kind, "type", kind) for kind in (first, second) if kind != types.none]
        both = common_type(inner[0], inner[-1])
        return both and types.Optional(both)
    if all(isinstance(kind, types.Boolean | types.Integer | types.Float) for kind in (first, second)):
        return types.float64 if any(isinstance(kind, types.Float) for kind in (first, second)) else types.int64
    if EMPTY_LIST in (first, second):
        return next((kind for kind in (first, second) if isinstance(kind, types.List)), None)
    if isinstance(first, types.List) and isinstance(second, types.List):
        entry = common_type(first.dtype, second.dtype)
        return entry and types.List(entry)
    return cpu_target.typing_context.unify_pairs(first, second)


def concrete_type(kind: types.Type, setting: types.Type) -> types.Type:
    """Replace the placeholders in `kind`. A field that was only ever None or [] is assumed to get floats."""
    if kind == types.none or isinstance(kind, types.Optional):
        return types.Optional(concrete_type(getattr(kind, "type", types.float64), setting))
    return {SETTING: setting, EMPTY_LIST: types.List(types.float64)}.get(kind, kind)


def field_values(algorithm: object, names: set[str]) -> dict[str, Any]:
    """Return the data attributes of `algorithm` and of its class that are among `names`. No property is run."""
    found = {name: inspect.getattr_static(algorithm, name) for name in sorted(names) if _has_attribute(algorithm, name)}
    found |= {name: getattr(algorithm, name, found) for name, one in found.items() if inspect.ismemberdescriptor(one)}
    hidden = (FunctionType, property, staticmethod, classmethod)
    return {name: value for name, value in found.items() if not isinstance(value, hidden) and value is not found}


def _has_attribute(algorithm: object, name: str) -> bool:
    return inspect.getattr_static(algorithm, name, _has_attribute) is not _has_attribute


def observe_field_types(create: Any, setting: Setting, names: set[str]) -> tuple[Fields, dict[str, str]]:
    """Run the class on made-up episodes, and return the types of its fields.

    The second result describes each field that cannot be compiled, for error messages: {"seen": "a dict"}.
    """
    fields: Fields = {}
    unsupported: dict[str, str] = {}
    for algorithm in _trial_states(create, setting):
        for name, value in field_values(algorithm, names).items():
            kind = type_of(value)
            if kind is None:
                unsupported.setdefault(
                    name,
                    f"a {type(value).__name__}" + " of other things than numbers" * isinstance(value, list | tuple),
                )
            elif (both := common_type(fields.get(name, kind), kind)) is None:
                unsupported.setdefault(name, f"now {fields[name]} and then {kind}")
            else:
                fields[name] = both
    return {name: kind for name, kind in fields.items() if name not in unsupported}, unsupported


def _trial_states(create: Any, setting: Setting) -> Iterator[object]:
    """Yield the algorithm after its creation, its start and each decision, over several made-up episodes."""
    count = min(setting.n, TRIAL_ITEMS)
    for seed in range(TRIAL_EPISODES):
        algorithm, shown, rng = create(), ShownSetting(setting), np.random.default_rng(seed)
        yield algorithm
        # The class may reject these made-up items. Its real errors are reported from real episodes.
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            if hasattr(algorithm, "start"):
                algorithm.start(shown, np.random.default_rng(seed))
                yield algorithm
            for index in range(count):
                shown._elements.append(0)
                value, size = rng.exponential() * TRIAL_VALUE_STEP ** (seed - 1), _Size(rng.random(setting.d).tolist())
                algorithm.decide(ShownItem(index, index / count, value, size, True))
                yield algorithm
