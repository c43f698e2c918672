"""Taking the arrivals of a few greens out of the noise of a score.

Say two greens matter. The reds and the checkpoints cut time into gaps, and a stratum says in which gap each of the two
arrives, and in which order. A pilot run measures the score in every stratum, and their weighted sum predicts the mean.
The scored episodes then measure only how far the truth lies from that prediction. So the score is unbiased for any
algorithm, and it is exact for one that has no other noise.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from byzenv.attacks.budget import Budget
from byzenv.base.arrays import Floats, Ints
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.randomness import PILOT, PINNED, episode_seeds, for_use, uniforms
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

# The pilot has half as many episodes as the score, or this much if that is more, which covers two greens in 40 gaps.
PILOT_SHARE, LEAST_PILOT = 0.5, Budget(0.04)
# Each stratum gets two runs at least, to tell its score from its noise. Gaps are halved only while it gets many.
FEWEST_RUNS, AMPLE_RUNS = 2, 12
# The gaps are not halved beyond this number.
AMPLE_GAPS = 32
# The strata are used only if they explain at least this share of the differences between their measured scores.
LEAST_EXPLAINED = 0.75


@dataclass(frozen=True)
class Strata:
    """Strata predict an episode's score from the times of the best greens."""

    greens: int
    edges: Floats
    # The strata's keys are ascending, and `scores` and `chances` have the same order.
    keys: Ints
    scores: Floats
    chances: Floats

    def times(self, seeds: Ints) -> Floats:
        """Draw the times of the best greens in the episodes of these seeds."""
        return uniforms(for_use(seeds, PINNED), self.greens)

    def top_up(self, times: Floats) -> Floats:
        """Return what must be added to each episode's prediction to reach the highest one."""
        return self.scores.max() - self.scores[np.searchsorted(self.keys, _keys(times, self.edges))]

    @property
    def mean_top_up(self) -> float:
        return float(self.chances @ (self.scores.max() - self.scores))


def measure_strata(
    scenario: Scenario, schedule: Schedules, episodes: int, sequence: np.random.SeedSequence
) -> Strata | None:
    """Run the pilot for a score of so many episodes. Return None if strata would not make it more precise."""
    if not (scenario.denoised and isinstance(schedule, Plans)) or scenario.instance.recorded:
        return None
    if not (greens := ByzantineInstance.of(scenario.instance).greens_that_matter):
        return None
    affordable = max(int(PILOT_SHARE * episodes), LEAST_PILOT.episodes(scenario))
    edges = _affordable(schedule.gap_edges(scenario.match.rule.checkpoints()), greens, affordable)
    gaps, orders, chances = all_strata(edges, greens)
    runs = min(affordable // len(chances), AMPLE_RUNS)
    if runs < FEWEST_RUNS:
        return None
    seeds = for_use(episode_seeds(sequence, 0, runs * len(chances)), PILOT)
    within = uniforms(for_use(seeds, PINNED), greens).reshape(runs, -1, greens)
    ascending = np.sort(edges[gaps] + np.diff(edges)[gaps] * within, axis=2)
    times = np.take_along_axis(ascending, np.argsort(orders, axis=1)[None], axis=2)
    rows = np.zeros((len(seeds), 1), np.int64)
    scores = scenario.scoring_match.play(schedule, seeds, rows, pinned=times.reshape(-1, greens)).scores
    means, noises = scores.reshape(runs, -1).mean(axis=0), scores.reshape(runs, -1).var(axis=0, ddof=1) / runs
    if chances @ noises >= (1 - LEAST_EXPLAINED) * (chances @ (means - chances @ means) ** 2):
        return None
    keys = _keys(times[0], edges)
    ranked = np.argsort(keys)
    return Strata(greens, edges, keys[ranked], means[ranked], chances[ranked])


def all_strata(edges: Floats, greens: int) -> tuple[Ints, Ints, Floats]:
    """Return for every stratum the gaps of the arrivals, ascending, the greens in that order, and its probability."""
    widths = np.diff(edges)
    divisions = np.array(list(itertools.combinations_with_replacement(range(len(widths)), greens)))
    orders = np.array(list(itertools.permutations(range(greens))))
    # The k greens that share a gap have k! orders. Each of them adds a factor: its place among those.
    places = np.tril(divisions[:, :, None] == divisions[:, None, :]).sum(axis=2)
    chances = (widths[divisions] / places).prod(axis=1)
    return divisions.repeat(len(orders), axis=0), np.tile(orders, (len(divisions), 1)), chances.repeat(len(orders))


def _affordable(edges: Floats, greens: int, affordable: int) -> Floats:
    """Return the edges of the gaps, with fewer if a pilot of so many episodes needs that, or more if it has room."""

    def runs(gaps: int) -> float:
        return affordable / math.perm(gaps + greens - 1, greens)

    while len(edges) > 2 and runs(len(edges) - 1) < FEWEST_RUNS:
        edges = np.append(edges[:-1:2], 1.0)
    while 2 * (len(edges) - 1) <= AMPLE_GAPS and runs(2 * (len(edges) - 1)) >= AMPLE_RUNS:
        edges = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
    return edges


def _keys(times: Floats, edges: Floats) -> Ints:
    """Return a number that tells apart the strata of these times, which are [episodes, greens]."""
    greens = times.shape[1]
    digits = np.hstack([np.searchsorted(edges[1:-1], times), np.argsort(times, axis=1)])
    return np.ravel_multi_index(tuple(digits.T), (len(edges) - 1,) * greens + (greens,) * greens)
