"""Design instances as tiers of greens. Every item that is not green is the adversary's."""

import math
from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.designs import Designer
from byzenv.games.instance import Instance
from byzenv.games.tiers import MOST_TIERS, Design, Tier, bounded
from byzenv.games.wording import span
from byzenv.instances.greens import Greens

# Greens of this value add nothing to a score, yet rank above worthless items.
JUNK = 1e-9
# A spread that makes greens distinct, and changes little else.
DISTINCT = 1.001


class GreensDesigner(Designer):
    """This designer lays out greens that have only values. Subclasses add sizes, or places in a matroid."""

    values = (1.0, 1 / 2, 1 / 4, 1 / 16, 1 / 256, 1e-5, JUNK, 2.0, 16.0, 1e6)
    spreads = (1.0, DISTINCT, 2.0, 1000.0)
    most_reds: int

    def __init__(self, pose: Callable[..., Instance], n: int, most_reds: int, picks: int) -> None:
        """Take `pose`, the game's function that makes an instance from greens and a number of reds."""
        self._pose, self.n, self.most_reds, self.picks = pose, n, most_reds, picks
        self.cost = 1e-3 + 1e-7 * n
        # The most greens that the tiers may hold.
        self.room = n
        # Tiers with fewer greens than this are filled up with the least valuable ones.
        self.fewest_greens = n - most_reds

    def legal(self, design: Design) -> Design:
        room, tiers = self.room, list[Tier]()
        for tier in design.tiers:
            bundle = self.bundle(tier)
            tier = bounded(tier._replace(items=max(1, tier.items // bundle) * bundle * (tier.items > 0)), room)
            bundles = tier.items // bundle
            if bundles and tier.value and len(tiers) < MOST_TIERS:
                value, least = self.in_range(tier.value), self.in_range(0.0)
                spread = min(tier.spread, value / least if least else math.inf) if bundles > 1 else 1.0
                tiers.append(Tier(bundles * bundle, value, spread, tier.pattern))
                room -= bundles * bundle
        if self.room - room < 2:
            tiers = [Tier(2, tiers[0].value if tiers else self.in_range(self.scale))]
        return design._replace(tiers=tuple(sorted(tiers, key=lambda tier: -tier.value)))

    def _corners(self) -> list[Design]:
        n, tops = self.n, dict.fromkeys((self.picks + 1, 2))
        belows = [(), (Tier(n // 2, JUNK, 1000),), (Tier(n // 8, 1 / 16, 1000),), (Tier(9 * n // 10, JUNK),)]
        designs = [Design((Tier(top, 1.0), *below)) for below in belows for top in tops]
        designs += [
            Design((Tier(n // 2, 1.0, 1000),)),
            Design((Tier(n, 1.0),)),
            Design((Tier(15 * n // 16, 1.0, 1000),)),
        ]
        designs += [Design((Tier(self.picks + 1, 1.0, DISTINCT), *below)) for below in belows[:2]]
        return designs + [Design((Tier(self.picks + 1, scale),)) for scale in (1e-6, 1e6)]

    def laid_out(self, design: Design) -> list[Tier]:
        missing = self.fewest_greens - sum(tier.items for tier in design.tiers)
        return [*design.tiers, *[Tier(missing, self.in_range(0.0))] * (missing > 0)]

    def bundle_values(self, tier: Tier) -> Floats:
        """Return the value of one green in each of the tier's bundles. The values fall geometrically."""
        values = tier.value * tier.spread ** -np.linspace(0, 1, tier.items // self.bundle(tier))
        return np.maximum(values, self.in_range(0.0))

    def green_values(self, tiers: list[Tier]) -> Floats:
        return np.concatenate([np.repeat(self.bundle_values(tier), self.bundle(tier)) for tier in tiers])

    def _instance(self, design: Design, draft: bool) -> Instance:
        values = self.green_values(self.laid_out(design))
        return self._pose(Greens(values, np.zeros((len(values), 0))), self.n - len(values))

    def end_values(self, tier: Tier) -> tuple[float, float]:
        return tier.value, tier.value / tier.spread

    def tier_words(self, design: Design, tier: Tier) -> str:
        worth = span(self.end_values(tier), ".4g")
        return f"{tier.items:,} green{'s' * (tier.items > 1)} worth {worth}"

    def describe(self, design: Design) -> str:
        tiers = self.laid_out(design)
        reds = self.n - sum(tier.items for tier in tiers)
        return "; ".join([*(self.tier_words(design, tier) for tier in tiers), f"{reds:,} red{'s' * (reds != 1)}"])
