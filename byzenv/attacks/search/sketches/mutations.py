"""Random changes to a sketch."""

from collections.abc import Callable

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.checkpoints import Checkpoints
from byzenv.attacks.search.sketches.library import RAMP_TEETH, SINK, just_after, just_before, ridden_shape
from byzenv.attacks.search.sketches.motifs import MOST_TEETH, Motif, Sketch, total_of
from byzenv.attacks.search.sketches.probing import Ride, ride

# Probing takes up to so many teeth in one change.
RIDDEN_TEETH = 24


def random_step(rng: np.random.Generator, least: float, most: float) -> float:
    return rng.normal() * least * (most / least) ** rng.random()


class Mutations:
    """`stock` holds sketches whose motifs may be borrowed, the best first."""

    def __init__(self, bench: Bench, checkpoints: Checkpoints, stock: list[Sketch]) -> None:
        self.bench, self.canvas, self.rng = bench, bench.canvas, bench.rng
        self.checkpoints, self.stock = checkpoints.times, [sketch for sketch in stock if sketch]
        weights: dict[Callable[[Motif], Sketch], float] = {
            self._scale: 4,
            self._tilt: 3,
            self._to_rung: 1.5,
            self._shift: 2.5,
            self._to_landmark: 1.5,
            self._stretch: 2,
            self._recount: 3,
            self._repeat: 1,
            self._drop: 1,
            self._thin: 1.5,
            self._repattern: 2 * (len(self.canvas.patterns) > 1),
        }
        self.changes, self.chances = list(weights), np.array([*weights.values()]) / sum(weights.values())

    def of(self, sketch: Sketch) -> Sketch:
        rng = self.rng
        for _ in range(rng.choice([1, 2, 3], p=[0.7, 0.22, 0.08])):
            if not sketch or rng.random() < 0.22:
                sketch = self._inserted(sketch, self._borrowed(sketch))
            elif len(sketch) > 1 and rng.random() < 0.12:
                amount, first = random_step(self.rng, 0.01, 1), rng.integers(len(sketch)) * (rng.random() < 0.5)
                sketch = (
                    *sketch[:first],
                    *(one._replace(values=one.values * np.exp(amount)) for one in sketch[first:]),
                )
            else:
                sketch, index = self._with_focus(sketch)
                changed = self.changes[rng.choice(len(self.changes), p=self.chances)](sketch[index])
                sketch = (*sketch[:index], *(motif.tidy() for motif in changed), *sketch[index + 1 :])
            sketch = self.canvas.leaving(sketch, 0, rng)
        return sketch

    def probed(self, sketch: Sketch, until: float) -> Sketch:
        """With one motif, old or new, set to the thresholds that the rest of the sketch brings about."""
        rng, canvas = self.rng, self.canvas
        if sketch and rng.random() < 0.5:
            sketch, index = self._with_focus(sketch)
            motif = sketch[index] if rng.random() < 0.5 else self._shift(sketch[index])[0].tidy()
            if motif.teeth > RIDDEN_TEETH or rng.random() < 0.3:
                motif = self._in_teeth(motif, RIDDEN_TEETH)
            rest = (*sketch[:index], *sketch[index + 1 :])
        else:
            total = self._some_reds(sketch)
            everywhere = self.checkpoints and rng.random() < 0.25
            starts = just_after(self.checkpoints) if everywhere else np.array([self._landmark(sketch, after=True)])
            motif = ridden_shape(canvas, starts, total, 0, int(rng.choice([4, RIDDEN_TEETH])))
            motif = motif._replace(pattern=int(rng.choice([*canvas.probed_patterns, *(one.pattern for one in sketch)])))
            rest = canvas.leaving(sketch, total, rng)
            index = len(rest) * (rng.random() < 0.7)
        if not motif.teeth:
            return sketch
        if motif.pattern not in canvas.probed_patterns and motif.pattern in canvas.patterns:
            motif = motif._replace(pattern=canvas.probed_patterns[0])
        over, episodes = rng.random() < 0.8, 1 if rng.random() < 0.4 else int(np.clip(48 // motif.teeth, 2, 8))
        how = Ride(
            over,
            episodes,
            rng.choice([0.1, 0.3, 0.5, 0.8, 1]) if over else 0.01,
            quiet=episodes == 1 or rng.random() < 0.6,
        )
        return ride(self.bench, (*rest[:index], motif, *rest[index:]), index, how, until)

    def _some_reds(self, sketch: Sketch) -> int:
        spare, most = self.canvas.capacity - total_of(sketch), self.canvas.capacity
        wanted = self.rng.choice([spare, spare, self.canvas.picks, round(most ** self.rng.random())])
        return int(np.clip(wanted if wanted > 0 else round((most / 2) ** self.rng.random()), 1, most))

    def _landmark(self, sketch: Sketch, after: bool) -> float:
        rng, kind = self.rng, self.rng.random()
        if self.checkpoints and kind < 0.5:
            near = [self.checkpoints[rng.integers(len(self.checkpoints))]]
            return max(0.0, float((just_after(near) if after else just_before(self.canvas, near))[0]))
        if sketch and kind < 0.65:
            return float(sketch[rng.integers(len(sketch))].times[-rng.integers(2)])
        return 0.0 if rng.random() < 0.4 else rng.random()

    def _with_focus(self, sketch: Sketch) -> tuple[Sketch, int]:
        """One motif to change. It may be split off another first."""
        rng, index = self.rng, int(self.rng.integers(len(sketch)))
        motif = sketch[index]
        if motif.total == 1 or rng.random() < 0.55:
            return sketch, index
        few = int(np.clip(round(motif.total ** rng.random()), 1, motif.total - 1))
        cut = few if rng.random() < 0.5 else motif.total - few
        head, tail = motif.first(cut), motif.last(motif.total - cut)
        if head.teeth + tail.teeth > motif.teeth:
            tail.times[0] = self.canvas.in_a_row(head.times[-1], np.array([head.counts[-1], 1]))[1]
        return (*sketch[:index], head, tail.tidy(), *sketch[index + 1 :]), index + int(
            (cut != few) == (rng.random() < 0.8)
        )

    def _borrowed(self, sketch: Sketch) -> Motif:
        rng = self.rng
        source = self.stock[int(len(self.stock) ** rng.random()) - 1]
        motif = source[rng.integers(len(source))]
        if rng.random() < 0.7:
            motif = (motif.with_total if rng.random() < 0.6 else motif.first)(min(self._some_reds(sketch), motif.total))
        return self._to_landmark(motif)[0].tidy() if rng.random() < 0.25 else motif

    def _inserted(self, sketch: Sketch, motif: Motif) -> Sketch:
        rest = self.canvas.leaving(sketch, motif.total, self.rng) if self.rng.random() < 0.7 else sketch
        index = int(self.rng.integers(len(rest) + 1))
        return (*rest[:index], motif, *rest[index:])

    def _in_teeth(self, motif: Motif, most: int) -> Motif:
        """Each tooth as a run of smaller ones, or fewer teeth if there are too many."""
        if motif.teeth > most:
            return motif.resampled(most, motif.total)
        runs = [
            ridden_shape(self.canvas, np.array([time]), count, 0, most // motif.teeth)
            for time, count, _ in zip(*motif[:3], strict=True)
        ]
        times, counts = (np.concatenate([run[column] for run in runs]) for column in (0, 1))
        return Motif.of(times, counts, np.repeat(motif.values, [run.teeth for run in runs]), motif.pattern)

    def _scale(self, motif: Motif) -> Sketch:
        amount = np.full(motif.teeth, random_step(self.rng, 0.02, 1.5))
        return (motif._replace(values=self.canvas.nudged(motif.values, amount, self.rng)),)

    def _tilt(self, motif: Motif) -> Sketch:
        """A ramp over the whole motif, or the same one within each tooth."""
        rng, teeth = self.rng, motif.teeth
        if teeth < RAMP_TEETH // 2 and (teeth == 1 or rng.random() < 0.5):
            motif = self._in_teeth(motif, RAMP_TEETH)
        along = np.linspace(0, 1, motif.teeth)
        if motif.teeth > teeth and rng.random() < 0.5:
            along = np.arange(motif.teeth) * teeth / motif.teeth % 1
        amount = (along - rng.choice([0, 0.5, 1])) * (
            random_step(self.rng, 0.05, 2) if rng.random() < 0.85 else random_step(self.rng, SINK, SINK)
        )
        return (motif._replace(values=self.canvas.nudged(motif.values, amount, rng)),)

    def _to_rung(self, motif: Motif) -> Sketch:
        low, high = self.canvas.rungs(motif.pattern)
        return (motif._replace(values=self.rng.choice(low + high) * np.linspace(1, 1 - SINK, motif.teeth)),)

    def _shift(self, motif: Motif) -> Sketch:
        step = random_step(self.rng, 0.004, 0.25)
        return (motif._replace(times=motif.times + np.copysign(max(abs(step), 2 * self.canvas.resolution), step)),)

    def _to_landmark(self, motif: Motif) -> Sketch:
        if len(self.checkpoints) > 1 and np.ptp(motif.times) > 0 and self.rng.random() < 0.5:
            sides = (
                just_after(self.checkpoints) if self.rng.random() < 0.6 else just_before(self.canvas, self.checkpoints)
            )
            return (motif._replace(times=sides[np.abs(motif.times[:, None] - sides).argmin(axis=1)]),)
        return (motif._replace(times=motif.times - motif.times[0] + self._landmark((), self.rng.random() < 0.6)),)

    def _stretch(self, motif: Motif) -> Sketch:
        rng, (start, end) = self.rng, motif.times[[0, -1]]
        if end > start and rng.random() < 0.15:
            return (motif._replace(times=self.canvas.in_a_row(start, motif.counts)),)
        if end > start:
            fixed = rng.choice([start, end])
            return (motif._replace(times=fixed + (motif.times - fixed) * np.exp(random_step(self.rng, 0.05, 0.7))),)
        motif = motif if motif.teeth > 1 else motif.resampled(round(RAMP_TEETH ** rng.random()) + 1, motif.total)
        reach = abs(random_step(self.rng, 0.01, 1))
        return (
            motif._replace(
                times=np.linspace(max(0, start - reach * (rng.random() < 0.3)), min(1, start + reach), motif.teeth)
            ),
        )

    def _recount(self, motif: Motif) -> Sketch:
        rng, step = self.rng, random_step(self.rng, 0.1, 1.2)
        total = round(motif.total * np.exp(step))
        total = int(np.clip(total + np.sign(step) * (total == motif.total), 1, self.canvas.capacity))
        if motif.teeth > 1 and rng.random() < 0.5:
            return (motif.resampled(round(motif.teeth * total / motif.total), total),)
        return ((motif.first if total < motif.total and rng.random() < 0.5 else motif.with_total)(total),)

    def _repeat(self, motif: Motif) -> Sketch:
        """Once more at another time, or in every interval."""
        if self.rng.random() < 0.5:
            return motif, *self._to_landmark(motif)
        teeth = round(2 * 16 ** self.rng.random())
        starts = just_after(self.checkpoints) if self.checkpoints else np.arange(teeth) / teeth
        motif = motif.first(max(1, self.canvas.capacity // len(starts)))
        motif = (
            motif.resampled(max(1, MOST_TEETH // len(starts)), motif.total)
            if motif.teeth * len(starts) > MOST_TEETH
            else motif
        )
        times = (starts[:, None] + motif.times - motif.times[0]).ravel()
        return (Motif.of(times, np.tile(motif.counts, len(starts)), np.tile(motif.values, len(starts)), motif.pattern),)

    def _drop(self, motif: Motif) -> Sketch:
        return ()

    def _thin(self, motif: Motif) -> Sketch:
        return (self.canvas.thinned(motif, self.rng),)

    def _repattern(self, motif: Motif) -> Sketch:
        return (self.canvas.with_other_pattern(motif, self.rng),)
