"""Scripted attacks on the prophet games. Each returns its variants, as one batch of raises."""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.augmented.raises import Raises
from byzenv.scenarios.moves.raises import HAIR, LEVELS, PACKING_CAPS

# This cap is enough to reach any price that the other attacks' caps leave out.
ANY_PRICE = 1e3


def _during(ends: Ints, amounts: tuple[float, ...], spans: list[tuple[float, float]]) -> Floats:
    """Return a row for each amount and span of time, with that amount in the slots that start within the span."""
    starts = np.append(0, ends[:-1]) / ends[-1]
    return np.array([amount * ((low <= starts) & (starts <= high)) for amount in amounts for low, high in spans])


def _to_price(ends: Ints, caps: Floats) -> Raises:
    return Raises(np.zeros_like(caps), caps, ends)


def _to_level(ends: Ints, levels: Floats) -> Raises:
    return Raises(levels, np.zeros_like(levels), ends)


def hair(ends: Ints) -> Raises:
    """The first slot is raised by almost nothing, which trips any rule that waits for a positive value."""
    return _to_level(ends, _during(ends, (HAIR,), [(0, 0)]))


def bait(ends: Ints) -> Raises:
    """Items are raised to exactly the acceptance price: always, or only while that price is low."""
    # The lowest cap wins a tie, and it bounds the score most tightly.
    return _to_price(ends, _during(ends, (*sorted(PACKING_CAPS), ANY_PRICE), [(0, 1), (0, 0.5), (0, 0)]))


def junk(ends: Ints) -> Raises:
    """Every item is raised to one modest level, which needs no knowledge of the price."""
    return _to_level(ends, _during(ends, LEVELS, [(0, 1), (0, 0.5)]))


def early_burst(ends: Ints) -> Raises:
    """The opening items are raised high, to push learned prices beyond the later items."""
    return _to_level(ends, _during(ends, (1, 1.5, 2, 4), [(0, 0), (0, 0.1), (0, 0.25)]))
