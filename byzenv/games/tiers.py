"""A design describes an instance as a few tiers of like items, since those that hurt are small and regular."""

from typing import NamedTuple

MOST_TIERS = 4
LEAST_VALUE, MOST_VALUE, MOST_SPREAD = 1e-18, 1e18, 1e12


class Tier(NamedTuple):
    """Greens whose values fall from `value` to value / spread, or items worth `value` once in `spread` draws."""

    items: int
    value: float
    spread: float = 1.0
    # The designer's number for their sizes, or their places in the matroid.
    pattern: int = 0


class Design(NamedTuple):
    tiers: tuple[Tier, ...]
    # The designer's number for what holds throughout: the estimate's error, the matroid, or the worthless items' size.
    variant: int = 0


def bounded(tier: Tier, room: int) -> Tier:
    value = min(max(tier.value, LEAST_VALUE), MOST_VALUE) if tier.value > 0 else 0.0
    spread = min(max(tier.spread, 1.0), MOST_SPREAD)
    return Tier(int(min(tier.items, room)), float(value), float(spread), int(tier.pattern))
