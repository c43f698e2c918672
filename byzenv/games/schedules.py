"""Define what plans of reds and schedules of raises have in common."""

from collections.abc import Sequence
from typing import Protocol, Self, TypeVar

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.base.mappings import Document
from byzenv.games.instance import Instance


class Schedules(Protocol):
    """Schedules are a batch of attacks fixed in advance, with a row for each attack and a column for each part.

    A part is a burst of reds, or a slot of items to raise. Methods that speak of one attack mean the first row.
    """

    @classmethod
    def unattacked(cls, instance: Instance) -> Self:
        """Return a batch of one attack that does nothing."""

    @classmethod
    def read(cls, document: Document, instance: Instance, where: str) -> tuple[Self, list[str]]:
        """Return the attack in a file that was saved or that a user wrote, and notes. It must keep to the limits."""

    @staticmethod
    def key() -> str:
        """Return the key under which a file lists the parts."""

    @staticmethod
    def file_name() -> str: ...

    @property
    def attacks(self) -> int:
        """Return the number of attacks in the batch."""

    @property
    def parts(self) -> int:
        """Return the number of parts in each attack."""

    def rows(self, which: Ints | list[int]) -> Self:
        """Return a copy of the attacks in these rows."""

    def numbers(self) -> Floats:
        """Return all the numbers of each attack as one row, so that attacks can be compared."""

    def scale(self, row: int, parts: slice, factor: float) -> None:
        """Multiply the values of some parts of one attack by `factor`, in place."""

    def starved(self) -> Bools:
        """Return which parts got no reds. Such a part may get some if an earlier one shrinks."""

    def amounts(self) -> Ints:
        """Return how much each part does, in units that shrinking can remove: its reds, or 1 if it raises."""

    def with_amounts(self, amounts: Ints) -> Self:
        """Return a copy of the attack for each row of `amounts`, with its parts cut down to those amounts."""

    def lowered(self, instance: Instance, power: float) -> Self:
        """Return a copy whose high values are lower, but keep their order.

        A value of x > 1 times the best green, or the reference price, becomes x ** power times it.
        """

    def within_limits(self, instance: Instance) -> Self:
        """Return the attack as the engine plays it under the instance's limits, so that it can be saved and shown."""

    def needs_price(self) -> bool:
        """Return whether some part follows the algorithm's `price`."""

    def highest_score(self, instance: Instance) -> float:
        """Return an upper bound on the score of any episode against the attack. It may be infinite."""

    def describe(self, instance: Instance, checkpoints: Sequence[float]) -> str:
        """Return a sentence that tells a person what the attack does."""

    def stored(self, instance: Instance) -> tuple[Document, list[Document]]:
        """Return what a file holds: what the attack was made for, and its parts in the user's units."""


Scheduled = TypeVar("Scheduled", bound=Schedules)
