"""Names the entries of a rule's vector of parameters, and the choices that some of them stand for."""

import math

from byzenv.base.arrays import Floats
from byzenv.compiled.jit import lean

# The first parameters are whole numbers. A rule waits, and then has PHASES phases, of equal or of DOUBLING length. Its
# clock is the time or, BY_COUNT, the share of the items that have come. If it is STRICT, a tie with its price fails.
PHASES, DOUBLING, BY_COUNT, STRICT = range(4)
# These choose from the lists below. A statistic that FORGETS starts anew in each phase; TRIM best items are ignored.
WEIGHING, STATISTIC, REFRESH, TUNER, GATE, FORGETS, TRIM = range(4, 11)
# The price falls as this power of the time.
BEND = 11
WHOLE_COUNT = 12
# The rule only watches until WAIT. A quantile aims to fill SHARE of the budget, and a statistic looks back for the time
# MEMORY. A mean is raised by DEVIATIONS standard deviations, and a given level is SCALE times the estimate over B.
WAIT, SHARE, MEMORY, DEVIATIONS, SCALE = range(12, 17)
# The price is FACTOR times the level, and loses the share FALL by the end. From the time LATE on, it is multiplied by
# LATE_FACTOR and the gate is open.
FACTOR, FALL, LATE, LATE_FACTOR = range(17, 21)
# These weigh terms of the price's logarithm: the budget used, its lead over the clock, a row's lead over the others, a
# coin for the episode, and a coin for each item.
RISE, LEAD, ROW_RISE, LOTTERY, NOISE = range(21, 26)
# A tuner moves by STEP, and keeps the share KEEP of its step, gains or mean. Experts' gains are blurred by EXPLORE.
STEP, KEEP, EXPLORE = range(26, 29)
# A quota is ALLOWANCE times the even share. At most DEPTH of the budget is saved up. A throttle begins at CHANCE.
ALLOWANCE, DEPTH, CHANCE = range(29, 32)
COUNT = 32

MEAN_SIZE, LARGEST_SIZE, NO_SIZE = range(3)
GIVEN, RANKED, MEAN, PEAK, TRACKED = range(5)
ONCE, EACH_PHASE, EACH_ITEM = range(3)
UNTUNED, ADDITIVE, INTEGRAL, STEPPED, EXPERTS, CLASSES, MEAN_OF_PICKS, MEDIAN_OF_PICKS = range(8)
OPEN, QUOTA, TOKENS, RESERVE, THROTTLE, RANDOM_START, RANDOM_PHASE = range(7)


@lean
def phase_end(p: Floats, phase: int) -> float:
    """Return the time at which a phase ends. Phase 0 is the wait, and the last phase never ends."""
    if phase >= p[PHASES]:
        return math.inf
    share = ((1 << phase) - 1) / ((1 << int(p[PHASES])) - 1) if p[DOUBLING] else phase / p[PHASES]
    return p[WAIT] + (1 - p[WAIT]) * share
