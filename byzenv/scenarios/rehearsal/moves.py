"""Define relative moves, and work out when and how high their reds or raises come."""

import functools
import math
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from byzenv.base.arrays import Floats

# A move keeps this far from a checkpoint, which probing finds to within half of it.
CLEARANCE = 4e-10
# A move has about so many bursts at most. If it has more reds, several in a row get the same value.
MOST_BURSTS = 4096
# These rehearsals show a threshold with and without each of the two best greens.
USUAL_REHEARSALS = 4
# A move with the first share aims at the lowest threshold of any rehearsal. With the second, each of a volley's k last
# steps aims at 1/k of the picks that are still to be had, so that a short ladder reaches the highest too.
LOWEST_SHARE, CLIMBING = 1e-6, 0.0
# A red of this level or lower is worth exactly 0. No level is higher than its opposite, which keeps values finite.
WORTHLESS_LEVEL = -200.0
# These fields of a move are curves.
CURVES = ("amount", "level", "rise")
# The terms of a curve are its mean, its slope and two bends.
CURVE_TERMS = 4
# The logarithm of a count is cut off here, which is far above any n.
LARGEST_LOG_COUNT = 25.0
# A table of volleys has these columns. The last two are logarithms.
TIME, COUNT, LEVEL, RISE = range(4)

# A curve gives a logarithm for each volley of a move. It is a Chebyshev series from the first volley to the last.
Curve = tuple[float, ...]


def flat(logarithm: float, slope: float = 0.0) -> Curve:
    """Return the curve that runs straight from `logarithm - slope` to `logarithm + slope`."""
    return (float(logarithm), float(slope), *[0.0] * (CURVE_TERMS - 2))


def inner_times(times: Sequence[float]) -> tuple[float, ...]:
    """Return the different times that lie strictly between 0 and 1, ascending."""
    return tuple(sorted({time for time in times if CLEARANCE < time < 1 - CLEARANCE}))


class Timing(IntEnum):
    """A move fires evenly from its start to its end, or else at each checkpoint between them."""

    EVENLY = 0
    AFTER_CHECKPOINTS = 1
    BEFORE_CHECKPOINTS = 2


class Aim(IntEnum):
    """A value is as stated, or else it follows the algorithm's threshold, from red to red."""

    STATED = 0
    # Just enough to be picked. The stated value is its limit. If that is not enough, the red stays unused.
    OVER = 1
    # Just too little to be picked. The stated value serves only where nothing would be picked.
    UNDER = 2


class Move(NamedTuple):
    """A move fires volleys. A volley is some reds at one time, or some successive items that are raised.

    For example, `Move(Timing.AFTER_CHECKPOINTS, 0, 1, amount=flat(log(5)), aim=Aim.OVER)` places five reds after every
    checkpoint, each worth just enough to be picked, and none worth as much as the second-best green.

    Attributes:
        timing: How the volleys are placed between the times `start` and `end`.
        volleys: Their number, if they are placed evenly.
        amount: The number of reds or items in a volley.
        level: A volley's highest value. Its unit is just under the second-best green; or in packing the red's cost at
            the reference prices; or in a prophet game the item's reference price.
        rise: The ratio of a volley's last value to its first.
        steps: The most different values in a volley.
        aim: Whether the values follow the algorithm's thresholds. Each is found after all earlier reds are placed.
        rehearsals: In how many rehearsals the thresholds are found.
        share: The threshold is the least value that gets this share of the picks that the limit gets. So a tiny share
            aims at the lowest threshold in any rehearsal, and 1 at the highest.
        margin: The logarithm of the factor by which a value keeps away from the threshold.
        rows: In packing, how much of each row a red of full size uses.
        size: In packing, the size of a red, of which 1 is full. In prophet packing, the share of the items that are
            raised: those that use `rows` most for their price.
        shrinks: In packing, whether an aimed red first shrinks to the largest size that would be picked.
        target: In a matroid, the index of the place that the reds copy, among the instance's `targets`.
        spreads: In a matroid, whether successive reds go round the best basis's valuable places instead. In prophet
            packing, whether all items are raised to the same value, whatever their sizes.
    """

    timing: Timing = Timing.EVENLY
    start: float = 0.0
    end: float = 0.0
    volleys: int = 1
    amount: Curve = flat(0)
    level: Curve = flat(0)
    rise: Curve = flat(0)
    steps: int = MOST_BURSTS
    aim: Aim = Aim.STATED
    rehearsals: int = USUAL_REHEARSALS
    share: float = LOWEST_SHARE
    margin: float = 0.0
    rows: tuple[float, ...] = ()
    size: float = 1.0
    shrinks: bool = False
    target: int = 0
    spreads: bool = False


