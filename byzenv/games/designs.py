"""Designers, which turn the adversary's designs into legal instances of a game."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

from byzenv.base.mappings import Arguments, Document
from byzenv.games.instance import Instance
from byzenv.games.tiers import Design, Tier

DESIGNED = "designed"


class Designer(ABC):
    """The designs that a game of one size allows. Only legal ones may be passed to its other methods."""

    n: int
    # How many items of full size an algorithm can pick.
    picks: int = 1
    patterns: int = 1
    variants: int = 1
    most_reds: int | None = None
    # Round numbers for each tier, the plainest first.
    values: ClassVar[tuple[float, ...]]
    spreads: tuple[float, ...]
    # Nominal seconds for posing a design and building an algorithm on it.
    cost: float

    @abstractmethod
    def legal(self, design: Design) -> Design:
        """The nearest design that fits n, has a positive benchmark, and whose optimum takes whole items."""

    @abstractmethod
    def corners(self) -> list[Design]:
        """Extreme designs, the plainest first. They need not be legal."""

    @abstractmethod
    def laid_out(self, design: Design) -> list[Tier]:
        """Its tiers, and whatever fills them up."""

    @abstractmethod
    def _instance(self, design: Design, draft: bool) -> Instance: ...

    @abstractmethod
    def tier_words(self, design: Design, tier: Tier) -> str: ...

    @abstractmethod
    def describe(self, design: Design) -> str: ...

    def value_range(self, tier: Tier) -> tuple[float, float]:
        """Of its first and its last item, at their best."""
        return tier.value, tier.value

    def arguments(self, design: Design) -> Arguments:
        """Those that make its saved file the same instance again."""
        return {}

    def distributions(self, design: Design) -> Document | None:
        """The file of a prophet instance."""
        return None

    def fewest_episodes(self, design: Design) -> int:
        """A score from fewer could miss its rare values."""
        return 1

    def counts(self) -> list[int]:
        """Round numbers of items. There are as many for any n, so that a policy carries over."""
        n, picks = self.n, self.picks
        shares = [round(share * n) for share in (1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4, 15 / 16)]
        return [0, *(max(1, count) for count in (1, 2, 4, picks // 4, picks, picks + 1, 2 * picks, 4 * picks, *shares))]

    def ordinary(self) -> Design:
        """One with many items of varied value."""
        return self.legal(Design((Tier(self.n // 2, 1.0, 2.0),)))

    def pose(self, design: Design, draft: bool = False) -> Instance:
        """A draft is quicker to make. Its benchmark may differ in the last digits from that of the saved file."""
        notes = () if draft else (f"the adversary designed the instance: {self.describe(design)}",)
        return replace(self._instance(design, draft), notes=notes, design=design)


class Designed(NamedTuple):
    designer: Designer
    design: Design

    def sentence(self) -> str:
        return f"The designed instance has {self.designer.describe(self.design)}."
