"""Define designers, which turn the adversary's designs into legal instances of a game."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, NamedTuple

from byzenv.base.mappings import Arguments, Document
from byzenv.games.adversary_limits import NO_LIMITS, Limits
from byzenv.games.instance import Instance
from byzenv.games.tiers import MOST_VALUE, Design, Tier

DESIGNED = "designed"
# If the range of values has no upper end that a design could reach, plain tiers lie this far above its lower end.
HEADROOM = 1e6


class Designer(ABC):
    """A designer knows which designs a game of one size allows, and makes instances of them.

    Pass a design through `legal` before giving it to any other method.
    """

    n: int
    # How many items of full size an algorithm can pick.
    picks: int = 1
    # How many options there are for `Tier.pattern` and for `Design.variant`.
    patterns: int = 1
    variants: int = 1
    most_reds: int | None = None
    limits: Limits = NO_LIMITS
    # The values, in units of `scale`, and the spreads that a trainer can choose for a tier, the plainest first.
    values: ClassVar[tuple[float, ...]]
    spreads: tuple[float, ...]
    # Posing a design and building an algorithm on it takes this many nominal seconds.
    cost: float

    @abstractmethod
    def legal(self, design: Design) -> Design:
        """Return the nearest design that fits n, has a positive benchmark, and whose optimum takes whole items."""

    @abstractmethod
    def _corners(self) -> list[Design]:
        """Return the `corners`, with their values in units of `scale`."""

    @abstractmethod
    def laid_out(self, design: Design) -> list[Tier]:
        """Return all the tiers of the instance: the design's own, and any that are added to fill it up."""

    @abstractmethod
    def _instance(self, design: Design, draft: bool) -> Instance:
        """Build the instance of a design. `pose` then adds the design and the note that describes it."""

    @abstractmethod
    def tier_words(self, design: Design, tier: Tier) -> str:
        """Return a phrase for one tier, such as "3 greens worth 0.5 to 1"."""

    @abstractmethod
    def describe(self, design: Design) -> str:
        """Return a phrase for the whole design, which can follow "The instance has"."""

    @property
    def scale(self) -> float:
        """Return the value of the plainest tier: 1, or the top of the range of values if that is limited."""
        low, high = self.limits.values
        return high if high <= MOST_VALUE else max(1.0, HEADROOM * low)

    def corners(self) -> list[Design]:
        """Return extreme designs from which a search can start, the plainest first. They need not be legal."""
        return [
            design._replace(tiers=tuple(tier._replace(value=tier.value * self.scale) for tier in design.tiers))
            for design in self._corners()
        ]

    def in_range(self, value: float) -> float:
        """Return the nearest value that the limits allow."""
        low, high = self.limits.values
        return min(max(value, low), high)

    def bundle(self, tier: Tier) -> int:
        """Return how many of the tier's items form a bundle, which has one value. A tier holds whole bundles."""
        return 1

    def end_values(self, tier: Tier) -> tuple[float, float]:
        """Return the highest values that the first and the last item of a tier can have."""
        return tier.value, tier.value

    def arguments(self, design: Design) -> Arguments:
        """Return the environment arguments with which the design's saved file gives the same instance again."""
        return {}

    def distributions(self, design: Design) -> Document | None:
        """Return the contents of the design's instance file in a prophet game, or None in any other."""
        return None

    def fewest_episodes(self, design: Design) -> int:
        """Return how many episodes a score needs, so that it does not miss the design's rare values."""
        return 1

    def counts(self) -> list[int]:
        """Return the item counts that a trainer can choose for a tier. Any n has as many, so policies carry over."""
        n, picks = self.n, self.picks
        shares = [round(share * n) for share in (1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4, 15 / 16)]
        return [0, *(max(1, count) for count in (1, 2, 4, picks // 4, picks, picks + 1, 2 * picks, 4 * picks, *shares))]

    def ordinary(self) -> Design:
        """Return a legal design with many items of varied value."""
        return self.legal(Design((Tier(self.n // 2, self.scale, 2.0),)))

    def pose(self, design: Design, draft: bool = False) -> Instance:
        """Return the instance of a design.

        A draft is quicker to make, but its benchmark may differ in the last digits from that of the saved file.
        """
        notes = () if draft else (f"the adversary designed the instance: {self.describe(design)}",)
        return replace(self._instance(design, draft), notes=notes, design=design, limits=self.limits)


class Designed(NamedTuple):
    """This pairs a design with the designer that can interpret it."""

    designer: Designer
    design: Design

    def sentence(self) -> str:
        return f"The designed instance has {self.designer.describe(self.design)}."
