"""Compiles a user's class into the functions that the engine calls, and keeps recent results for reuse."""

import inspect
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
    common_type,
    concrete_type,
    field_values,
    methods_of,
    names_in,
    observe_field_types,
    type_of,
)
from byzenv.algorithms.jitted.functions import Compiler, FieldTooNarrow
from byzenv.algorithms.jitted.generator import generator_at, seed_generator, words_at
from byzenv.algorithms.jitted.messages import cannot_compile, compile_error
from byzenv.algorithms.jitted.records import Fields, RecordOperations, RecordType
from byzenv.algorithms.jitted.shown import CompiledSetting, Item, size_at
from byzenv.base.errors import AlgorithmError
from byzenv.compiled.callbacks import address_of
from byzenv.games.rule import Setting

# Each episode has a row of memory: a status word, the generator, the setting and the user's object, in that order.
# Offsets are in bytes.
RNG_OFFSET = 8
SETTING_OFFSET = RNG_OFFSET + 8 * generator.WORDS
# The status is the current item's index plus 1, or else one of these. After an error it tells where that arose.
IDLE, STARTING, ON_UNUSED_RED = 0, -1, -2
MOST_CACHED_PROGRAMS = 32

_programs: OrderedDict[object, "Program"] = OrderedDict()


class ClassSnapshot:
    """Everything that compiling a class depends on, and the values with which each of its episodes starts.

    `create` returns a fresh object of the class.
    """

    def __init__(self, create: Any, setting: Setting) -> None:
        algorithm = create()
        self.create, self.setting, self.cls = create, setting, type(algorithm)
        if not inspect.isfunction(self.cls.decide):
            raise AlgorithmError(
                f"{self.cls.__name__} cannot be compiled: decide must be a method written with def, not a "
                f"{type(self.cls.decide).__name__}. Without byzenv.jit it runs as Python"
            )
        self.constants = Constants([self.cls.decide, *methods_of(self.cls)])
        self.functions = self.constants.functions
        self.names = names_in(self.functions, *ATTRIBUTE_OPERATIONS)
        self.shown = CompiledSetting(setting, self.names)
        # The first dict is for the setting, and the second for the algorithm.
        self.initial_values = [_storable(vars(self.shown)), _storable(field_values(algorithm, self.names))]

    def key(self) -> object:
        """Return a value that is equal for two snapshots only if they can share their machine code.

        The values of fields are loaded at run time, so only their types count. Globals and other constants are built
        into the code, so their values count.
        """
        kinds = tuple((name, type_of(value)) for values in self.initial_values for name, value in values.items())
        return self.cls, kinds, self.constants.fingerprint, self.setting.d > 0, self.setting.prophet is None


def _storable(values: dict[str, Any]) -> dict[str, Any]:
    """Keep the values that can be copied into a compiled field. A NumPy generator cannot be."""
    return {
        name: value
        for name, value in values.items()
        if type_of(value) is not None and type(value) is not np.random.Generator
    }


def program_for(snapshot: ClassSnapshot) -> "Program":
    """Return the machine code for `snapshot`, compiling it unless this process still has it."""
    if known := _programs.get(key := snapshot.key()):
        return known
    with global_compiler_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        if key not in _programs:
            _programs[key] = _compile(snapshot)
        if len(_programs) > MOST_CACHED_PROGRAMS:
            _programs.popitem(last=False)
        return _programs[key]


def _compile(snapshot: ClassSnapshot) -> "Program":
    """Compile the class, or raise an `AlgorithmError` that says why it cannot be compiled.

    Fields start with the types that the trial episodes showed. Whenever an assignment does not fit, that field gets a
    wider type and compiling starts again.
    """
    name, shown = snapshot.cls.__name__, snapshot.initial_values[0]
    shown_fields = {key: concrete_type(type_of(value), types.none) for key, value in shown.items()}
    setting = RecordType(CompiledSetting, shown_fields, list(shown), Compiler(Constants(methods_of(CompiledSetting))))
    seen, unsupported = observe_field_types(snapshot.create, snapshot.setting, snapshot.names)
    unsupported |= {
        key: "a generator of its own"
        for key, value in field_values(snapshot.create(), snapshot.names).items()
        if type(value) is np.random.Generator
    }
    # A field that the trial episodes never assigned, or left at None, may still take any type.
    guessed = names_in(snapshot.functions, "STORE_ATTR") - seen.keys() - unsupported.keys()
    fields: Fields = dict.fromkeys(sorted(guessed), types.float64)
    fields |= {key: concrete_type(kind, setting) for key, kind in seen.items() if key not in unsupported}
    guessed |= {key for key, kind in seen.items() if kind == types.none}
    while True:
        given = [key for key in snapshot.initial_values[1] if key in fields]
        try:
            return Program(
                snapshot, setting, RecordType(snapshot.cls, dict(fields), given, Compiler(snapshot.constants))
            )
        except FieldTooNarrow as narrow:
            old, place = fields[narrow.name], (narrow.place.filename, narrow.place.line)
            if common_type(old, narrow.kind) is None and narrow.name not in guessed:
                advice = f"the field {narrow.name} holds {old} and is given {narrow.kind}; keep each field to one type"
                raise cannot_compile(name, place, advice) from None
            fields[narrow.name] = common_type(old, narrow.kind) or (
                common_type(types.none, narrow.kind) if narrow.name in given else narrow.kind
            )
            guessed.discard(narrow.name)
        except Exception as error:
            raise compile_error(name, error, snapshot.functions, unsupported) from None


