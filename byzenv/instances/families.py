"""Named, seeded families of greens, and of matroids on them."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from byzenv.base.arrays import Floats
from byzenv.instances.matroids import Graphic, Laminar, Matroid


def _mostly_worthless(rng: Generator, sizes: Floats) -> Floats:
    values = rng.uniform(1, 2, len(sizes))
    values[max(2, len(sizes) // 10) :] /= 1e4
    return values


def _few_valuable(rng: Generator, sizes: Floats) -> Floats:
    values = rng.uniform(1, 2, len(sizes))
    values[5:] /= 10 * len(sizes)
    return values


def _chu_beasley(rng: Generator, sizes: Floats) -> Floats:
    mean_size = sizes.mean(axis=1) if sizes.shape[1] else rng.random(len(sizes))
    return mean_size + rng.random(len(sizes)) / 2


_VALUES: dict[str, Callable[[Generator, Floats], Floats]] = {
    "uniform": lambda rng, sizes: rng.random(len(sizes)),
    "exponential": lambda rng, sizes: rng.exponential(size=len(sizes)),
    "heavy-tailed": lambda rng, sizes: 1 + rng.pareto(1.5, len(sizes)),
    "many-scales": lambda rng, sizes: 10 ** rng.uniform(-6, 6, len(sizes)),
    "mostly-worthless": _mostly_worthless,
    "few-valuable": _few_valuable,
    "chu-beasley": _chu_beasley,
    "unit-sizes": lambda rng, sizes: rng.exponential(size=len(sizes)),
}
FAMILIES = tuple(_VALUES)
MATROIDS = ("uniform", "partition", "laminar", "graphic")


def draw_greens(family: str, count: int, d: int, rng: Generator) -> tuple[Floats, Floats]:
    """Values and sizes. Sizes are uniform in [0, 1]^d, except that `unit-sizes` has one row of ones."""
    sizes = np.ones((count, 1)) if family == "unit-sizes" and d else rng.random((count, d))
    return _VALUES[family](rng, sizes), sizes


def draw_matroid(kind: str, count: int, rank: int, rng: Generator) -> Matroid:
    # Every part gets a green, so the rank is as asked.
    part = rng.permutation(count) % rank
    if kind == "uniform":
        return Laminar(np.zeros(count, np.int64), np.array([-1]), np.array([rank]))
    if kind == "partition":
        return Laminar(part, np.full(rank, -1), np.ones(rank, np.int64))
    if kind == "laminar":
        # Parts hold 2, groups of four parts hold 5, and everything together holds `rank`.
        groups = -(-rank // 4)
        parent = np.concatenate([rank + np.arange(rank) // 4, np.full(groups, rank + groups), [-1]])
        return Laminar(part, parent, np.repeat([2, 5, rank], [rank, groups, 1]))
    # Every vertex but the first has an edge to an earlier one, so the graph is connected.
    return Graphic(part + 1, rng.integers(part + 1))
