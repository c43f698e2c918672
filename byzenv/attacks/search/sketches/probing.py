"""Learning about a black box by running it on arrivals and coins of the adversary's own, which keeps it oblivious."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.motifs import Motif, Sketch

# Nominal seconds around each run.
OVERHEAD = 1.6e-4
# Thresholds are found to within this factor, as a logarithm, and down to this share of the highest value tried.
PRECISION, DEPTH = 0.002, 1e-12


class Probe:
    """Some episodes, each played up to a tooth whose value or time is in question."""

    def __init__(self, bench: Bench, episodes: int, quiet: bool) -> None:
        self.bench, self.seeds = bench, bench.fresh_seeds(episodes)
        draws = bench.nominal_match.draw(self.seeds)
        self.draws = bench.canvas.quiet(draws) if quiet else draws

    def picks(self, sketch: Sketch, time: float) -> Callable[[float], float]:
        """For each value of the tooth that has none yet, how many of its items are picked on average."""
        bench, schedule = self.bench, self.bench.canvas.render([sketch])
        values = bench.canvas.values_of(schedule)
        asked = np.flatnonzero(np.isnan(values))
        units = bench.canvas.values_of(bench.canvas.render([tuple(map(_valued, sketch))]))[asked]
        bench.spent += 2 * OVERHEAD

        def at(value: float) -> float:
            if not len(asked):
                return 0.0
            bench.spent += OVERHEAD + len(self.seeds) * bench.episode_work * min(1, time + 0.2)
            values[asked] = value * units
            return bench.nominal_match.mean_picks(self.draws, self.seeds, schedule, slice(asked[0], asked[-1] + 1))

        return at


def _valued(motif: Motif) -> Motif:
    return motif._replace(values=np.nan_to_num(motif.values, nan=1.0))


class Ride(NamedTuple):
    """How to follow a threshold: just over it or just under, and in which share of so many episodes."""

    over: bool
    episodes: int = 1
    share: float = 1.0
    quiet: bool = True


def ride(bench: Bench, sketch: Sketch, index: int, how: Ride, until: float) -> Sketch:
    """Give the teeth of one motif, in turn, the values at which the algorithm just takes them or just does not.

    Teeth that are not taken at any value are dropped, and so are those left when `bench.spent` passes `until`.
    """
    probe, shape = Probe(bench, how.episodes, how.quiet), sketch[index]
    rungs = bench.canvas.rungs(shape.pattern)
    tops, values = [2 * rungs.high[-2], 64 * rungs.high[-1]], np.full(shape.teeth, np.nan)
    found: list[float] = []
    for tooth, time in enumerate(shape.times):
        if bench.spent > until:
            break
        if tooth and time == shape.times[tooth - 1] and np.isnan(values[tooth - 1]):
            continue
        so_far = shape._replace(values=values).only(~np.isnan(values) | (np.arange(shape.teeth) == tooth))
        picks = probe.picks((*sketch[:index], so_far, *sketch[index + 1 :]), time)
        if (bounds := _threshold(picks, tops, how.share, found or [rungs.low[-2]])) is not None:
            values[tooth] = bounds[how.over]
            found.append(bounds[1])
    ridden = shape._replace(values=values).only(~np.isnan(values))
    return tuple(motif for motif in (*sketch[:index], ridden, *sketch[index + 1 :]) if motif.teeth)


def _threshold(
    picks: Callable[[float], float], tops: list[float], share: float, earlier: list[float]
) -> tuple[float, float] | None:
    """A value that is too low and one that is enough. There are two tops, since a rule may refuse outliers."""
    top = next(((value, most) for value in tops if (most := picks(value)) > 1e-9), None)
    if top is None:
        return None
    (ceiling, most), least = top, picks(0.0)
    if least >= most - 1e-9:
        return 0.0, 0.0
    enough, floor = least + share * (most - least) - 1e-9, math.log(DEPTH * ceiling)
    logs = np.log(np.maximum(earlier[-2:], DEPTH * ceiling))
    # Thresholds mostly stay, or go on as they went.
    guess, step = float(np.clip(2 * logs[-1] - logs[0], floor, math.log(ceiling))), PRECISION
    low, high = floor, math.log(ceiling)
    while high - low > 1.01 * PRECISION:
        if picks(math.exp(guess)) >= enough:
            high, guess = guess, guess - step
        else:
            low, guess = guess, guess + step
        step *= 6
        if not low < guess < high:
            guess, step = (low + high) / 2, math.inf
    return math.exp(low), math.exp(high)
