"""A class as machine code: the functions that the engine calls, on a row of memory for each episode."""

import warnings
from collections import OrderedDict
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from byzenv.algorithms.jitted import draws, generator  # noqa: F401 (importing draws registers its methods)
from byzenv.algorithms.jitted.constants import Constants
from byzenv.algorithms.jitted.fields import (
    ATTRIBUTE_OPERATIONS,
    joined,
    methods_of,
    names_in,
    settled,
    type_of,
    values_of,
    watched,
)
from byzenv.algorithms.jitted.functions import Compiler, Widen
from byzenv.algorithms.jitted.generator import generator_at, seed_generator, words_at
from byzenv.algorithms.jitted.messages import cannot_compile, compile_error
from byzenv.algorithms.jitted.records import Access, Fields, RecordType
from byzenv.algorithms.jitted.shown import CompiledSetting, Item, size_at
from byzenv.compiled.callbacks import address_of
from byzenv.games.rule import Setting

# A row holds what is under way, the generator, the setting and the object. Positions are in bytes.
AT_RNG = 8
AT_SETTING = AT_RNG + 8 * generator.WORDS
# What is under way is the item's index plus 1, or else one of these.
IDLE, STARTING = 0, -1
MOST_KEPT = 32

_programs: OrderedDict[object, "Program"] = OrderedDict()


class Source:
    """A class and its setting, with the values that every episode starts from."""

    def __init__(self, create: Any, setting: Setting) -> None:
        algorithm = create()
        self.create, self.setting, self.cls = create, setting, type(algorithm)
        self.constants = Constants([self.cls.decide, *methods_of(self.cls)])
        self.functions = self.constants.functions
        self.names = names_in(self.functions, *ATTRIBUTE_OPERATIONS)
        self.shown = CompiledSetting(setting, self.names)
        self.given = [_held(vars(self.shown)), _held(values_of(algorithm, self.names))]

    def key(self) -> object:
        """Machine code has the values of globals built in."""
        kinds = tuple((name, type_of(value)) for values in self.given for name, value in values.items())
        return self.cls, kinds, self.constants.fingerprint, self.setting.d > 0, self.setting.prophet is None


def _held(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in values.items()
        if type_of(value) is not None and type(value) is not np.random.Generator
    }


def program_for(source: Source) -> "Program":
    if known := _programs.get(key := source.key()):
        return known
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        if key not in _programs:
            _programs[key] = _compiled(source)
        if len(_programs) > MOST_KEPT:
            _programs.popitem(last=False)
        return _programs[key]


def _compiled(source: Source) -> "Program":
    """Fields start with the types that were seen, and widen until every assignment fits."""
    name, shown = source.cls.__name__, source.given[0]
    shown_fields = {key: settled(type_of(value), types.none) for key, value in shown.items()}
    setting = RecordType(CompiledSetting, shown_fields, list(shown), Compiler(Constants(methods_of(CompiledSetting))))
    seen, unfit = watched(source.create, source.setting, source.names)
    unfit |= {
        key: "a generator of its own"
        for key, value in values_of(source.create(), source.names).items()
        if type(value) is np.random.Generator
    }
    guessed = names_in(source.functions, "STORE_ATTR") - seen.keys() - unfit.keys()
    fields: Fields = dict.fromkeys(sorted(guessed), types.float64)
    fields |= {key: settled(kind, setting) for key, kind in seen.items() if key not in unfit}
    guessed |= {key for key, kind in seen.items() if kind == types.none}
    while True:
        given = [key for key in source.given[1] if key in fields]
        try:
            return Program(source, setting, RecordType(source.cls, dict(fields), given, Compiler(source.constants)))
        except Widen as wider:
            old, place = fields[wider.name], (wider.place.filename, wider.place.line)
            if joined(old, wider.kind) is None and wider.name not in guessed:
                advice = f"the field {wider.name} holds {old} and is given {wider.kind}; keep each field to one type"
                raise cannot_compile(name, place, advice) from None
            fields[wider.name] = joined(old, wider.kind) or (
                joined(types.none, wider.kind) if wider.name in given else wider.kind
            )
            guessed.discard(wider.name)
        except Exception as error:
            raise compile_error(name, error, source.functions, unfit) from None


