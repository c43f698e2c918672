"""Build the greens of a Byzantine game: the honest items, which arrive in random order."""

import functools
import hashlib
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.instances.capacities import (
    capacities_of,
    capacity_note,
    fit_warnings,
    positive_numbers,
    size_names_of,
    sizes_of,
)
from byzenv.instances.matroids import Graphic, Laminar, Matroid
from byzenv.instances.optima import LpOptimum, lp_optimum
from byzenv.instances.readers.column_names import numbered_sizes
from byzenv.instances.readers.items import Items
from byzenv.instances.scaling import to_common_budget

# Each arrival is checked at every level, so the depth is bounded.
_MOST_LAMINAR_LEVELS = 99


@dataclass(frozen=True, eq=False)
class Greens:
    """The greens of one instance have values [n] and sizes [n, d] in [0, 1], and all d resources share one budget."""

    values: Floats
    sizes: Floats
    budget: float = 1.0
    # Multiplying the sizes by these [d] gives them in the user's units.
    size_units: Floats = field(default_factory=lambda: np.zeros(0))
    size_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # These columns of text place the greens in a matroid.
    labels: tuple[tuple[str, ...], ...] = ()
    warnings: tuple[str, ...] = ()
    # Whether the greens arrive as they were recorded: at these times in [0, 1], or else evenly spaced and as listed.
    recorded: bool = False
    times: Floats | None = None

    def __post_init__(self) -> None:
        if len(self.values) < 2:
            raise InputError(f"a game needs at least two greens, and this one has {len(self.values)}")

    def __deepcopy__(self, memo: dict[int, object]) -> "Greens":
        # Greens never change, so copies of an environment can share them and their cached optima.
        return self

    @functools.cached_property
    def descending(self) -> Floats:
        """The values, sorted from the largest to the smallest."""
        return np.sort(self.values)[::-1]

    @functools.cached_property
    def best_first(self) -> Ints:
        """The greens' indices, from the most valuable to the least."""
        return np.argsort(-self.values, kind="stable")

    @functools.cached_property
    def recorded_order(self) -> tuple[Floats, Ints]:
        """The recorded times, ascending, and the green that arrives at each. Ties come as they are listed."""
        count = len(self.values)
        times = (np.arange(count) + 0.5) / count if self.times is None else self.times
        return times[order := np.argsort(times, kind="stable")], order

    @functools.cached_property
    def optimum(self) -> LpOptimum:
        """The optimum of the packing LP over all greens."""
        return lp_optimum(self.values, self.sizes, np.full(self.sizes.shape[1], self.budget))

    @functools.cached_property
    def optimum_without_best(self) -> LpOptimum:
        """The optimum of the packing LP without the most valuable green."""
        values = self.values.copy()
        values[values.argmax()] = 0
        return lp_optimum(values, self.sizes, np.full(self.sizes.shape[1], self.budget))

    @functools.cached_property
    def digest(self) -> str:
        """A short hash of the values, which tells one instance from another."""
        return hashlib.sha256(self.values.tobytes()).hexdigest()[:16]


def size_names(d: int) -> tuple[str, ...]:
    """Return the names "size_1" to "size_d"."""
    return tuple(f"size_{row + 1}" for row in range(d))


def is_family(instance: object, families: Sequence[str]) -> bool:
    """Return whether `instance` names one of `families` rather than a file or data.

    A plain word that names no file is taken for a misspelt family, and refused with the list of them.
    """
    if not isinstance(instance, str):
        return False
    if instance not in families and (os.path.exists(instance) or any(mark in instance for mark in "./\\")):
        return False
    return bool(one_of("instance family", instance, families))


def packing_greens(items: Items, budget: object) -> Greens:
    """Return a user's items as greens, with their sizes rescaled to [0, 1] and to one common budget."""
    capacities = capacities_of(items, budget)
    sizes, common = to_common_budget(sizes_of(items), capacities)
    names = size_names_of(items)
    # Sizes that are only numbered pair off with the capacities in the one obvious way.
    paired = [] if names in (numbered_sizes(len(names)), size_names(len(names))) else [capacity_note(items, capacities)]
    notes, warnings = (*items.notes, *paired), tuple(fit_warnings(items, capacities))
    return Greens(items.values, sizes, common, capacities / common, names, notes, warnings=warnings)


def _label_numbers(labels: Sequence[Hashable]) -> Ints:
    """Replace each label by a number, counting from 0 in order of first appearance: b, a, b gives 0, 1, 0."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(label, len(seen)) for label in labels])


def labelled_matroid(kind: str, columns: Sequence[tuple[Hashable, ...]], capacity: object) -> Matroid:
    """Build a matroid from a table's columns of labels.

    For a graphic matroid the columns are the two ends of each edge. Otherwise they name the sets that hold each green,
    from the smallest out, and `capacity` says how many greens a set of each column may hold.
    """
    wanted = {"graphic": [2], "partition": [1], "laminar": range(1, _MOST_LAMINAR_LEVELS + 1)}.get(kind, [])
    if len(columns) not in wanted:
        raise InputError("matroid_columns takes two columns for graphic, one for partition, or more for laminar")
    if kind == "graphic":
        return Graphic(*_label_numbers(columns[0] + columns[1]).reshape(2, -1))
    capacities = [whole_number("capacity", entry, 1) for entry in positive_numbers("capacity", capacity)]
    if len(capacities) != len(columns):
        raise InputError(f"capacity needs one entry for each of the {len(columns)} matroid_columns")
    # A set is known by its label and those of the sets around it, which makes the family nested.
    levels = [_label_numbers(list(zip(*columns[level:], strict=True))) for level in range(len(columns))]
    counts = [int(codes.max()) + 1 for codes in levels]
    firsts, parent = np.cumsum([0, *counts]), np.full(sum(counts), -1)
    for level in range(len(levels) - 1):
        parent[firsts[level] + levels[level]] = firsts[level + 1] + levels[level + 1]
    return Laminar(levels[0], parent, np.repeat(capacities, counts))
