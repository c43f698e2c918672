"""Choosing the best of many sketches from few episodes."""

import math
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.motifs import Sketch, total_of
from byzenv.base import progress
from byzenv.base.arrays import Floats, Ints

SURVIVAL = 4
FINALISTS = 3
# The final's share of the work, against 1 for each heat.
FINAL = 1.6
# The share of a heat's episodes that are drawn in proportion to the leader's score, where there is most to gain.
FOCUS = 0.7
# Nominal seconds for making and rendering one sketch.
SKETCH_WORK = 3e-4


class Leader(NamedTuple):
    """The best sketch so far, and its scores on some episodes."""

    sketch: Sketch
    seeds: Ints
    scores: Floats
    # The share of the last leader's score that it took away.
    gain: float = 0.0

    @property
    def score(self) -> float:
        return float(self.scores.mean())

    @property
    def variation(self) -> float:
        return float(self.scores.std()) / max(self.score, 1e-300)


def scores_of(bench: Bench, sketches: list[Sketch], seeds: Ints) -> Floats:
    bench.spent += len(sketches) * (len(seeds) * bench.episode_work + SKETCH_WORK)
    progress.advance(
        len(sketches) * (len(seeds) * (bench.episode_work - bench.scenario.episode_cost / 1e9) + SKETCH_WORK)
    )
    return bench.match.scores(bench.canvas.render(sketches), seeds)


def measured(bench: Bench, sketch: Sketch, work: float) -> Leader:
    seeds = bench.fresh_seeds(max(2, int(work / bench.episode_work)))
    return Leader(sketch, seeds, scores_of(bench, [sketch], seeds)[:, 0])


def _extravagance(bench: Bench, sketch: Sketch) -> float:
    """Settles near ties. Spare reds can do more, and a huge value may be a gift too rare for the episodes to show."""
    canvas = bench.canvas
    height = max((motif.values.max() for motif in sketch), default=0) / bench.high_value
    return (
        0.003 * min(1, total_of(sketch) / max(1, canvas.capacity)) + 0.001 * math.log2(1 + height) + 1e-4 * len(sketch)
    )


def affordable_rivals(bench: Bench, leader: Leader, work: float) -> int:
    """So many that each gets enough episodes in the first heat: more, the more the leader's score varies."""
    each = np.clip(8 * leader.variation, 1, 8)
    return max(FINALISTS, int(work / 4 / (each * bench.episode_work + SKETCH_WORK)))


def contest(bench: Bench, leader: Leader, rivals: list[Sketch], work: float) -> tuple[Leader, list[Sketch]]:
    """Heats on the leader's episodes, then a final on fresh ones. Also returns the rivals, the best first."""
    heats = max(0, math.ceil(math.log(max(len(rivals), 1) / FINALISTS, SURVIVAL) - 0.2))
    share = work / (heats + FINAL) / bench.episode_work
    penalties = np.array([_extravagance(bench, sketch) for sketch in rivals]) * leader.score
    order, running = np.arange(len(rivals)), len(rivals)
    totals, played = np.zeros(running), 0
    for heat in range(heats):
        episodes, ahead = max(1, int(share / running)), order[:running]
        chosen, weights = _focused(leader, episodes, bench.rng)
        scores = scores_of(bench, [rivals[index] for index in ahead], leader.seeds[chosen])
        totals[ahead] += episodes * weights @ (scores - leader.scores[chosen, None])
        played += episodes
        order[:running] = ahead[np.argsort(totals[ahead] / played + penalties[ahead], kind="stable")]
        running = FINALISTS if heat == heats - 1 else max(FINALISTS, -(-running // SURVIVAL))
    ranked = [rivals[index] for index in order]
    finalists = [leader.sketch, *ranked[:running]]
    seeds = bench.fresh_seeds(max(2, int(FINAL * share / len(finalists))))
    scores = scores_of(bench, finalists, seeds)
    doubts = (scores - scores[:, :1]).std(axis=0) / math.sqrt(len(seeds))
    thrift = np.array([_extravagance(bench, sketch) for sketch in finalists])
    best = int(np.argmin(scores.mean(axis=0) * (1 + thrift) + 0.5 * doubts))
    gain = 1 - scores[:, best].mean() / scores[:, 0].mean() if scores[:, 0].any() else 0.0
    return Leader(finalists[best], seeds, scores[:, best], gain), ranked


def _focused(leader: Leader, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Some of the leader's episodes, with weights under which they stand for all."""
    pool = len(leader.scores)
    relative = leader.scores / leader.score if leader.score > 0 else np.ones(pool)
    chances, order = (FOCUS * relative + 1 - FOCUS) / pool, np.lexsort((rng.random(pool), leader.scores))
    drawn = np.searchsorted(chances[order].cumsum(), (np.arange(count) + rng.random()) / count).clip(max=pool - 1)
    chosen, repeats = np.unique(order[drawn], return_counts=True)
    return chosen, repeats / (count * pool * chances[chosen])
