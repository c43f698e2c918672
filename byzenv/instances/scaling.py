"""Rescale a user's sizes and capacities to the form that algorithms expect: sizes in [0, 1] and one budget."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError


def to_common_budget(sizes: Floats, capacities: Floats) -> tuple[Floats, float]:
    """Return sizes [n, d] in [0, 1], and the largest common budget, under which the same sets of items fit.

    Input that already has this form is returned unchanged.
    """
    sizes = np.ascontiguousarray(sizes, dtype=np.float64)
    capacities = np.asarray(capacities, dtype=np.float64)
    if sizes.ndim != 2 or sizes.shape[1] == 0 or capacities.shape != sizes.shape[1:]:
        raise InputError(f"sizes of shape {sizes.shape} need one capacity a row, not {capacities.size}")
    if not np.all(np.isfinite(capacities) & (capacities > 0)):
        raise InputError(f"capacities must be positive and finite, not {capacities.tolist()}")
    if not np.all(np.isfinite(sizes) & (sizes >= 0)):
        raise InputError("sizes must be finite and at least 0")
    largest = sizes.max(axis=0, initial=0.0)
    used = largest > 0
    if not used.any() or (largest.max() <= 1 and np.all(capacities == capacities[0])):
        return sizes, float(capacities.min())
    budget = float(np.min(capacities[used] / largest[used]))
    # Rounding can leave the largest size a hair above 1.
    return np.minimum(sizes / capacities * budget, 1.0), budget
