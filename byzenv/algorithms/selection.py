"""Finds order statistics in place, for compiled algorithms, which may not allocate."""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.jit import lean


@lean
def move_to_front(values: Floats, first: int, end: int, above: float, up_to: float) -> int:
    """Move the entries of values[first:end] that lie in (above, up_to] to its front, and return their end index."""
    # Unsigned indices skip the check for negative ones, and always swapping avoids an unpredictable branch.
    stop = np.uint64(first)
    for i in range(first, end):
        value = values[np.uint64(i)]
        values[np.uint64(i)], values[stop] = values[stop], value
        stop += np.uint64((value > above) & (value <= up_to))
    return int(np.int64(stop))


@lean
def kth_smallest(values: Floats, count: int, rank: int) -> float:
    """Return the entry that would have index `rank` if values[:count] were ascending. This reorders the entries."""
    first, end = 0, count
    while end - first > 1:
        pivot = values[(first + end) // 2]
        split = move_to_front(values, first, end, -math.inf, pivot)
        if split == end:
            # Nothing is above the pivot: set its copies aside, or ties would never shrink the range.
            split = move_to_front(values, first, end, -math.inf, math.nextafter(pivot, -math.inf))
            if rank >= split:
                return pivot
        if rank < split:
            end = split
        else:
            first = split
    return values[first]
