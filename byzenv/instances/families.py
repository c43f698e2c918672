"""Draw random greens from a named family, and random matroids on them."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from byzenv.base.arrays import Floats
from byzenv.instances.matroids import Graphic, Laminar, Matroid

# In `mostly-worthless`, one green in this many is valuable, and the others are smaller by this factor.
_GREENS_PER_VALUABLE, _WORTHLESS_DIVISOR = 10, 1e4
# In `few-valuable`, this many greens are valuable, and each is worth about this many times all the others together.
_FEW_VALUABLE, _FEW_VALUABLE_LEAD = 5, 10
# A Pareto shape between 1 and 2 gives a finite mean and an infinite variance.
_PARETO_SHAPE = 1.5
# In `many-scales`, values span this many powers of ten on each side of 1.
_DECADES = 6
# In the laminar matroid a group holds less than its parts together, so that the limits at both levels can bind.
_PARTS_PER_GROUP, _PART_CAPACITY, _GROUP_CAPACITY = 4, 2, 5


def _mostly_worthless(rng: Generator, sizes: Floats) -> Floats:
    """Draw values from 1 to 2, and make all but a tenth of them (at least two) negligible."""
    values = rng.uniform(1, 2, len(sizes))
    values[max(2, len(sizes) // _GREENS_PER_VALUABLE) :] /= _WORTHLESS_DIVISOR
    return values


def _few_valuable(rng: Generator, sizes: Floats) -> Floats:
    """Draw values from 1 to 2, and shrink all but a few so far that together they are worth less than one of those."""
    values = rng.uniform(1, 2, len(sizes))
    values[_FEW_VALUABLE:] /= _FEW_VALUABLE_LEAD * len(sizes)
    return values


def _chu_beasley(rng: Generator, sizes: Floats) -> Floats:
    """Draw values that grow with the item's mean size, as in Chu and Beasley's knapsack benchmarks."""
    mean_size = sizes.mean(axis=1) if sizes.shape[1] else rng.random(len(sizes))
    return mean_size + rng.random(len(sizes)) / 2


_VALUES: dict[str, Callable[[Generator, Floats], Floats]] = {
    "uniform": lambda rng, sizes: rng.random(len(sizes)),
    "exponential": lambda rng, sizes: rng.exponential(size=len(sizes)),
    "heavy-tailed": lambda rng, sizes: 1 + rng.pareto(_PARETO_SHAPE, len(sizes)),
    "many-scales": lambda rng, sizes: 10 ** rng.uniform(-_DECADES, _DECADES, len(sizes)),
    "mostly-worthless": _mostly_worthless,
    "few-valuable": _few_valuable,
    "chu-beasley": _chu_beasley,
    "unit-sizes": lambda rng, sizes: rng.exponential(size=len(sizes)),
}
FAMILIES = tuple(_VALUES)
MATROIDS = ("uniform", "partition", "laminar", "graphic")


def draw_greens(family: str, count: int, d: int, rng: Generator) -> tuple[Floats, Floats]:
    """Return values [count] and sizes [count, d] from a family.

    Sizes are uniform in [0, 1]^d, except that `unit-sizes` has a single size of 1 for each green.
    """
    sizes = np.ones((count, 1)) if family == "unit-sizes" and d else rng.random((count, d))
    return _VALUES[family](rng, sizes), sizes


def draw_matroid(kind: str, count: int, rank: int, rng: Generator) -> Matroid:
    """Return a random matroid of one of the kinds in `MATROIDS`, on `count` greens."""
    # Every part gets a green, so the rank is as asked.
    part = rng.permutation(count) % rank
    if kind == "uniform":
        return Laminar(np.zeros(count, np.int64), np.array([-1]), np.array([rank]))
    if kind == "partition":
        return Laminar(part, np.full(rank, -1), np.ones(rank, np.int64))
    if kind == "laminar":
        # Parts lie in groups, and all groups lie in one set that holds `rank`.
        groups = -(-rank // _PARTS_PER_GROUP)
        parent = np.concatenate([rank + np.arange(rank) // _PARTS_PER_GROUP, np.full(groups, rank + groups), [-1]])
        return Laminar(part, parent, np.repeat([_PART_CAPACITY, _GROUP_CAPACITY, rank], [rank, groups, 1]))
    # Every vertex but the first has an edge to an earlier one, so the graph is connected.
    return Graphic(part + 1, rng.integers(part + 1))
