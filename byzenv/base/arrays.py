"""Names for the array types used throughout."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Singles = NDArray[np.float32]
Matrix = Annotated[Floats, "two axes"]


def stacked(arrays: list[np.ndarray], fill: float = 0) -> np.ndarray:
    """One more axis in front, with the shorter arrays padded at their ends. A lone array is not copied."""
    if len(arrays) == 1:
        return arrays[0][None]
    stack = np.full((len(arrays), max(map(len, arrays)), *arrays[0].shape[1:]), fill, arrays[0].dtype)
    for row, array in zip(stack, arrays, strict=True):
        row[: len(array)] = array
    return stack
