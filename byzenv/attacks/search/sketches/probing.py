"""Learning about a black box by running it on arrivals and coins of the adversary's own, which keeps it oblivious."""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.motifs import EDGE, Motif, Sketch

# Nominal seconds around each run.
OVERHEAD = 1.6e-4
# Thresholds are found to within this factor, as a logarithm, and down to this share of the highest value tried.
PRECISION, DEPTH = 0.002, 1e-12
GRID = 16
MOST_TRIALS = 200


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

        def at(value: float) -> float:
            if not len(asked):
                return 0.0
            bench.spent += OVERHEAD + len(self.seeds) * bench.episode_work * min(1, time + 0.2)
            values[asked] = value * bench.canvas.values_of(unit)[asked]
            return bench.nominal_match.mean_picks(self.draws, self.seeds, schedule, slice(asked[0], asked[-1] + 1))

        unit = bench.canvas.render([tuple(_valued(motif) for motif in sketch)])
        bench.spent += 2 * OVERHEAD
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


class Checkpoints(NamedTuple):
    """Times at which an algorithm's behaviour changes, and those of them at which it starts to accept more."""

    times: list[float]
    openings: list[float]

    def joined(self, other: "Checkpoints", gap: float) -> "Checkpoints":
        new = [time for time in other.times if all(abs(time - known) > gap for known in (0, 1, *self.times))]
        openings = [time for time in other.openings if time in new]
        return Checkpoints(sorted(self.times + new), sorted(self.openings + openings))


def infer_checkpoints(bench: Bench, attack: Sketch, work: float) -> Checkpoints:
    """Slide one item through time, and note where its fate changes although no other item arrives.

    Some changes show only under attack, such as what a rule does when it is still empty-handed near the end.
    """
    canvas, until = bench.canvas, bench.spent + work
    rungs = canvas.rungs(canvas.probed_patterns[0])
    attack = canvas.leaving(attack, 1, bench.rng)
    rises: Counter[float] = Counter()
    sightings: Counter[float] = Counter()
    for trial in range(MOST_TRIALS):
        if bench.spent > until:
            break
        ordinary = bench.rng.uniform(0.5, 1.5) * bench.rng.choice([*rungs.low[1:], rungs.high[0]])
        for time, rise in _jumps(
            bench,
            attack,
            ordinary if trial % 2 or (attack and trial % 4) else 2 * rungs.high[-2],
            list(sightings),
            until,
        ):
            sightings[time] += 1
            rises[time] += 1 if rise else -1
    # A time that depends on the coins or on the value is seen once. Real ones are too, while trials are few.
    once = sum(count == 1 for count in sightings.values())
    times = sorted(time for time, count in sightings.items() if count > 1 or once <= 2 * (len(sightings) - once))
    return Checkpoints(times, [time for time in times if rises[time] > 0])


def _jumps(bench: Bench, attack: Sketch, value: float, known: list[float], until: float) -> list[tuple[float, bool]]:
    canvas, probe = bench.canvas, Probe(bench, 1, quiet=True)
    gap, others = canvas.resolution, np.concatenate([canvas.arrivals(probe.draws), *(one.times for one in attack)])
    events = np.append(others, known)
    grid = np.append((np.arange(GRID) + bench.rng.random()) / GRID, [0, 1 - gap])
    points = np.unique(np.concatenate([grid, events - 2 * gap, events + EDGE]).clip(0, 1))

    def fate(time: float) -> float:
        return round(
            probe.picks(
                (
                    *attack,
                    Motif.of(time, 1, np.nan, canvas.probed_patterns[0]),
                ),
                time,
            )(value),
            9,
        )

    def between(early: float, before: float, late: float, after: float) -> list[tuple[float, bool]]:
        if before == after or bench.spent > until:
            return []
        inside = points[np.searchsorted(points, early, "right") : np.searchsorted(points, late)]
        if not len(inside):
            if explained := [time for time in known if early <= time <= late]:
                return [(explained[0], after > before)]
            if ((early <= others) & (others <= late)).any():
                return []
            if late - early <= gap:
                return [(canvas.snapped(late), after > before)]
        middle = inside[len(inside) // 2] if len(inside) else (early + late) / 2
        then = fate(middle)
        return between(early, before, middle, then) + between(middle, then, late, after)

    marks = [(time, fate(time)) for time in np.sort(grid)]
    return [jump for early, late in itertools.pairwise(marks) for jump in between(*early, *late)]
