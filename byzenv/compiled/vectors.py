"""Provides vector arithmetic for compiled code, whose arrays are too short for a BLAS call to pay off."""

from byzenv.base.arrays import Floats
from byzenv.compiled.jit import lean


@lean
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@lean
def smallest(vector: Floats) -> float:
    least = vector[0]
    for i in range(1, len(vector)):
        least = vector[i] if vector[i] < least else least
    return least
