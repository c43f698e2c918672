"""Integrate a tail probability adaptively, over cells: the intervals between neighbouring edges."""

from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Floats

# A cell is halved until its area is about this precise.
_RELATIVE_ERROR = 1e-8
# A tail computed as 1 - CDF is no more precise than this.
_TAIL_NOISE = 1e-15
_MOST_HALVINGS = 48
# This stops a noisy function from being split without end.
_MOST_OPEN_CELLS = 50_000
# A cell that spans fewer floats than this has no room for the quarter points of its halves.
_LEAST_CELL_FLOATS = 8


def integrate_cells(tail: Callable[[Floats], Floats], edges: Floats, slack: float = 0.0) -> tuple[Floats, Floats]:
    """Halve cells until the tail is a parabola on each; return the new edges and each cell's area.

    The tail may jump at the given edges. A cell may be off by `slack` beyond the relative tolerance.
    The rule looks at both ends of a cell, so it cannot miss a steep drop there.
    """
    left, right = edges[:-1], edges[1:]
    start, middle, end = tail(left), tail((left + right) / 2), tail(np.nextafter(right, left))
    lefts, areas = [], []
    for halvings_left in range(_MOST_HALVINGS, -1, -1):
        width = right - left
        early, late = tail(left + width / 4), tail(right - width / 4)
        # The area comes from Boole's rule. The misfit is 8 times the parabola's miss at the quarter points.
        area = width * (7 * (start + end) + 32 * (early + late) + 12 * middle) / 90
        misfit = np.maximum(
            np.abs(3 * start + 6 * middle - end - 8 * early), np.abs(3 * end + 6 * middle - start - 8 * late)
        )
        split = width * (misfit / 24 - _TAIL_NOISE) > _RELATIVE_ERROR * area + slack
        split &= width > _LEAST_CELL_FLOATS * np.spacing(right)
        if halvings_left == 0 or split.sum() > _MOST_OPEN_CELLS:
            split[:] = False
        lefts.append(left[~split])
        areas.append(area[~split])
        if not split.any():
            break
        centre = (left + right) / 2
        halves = ((left, centre), (centre, right), (start, middle), (early, late), (middle, end))
        left, right, start, middle, end = (np.concatenate([low[split], high[split]]) for low, high in halves)
    starts = np.concatenate(lefts)
    order = np.argsort(starts)
    return np.append(starts[order], edges[-1]), np.concatenate(areas)[order]