class Program:
    def __init__(self, source: Source, setting: RecordType, record: RecordType) -> None:
        context = cpu_target.target_context
        # The key under which this program is kept holds only while its constants are alive.
        self.constants = source.constants
        self.records, self.at_object = (setting, record), AT_SETTING + 8 * setting.words(context)
        self.row_words = self.at_object // 8 + record.words(context)
        self.accesses = Access(setting), Access(record)
        whole, real = types.int64, types.float64
        signatures = {
            self._deciding("is_independent" in source.names): (
                whole,
                whole,
                real,
                real,
                whole,
                whole,
                types.boolean,
                whole,
            ),
            self._starting(hasattr(source.cls, "start")): (whole, whole, whole),
        }
        if source.setting.prophet and callable(getattr(source.cls, "price", None)):
            signatures[self._pricing()] = (whole, whole, real, whole, whole)
        self.entries = [
            numba.njit(real(*kinds), no_cfunc_wrapper=True, no_cpython_wrapper=True)(entry)
            for entry, kinds in signatures.items()
        ]
        self.on_decide, self.on_start, self.on_price = [*map(address_of, self.entries), 0][:3]
        self.clear, self.fill = (numba.njit(no_cfunc_wrapper=True)(entry) for entry in self._keeping())
        self.clear.compile((whole, whole))

    def values(self, source: Source) -> list[tuple[object, ...]]:
        """For `fill`."""
        return [
            tuple(
                np.array(value, order="C") if isinstance(value, list | np.ndarray) else value
                for value in map(values.get, record.given)
            )
            for values, record in zip(source.given, self.records, strict=True)
        ]

    def _deciding(self, queries: bool) -> Any:
        (setting_at, object_at), at_object = (access.at for access in self.accesses), self.at_object
        arrive = _arrive if queries else _ignore

        def decide(
            row: int, index: int, time: float, value: float, size: int, d: int, fits: bool, element: int
        ) -> float:
            words_at(row)[0] = index + 1
            arrive(setting_at(row + AT_SETTING), element)
            answer = _decision(object_at(row + at_object).decide(Item(index, time, value, size_at(size, d), fits)))
            words_at(row)[0] = IDLE
            return answer

        return decide

    def _starting(self, has_start: bool) -> Any:
        (setting_at, object_at), at_object = (access.at for access in self.accesses), self.at_object
        renew_setting, renew_object = (access.renew for access in self.accesses)
        begin = _begin if has_start else _ignore

        def start(row: int, first: int, seed: int) -> float:
            words_at(row)[0] = STARTING
            renew_setting(row + AT_SETTING, first + AT_SETTING)
            renew_object(row + at_object, first + at_object)
            begin(object_at(row + at_object), (setting_at(row + AT_SETTING), row + AT_RNG, seed))
            words_at(row)[0] = IDLE
            return 0.0

        return start

    def _pricing(self) -> Any:
        object_at, at_object = self.accesses[1].at, self.at_object

        def price(row: int, index: int, time: float, size: int, d: int) -> float:
            words_at(row)[0] = index + 1
            answer = 1.0 * object_at(row + at_object).price(Item(index, time, np.nan, size_at(size, d), True))
            if np.isnan(answer):
                raise ValueError("the price is NaN")
            words_at(row)[0] = IDLE
            return answer

        return price

    def _keeping(self) -> tuple[Any, Any]:
        (clear_setting, clear_object), at_object = (access.clear for access in self.accesses), self.at_object
        (fill_setting, fill_object), row_bytes = (access.fill for access in self.accesses), 8 * self.row_words

        def clear(first: int, rows: int) -> None:
            for row in range(first, first + rows * row_bytes, row_bytes):
                clear_setting(row + AT_SETTING)
                clear_object(row + at_object)

        def fill(row: int, setting: tuple[object, ...], values: tuple[object, ...]) -> None:
            fill_setting(row + AT_SETTING, setting)
            fill_object(row + at_object, values)

        return clear, fill


@numba.njit(inline="always")
def _ignore(record: Any, argument: Any) -> None:
    pass


@numba.njit(inline="always")
def _arrive(setting: Any, element: int) -> None:
    setting.arrive(element)


@numba.njit(inline="always")
def _begin(algorithm: Any, given: Any) -> None:
    setting, state, seed = given
    seed_generator(state, seed)
    algorithm.start(setting, generator_at(state))


@numba.njit(inline="always")
def _decision(answer: Any) -> float:
    if answer is None or (answer != 0 and answer != 1):
        raise ValueError("decide must return True or False")
    return 1.0 if answer else 0.0
