"""The scale on which `reward="scaled"` charges the adversary for the algorithm's score."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats


class Scale(NamedTuple):
    """Linear up to the knee, so that means rank attacks as the score does. Past it lie gifts, which are damped."""

    gain: float
    knee: float

    def cost(self, scores: Floats) -> Floats:
        return self.gain * np.minimum(scores, self.knee) + np.log(np.maximum(scores / self.knee, 1)) / 2


# An oblivious score is a mean over orders and coins. Any other is a single draw, and may be high by luck.
OBLIVIOUS_SCALE, LIVE_SCALE = Scale(5.0, 1.0), Scale(1.0, 20.0)
