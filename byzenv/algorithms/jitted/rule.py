"""Runs a user's compiled class inside the engine."""

import weakref

import numpy as np
from numba import types

from byzenv.algorithms.jitted.program import IDLE, STARTING, Program, Source, program_for
from byzenv.algorithms.user import UserRule
from byzenv.base.errors import AlgorithmError, InputError
from byzenv.base.mappings import Arguments
from byzenv.compiled.callbacks import call_compiled
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Heap, Rule, Setting


class Rows:
    """A `Heap` that frees its objects' arrays when it goes."""

    def __init__(self, program: Program, count: int) -> None:
        self.words = np.zeros((count, program.row_words), np.int64)
        self.address, self.row_bytes = self.words.ctypes.data, 8 * program.row_words
        weakref.finalize(self, _free, program, self.words).atexit = False


def _free(program: Program, words: np.ndarray) -> None:
    program.clear(words.ctypes.data, len(words))


class JittedRule(Rule):
    on_start: int
    on_decide: int
    on_price: int
    # The address of the row that every episode starts from.
    first: int

    def __init__(self, setting: Setting, given: object, options: Arguments) -> None:
        self.setting, self.given, self.options = setting, given, options
        self.in_python = UserRule(setting, given, options)
        self.source = Source(self.in_python.objects.create, setting)
        self.program = program = program_for(self.source)
        self.on_start, self.on_decide, self.on_price = program.on_start, program.on_decide, program.on_price
        self.first_row = Rows(program, 1)
        self.first = self.first_row.address
        program.fill(self.first, *program.values(self.source))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return JittedRule, (self.setting, self.given, self.options)

    def start(self, coins: Coins, part: int) -> None:
        call_compiled(self.on_start, (self.heap, self.first, coins.below(1 << 52)))

    def decide(self, item: Item, referee: Referee) -> float:
        size, fits = np.int64(item.size.ctypes.data), referee.allows(item)
        shown = (self.heap, item.position, item.time, item.value, size, len(item.size), fits, item.element)
        return call_compiled(self.on_decide, shown)

    def price(self, item: Item) -> float:
        size = np.int64(item.size.ctypes.data)
        return call_compiled(self.on_price, (self.heap, item.position, item.time, size, len(item.size)))

    def tells_price(self) -> bool:
        return self.on_price != 0

    def checkpoints(self) -> list[float]:
        return self.in_python.checkpoints()

    def item_cost(self, setting: Setting) -> int:
        """In nominal nanoseconds. Arrays and lists cost far more than numbers, and calls into Python more still."""
        containers = sum(isinstance(kind, types.Array | types.List) for kind in self.program.records[1].fields.values())
        return 20 + 30 * min(containers, 4) + 10 * setting.d + 300 * ("is_independent" in self.source.names)

    def new_heap(self, rows: int) -> Rows:
        return Rows(self.program, rows)

    def explained(self, error: Exception, heap: Heap | None) -> Exception:
        assert isinstance(heap, Rows)
        under_way = [int(word) for word in heap.words[:, 0] if word != IDLE]
        if not under_way or isinstance(error, InputError):
            return error
        when = "in start(setting, rng)" if under_way[0] == STARTING else f"on item {under_way[0] - 1}"
        return AlgorithmError(
            f"{self.in_python.objects.name} raised {error!r} {when}, in compiled code; to see the line, run it "
            "without byzenv.jit. There a NumPy number divided by zero only warns"
        )
