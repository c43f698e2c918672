"""What plans of reds and schedules of raises have in common."""

from collections.abc import Sequence
from typing import Protocol, Self, TypeVar

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.base.mappings import Document
from byzenv.games.instance import Instance


class Schedules(Protocol):
    """A batch of attacks that are fixed in advance: a row for each, and a column for each of its parts.

    Methods that speak of one attack mean the first row.
    """

    @classmethod
    def unattacked(cls, instance: Instance) -> Self: ...

    @classmethod
    def read(cls, document: Document, instance: Instance, where: str) -> tuple[Self, list[str]]:
        """From what `stored` gave or a user wrote, with notes for the user."""

    @staticmethod
    def key() -> str:
        """The key under which a file lists the parts."""

    @staticmethod
    def file_name() -> str: ...

    @property
    def attacks(self) -> int: ...

    @property
    def parts(self) -> int: ...

    def rows(self, which: Ints | list[int]) -> Self:
        """A copy."""

    def numbers(self) -> Floats:
        """Everything about each attack, as one row."""

    def scale(self, row: int, parts: slice, factor: float) -> None:
        """Multiply the values of some parts."""

    def starved(self) -> Bools:
        """The parts for which nothing was left, and which would come alive if an earlier one shrank."""

    def amounts(self) -> Ints:
        """How much each part does, in whole units that shrinking can take away."""

    def with_amounts(self, amounts: Ints) -> Self:
        """A copy of the attack for each row of smaller amounts."""

    def lowered(self, instance: Instance, power: float) -> Self:
        """A copy whose values above the ordinary keep their order, but exceed it only by a power of what they did."""

    def needs_price(self) -> bool:
        """Whether some part follows the algorithm's `price`."""

    def highest_score(self, instance: Instance) -> float:
        """No episode against the attack can score more. It may be infinite."""

    def describe(self, instance: Instance, checkpoints: Sequence[float]) -> str: ...

    def stored(self, instance: Instance) -> tuple[Document, list[Document]]:
        """What the attack was made for, and its parts, in the user's units."""


Scheduled = TypeVar("Scheduled", bound=Schedules)
