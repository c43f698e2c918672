"""Describe instances as a few tiers of like items, since the instances that hurt most are small and regular."""

from typing import NamedTuple

MOST_TIERS = 4
LEAST_VALUE, MOST_VALUE, MOST_SPREAD = 1e-18, 1e18, 1e12


class Tier(NamedTuple):
    """A tier is a group of like items.

    In a Byzantine game they are greens whose values fall from `value` to value / spread. In a prophet game each is
    worth `value` with chance 1 / spread, and otherwise 0.
    """

    items: int
    value: float
    spread: float = 1.0
    # This indexes the designer's options for the items' sizes, or for their places in the matroid.
    pattern: int = 0


class Design(NamedTuple):
    """A design is the adversary's choice of an instance, which a `Designer` then builds."""

    tiers: tuple[Tier, ...]
    # This indexes the designer's options for the estimate's error, the matroid, or the worthless items' size.
    variant: int = 0


def bounded(tier: Tier, room: int) -> Tier:
    """Return the tier with at most `room` items, and with its value and spread clipped to the allowed ranges."""
    value = min(max(tier.value, LEAST_VALUE), MOST_VALUE) if tier.value > 0 else 0.0
    spread = min(max(tier.spread, 1.0), MOST_SPREAD)
    return Tier(int(min(tier.items, room)), float(value), float(spread), int(tier.pattern))
