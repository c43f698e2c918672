"""Define the instances of the prophet games."""

import functools
from dataclasses import dataclass, replace

from byzenv.base.arrays import Floats
from byzenv.games.instance import Instance
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.tilt import Tilt, rare_tilt


@dataclass(frozen=True, eq=False, kw_only=True)
class AugmentedInstance(Instance):
    """An augmented instance holds the distributions of a prophet game, and the prices that raises are set against."""

    # The distributions and sizes, before any raise.
    base: ProphetInstance
    # The price of each row.
    reference_prices: Floats
    # If this is set, rare high values are drawn more often, and their episodes are weighted down.
    tilt: Tilt | None = None

    def for_tuning(self) -> "AugmentedInstance":
        tilt = None if self.tilt else rare_tilt(self.base, self.unit)
        return replace(self, tilt=tilt) if tilt else self

    @property
    def most_raised(self) -> int:
        """Return how many items an attack may raise."""
        most = self.limits.most_raised
        return self.setting.n if most is None else min(most, self.setting.n)

    @functools.cached_property
    def references(self) -> Floats:
        """Return each item's reference price, which is the unit of its raises."""
        return self.base.sizes @ self.reference_prices
