"""Run a user's plain-Python algorithm inside the compiled engine."""

import copy
import dis
import inspect
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.algorithms.snapshots import Snapshots
from byzenv.base.arrays import Floats
from byzenv.base.errors import AlgorithmError, InputError
from byzenv.base.mappings import Arguments
from byzenv.base.pickling import ProcessLocal
from byzenv.base.user_code import place_of
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.state import Callback
from byzenv.games.randomness import SEED_COUNT, Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting

UNUSED_RED = (
    "That item is an unused red: those that an attack does not place arrive last, with value 0 and size 0. Let decide "
    "pass on such an item; or set reds=0, or a limit such as red_items=copies, under which they do not arrive"
)


@dataclass(slots=True)
class ShownItem:
    """A user's `decide` gets this item. `index` counts arrivals from 0, and `fits` says whether a pick would stand."""

    index: int
    time: float
    value: float
    size: list[float]
    fits: bool


class ShownSetting:
    """A user's `start` gets this setting, which holds what the algorithm may know in advance."""

    def __init__(self, setting: Setting) -> None:
        self.n, self.d, self.budget = setting.n, setting.d, setting.budget
        self.rank, self.estimate = setting.rank, setting.estimate
        self.size_scale = list(setting.size_scale) or [1.0] * setting.d
        self._setting = setting
        self._elements: list[int] = []

    def is_independent(self, indices: Sequence[int]) -> bool:
        """Return whether the items with these indices, which must have arrived, are independent in the matroid."""
        if self._setting.matroid is None:
            raise InputError("is_independent is for the matroid game")
        if early := [index for index in indices if not 0 <= index < len(self._elements)]:
            raise InputError(f"item {early[0]} has not arrived, so it cannot be queried")
        return self._setting.matroid.is_independent([self._elements[index] for index in set(indices)])

    @property
    def sizes(self) -> Floats:
        """Return the sizes [n, d] of all items of a prophet game."""
        if self._setting.prophet is None:
            raise InputError("sizes are known in advance only in the prophet games")
        return self._setting.prophet.sizes.copy()

    def sample(self, rng: np.random.Generator) -> Floats:
        """Draw a fresh base value for each of the n items of a prophet game."""
        if self._setting.prophet is None:
            raise InputError("distributions are known only in the prophet games")
        return self._setting.prophet.draw(rng.random((1, self.n)), 0)[0]


class _UserObjects:
    """The engine calls a user's algorithm through this. Each episode gets a fresh object, so nothing carries over."""

    def __init__(self, given: object, options: Arguments, setting: Setting) -> None:
        self.given, self.options, self.setting = given, options, setting
        self.name = given.__name__ if isinstance(given, type) else type(given).__name__
        # Each row of the engine's memory has an object, and the matroid elements of the items that it has seen.
        self.running: dict[int, tuple[Any, list[int]]] = ProcessLocal()

    def create(self) -> Any:
        try:
            return self.given(**self.options) if isinstance(self.given, type) else copy.deepcopy(self.given)
        except Exception as error:
            raise self.failure("when it was created", error) from error

    def failure(self, when: str, error: Exception) -> AlgorithmError:
        """Return the error that says what the user's code raised, when, and on which line."""
        return AlgorithmError(f"{self.name} raised {error!r} {when}{place_of(error, __file__)}")

    def start(self, row: int, seed: int) -> float:
        algorithm, shown = self.create(), ShownSetting(self.setting)
        self.running[row] = algorithm, shown._elements
        try:
            if hasattr(algorithm, "start"):
                algorithm.start(shown, np.random.default_rng(seed))
        except Exception as error:
            raise self.failure("in start(setting, rng)", error) from error
        return 0.0

    def decide(
        self, row: int, index: int, time: float, value: float, size: list[float], fits: bool, element: int
    ) -> float:
        algorithm, elements = self.running[row]
        elements.append(element)
        try:
            answer = algorithm.decide(ShownItem(index, time, value, size, fits))
        except Exception as error:
            failure = self.failure(f"on {_describe(index, time, value)}", error)
            unused = time == 1 and value == 0 and not any(size) and not self.setting.prophet
            raise (AlgorithmError(f"{failure}. {UNUSED_RED}") if unused else failure) from error
        if answer is False or answer is True:
            return answer
        if isinstance(answer, np.bool_ | numbers.Integral) and answer in (0, 1):
            return float(answer)
        raise AlgorithmError(
            f"{self.name} returned {answer!r} on {_describe(index, time, value)}; decide must return True or False"
        )

    def price(self, row: int, index: int, time: float, size: list[float]) -> float:
        try:
            price = float(self.running[row][0].price(ShownItem(index, time, math.nan, size, True)))
        except Exception as error:
            raise self.failure(f"in price on item {index}", error) from error
        if math.isnan(price):
            raise AlgorithmError(f"{self.name} returned NaN as the price of item {index}")
        return price


