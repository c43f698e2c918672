"""An algorithm with its game and its attack, and what each of the two may look at."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


class Item(Protocol):
    index: int
    time: float
    value: float
    size: list[float]
    fits: bool


class Setting(Protocol):
    n: int
    d: int
    budget: float
    rank: int
    estimate: float  # Only in the prophet games, or with `needs_estimate`.


@dataclass(frozen=True)
class Facts:
    """What an attack may know about its game."""

    n: int
    reds: int
    budget: float
    d: int
    benchmark: float
    values: NDArray[np.float64]  # The greens, in row order; empty in the prophet games.
    sizes: NDArray[np.float64]  # Of the greens or the prophet items: (count, d).
    basis: list[int]  # Matroid: the rows of the best basis, best first.
    references: NDArray[np.float64]  # Prophet games: each item's reference price.


@dataclass(frozen=True)
class Case:
    """`attack` returns the "reds" or "raises" of a plan file, and its docstring gives the idea."""

    env: str
    algorithm: type
    arguments: dict[str, object]
    attack: Callable[[Facts], list[dict[str, object]]]
