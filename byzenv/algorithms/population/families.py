"""Lists the families of the population as ranges of parameters, and draws from them.

A rule's parameters come from the base for its kind of game, then from up to two twists, and last from its family. A
pair is a range, which includes both ends. The ranges are as wide as leaves most rules a decent unattacked score.
"""

import math
from typing import NamedTuple

import numpy as np

from byzenv.algorithms.population import parameters as par
from byzenv.base.arrays import Floats
from byzenv.compiled.jit import lean
from byzenv.games.capabilities import Capability
from byzenv.games.game import Game
from byzenv.games.randomness import Coins

# These are the kinds of game. Only PROPHET, which has one pick, and PACKING tell a rule the scale of the values.
SECRETARY, PROPHET, MATROID, PACKING = ALL = (0, 1, 2, 3)
ONE, MANY, TOLD = (SECRETARY, PROPHET), (MATROID, PACKING), (PROPHET, PACKING)
# A rule has this many tries at a twist, each with this chance, so that about a third of the rules stay plain.
TWIST_TRIES, TWIST_CHANCE = 2, 0.4

Ranges = dict[str, float | tuple[float, float]]


class Trait(NamedTuple):
    """A trait is a base, a twist or a family. It sets some parameters, in the kinds of game that it suits."""

    name: str
    kinds: tuple[int, ...]
    ranges: Ranges


def _trait(name: str, kinds: tuple[int, ...], *shared: Ranges, **ranges: float | tuple[float, float]) -> Trait:
    return Trait(name, kinds, {key: span for some in (*shared, ranges) for key, span in some.items()})


# Parameters that nothing sets are 0. These values switch the others off.
NEUTRAL: Ranges = dict.fromkeys(("phases", "share", "memory", "scale", "factor", "late", "keep", "chance"), 1)
# A level that is learned can be in any unit of size, while a given one is for the mean size.
_LEARNED: Ranges = {"statistic": par.RANKED, "weighing": (par.MEAN_SIZE, par.NO_SIZE)}
_RUNNING: Ranges = _LEARNED | {"refresh": par.EACH_ITEM}
_EITHER: Ranges = {"statistic": (par.GIVEN, par.RANKED)}
# Feedback needs enough phases to settle, and enough items in each to measure.
_FEEDBACK: Ranges = {"phases": (6, 24)}
_FALLBACK: Ranges = {"late": (0.7, 0.97), "late_factor": (0, 0.9)}