class Program:
    """The machine code of one class.

    `on_start`, `on_decide` and `on_price` are the addresses that the engine calls; `on_price` is 0 if there is no
    price. Python calls `fill` to write the initial values into a row, and `clear` to free the arrays that rows hold.
    """

    def __init__(self, snapshot: ClassSnapshot, setting: RecordType, record: RecordType) -> None:
        context = cpu_target.target_context
        # The key under which this program is kept holds only while its constants are alive.
        self.constants = snapshot.constants
        self.records, self.object_offset = (setting, record), SETTING_OFFSET + 8 * setting.words(context)
        self.row_words = self.object_offset // 8 + record.words(context)
        self.operations = RecordOperations(setting), RecordOperations(record)
        whole, real = types.int64, types.float64
        decide_arguments = (whole, whole, real, real, whole, whole, types.boolean, whole)
        signatures = {
            self._decide_function("is_independent" in snapshot.names): decide_arguments,
            self._start_function(hasattr(snapshot.cls, "start")): (whole, whole, whole),
        }
        if snapshot.setting.prophet and callable(getattr(snapshot.cls, "price", None)):
            signatures[self._price_function()] = (whole, whole, real, whole, whole)
        self.entries = [
            numba.njit(real(*kinds), no_cfunc_wrapper=True, no_cpython_wrapper=True)(entry)
            for entry, kinds in signatures.items()
        ]
        self.on_decide, self.on_start, self.on_price = [*map(address_of, self.entries), 0][:3]
        self.clear, self.fill = (numba.njit(no_cfunc_wrapper=True)(entry) for entry in self._clear_and_fill_functions())
        self.clear.compile((whole, whole))

    def fill_arguments(self, snapshot: ClassSnapshot) -> list[tuple[object, ...]]:
        """Return the initial values of the setting and of the object, as the two tuples that `fill` takes."""
        return [
            tuple(
                np.array(value, order="C") if isinstance(value, list | np.ndarray) else value
                for value in map(values.get, record.given)
            )
            for values, record in zip(snapshot.initial_values, self.records, strict=True)
        ]

    def _decide_function(self, asks_matroid: bool) -> Any:
        """Return the function that shows an item to the object in a row, and returns 1.0 for a pick."""
        (setting_at, object_at), object_offset = (of_record.at for of_record in self.operations), self.object_offset
        arrive = _arrive if asks_matroid else _ignore

        def decide(
            row: int, index: int, time: float, value: float, size: int, d: int, fits: bool, element: int
        ) -> float:
            words_at(row)[0] = ON_UNUSED_RED if time == 1 and value == 0 else index + 1
            arrive(setting_at(row + SETTING_OFFSET), element)
            answer = _checked_decision(
                object_at(row + object_offset).decide(Item(index, time, value, size_at(size, d), fits))
            )
            words_at(row)[0] = IDLE
            return answer

        return decide

    def _start_function(self, has_start: bool) -> Any:
        """Return the function that starts an episode in a row, from a copy of the row at `first`."""
        (setting_at, object_at), object_offset = (of_record.at for of_record in self.operations), self.object_offset
        renew_setting, renew_object = (of_record.renew for of_record in self.operations)
        begin = _seed_and_start if has_start else _ignore

        def start(row: int, first: int, seed: int) -> float:
            words_at(row)[0] = STARTING
            renew_setting(row + SETTING_OFFSET, first + SETTING_OFFSET)
            renew_object(row + object_offset, first + object_offset)
            begin(object_at(row + object_offset), (setting_at(row + SETTING_OFFSET), row + RNG_OFFSET, seed))
            words_at(row)[0] = IDLE
            return 0.0

        return start

    def _price_function(self) -> Any:
        """Return the function that asks the object in a row for the price of an item."""
        object_at, object_offset = self.operations[1].at, self.object_offset

        def price(row: int, index: int, time: float, size: int, d: int) -> float:
            words_at(row)[0] = index + 1
            answer = 1.0 * object_at(row + object_offset).price(Item(index, time, np.nan, size_at(size, d), True))
            if np.isnan(answer):
                raise ValueError("the price is NaN")
            words_at(row)[0] = IDLE
            return answer

        return price

    def _clear_and_fill_functions(self) -> tuple[Any, Any]:
        (clear_setting, clear_object), object_offset = (
            (of_record.clear for of_record in self.operations),
            self.object_offset,
        )
        (fill_setting, fill_object), row_bytes = (of_record.fill for of_record in self.operations), 8 * self.row_words

        def clear(first: int, rows: int) -> None:
            for row in range(first, first + rows * row_bytes, row_bytes):
                clear_setting(row + SETTING_OFFSET)
                clear_object(row + object_offset)

        def fill(row: int, setting: tuple[object, ...], values: tuple[object, ...]) -> None:
            fill_setting(row + SETTING_OFFSET, setting)
            fill_object(row + object_offset, values)

        return clear, fill


@numba.njit(inline="always")
def _ignore(record: Any, argument: Any) -> None:
    """Do nothing, in place of a step that this class does not need."""


@numba.njit(inline="always")
def _arrive(setting: Any, element: int) -> None:
    setting.arrive(element)


@numba.njit(inline="always")
def _seed_and_start(algorithm: Any, given: Any) -> None:
    setting, state, seed = given
    seed_generator(state, seed)
    algorithm.start(setting, generator_at(state))


@numba.njit(inline="always")
def _checked_decision(answer: Any) -> float:
    if answer is None or (answer != 0 and answer != 1):
        raise ValueError("decide must return True or False")
    return 1.0 if answer else 0.0
