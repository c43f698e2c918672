"""Simple attacks of every size and shape, from which a search starts."""

from collections.abc import Iterator

import numpy as np

from byzenv.attacks.search.sketches.canvas import AnyCanvas
from byzenv.attacks.search.sketches.checkpoints import Checkpoints
from byzenv.attacks.search.sketches.motifs import EDGE, MOST_TEETH, Motif, Sketch, doubling, shared_out
from byzenv.attacks.search.sketches.probing import Ride
from byzenv.base.arrays import Floats

# High reds change by this share over a motif, so that each is a record, or none after the first is.
SINK = 5e-4
MOST_LANDMARKS = 6
RAMP_TEETH = 48


def just_before(canvas: AnyCanvas, times: list[float]) -> Floats:
    return np.array(times) - 2 * canvas.resolution


def just_after(times: list[float]) -> Floats:
    return np.array(times) + EDGE


def _some(times: list[float]) -> list[float]:
    return times[:: -(-len(times) // MOST_LANDMARKS) or 1]


def _comb(times: Floats, total: int, value: float, slope: float, pattern: int) -> Motif:
    times = times[:: -(-len(times) // min(total, MOST_TEETH))]
    values = value * (1 + slope * np.linspace(0, 1, len(times)))
    return Motif.of(times, shared_out(total, len(times)), values, pattern)


def ramp(canvas: AnyCanvas, start: float, total: int, ends: tuple[float, float], pattern: int) -> Motif:
    counts = shared_out(total, min(total, RAMP_TEETH))
    first, last = np.maximum(ends, 1e-9 * max(*ends, 1e-290))
    values = np.geomspace(first, last, len(counts))
    return Motif.of(canvas.in_a_row(start, counts), counts, values, pattern)


def simple_attacks(canvas: AnyCanvas, checkpoints: Checkpoints, timeless: bool) -> list[Sketch]:
    """The likeliest first. Patterns and kinds take turns, so that a short search gets some of each."""
    placed: list[tuple[float, Sketch]] = []
    for rank, pattern in enumerate(canvas.patterns, 1):
        kinds = [_timeless(canvas, pattern)] * timeless + [_at_checkpoints(canvas, checkpoints, pattern)] * bool(
            checkpoints.times
        )
        placed += [(rank * (place + 10), sketch) for kind in kinds for place, sketch in enumerate(kind)]
    return [sketch for _, sketch in sorted(placed, key=lambda pair: pair[0])]


def _timeless(canvas: AnyCanvas, pattern: int) -> Iterator[Sketch]:
    most = canvas.capacity
    low, high = canvas.rungs(pattern)
    # Some attacks pay nothing until complete, so all the reds come first.
    for count in (most, 1, *doubling(most)[1:-1]):
        values = [*high, *low] if count in (1, most) else [*high[-3:], low[0]]
        yield from ((Motif.of(0, count, value, pattern),) for value in values)
    for teeth in doubling(min(most, MOST_TEETH), 4)[:0:-1]:
        for total in {teeth, most}:
            times = np.arange(teeth) / teeth
            yield from ((_comb(times, total, value, -SINK, pattern),) for value in (*high, *low))
            yield from ((_comb(times, total, value, SINK, pattern),) for value in (high[0], low[-2]))
    for start in (0.15, 0.3, 0.5, 0.7):
        yield from _bursts(canvas, start, pattern)
    # Many rules learn in phases that double in length.
    yield from ((_comb(np.geomspace(1 / 128, 1 / 2, 7), most, value, -SINK, pattern),) for value in (*high, *low))
    for start in (0, 0.4):
        yield from _ramps(canvas, start, pattern)
    for ends in ((low[1], low[-1]), (low[-1], low[1]), (high[-1], high[0]), (high[0], low[2])):
        spread = ramp(canvas, 0, most, ends, pattern)
        yield (spread._replace(times=np.arange(spread.teeth) / spread.teeth),)
    if canvas.picks > 1 and most > 1:
        # A cheap pick can fill a place or a quota, behind which high reds mislead at no cost.
        for value in low[1:]:
            yield Motif.of(0, 1, value, pattern), Motif.of(0, most - 1, high[-3], pattern)


def _bursts(canvas: AnyCanvas, time: float, pattern: int) -> Iterator[Sketch]:
    low, high = canvas.rungs(pattern)
    for count in dict.fromkeys((canvas.capacity, min(canvas.picks, canvas.capacity))):
        yield from ((Motif.of(time, count, value, pattern),) for value in (*high[:-1], *low[1:]))


def _ramps(canvas: AnyCanvas, start: float, pattern: int) -> Iterator[Sketch]:
    low, high = canvas.rungs(pattern)
    for ends in ((low[1], low[-1]), (low[2], low[-2]), (low[-2], high[1]), (high[1], low[-2])):
        yield (ramp(canvas, start, canvas.capacity, ends, pattern),)


def _at_checkpoints(canvas: AnyCanvas, checkpoints: Checkpoints, pattern: int) -> Iterator[Sketch]:
    most = canvas.capacity
    low, high = canvas.rungs(pattern)
    for times in _subsets(checkpoints):
        before, after = just_before(canvas, times), just_after(times)
        for total in dict.fromkeys((most, min(most, len(times) * canvas.picks), min(most, len(times)))):
            yield from ((_comb(before, total, value, -SINK, pattern),) for value in (*high, low[0]))
            yield from ((_comb(after, total, value, 0, pattern),) for value in low[::-1])
        yield from ((_comb(np.append(0, after), most, value, 0, pattern),) for value in (*low, high[0]))
        if (total := min(most // 2, len(times))) > 0:
            for value in low[1:]:
                yield (
                    _comb(before, total, value, 0, pattern),
                    _comb(after, most - total, value * 1.0001, 0, pattern),
                )
    for time in _some(checkpoints.times):
        yield from _bursts(canvas, time + EDGE, pattern)
        yield from _ramps(canvas, time + EDGE, pattern)
        before = just_before(canvas, [time])
        yield from ((Motif.of(before, most, value, pattern),) for value in (*high, low[0]))


def _subsets(checkpoints: Checkpoints) -> list[list[float]]:
    times = checkpoints.times
    subsets = [checkpoints.openings, times, *([times[::2], times[1::2]] if len(times) > 3 else [])]
    return [list(subset) for subset in dict.fromkeys(map(tuple, subsets)) if subset]


def ridden_shape(canvas: AnyCanvas, starts: Floats, total: int, pattern: int, teeth: int = MOST_TEETH) -> Motif:
    """A run of teeth from each start, for probing to give values."""
    starts = starts[:: -(-len(starts) // min(total, teeth))]
    each = min(total, teeth) // len(starts)
    counts = shared_out(total, each * len(starts)).reshape(len(starts), each)
    times = np.concatenate([canvas.in_a_row(start, run) for start, run in zip(starts, counts, strict=True)])
    return Motif.of(times, counts.ravel() * (times <= 1), 0, pattern)


def rides(canvas: AnyCanvas, checkpoints: Checkpoints, teeth: int, timeless: bool) -> Iterator[tuple[Motif, Ride]]:
    """Shapes whose values probing is to find, the likeliest first. None has more than so many teeth."""
    most, start = canvas.capacity, np.zeros(1)
    filling = min(most, 3 if canvas.picks == 1 else 16 * canvas.picks)
    opens = checkpoints.openings or checkpoints.times
    if timeless:
        for pattern in canvas.probed_patterns:
            if filling > max(teeth, 2 * canvas.picks):
                yield ridden_shape(canvas, start, 2 * canvas.picks, pattern, teeth), Ride(over=True)
            yield ridden_shape(canvas, start, filling, pattern, teeth), Ride(over=True)
            yield ridden_shape(canvas, start, most, pattern, min(teeth, 64)), Ride(over=False)
    for pattern in canvas.probed_patterns[:2] if opens else ():
        starts = np.append(0, just_after(opens))
        yield ridden_shape(canvas, starts, min(most, filling * len(starts)), pattern, teeth), Ride(over=True)
    grid = list(np.arange(1, 8) / 8) if timeless else []
    for time in [*just_after(_some(opens)), *([0.0] if timeless else []), *grid]:
        shape = ridden_shape(canvas, np.array([time]), min(most, 4 * canvas.picks), canvas.probed_patterns[0], 4)
        yield shape, Ride(over=True, episodes=8, share=0.2)
    if timeless:
        even = ridden_shape(canvas, np.arange(16) / 16, most, canvas.probed_patterns[0], 16)
        yield even, Ride(over=True, episodes=3, share=0.6, quiet=False)
        yield even, Ride(over=False, episodes=3, share=0.01)
