"""What the engine asks of an algorithm, and what the algorithm may know in advance."""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

from byzenv.compiled.state import State
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.instances.matroids import Matroid
from byzenv.instances.prophets.instance import ProphetInstance


@dataclass(frozen=True)
class Setting:
    n: int
    d: int = 0
    budget: float = 1.0
    # How many picks surely fit in packing, and at most fit otherwise.
    rank: int = 1
    estimate: float | None = None
    prophet: ProphetInstance | None = None
    # Only the adapter for users' algorithms touches this, to answer queries about items that have arrived.
    matroid: Matroid | None = None


class Heap(Protocol):
    """Memory for the episodes under way that is not packed, and cannot be copied."""

    address: int
    row_bytes: int


class Rule(State):
    """An online algorithm. `__init__` runs once, in Python; every episode starts from a copy of its result."""

    # Whether the algorithm is Python code.
    interpreted: ClassVar[bool] = False
    # Whether it follows all its branches at once over averaged coins, so that such an episode is no single run.
    averages_coins: ClassVar[bool] = False
    # The time for the first t items grows as t to this power.
    time_power: ClassVar[int] = 1
    # Which of the episodes under way this is.
    memory_row: int
    coins: Coins
    # The address of its row of the `Heap`.
    heap: int

    def start(self, coins: Coins, part: int) -> None:
        """Draw the opening coins. `part` indexes `part_weights`."""

    def decide(self, item: Item, referee: Referee) -> float:
        """True to pick and False to pass. Over averaged coins, the chance that this is the only pick."""
        return 0.0

    def skippable_items(self) -> tuple[float, float]:
        """A time and a value: until then, items below it would change nothing, and need not be shown."""
        return -math.inf, -math.inf

    def price(self, item: Item) -> float:
        """In prophet games, the least value that would be accepted. It must not reveal a coin."""
        return math.inf

    def tells_price(self) -> bool:
        return type(self).price is not Rule.price

    def part_weights(self) -> list[float]:
        """For a mixture of whole algorithms, the probability of each. Averaging runs them all."""
        return [1.0]

    def members(self) -> list["Rule"]:
        """The algorithms that play its parts, in their order."""
        return [self]

    def new_heap(self, rows: int) -> Heap | None:
        return None

    def explain_error(self, error: Exception, heap: Heap | None) -> Exception:
        """What to tell the user of an error that compiled code has raised."""
        return error

    def checkpoints(self) -> list[float]:
        """The times at which behaviour changes."""
        return []