# One pick needs a long sample, while many picks lose the items that a sample takes.
BASES = (
    _trait("secretary", (SECRETARY,), NEUTRAL, statistic=par.RANKED, wait=(0.18, 0.55), strict=(0, 1)),
    _trait("prophet", (PROPHET,), NEUTRAL, _EITHER, wait=(0.12, 0.4), scale=(0.5, 0.98), strict=(0, 1)),
    _trait("matroid", (MATROID,), NEUTRAL, statistic=par.RANKED, wait=(0.08, 0.4), share=(1, 3), strict=(0, 1)),
    _trait("packing", (PACKING,), NEUTRAL, _EITHER, wait=(0.05, 0.3), share=(0.7, 1.6), scale=(0.45, 0.9)),
)
TWISTS = (
    _trait("counting", ALL, by_count=1),
    _trait("late fallback", ALL, _FALLBACK),
    _trait("trimming", ALL, trim=(1, 2)),
    _trait("margin", ALL, factor=(0.85, 1.05)),
    _trait("falling", ALL, fall=(0.05, 0.5), bend=(2, 6)),
    _trait("noise", ALL, noise=(0.02, 0.3)),
    _trait("pacing", MANY, lead=(0.5, 3)),
    _trait("tokens", MANY, gate=par.TOKENS, allowance=(1.2, 2.5), depth=(0.1, 0.5)),
    _trait("row prices", (PACKING,), row_rise=(1, 8)),
)
FAMILIES = (
    # Samples and quantiles.
    _trait("sample", ALL, _LEARNED),
    _trait("trimmed-sample", ALL, _LEARNED, trim=(1, 4)),
    _trait("sample-fallback", ALL, _LEARNED, _FALLBACK),
    _trait("phased-sample", ALL, _LEARNED, refresh=par.EACH_PHASE, phases=(2, 6), doubling=(0, 1)),
    # Running statistics.
    _trait("running-rank", ONE, _RUNNING, share=(0.5, 5)),
    _trait("running-rank", MANY, _RUNNING),
    _trait("running-mean", ONE, _RUNNING, statistic=par.MEAN, deviations=(1.3, 2.5), memory=(0.2, 1)),
    _trait("running-mean", MANY, _RUNNING, statistic=par.MEAN, deviations=(0.5, 1.6), memory=(0.1, 1)),
    _trait("running-peak", ONE, _RUNNING, statistic=par.PEAK, factor=(0.85, 1), memory=(1, 30)),
    _trait("running-peak", MANY, _RUNNING, statistic=par.PEAK, factor=(0.35, 0.85), memory=(0.3, 5)),
    _trait("tracked-quantile", ALL, _RUNNING, statistic=par.TRACKED, step=(0.1, 1)),
    _trait("mean-of-picks", MANY, tuner=par.MEAN_OF_PICKS, step=(0.55, 0.95), keep=(0, 1)),
    _trait("median-of-picks", MANY, tuner=par.MEDIAN_OF_PICKS, step=(0.55, 0.9)),
    # Windows.
    _trait("sliding-window", ONE, _RUNNING, memory=(0.15, 0.5), by_count=(0, 1)),
    _trait("sliding-window", MANY, _RUNNING, memory=(0.08, 0.4), by_count=(0, 1)),
    _trait("last-phase", ALL, _LEARNED, refresh=par.EACH_PHASE, forgets=1, phases=(2, 10), by_count=(0, 1)),
    # Prices.
    _trait("fixed-price", TOLD, statistic=par.GIVEN),
    _trait("falling-price", ALL, factor=(1, 1.4), fall=(0.3, 1), bend=(1, 4)),
    _trait("rising-price", MANY, factor=(0.4, 0.9), rise=(0.4, 2)),
    _trait("row-prices", (PACKING,), factor=(0.6, 1), rise=(0, 1), row_rise=(2, 16)),
    _trait("random-price", ALL, factor=(1, 1.2), lottery=(0.2, 1.5)),
    _trait("noisy-price", ALL, factor=(1, 1.2), noise=(0.1, 0.8)),
    # Pacers.
    _trait("additive-pacer", MANY, tuner=par.ADDITIVE, step=(0.5, 5)),
    _trait("multiplicative-pacer", MANY, lead=(1, 10)),
    _trait("integral-pacer", MANY, _FEEDBACK, tuner=par.INTEGRAL, step=(0.2, 1.5), lead=(0, 3)),
    _trait("stepped-pacer", MANY, _FEEDBACK, tuner=par.STEPPED, step=(0.04, 0.3)),
    _trait("throttle", ONE, gate=par.THROTTLE, phases=(2, 6), chance=(0.3, 0.9)),
    _trait("throttle", MANY, _FEEDBACK, gate=par.THROTTLE, factor=(0.7, 1), chance=(0.4, 1)),
    # Buckets.
    _trait("phase-budgets", MANY, gate=par.QUOTA, phases=(2, 12), factor=(0.75, 1), allowance=(1, 2)),
    _trait("token-bucket", MANY, gate=par.TOKENS, factor=(0.75, 1), allowance=(1, 2), depth=(0.005, 0.5)),
    _trait("reserve", MANY, _FALLBACK, gate=par.RESERVE, late=(0.5, 0.85), late_factor=(0.6, 1), allowance=(0.4, 0.8)),
    _trait("value-classes", MANY, tuner=par.CLASSES, factor=(0.5, 0.9), step=(0.1, 0.5), allowance=(1, 2.5)),
    # Searches for a price. With one pick they practise until a random phase.
    _trait("bisection", ONE, tuner=par.STEPPED, gate=par.RANDOM_START, phases=(3, 8), step=(0.1, 1), keep=0.5),
    _trait("bisection", MANY, tuner=par.STEPPED, phases=(5, 14), step=(0.2, 1), keep=(0.5, 0.7)),
    _trait("experts", ONE, tuner=par.EXPERTS, gate=par.RANDOM_START, phases=(3, 6), step=(0.03, 0.3), explore=(0, 0.5)),
    _trait("experts", MANY, _FEEDBACK, tuner=par.EXPERTS, step=(0.1, 0.5), keep=(0.5, 1), explore=(0, 0.5)),
    # Random intervals.
    _trait("random-start", ALL, _LEARNED, gate=par.RANDOM_START, refresh=par.EACH_PHASE, phases=(2, 6), forgets=(0, 1)),
    _trait("random-interval", ALL, gate=par.RANDOM_PHASE, phases=(2, 4), factor=(0.6, 1)),
)


def kind_of(game: Game) -> int:
    if game.has(Capability.ONE_PICK):
        return PROPHET if game.has(Capability.RAISES) else SECRETARY
    return PACKING if game.has(Capability.BUDGET) else MATROID


def _ends(trait: Trait) -> Floats:
    """Return both ends of the trait's range for each parameter, or NaN for one that it leaves alone."""
    ends = np.full((par.COUNT, 2), math.nan)
    for name, span in trait.ranges.items():
        ends[getattr(par, name.upper())] = span
    return ends


# Compiled code reads the traits from these constants, so that they take no room in a rule's state. The traits of a kind
# are in the rows from _STARTS[3 * kind] on: its base, then its twists, then its families.
_GROUPS = [[trait for trait in group if kind in trait.kinds] for kind in ALL for group in (BASES, TWISTS, FAMILIES)]
TRAITS = [trait for group in _GROUPS for trait in group]
_STARTS, _ENDS = np.cumsum([0, *map(len, _GROUPS)]), np.array([_ends(trait) for trait in TRAITS])


@lean
def draw_parameters(p: Floats, kind: int, coins: Coins | np.random.Generator) -> int:
    """Draw a rule into `p`, which must hold zeros, and return the index of its family in TRAITS."""
    row = 0
    for turn in range(TWIST_TRIES + 2):
        twisting = 0 < turn <= TWIST_TRIES
        if twisting and coins.uniform() > TWIST_CHANCE:
            continue
        group = 3 * kind + (1 if twisting else 2 if turn else 0)
        row = _STARTS[group] + int(coins.uniform() * (_STARTS[group + 1] - _STARTS[group]))
        for index in range(par.COUNT):
            low, high = _ENDS[row, index, 0], _ENDS[row, index, 1]
            if low < high:
                p[index] = _between(low, high, index < par.WHOLE_COUNT, coins.uniform())
            elif low == high:
                p[index] = low
    if p[par.STATISTIC] == par.GIVEN:
        p[par.WAIT] = 0.0
    return row


@lean
def _between(low: float, high: float, whole: bool, coin: float) -> float:
    """Return a number in the range. A positive real one is uniform in its logarithm, since it is some kind of rate."""
    if whole:
        return low + int(coin * (high - low + 1))
    return low * (high / low) ** coin if low > 0 else low + coin * (high - low)
