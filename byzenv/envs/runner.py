"""Seeding, episode order, info and rendering: what the three environment interfaces share."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, one_of
from byzenv.base.mappings import Arguments
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.text import timeline_text
from byzenv.games.randomness import derive, keys, stream
from byzenv.scenarios.scenario import Scenario

RENDER_MODES = ("rgb_array", "ansi")
Columns = dict[str, np.ndarray]


class Runner:
    def __init__(self, scenario: Scenario, count: int, render_mode: str | None, group: int = 1) -> None:
        self.render_mode = None if render_mode is None else one_of("render_mode", render_mode, RENDER_MODES)
        self.batch: Batch = make_batch(scenario, count, group, logged=render_mode is not None)
        self.keys: Ints | None = None
        self.episodes = 0

    @property
    def ended(self) -> bool:
        return self.batch.outcome is not None

    def seed(self, seed: int | Sequence[int] | None) -> None:
        """One seed spawns a stream for each environment. With a list, each acts like a single one so seeded."""
        count = self.batch.count // self.batch.group
        if isinstance(seed, Sequence | np.ndarray):
            if len(seed) != count:
                raise InputError(f"got {len(seed)} seeds for {count} environments")
            self.keys = np.concatenate([keys(stream(one), 1) for one in seed])
        else:
            self.keys = keys(np.random.SeedSequence() if seed is None else stream(seed), count)
        self.episodes = 0

    def reset(self, seed: int | Sequence[int] | None = None, options: Arguments | None = None) -> Observations:
        if options:
            raise InputError(f"reset takes no options, but got {', '.join(map(str, options))}")
        if seed is not None or self.keys is None:
            self.seed(seed)
        assert self.keys is not None
        self.batch.reset(derive(self.keys, np.full(len(self.keys), self.episodes)))
        self.episodes += 1
        return self.batch.observe()

    def step(self, actions: object) -> tuple[Observations, Floats]:
        if not self.episodes or self.ended:
            raise InputError(f"the episode has {'ended' if self.ended else 'not started'}; call reset before step")
        rewards = self.batch.step(actions)
        return self.batch.observe(), rewards

    def info(self) -> Columns:
        """Zeros until the end, so the keys and types never change."""
        outcome, count = self.batch.outcome, self.batch.count
        if outcome is None:
            return {"score": np.zeros(count), "refused_picks": np.zeros(count, np.int64)}
        return {"score": outcome.scores.copy(), "refused_picks": outcome.refused.copy()}

    def render(self, index: int) -> str | np.ndarray | None:
        if self.render_mode is None:
            return None
        log = self.batch.log(index) if self.episodes else np.empty((0, 4))
        if self.render_mode == "ansi":
            return timeline_text(self.batch.scenario_of(index), log)
        from byzenv.envs.drawing import timeline_pixels

        return timeline_pixels(self.batch.scenario_of(index), log)
