"""Define the scale on which `reward="scaled"` charges the adversary for the algorithm's score."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats


class Scale(NamedTuple):
    """A scale turns scores into costs: linearly up to the `knee`, with slope `gain`, and logarithmically past it.

    Below the knee, mean costs rank attacks as mean scores do. Past it lie rare huge scores, where the algorithm has
    picked a very valuable item of the adversary's, and these would drown the rest.
    """

    gain: float
    knee: float
    # The logarithm has this weight.
    tail: float = 0.5

    def cost(self, scores: Floats) -> Floats:
        return self.gain * np.minimum(scores, self.knee) + self.tail * np.log(np.maximum(scores / self.knee, 1))


# An oblivious score is a mean over orders and coins. Any other is a single draw, and may be high by luck.
OBLIVIOUS_SCALE, LIVE_SCALE = Scale(5.0, 1.0), Scale(1.0, 20.0)
# A rehearsing adversary's scores are first divided by the unattacked one. Random moves make huge gifts in most
# episodes, so a learner sees the small gain of a good move only if those cost little more than waiting.
REHEARSING_SCALE = Scale(10.0, 1.1, 0.05)
