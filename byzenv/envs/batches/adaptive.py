"""Play batches for an adaptive Byzantine adversary."""

import functools

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.envs.batches.base import Observations
from byzenv.envs.batches.live import LiveBatch
from byzenv.envs.features import write_reds_left
from byzenv.games import engine
from byzenv.games.byzantine.draws import ByzantineDraws
from byzenv.games.byzantine.instance import ByzantineInstance

# The adversary sees when each of this many best greens arrives.
WATCHED_GREENS = 3


class AdaptiveBatch(LiveBatch):
    """In this batch the adversary places reds while it watches the arrivals and the algorithm's decisions."""

    # From this feature on, each watched green has two: whether it has arrived, and whether it did so in the last step.
    first_watched = 6
    features = first_watched + 2 * WATCHED_GREENS
    instance: ByzantineInstance

    @functools.cached_property
    def watched(self) -> Ints:
        """Return the indices of the best greens, the best first."""
        return np.argsort(-self.instance.greens.values, kind="stable")[:WATCHED_GREENS]

    def reset(self, seeds: Ints) -> None:
        self.draws = ByzantineDraws(self.instance, seeds)
        self.arrivals = [self.draws.orders.time[self.draws.orders.green == green] for green in self.watched]
        self.now = np.zeros(self.count)
        super().reset(seeds)

    def advance(self) -> None:
        times, self.before = self.schedules.time, self.now
        done = self.step_index * self.moves.parts_per_step
        first = max(0, done - self.moves.parts_per_step)
        # A red cannot be placed in the past.
        times[:, first:done] = np.maximum(times[:, first:done], self.now[:, None])
        if self.step_index == self.moves.steps:
            self.now, bursts = np.full(self.count, np.inf), range(first, done + 1)
        else:
            self.now, bursts = times[:, first : done + 1].max(axis=1), range(first, done)
        self.draws.advance(self.episodes, self.schedules, bursts, self.now)

    def describe(self, observations: Observations, first: int) -> None:
        self.describe_decisions(observations, first)
        features = observations[:, first:].T
        write_reds_left(observations, first + 3, self.schedules.reds, self.instance.reds)
        features[4] = self.now
        features[5] = self.episodes.by_part(engine.GREENS_SHOWN)[:, 0] / len(self.instance.greens.values)
        for rank, arrival in enumerate(self.arrivals):
            arrived = arrival[self.draw] < self.now
            features[self.first_watched + 2 * rank] = arrived
            features[self.first_watched + 2 * rank + 1] = arrived & (arrival[self.draw] >= self.before)
