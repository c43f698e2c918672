"""Divide time into the slots in which the adversary acts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, real_number, whole_number
from byzenv.base.limits import MOST_STEPS
from byzenv.games.adversary_limits import Range

# This many equal slots are the default where there are no checkpoints to follow.
UNDECLARED_SLOTS = 32
# Slots that follow checkpoints are split or merged to keep their number in this range.
FEWEST_SLOTS = 8
MOST_SLOTS = 64
# Reds keep this far from a checkpoint, so it does not matter which side of it the algorithm counts as closed.
CLEARANCE = 1e-12


class Timing(NamedTuple):
    """A timing holds the algorithm's checkpoints, and the arguments `slots` and `per_slot` as the user gave them."""

    checkpoints: list[float]
    slots: object
    per_slot: object
    # Whether each step is played before the next is chosen.
    live: bool = False


@dataclass(frozen=True)
class Slots:
    """Slots divide time: slot s runs from edges[s] to edges[s + 1], and has `per_slot` steps from start to end.

    All steps lie within the `window` in which reds may arrive.
    """

    edges: Floats
    per_slot: int
    window: Range = (0.0, 1.0)

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def starts(self) -> Floats:
        return np.append(0.0, self.edges[1:-1] + CLEARANCE).clip(*self.window)

    @property
    def ends(self) -> Floats:
        return np.append(self.edges[1:-1] - CLEARANCE, 1.0).clip(*self.window)

    def times(self) -> Floats:
        """Return the time of every step, in order."""
        return np.linspace(self.starts, self.ends, self.per_slot, axis=1).ravel()


def time_slots(
    checkpoints: list[float], window: Range, slots: object = None, per_slot: object = 2, most: int = MOST_SLOTS
) -> Slots:
    """Return the slots of a Byzantine game whose reds may arrive within `window`.

    `slots` is a number of equal slots, a list of the times between slots, or None to follow the checkpoints.
    """
    per_slot = whole_number("per_slot", per_slot, 1, MOST_STEPS)
    checkpoints = [time for time in checkpoints if window[0] <= time <= window[1]]
    if isinstance(slots, list | tuple | np.ndarray):
        edges = _edges([real_number("each time in slots", time, 0, 1) for time in slots])
    elif slots is not None or not checkpoints:
        count = UNDECLARED_SLOTS if slots is None else whole_number("slots", slots, 1, MOST_STEPS)
        edges = np.concatenate([[0.0], np.linspace(*window, count + 1)[1:-1], [1.0]])
    else:
        edges = _edges(checkpoints)
        if len(edges) - 1 < FEWEST_SLOTS:
            edges = _edges([*checkpoints, *np.linspace(*window, FEWEST_SLOTS + 1)[1:-1]])
        edges = np.append(edges[: -1 : -(-(len(edges) - 1) // most)], 1.0)
    if (len(edges) - 1) * per_slot > MOST_STEPS:
        raise InputError(f"slots times per_slot is {(len(edges) - 1) * per_slot:,}; the limit is {MOST_STEPS:,}")
    return Slots(edges, per_slot, window)


def _edges(times: list[float]) -> Floats:
    """Return 0, the sorted times and 1, without any time so near another edge that no red fits between them."""
    inner = np.unique([time for time in times if 4 * CLEARANCE < time < 1 - 4 * CLEARANCE])
    return np.concatenate([[0.0], inner[np.diff(inner, prepend=0.0) > 4 * CLEARANCE], [1.0]])


def item_slots(n: int, slots: object = None) -> Ints:
    """Return the position at which each slot of a prophet game ends. By default, a few items get a slot each."""
    usual = n if n <= MOST_SLOTS else UNDECLARED_SLOTS
    count = usual if slots is None else whole_number("slots", slots, 1, min(n, MOST_STEPS))
    return np.arange(1, count + 1) * n // count
