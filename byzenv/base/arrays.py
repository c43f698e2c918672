"""Name the array types that are used throughout."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Singles = NDArray[np.float32]
# A field of a compiled class that has two axes must be annotated with this.
Matrix = Annotated[Floats, "two axes"]
