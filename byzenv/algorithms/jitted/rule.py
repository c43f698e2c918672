"""Runs a user's compiled class inside the engine."""

import weakref

import numpy as np
from numba import types

from byzenv.algorithms.jitted.program import IDLE, ON_UNUSED_RED, STARTING, ClassSnapshot, Program, program_for
from byzenv.algorithms.user import UNUSED_RED, UserRule
from byzenv.base.errors import AlgorithmError, InputError
from byzenv.base.mappings import Arguments
from byzenv.compiled.callbacks import call_compiled
from byzenv.games.randomness import SEED_COUNT, Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Heap, Rule, Setting

# The nominal nanoseconds of an item: for the call, for each row of its size, and for a matroid query through Python.
CALL_COST, ROW_COST, QUERY_COST = 20, 10, 300
# Each array or list field adds to that, but only the first few count, since one item rarely touches them all.
CONTAINER_COST, MOST_COSTED_CONTAINERS = 30, 4


class EpisodeRows:
    """A `Heap` with a row for each running episode. When it is collected, it frees the arrays that the rows hold."""

    def __init__(self, program: Program, count: int) -> None:
        self.words = np.zeros((count, program.row_words), np.int64)
        self.address, self.row_bytes = self.words.ctypes.data, 8 * program.row_words
        weakref.finalize(self, _free, program, self.words).atexit = False


def _free(program: Program, words: np.ndarray) -> None:
    program.clear(words.ctypes.data, len(words))


class JittedRule(Rule):
    """The adapter for a class under `byzenv.jit`. `in_python` runs the same class uncompiled, for comparison."""

    on_start: int
    on_decide: int
    on_price: int
    # The address of the row that every episode starts from.
    first: int

    def __init__(self, setting: Setting, given: object, options: Arguments) -> None:
        self.setting, self.given, self.options = setting, given, options
        self.in_python = UserRule(setting, given, options)
        self.snapshot = ClassSnapshot(self.in_python.objects.create, setting)
        self.program = program = program_for(self.snapshot)
        self.on_start, self.on_decide, self.on_price = program.on_start, program.on_decide, program.on_price
        self.first_row = EpisodeRows(program, 1)
        self.first = self.first_row.address
        program.fill(self.first, *program.fill_arguments(self.snapshot))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickle only the arguments, since addresses of machine code mean nothing in another process."""
        return JittedRule, (self.setting, self.given, self.options)

    def start(self, coins: Coins, part: int) -> None:
        call_compiled(self.on_start, (self.heap, self.first, coins.below(SEED_COUNT)))

    def decide(self, item: Item, referee: Referee) -> float:
        size, fits = np.int64(item.size.ctypes.data), referee.allows(item)
        shown = (self.heap, item.position, item.time, item.value, size, len(item.size), fits, item.element)
        return call_compiled(self.on_decide, shown)

    def price(self, item: Item) -> float:
        size = np.int64(item.size.ctypes.data)
        return call_compiled(self.on_price, (self.heap, item.position, item.time, size, len(item.size)))

    def tells_price(self) -> bool:
        return self.on_price != 0

    def draws_coins(self) -> bool:
        return self.in_python.draws_coins()

    def checkpoints(self) -> list[float]:
        return self.in_python.checkpoints()

    def item_cost(self, setting: Setting) -> int:
        """Estimate the nominal nanoseconds that the class spends on one item."""
        containers = sum(isinstance(kind, types.Array | types.List) for kind in self.program.records[1].fields.values())
        query_cost = QUERY_COST if "is_independent" in self.snapshot.names else 0
        return CALL_COST + CONTAINER_COST * min(containers, MOST_COSTED_CONTAINERS) + ROW_COST * setting.d + query_cost

    def new_heap(self, rows: int) -> EpisodeRows:
        return EpisodeRows(self.program, rows)

    def explain_error(self, error: Exception, heap: Heap | None) -> Exception:
        """Turn an error from compiled code into one that names the class and the item at which it arose."""
        assert isinstance(heap, EpisodeRows)
        under_way = [int(word) for word in heap.words[:, 0] if word != IDLE]
        if not under_way or isinstance(error, InputError):
            return error
        places = {STARTING: "in start(setting, rng)", ON_UNUSED_RED: "on an item of time 1 and value 0"}
        when = places.get(under_way[0], f"on item {under_way[0] - 1}")
        return AlgorithmError(
            f"{self.in_python.objects.name} raised {error!r} {when}, in compiled code; to see the line, run it "
            "without byzenv.jit. There a NumPy number divided by zero only warns"
            + f". {UNUSED_RED}"
            * (under_way[0] == ON_UNUSED_RED)
        )
