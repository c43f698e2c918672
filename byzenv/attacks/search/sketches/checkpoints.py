"""Finding by probing the times at which an algorithm's behaviour changes."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.motifs import EDGE, Motif, Sketch
from byzenv.attacks.search.sketches.probing import Probe

GRID = 16
MOST_TRIALS = 200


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
        value = ordinary if trial % 2 or (attack and trial % 4) else 2 * rungs.high[-2]
        for time, rise in _jumps(bench, attack, value, list(sightings), until):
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
        item = Motif.of(time, 1, np.nan, canvas.probed_patterns[0])
        return round(probe.picks((*attack, item), time)(value), 9)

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
