"""Combs of small reds, for rules that pace their budget or count their picks."""

from collections.abc import Iterator

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.motifs import MOST_TEETH, Motif, Sketch, shared_out, total_of
from byzenv.attacks.search.sketches.probing import Probe, Ride, ride
from byzenv.attacks.search.sketches.red_canvas import RedCanvas

# Multiples of the size at which the reds just fill the budget that is left.
SIPS = (0.9999, 1.4, 0.6, 1e-5)
HALVINGS = 10


def drips(bench: Bench, until: float) -> list[Sketch]:
    """Each red is worth the price that the algorithm first asks for its size."""
    if not isinstance(canvas := bench.canvas, RedCanvas):
        return []
    return [sketch for whole in canvas.whole_patterns() for sketch in _drips_like(bench, canvas, whole, until)]


def _drips_like(bench: Bench, canvas: RedCanvas, whole: int, until: float) -> Iterator[Sketch]:
    if not (gulp := _at_its_price(bench, whole, until)):
        return
    budget = canvas.instance.setting.budget
    for opening, load in (_emptying(bench, canvas, gulp), ((), 0.0)):
        sips = canvas.capacity - total_of(opening)
        teeth = min(sips, MOST_TEETH)
        for size in dict.fromkeys(min(1.0, multiple * (budget - load) / max(sips, 1)) for multiple in SIPS):
            if not sips or size <= 0 or not (sip := _at_its_price(bench, canvas.resized(whole, size), until)):
                continue
            # At the pace at which the budget is meant to be spent, or to the end.
            for end in dict.fromkeys((min(1.0, sips * size / budget), 1.0)):
                times = end * np.arange(1, teeth + 1) / teeth
                yield *opening, Motif.of(times, shared_out(sips, teeth), sip.values[0], sip.pattern)


def _at_its_price(bench: Bench, pattern: int, until: float) -> Motif | None:
    asked = (ride(bench, (Motif.of(time, 1, 0, pattern),), 0, Ride(over=True), until) for time in (0, 0.5))
    return next((sketch[0] for sketch in asked if sketch), None)


def _emptying(bench: Bench, canvas: RedCanvas, gulp: Motif) -> tuple[Sketch, float]:
    """As many gulps as are taken at time 0 and the largest red that is taken after them, with their load."""
    probe, value = Probe(bench, 1, quiet=True), gulp.values[0]
    if canvas.capacity < 4:
        return (), 0.0
    gulps = round(probe.picks((Motif.of(0, canvas.capacity // 2, np.nan, gulp.pattern),), 0)(value))
    opening, rest = (Motif.of(0, gulps, value, gulp.pattern),) * bool(gulps), 0.0
    for step in 0.5 ** np.arange(1, HALVINGS + 1):
        offer = Motif.of(0, 1, np.nan, canvas.resized(gulp.pattern, rest + step))
        rest += step * (probe.picks((*opening, offer), 0)(value * (rest + step)) > 0)
    return opening + (Motif.of(0, 1, value * rest, canvas.resized(gulp.pattern, rest)),) * bool(rest), gulps + rest
