"""Define distributions on finitely many values, which are called their atoms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError

# Probabilities may miss a sum of 1 by this much through rounding, and are then rescaled.
_SUM_TOLERANCE = 1e-6


class _StepTail:
    """This base class computes the `Tail` functions from a table with a column for each atom, and one of padding."""

    # The rows hold the atom v, P(V ≥ v), E(V - v)⁺ and E[V; V < v].
    table: Floats

    def _next_atom(self, level: Floats) -> Ints:
        """Return the table's column for the lowest atom above each level, or the padding if there is none."""
        raise NotImplementedError

    def above(self, level: Floats) -> Floats:
        return self.table[1].take(self._next_atom(level))

    def excess(self, level: Floats) -> Floats:
        column = self._next_atom(level)
        atom, chance, excess = (row.take(column) for row in self.table[:3])
        return excess + np.maximum(atom - level, 0) * chance

    def capped_mean(self, level: Floats) -> Floats:
        column = self._next_atom(level)
        return self.table[3].take(column) + level * self.table[1].take(column)


class Discrete(_StepTail):
    """A discrete distribution takes each value with its probability. Without probabilities, all are equally likely."""

    def __init__(self, values: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        self.values, self.probabilities = _distinct_atoms(values, probabilities)
        self.top = float(self.values[-1])
        # The sum runs from the top, so that rare high values keep their precision.
        chance = np.minimum(np.cumsum(self.probabilities[::-1])[::-1], 1)
        chance[0] = 1
        self.table = np.zeros((4, len(self.values) + 1))
        self.table[0, :-1] = self.values
        self.table[1, :-1] = chance
        self.table[2, :-2] = np.cumsum((np.diff(self.values) * chance[1:])[::-1])[::-1]
        self.table[3, 1:] = np.cumsum(self.values * self.probabilities)
        self._cuts = 1 - chance[1:]

    @property
    def chance_at_least(self) -> Floats:
        """The probability P(V ≥ v) for each v in `values`."""
        return self.table[1, :-1]

    def quantile(self, uniforms: Floats) -> Floats:
        return self.values.take(self._cuts.searchsorted(uniforms, side="right"))

    def _next_atom(self, level: Floats) -> Ints:
        return self.values.searchsorted(level, side="right")


class DiscreteStack(_StepTail):
    """A stack evaluates many discrete distributions in one pass: level j goes to `members[which[j]]`."""

    def __init__(self, members: Sequence[Discrete], which: Ints) -> None:
        self.table = np.concatenate([member.table for member in members], axis=1)
        atoms = np.concatenate([member.values for member in members])
        self._values, ranks = np.unique(atoms, return_inverse=True)
        owners = np.repeat(np.arange(len(members)), [len(member.values) for member in members])
        # Whole-number keys, ordered by member and then by value, let one search serve all members.
        self._keys = owners * len(self._values) + ranks
        self._which = which

    def _next_atom(self, level: Floats) -> Ints:
        keys = self._which * len(self._values) + self._values.searchsorted(level, side="right")
        # Each earlier member adds one column of padding.
        return self._keys.searchsorted(keys) + self._which


def _distinct_atoms(values: ArrayLike, probabilities: ArrayLike | None) -> tuple[Floats, Floats]:
    """Check the input, and return the sorted distinct values of positive probability, and their probabilities."""
    atoms = np.asarray(values, dtype=np.float64)
    if atoms.ndim != 1 or atoms.size == 0:
        raise InputError("a discrete distribution needs a list of at least one value")
    if not np.all(np.isfinite(atoms) & (atoms >= 0)):
        raise InputError("values must be finite and at least 0")
    if probabilities is None:
        weights = np.full(atoms.size, 1 / atoms.size)
    else:
        weights = np.asarray(probabilities, dtype=np.float64)
    if weights.shape != atoms.shape:
        raise InputError(f"{atoms.size} values need as many probabilities, not {weights.size}")
    if not (np.all(weights >= 0) and abs(weights.sum() - 1) <= _SUM_TOLERANCE):
        raise InputError(f"probabilities must be at least 0 and sum to 1; these sum to {weights.sum():.10g}")
    distinct, position = np.unique(atoms[weights > 0], return_inverse=True)
    # Adding 0 turns -0.0 into 0.0.
    return distinct + 0.0, np.bincount(position, weights[weights > 0]) / weights.sum()
