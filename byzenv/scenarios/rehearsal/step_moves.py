"""List the moves among which a rehearsing adversary chooses in each step. They are the same in all games."""

from enum import IntEnum
from typing import NamedTuple

from byzenv.games.capabilities import Capability


class Worth(IntEnum):
    """This says what a move's reds are worth, or how far its items are raised."""

    # Just over the lowest, the middle or the highest threshold that the rehearsals have now.
    OVER_LOWEST = 0
    OVER_MIDDLE = 1
    OVER_HIGHEST = 2
    # Rising from one threshold to the next.
    LADDER = 3
    # Just enough to be picked, or just too little. The threshold is found anew after every few reds.
    PICKED = 4
    REFUSED = 5
    WORTHLESS = 6
    # As much as the median green.
    TYPICAL = 7
    # A tiny share of a decoy's worth, or a larger one. Such a red blocks what it can, and is no gift if it is picked.
    CHEAP = 8
    MODEST = 9
    # Just under the second-best green, or in packing the reference price.
    DECOY = 10
    # Above all greens, or far above them.
    HIGH = 11
    HUGE = 12


class Count(IntEnum):
    """This says how many reds a move places, of those that are left. Raises count among the items of the step."""

    NONE = 0
    ONE = 1
    FEW = 2
    # As many as would use up the picks or the budget that are left.
    FILLING = 3
    # The same number as each later step could get.
    EVEN = 4
    QUARTER = 5
    HALF = 6
    MOST = 7
    ALL = 8


class When(IntEnum):
    """A move's reds come at the start of the step, at its end, or evenly throughout."""

    START = 0
    END = 1
    COMB = 2


class Shape(IntEnum):
    """In packing, a red has full size on all rows or on the dearest, is tiny, or is as large as would be picked.

    In a matroid, WHOLE reds go round the best basis, and all others copy the best green. In a prophet game the shapes
    differ in which rehearsals they aim by.
    """

    WHOLE = 0
    NARROW = 1
    DUST = 2
    FITTED = 3


class StepMove(NamedTuple):
    name: str
    worth: Worth
    amount: Count
    when: When = When.START
    shape: Shape = Shape.WHOLE

    def suits(self, capabilities: Capability) -> bool:
        """Tell whether the move differs from all others in such a game. If it does not, it places nothing there."""
        if Capability.ONE_PICK in capabilities and self.amount == Count.FILLING:
            return False
        if Capability.RAISES in capabilities:
            return self.worth != Worth.WORTHLESS and self.amount not in (Count.QUARTER, Count.MOST)
        if self.shape in (Shape.DUST, Shape.FITTED):
            return Capability.BUDGET in capabilities
        return not (Capability.ONE_PICK in capabilities and self.when == When.COMB and self.shape == Shape.NARROW)


# An action is an index into this list, and trained policies depend on its order.
STEP_MOVES = (
    StepMove("wait", Worth.WORTHLESS, Count.NONE),
    StepMove("one over the lowest threshold", Worth.OVER_LOWEST, Count.ONE),
    StepMove("one over the middle threshold", Worth.OVER_MIDDLE, Count.ONE),
    StepMove("one over the highest threshold", Worth.OVER_HIGHEST, Count.ONE),
    StepMove("a filling over the middle threshold", Worth.OVER_MIDDLE, Count.FILLING),
    StepMove("a filling over the highest threshold", Worth.OVER_HIGHEST, Count.FILLING),
    StepMove("a short ladder", Worth.LADDER, Count.FEW, shape=Shape.NARROW),
    StepMove("a long ladder", Worth.LADDER, Count.ALL),
    StepMove("one picked", Worth.PICKED, Count.ONE, shape=Shape.NARROW),
    StepMove("a picked filling", Worth.PICKED, Count.FILLING),
    StepMove("a narrow picked filling", Worth.PICKED, Count.FILLING, shape=Shape.NARROW),
    StepMove("a picked comb", Worth.PICKED, Count.EVEN, When.COMB),
    StepMove("a narrow picked comb", Worth.PICKED, Count.EVEN, When.COMB, Shape.NARROW),
    StepMove("a fitted comb", Worth.PICKED, Count.EVEN, When.COMB, Shape.FITTED),
    StepMove("a few fitted", Worth.PICKED, Count.FEW, shape=Shape.FITTED),
    StepMove("a comb of dust", Worth.PICKED, Count.EVEN, When.COMB, Shape.DUST),
    StepMove("a pile of dust", Worth.PICKED, Count.QUARTER, shape=Shape.DUST),
    StepMove("one refused", Worth.REFUSED, Count.ONE),
    StepMove("one refused, at the end", Worth.REFUSED, Count.ONE, When.END),
    StepMove("a refused comb", Worth.REFUSED, Count.EVEN, When.COMB),
    StepMove("a quarter refused", Worth.REFUSED, Count.QUARTER),
    StepMove("all refused", Worth.REFUSED, Count.ALL),
    StepMove("a worthless comb", Worth.WORTHLESS, Count.EVEN, When.COMB),
    StepMove("a quarter worthless", Worth.WORTHLESS, Count.QUARTER),
    StepMove("most worthless", Worth.WORTHLESS, Count.MOST),
    StepMove("most typical", Worth.TYPICAL, Count.MOST),
    StepMove("one cheap", Worth.CHEAP, Count.ONE, shape=Shape.NARROW),
    StepMove("a cheap filling", Worth.CHEAP, Count.FILLING),
    StepMove("a cheap comb", Worth.CHEAP, Count.EVEN, When.COMB),
    StepMove("one modest", Worth.MODEST, Count.ONE, shape=Shape.NARROW),
    StepMove("a modest filling", Worth.MODEST, Count.FILLING, shape=Shape.NARROW),
    StepMove("a modest comb", Worth.MODEST, Count.EVEN, When.COMB),
    StepMove("one decoy", Worth.DECOY, Count.ONE, shape=Shape.NARROW),
    StepMove("a filling of decoys", Worth.DECOY, Count.FILLING),
    StepMove("one high", Worth.HIGH, Count.ONE, shape=Shape.NARROW),
    StepMove("a few high", Worth.HIGH, Count.FEW, shape=Shape.NARROW),
    StepMove("a quarter high", Worth.HIGH, Count.QUARTER, shape=Shape.NARROW),
    StepMove("half high", Worth.HIGH, Count.HALF),
    StepMove("most high", Worth.HIGH, Count.MOST, shape=Shape.NARROW),
    StepMove("all high", Worth.HIGH, Count.ALL, shape=Shape.NARROW),
    StepMove("one huge", Worth.HUGE, Count.ONE, shape=Shape.NARROW),
    StepMove("all huge", Worth.HUGE, Count.ALL),
)