def with_field(move: Move, name: str, value: Any) -> Move:
    return move._replace(**{name: value})


def shifted(move: Move, curve: str, step: float, term: int = 0) -> Move:
    """Return the move with `step` added to one term of one of its curves."""
    terms = getattr(move, curve)
    return with_field(move, curve, (*terms[:term], terms[term] + step, *terms[term + 1 :]))


def resized(move: Move, new: int, old: int) -> Move:
    """Return the move with its amounts multiplied by new / old."""
    return shifted(move, "amount", math.log(max(new, 1) / max(old, 1)))


def reaching(move: Move, step: float) -> Move:
    """Return the move with its ramp's top higher by this logarithm, and its foot where it was."""
    return shifted(shifted(move, "level", step), "rise", step)


class Volleys(NamedTuple):
    """This holds what a move asks for: a row for each volley in `table`, and the sum of their counts, rounded."""

    table: Floats
    total: int

    @property
    def number(self) -> int:
        return len(self.table)


@functools.lru_cache(maxsize=1024)
def volleys_of(move: Move, checkpoints: tuple[float, ...]) -> Volleys:
    """Return the volleys of a move. `checkpoints` are ascending, and lie strictly between 0 and 1."""
    times = _times(move.timing, move.start, move.end, move.volleys, checkpoints)
    table = _chebyshev(len(times)) @ np.array([move.amount, move.amount, move.level, move.rise]).T
    table[:, TIME], table[:, COUNT] = times, np.exp(np.minimum(table[:, COUNT], LARGEST_LOG_COUNT))
    return Volleys(table, round(table[:, COUNT].sum()))


@functools.lru_cache(maxsize=256)
def _times(timing: Timing, start: float, end: float, volleys: int, checkpoints: tuple[float, ...]) -> Floats:
    if timing == Timing.EVENLY:
        return np.linspace(start, end, volleys)
    marks = np.array([0.0, *checkpoints] if timing == Timing.AFTER_CHECKPOINTS else [*checkpoints, 1.0])
    marks = marks[(start <= marks) & (marks <= end)]
    return marks + CLEARANCE * ((marks > 0) if timing == Timing.AFTER_CHECKPOINTS else -1 * (marks < 1))


def part_of(move: Move, volleys: Volleys, first: int, last: int) -> Move:
    """Return the move that fires only these of a move's volleys, with the same counts and values."""
    some, reach = slice(first, last + 1), 0 if move.timing == Timing.EVENLY else 2 * CLEARANCE
    logarithms = np.array([np.log(volleys.table[:, COUNT]), *volleys.table.T[LEVEL:]])[:, some]
    terms, curves = min(CURVE_TERMS, last + 1 - first), np.zeros((len(logarithms), CURVE_TERMS))
    curves[:, :terms] = np.linalg.lstsq(_chebyshev(last + 1 - first)[:, :terms], logarithms.T)[0].T
    count, level, rise = map(tuple, curves.round(12).tolist())
    start, end = max(float(volleys.table[first, TIME]) - reach, 0.0), min(float(volleys.table[last, TIME]) + reach, 1.0)
    return move._replace(start=start, end=end, volleys=last + 1 - first, amount=count, level=level, rise=rise)


@functools.lru_cache(maxsize=256)
def _chebyshev(volleys: int) -> Floats:
    """Return the terms of a curve at each of so many volleys. A single volley has only the first."""
    if volleys == 1:
        return np.eye(1, CURVE_TERMS)
    return np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, volleys), CURVE_TERMS - 1).astype(float)
