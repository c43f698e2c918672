"""List the moves among which a rehearsing adversary chooses in each step. They are the same in all games."""

from enum import IntEnum
from typing import NamedTuple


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
    # Just under the second-best green, or in packing the reference price. Raises go to half the reference price.
    DECOY = 7
    # Above all greens, or far above them.
    HIGH = 8
    HUGE = 9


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
    ALL = 7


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


# An action is an index into this list, and trained policies depend on its order.
STEP_MOVES = (
    StepMove("wait", Worth.WORTHLESS, Count.NONE),
    StepMove("one over the lowest threshold", Worth.OVER_LOWEST, Count.ONE),
    StepMove("one over the middle threshold", Worth.OVER_MIDDLE, Count.ONE),
    StepMove("one over the highest threshold", Worth.OVER_HIGHEST, Count.ONE),
    StepMove("a filling over the middle threshold", Worth.OVER_MIDDLE, Count.FILLING),
    StepMove("a filling over the highest threshold", Worth.OVER_HIGHEST, Count.FILLING),
    StepMove("a short ladder", Worth.LADDER, Count.FEW, shape=Shape.NARROW),
    StepMove("a long ladder", Worth.LADDER, Count.HALF),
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
    StepMove("a refused pile", Worth.REFUSED, Count.QUARTER),
    StepMove("a worthless comb", Worth.WORTHLESS, Count.EVEN, When.COMB),
    StepMove("a worthless pile", Worth.WORTHLESS, Count.HALF),
    StepMove("one decoy", Worth.DECOY, Count.ONE),
    StepMove("a filling of decoys", Worth.DECOY, Count.FILLING),
    StepMove("one high", Worth.HIGH, Count.ONE),
    StepMove("a few high", Worth.HIGH, Count.FEW),
    StepMove("a quarter high", Worth.HIGH, Count.QUARTER),
    StepMove("half high", Worth.HIGH, Count.HALF),
    StepMove("all high", Worth.HIGH, Count.ALL),
    StepMove("one huge", Worth.HUGE, Count.ONE),
    StepMove("a quarter huge", Worth.HUGE, Count.QUARTER),
)
