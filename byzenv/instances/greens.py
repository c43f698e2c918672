"""The greens of a Byzantine game, in the paper's form, from a family or from a user's data."""

import functools
import hashlib
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.instances.capacities import capacities_of, fit_warnings, numbers, pairing, size_names_of, sizes_of
from byzenv.instances.matroids import Graphic, Laminar, Matroid
from byzenv.instances.optima import LpOptimum, lp_optimum
from byzenv.instances.readers.column_names import numbered_sizes
from byzenv.instances.readers.items import Items
from byzenv.instances.scaling import to_common_budget


@dataclass(frozen=True, eq=False)
class Greens:
    values: Floats
    sizes: Floats
    budget: float = 1.0
    # A size of 1 in each row, in the user's units.
    size_units: Floats = field(default_factory=lambda: np.zeros(0))
    size_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # The columns of text that place the greens in a matroid.
    labels: tuple[tuple[str, ...], ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.values) < 2:
            raise InputError(f"a game needs at least two greens, and this one has {len(self.values)}")

    def __deepcopy__(self, memo: dict[int, object]) -> "Greens":
        return self

    @functools.cached_property
    def descending(self) -> Floats:
        return np.sort(self.values)[::-1]

    @functools.cached_property
    def optimum(self) -> LpOptimum:
        return lp_optimum(self.values, self.sizes, np.full(self.sizes.shape[1], self.budget))

    @functools.cached_property
    def optimum_without_best(self) -> LpOptimum:
        values = self.values.copy()
        values[values.argmax()] = 0
        return lp_optimum(values, self.sizes, np.full(self.sizes.shape[1], self.budget))

    @functools.cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.values.tobytes()).hexdigest()[:16]


def size_names(d: int) -> tuple[str, ...]:
    return tuple(f"size_{row + 1}" for row in range(d))


def is_family(instance: object, families: Sequence[str]) -> bool:
    """A plain word that names no file is taken for a family, so that a misspelt one lists them all."""
    if not isinstance(instance, str):
        return False
    if instance not in families and (os.path.exists(instance) or any(mark in instance for mark in "./\\")):
        return False
    return bool(one_of("instance family", instance, families))


def packing_greens(items: Items, budget: object) -> Greens:
    capacities = capacities_of(items, budget)
    sizes, common = to_common_budget(sizes_of(items), capacities)
    names = size_names_of(items)
    # Sizes that are only numbered pair off with the capacities in the one obvious way.
    paired = [] if names in (numbered_sizes(len(names)), size_names(len(names))) else [pairing(items, capacities)]
    notes, warnings = (*items.notes, *paired), tuple(fit_warnings(items, capacities))
    return Greens(items.values, sizes, common, capacities / common, names, notes, warnings=warnings)


def _codes(labels: Sequence[Hashable]) -> Ints:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(label, len(seen)) for label in labels])


def labelled_matroid(kind: str, columns: Sequence[tuple[Hashable, ...]], capacity: object) -> Matroid:
    """From a table's columns: an edge's two ends, or the sets that hold a green, from the smallest out."""
    wanted = {"graphic": [2], "partition": [1], "laminar": range(1, 100)}.get(kind, [])
    if len(columns) not in wanted:
        raise InputError("matroid_columns takes two columns for graphic, one for partition, or more for laminar")
    if kind == "graphic":
        return Graphic(*_codes(columns[0] + columns[1]).reshape(2, -1))
    capacities = [whole_number("capacity", entry, 1) for entry in numbers("capacity", capacity)]
    if len(capacities) != len(columns):
        raise InputError(f"capacity needs one entry for each of the {len(columns)} matroid_columns")
    # A set is known by its label and those of the sets around it, which makes the family nested.
    levels = [_codes(list(zip(*columns[level:], strict=True))) for level in range(len(columns))]
    counts = [int(codes.max()) + 1 for codes in levels]
    firsts, parent = np.cumsum([0, *counts]), np.full(sum(counts), -1)
    for level in range(len(levels) - 1):
        parent[firsts[level] + levels[level]] = firsts[level + 1] + levels[level + 1]
    return Laminar(levels[0], parent, np.repeat(capacities, counts))