class _ObjectKeeper:
    """This is the `Keeper` of a user's objects. After one failure it does not try again."""

    def __init__(self, objects: _UserObjects) -> None:
        self.running, self.snapshots, self.able = objects.running, Snapshots(objects.setting), True

    def save(self, slot: int) -> bool:
        self.able = self.able and self.snapshots.save(slot, self.running[0])
        return self.able

    def restore(self, slot: int) -> bool:
        self.running[0] = self.snapshots.restore(slot)
        return True


def _reads_rng(algorithm: object) -> bool:
    """Tell whether the algorithm's `start` may use its generator, which is its only proper source of randomness."""
    if not hasattr(algorithm, "start"):
        return False
    if not (inspect.ismethod(algorithm.start) and inspect.isfunction(algorithm.start.__func__)):
        return True
    code = algorithm.start.__func__.__code__
    if code.co_argcount < len(("self", "setting", "rng")) or {"locals", "vars"} & set(code.co_names):
        return True
    # Newer versions of Python load two variables with one instruction.
    used = (one.argval if isinstance(one.argval, tuple) else (one.argval,) for one in dis.get_instructions(code))
    return any(code.co_varnames[2] in names for names in used)


def _describe(index: int, time: float, value: float) -> str:
    return f"item {index} (time {time:.4g}, value {value:.6g})"


class UserRule(Rule):
    """This rule passes the engine's calls on to a user's Python class or object."""

    interpreted = True
    on_start: Callback
    on_decide: Callback
    on_price: Callback
    priced: bool

    def __init__(self, setting: Setting, given: object, options: Arguments) -> None:
        if not callable(getattr(given, "decide", None)):
            raise InputError(f"the algorithm {given!r} has no method decide(item)")
        if options and not isinstance(given, type):
            raise InputError("options go to a class; an algorithm given as an object is already built")
        self.objects = objects = _UserObjects(given, options, setting)
        self.on_start, self.on_decide, self.on_price = objects.start, objects.decide, objects.price
        self.given, self.options, example = given, options, objects.create()
        self.reads_rng = _reads_rng(example)
        self.priced = callable(getattr(type(example), "price", None))
        try:
            declared = getattr(example, "checkpoints", [])
            times = declared(ShownSetting(setting)) if callable(declared) else declared
            self.declared = [float(time) for time in times]
        except Exception as error:
            raise objects.failure("in checkpoints(setting)", error) from error
        if not all(0 <= time <= 1 for time in self.declared):
            raise AlgorithmError(f"{objects.name} declares checkpoints outside [0, 1]: {self.declared}")

    def start(self, coins: Coins, part: int) -> None:
        call_python(self.on_start, (self.memory_row, coins.below(SEED_COUNT)))

    def decide(self, item: Item, referee: Referee) -> float:
        shown = (self.memory_row, item.position, item.time, item.value, item.size, referee.allows(item), item.element)
        return call_python(self.on_decide, shown)

    def price(self, item: Item) -> float:
        if not self.priced:
            return math.inf
        return call_python(self.on_price, (self.memory_row, item.position, item.time, item.size))

    def tells_price(self) -> bool:
        return self.priced

    def draws_coins(self) -> bool:
        return self.reads_rng

    def new_keeper(self) -> _ObjectKeeper:
        return _ObjectKeeper(self.objects)

    def checkpoints(self) -> list[float]:
        return self.declared
