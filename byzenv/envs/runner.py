"""Provide what the three environment interfaces share: seeding, the order of calls, info and rendering."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, one_of
from byzenv.base.mappings import Arguments
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.rewards import LIVE_SCALE, OBLIVIOUS_SCALE
from byzenv.envs.seeding import EpisodeSeeds
from byzenv.envs.text import timeline_text
from byzenv.scenarios.scenario import Scenario

RENDER_MODES = ("rgb_array", "ansi")
Columns = dict[str, np.ndarray]


class Runner:
    """A runner drives one batch for an environment. It seeds episodes, scales rewards, and refuses untimely steps."""

    def __init__(self, scenario: Scenario, count: int, render_mode: str | None, group: int = 1) -> None:
        self.render_mode = None if render_mode is None else one_of("render_mode", render_mode, RENDER_MODES)
        self.batch: Batch = make_batch(scenario, count, group, logged=render_mode is not None)
        self.seeds, self.started = EpisodeSeeds(self.batch.count // group), False
        scale = OBLIVIOUS_SCALE if scenario.oblivious else LIVE_SCALE
        # A rehearsing batch scales its own rewards.
        self.scale = scale if scenario.argument("reward") == "scaled" and not scenario.rehearsing else None

    @property
    def ended(self) -> bool:
        return self.batch.outcome is not None

    def reset(self, options: Arguments | None = None) -> Observations:
        if options:
            raise InputError(f"reset takes no options, but got {', '.join(map(str, options))}")
        self.batch.reset(self.seeds.next())
        self.started, self.scores = True, np.zeros(self.batch.count)
        return self.batch.observe()

    def step(self, actions: object) -> tuple[Observations, Floats]:
        self._check_running()
        rewards = self.batch.step(actions)
        return self.batch.observe(), self._scale_rewards(rewards) if rewards.any() else rewards

    def step_alone(self, action: object) -> tuple[Observations, float]:
        """Step a batch of one environment, which is faster than `step`, and return its observation and reward."""
        self._check_running()
        observation, reward = self.batch.step_alone(action)
        return observation, reward and float(self._scale_rewards(np.array([reward]))[0])

    def _check_running(self) -> None:
        if not self.started or self.batch.outcome is not None:
            raise InputError(f"the episode has {'ended' if self.ended else 'not started'}; call reset before step")

    def _scale_rewards(self, rewards: Floats) -> Floats:
        """Return the rewards on the chosen scale, so that an episode's rewards sum to minus the cost of its score."""
        if self.scale is None:
            return rewards
        before, self.scores = self.scores, self.scores - rewards
        return self.scale.cost(before) - self.scale.cost(self.scores)

    def info(self) -> Columns:
        """Return each environment's score and refused picks. Both are 0 until the end, so the keys never change."""
        outcome, count = self.batch.outcome, self.batch.count
        if outcome is None:
            return {"score": np.zeros(count), "refused_picks": np.zeros(count, np.int64)}
        return {"score": outcome.scores.copy(), "refused_picks": outcome.refused.copy()}

    def render(self, index: int) -> str | np.ndarray | None:
        if self.render_mode is None:
            return None
        log = self.batch.log(index) if self.started else np.empty((0, 4))
        if self.render_mode == "ansi":
            return timeline_text(self.batch.scenario_of(index), log)
        from byzenv.scenarios.drawing import timeline_pixels

        return timeline_pixels(self.batch.scenario_of(index), log)
