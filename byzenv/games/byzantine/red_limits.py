"""Turn the red that an attack asks for into the nearest one that the limits allow, in compiled code.

A time or a value is clipped to its range. Where reds must be copies, the size that is asked for chooses a shelf of
greens of about that size. The red copies the densest green on the shelf that is no denser than was asked for, or else
the least dense. So a higher value never gives a cheaper copy, and a search for a threshold works as it does without
limits. An allowed red always stays as it is.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError
from byzenv.compiled.jit import jit, lean, subroutine
from byzenv.games.adversary_limits import Limits
from byzenv.instances.greens import Greens

LOW, HIGH, START, END = range(4)
# Sizes are told apart by their largest entry, in so many steps of a factor √2 from 1 down; by its row, modulo so many;
# and by how evenly they load the other rows, in so many steps.
SIZE_STEPS, SHELF_ROWS, BREADTHS = 40, 8, 4
SHELF_SHAPE = (SHELF_ROWS, SIZE_STEPS, BREADTHS)
# Between shelves, another row and a step of breadth count as so many steps of size.
ROW_DISTANCE, BREADTH_DISTANCE = 3, 2
# A shelf with fewer different greens than this borrows from its neighbours, so that it offers a choice of densities.
FEWEST_ON_A_SHELF = 24
# An item of no size counts as this large, which keeps its density finite.
LEAST_SIZE = 1e-100


class RedLimits(NamedTuple):
    """These are the limits on reds as the engine takes them. An array is empty where there is no such limit."""

    # The entries are LOW, HIGH, START and END.
    bounds: Floats
    # Shelf s is the rows from shelves[s, 0] to before shelves[s, 1] of `copies`.
    shelves: Ints
    # Each row is a green's density, its value and its sizes. On a shelf they are in lexicographic order.
    copies: Floats


@lean
def _density(value: float, size: Floats) -> float:
    total = LEAST_SIZE
    for entry in size:
        total += entry
    return value / total


@lean
def _shelf_of(size: Floats) -> int:
    row, largest, total = 0, LEAST_SIZE, 0.0
    for other in range(len(size)):
        total += size[other]
        if size[other] > largest:
            row, largest = other, size[other]
    step = min(max(int(-2 * math.log2(largest)), 0), SIZE_STEPS - 1)
    breadth = int((BREADTHS - 1) * max(total / largest - 1, 0) / max(len(size) - 1, 1) + 0.5)
    return (row % SHELF_ROWS * SIZE_STEPS + step) * BREADTHS + breadth


@lean
def _is_above(copy: Floats, density: float, value: float, size: Floats) -> bool:
    """Tell whether a row of the copies comes after this red in lexicographic order."""
    if copy[0] != density:
        return bool(copy[0] > density)
    if copy[1] != value:
        return bool(copy[1] > value)
    for row in range(len(size)):
        if copy[2 + row] != size[row]:
            return bool(copy[2 + row] > size[row])
    return False


@subroutine
def _nearest_copy(shelves: Ints, copies: Floats, value: float, size: Floats) -> int:
    shelf, density = _shelf_of(size), _density(value, size)
    low, high = shelves[shelf, 0], shelves[shelf, 1]
    while high - low > 1:
        middle = (low + high) // 2
        if _is_above(copies[middle], density, value, size):
            high = middle
        else:
            low = middle
    return low


@lean
def allowed_red(limits: RedLimits, time: float, value: float, size: Floats) -> tuple[float, float, Floats]:
    """Return the time, value and size of the red that arrives in place of this one. Some limit must be set."""
    time = min(max(time, limits.bounds[START]), limits.bounds[END])
    if not len(limits.copies):
        return time, min(max(value, limits.bounds[LOW]), limits.bounds[HIGH]), size
    copy = limits.copies[_nearest_copy(limits.shelves, limits.copies, value, size)]
    return time, copy[1], copy[2:]


# A lean helper returns its array without counting the reference, so its caller must not count either.
@functools.partial(jit, allocates=False)
def make_allowed(limits: RedLimits, times: Floats, values: Floats, sizes: Floats) -> None:
    """Replace each of these reds, in place, by the one that would arrive."""
    for red in range(len(times)):
        times[red], values[red], size = allowed_red(limits, times[red], values[red], sizes[red])
        for row in range(len(size)):
            sizes[red, row] = size[row]


@jit
def _classify(copies: Floats, shelves: Ints) -> None:
    """Fill in each green's density and its own shelf."""
    for green in range(len(copies)):
        copies[green, 0], shelves[green] = _density(copies[green, 1], copies[green, 2:]), _shelf_of(copies[green, 2:])


def red_limits(limits: Limits, greens: Greens) -> RedLimits:
    """Return the limits on the reds of an instance with these greens."""
    bounds = np.array([*limits.values, *limits.times] if limits else [], float)
    if not limits.copies:
        return RedLimits(bounds, np.zeros((0, 2), np.int64), np.zeros((0, 2)))
    in_range = (bounds[LOW] <= greens.values) & (greens.values <= bounds[HIGH])
    if not in_range.any():
        raise InputError(f"no green lies within {limits.words('value_range')}, so no red could be a copy; widen it")
    copies = np.ascontiguousarray(np.column_stack([greens.values, greens.values, greens.sizes])[in_range])
    _classify(copies, own := np.empty(len(copies), np.int64))
    order = np.lexsort(copies.T[::-1])
    distinct = order[np.append(True, np.diff(copies[order], axis=0).any(axis=1))]
    shelves, rows = _stocked_shelves(own[distinct])
    return RedLimits(bounds, shelves, copies[distinct[rows]])


def _stocked_shelves(own: Ints) -> tuple[Ints, Ints]:
    """Return where each shelf starts and ends, and the indices of their greens. An empty shelf is the nearest other."""
    by_shelf = own.argsort(kind="stable")
    filled, firsts = np.unique(own[by_shelf], return_index=True)
    members = np.split(by_shelf, firsts[1:])
    places = np.indices(SHELF_SHAPE).reshape(len(SHELF_SHAPE), -1)
    rows, steps, breadths = np.abs(places[:, :, None] - places[:, None, filled])
    distances = ROW_DISTANCE * (rows > 0) + steps + BREADTH_DISTANCE * breadths
    stocks = []
    for shelf in filled:
        stock, *neighbours = (members[index] for index in distances[shelf].argsort(kind="stable"))
        for theirs in neighbours:
            if len(stock) >= FEWEST_ON_A_SHELF:
                break
            stock = np.union1d(stock, theirs[np.linspace(0, len(theirs) - 1, FEWEST_ON_A_SHELF).astype(np.int64)])
        stocks.append(stock)
    ends = np.cumsum([0, *map(len, stocks)])
    return np.column_stack([ends[:-1], ends[1:]])[distances.argmin(axis=1)], np.concatenate(stocks)
