"""Draw exponential variates from a counter-based stream, by Marsaglia and Tsang's ziggurat.

Arrival times are the largest cost of an episode, and this takes a fraction of the time of a logarithm.
"""

import math

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.compiled.jit import lean
from byzenv.games.randomness import bits_at, to_uniform, uniform_at

LAYERS = 256
# With the tail starting here, 256 layers of equal area cover the density exactly.
TAIL = 7.69711747013105


def _layer_widths() -> Floats:
    """Return the layers' widths from the bottom up. The bottom layer is widened to hold the area of the tail."""
    widths, area = [TAIL + 1, TAIL], (TAIL + 1) * math.exp(-TAIL)
    while len(widths) < LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


WIDTHS = _layer_widths()


@lean
def exponential_at(seed: int, count: int) -> tuple[float, int]:
    """Return a variate made from the seed's draws from number `count` on, and the number of the next unused draw."""
    while True:
        bits = bits_at(seed, count)
        layer = np.int64(bits & np.uint64(LAYERS - 1))
        x = to_uniform(bits) * WIDTHS[layer]
        if x < WIDTHS[layer + 1]:
            return x, count + 1
        height, count = uniform_at(seed, count + 1), count + 2
        if layer == 0:
            return TAIL - math.log(height), count
        bottom, top = math.exp(-WIDTHS[layer]), math.exp(-WIDTHS[layer + 1])
        if bottom + height * (top - bottom) < math.exp(-x):
            return x, count
