"""Define what the engine asks of an algorithm, and what the algorithm may know in advance."""

import copy
import math
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

from byzenv.compiled.state import State
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.instances.matroids import Matroid
from byzenv.instances.prophets.instance import ProphetInstance


@dataclass(frozen=True)
class Setting:
    """A setting holds what an algorithm knows before the first item, such as the n items and d rows of the budget."""

    n: int
    d: int = 0
    budget: float = 1.0
    # How many picks surely fit in packing, and at most fit otherwise.
    rank: int = 1
    estimate: float | None = None
    prophet: ProphetInstance | None = None
    # Only the adapter for users' algorithms touches this, to answer queries about items that have arrived.
    matroid: Matroid | None = None
    # Each row's sizes and budget, times its entry, are in the user's units. Without entries they already are.
    size_scale: tuple[float, ...] = ()


class Heap(Protocol):
    """A heap holds the objects of a user's compiled class, a row for each episode under way. It cannot be copied."""

    address: int
    row_bytes: int


class Keeper(Protocol):
    """A keeper copies the Python objects of the episode in the engine's first row of memory, to and from slots."""

    def save(self, slot: int) -> bool:
        """Return False if the objects cannot be copied."""

    def restore(self, slot: int) -> bool: ...


class Rule(State):
    """A rule is an online algorithm. `__init__` runs once, in Python; each episode starts from a copy of its result."""

    # Whether the algorithm is Python code.
    interpreted: ClassVar[bool] = False
    # Whether it follows all its branches at once over averaged coins, so that such an episode is no single run.
    averages_coins: ClassVar[bool] = False
    # The time for the first t items grows as t to this power.
    time_power: ClassVar[int] = 1
    # This row of the engine's memory holds the episode, which tells it from the others under way.
    memory_row: int
    coins: Coins
    # The address of its row of the `Heap`.
    heap: int

    def start(self, coins: Coins, part: int) -> None:
        """Begin an episode and draw its opening coins. `part` is the index in `part_weights` of the part to play."""

    def decide(self, item: Item, referee: Referee) -> float:
        """Return True to pick and False to pass. Over averaged coins, it may return the chance of a pick."""
        return 0.0

    def skippable_items(self) -> tuple[float, float]:
        """Return (time, value) such that, until that time, items below that value need not be shown.

        The engine may skip such items, so they must be ones that would change nothing.
        """
        return -math.inf, -math.inf

    def price(self, item: Item) -> float:
        """Return the least value at which a prophet item would be accepted. The answer must not reveal a coin."""
        return math.inf

    def tells_price(self) -> bool:
        """Return whether the algorithm defines `price`, so that an adversary can ask for it."""
        return type(self).price is not Rule.price

    def draws_coins(self) -> bool:
        """Return whether the algorithm may use randomness. Every rule that does takes its coins in `start`."""
        return type(self).start is not Rule.start or len(self.part_weights()) > 1

    def part_weights(self) -> list[float]:
        """Return the probability of each part, if the algorithm draws one of several. Averaging plays them all."""
        return [1.0]

    def over_all_coins(self) -> "Rule":
        """Return a twin whose averaged episodes also average the coins that this rule still draws, or else itself.

        Scores and searches use the twin. Environments do not, so that their episodes stay as they were released.
        """
        return self

    def with_fields(self, **fields: object) -> Self:
        twin = copy.copy(self)
        vars(twin).update(fields)
        return twin

    def members(self) -> list["Rule"]:
        """Return the rules that the engine runs, in the order of their parts. Only a `Mixture` has several."""
        return [self]

    def new_heap(self, rows: int) -> Heap | None:
        """Return a heap for this many episodes at once, or None if the algorithm needs none."""
        return None

    def new_keeper(self) -> Keeper | None:
        """Return a keeper, or None if the algorithm has no state in Python."""
        return None

    def explain_error(self, error: Exception, heap: Heap | None) -> Exception:
        """Return the error to show the user in place of one that compiled code has raised."""
        return error

    def checkpoints(self) -> list[float]:
        """Return the times at which the algorithm's behaviour changes."""
        return []
