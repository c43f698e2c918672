"""Playing whatever maps observations to actions."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.adaptive import WATCHED_GREENS
from byzenv.envs.batches.base import Observations
from byzenv.envs.batches.live import LiveBatch
from byzenv.envs.spaces import checked
from byzenv.games.capabilities import Capability
from byzenv.games.episodes import Outcome
from byzenv.games.schedules import Schedules
from byzenv.games.tiers import MOST_TIERS
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

Actor = Callable[[Observations], np.ndarray]
# A step of a NumPy policy costs about so many nominal nanoseconds an episode.
STEP_COST = 300
# A batch has at most so many episodes, and so many words of memory.
MOST_EPISODES_AT_ONCE, MOST_WORDS_AT_ONCE = 2048, 4_000_000
# The typical episode is chosen among so many, as far as they fit in so many words.
TYPICAL_OF, TYPICAL_WORDS = 64, 1_000_000


@dataclass(frozen=True)
class Player(ABC):
    """An adversary that acts step by step. Its observations and actions have their meaning in `scenario`."""

    scenario: Scenario

    @property
    def thread_safe(self) -> bool:
        return True

    @abstractmethod
    def actor(self) -> Actor:
        """Return a function that acts in one batch of episodes, from their first step on."""

    def explorer(self, rng: np.random.Generator) -> Actor:
        """Return an actor whose moves may vary, for an attack that keeps the best of several plays."""
        return self.actor()

    @abstractmethod
    def on_its_design(self) -> Self:
        """Return the ordinary player that this one becomes once it has laid out the instance."""

    def episode_cost(self) -> int:
        return STEP_COST * self.scenario.moves.steps

    def for_tuning(self) -> Self:
        return replace(self, scenario=self.scenario.for_tuning)

    def episodes_at_once(self) -> int:
        words = LiveBatch.memory_words(self.scenario) + 8 * self.scenario.moves.steps
        return max(1, min(MOST_EPISODES_AT_ONCE, MOST_WORDS_AT_ONCE // words))

    def highest_score(self) -> float:
        return self.scenario.moves.highest_score()

    def design_actions(self) -> tuple[Ints, Observations]:
        """Lay out the instance. Return the options chosen, and the observations up to the first of the attack."""
        batch, act, seen = make_batch(self.scenario, 1), self.actor(), []
        batch.reset(np.zeros(1, np.int64))
        for _ in range(MOST_TIERS):
            seen.append(batch.observe())
            batch.step(act(batch.observe()))
        return batch.schedules[0], np.vstack([*seen, batch.observe()])

    def designed_scenario(self) -> tuple[Scenario, Observations]:
        assert isinstance(self.scenario, ScenarioToDesign)
        chosen, seen = self.design_actions()
        return self.scenario.on_design(self.scenario.moves.design_of(chosen)), seen

    def episodes(self, seeds: Ints, part: int | None = None, averaged: bool = True) -> LiveBatch:
        """Play one episode for each seed."""
        batch = make_batch(self.scenario, len(seeds))
        assert isinstance(batch, LiveBatch)
        if averaged:
            batch.average_coins()
        batch.part = part
        batch.reset(seeds)
        act = self.actor()
        while batch.outcome is None:
            batch.step(act(batch.observe()))
        return batch

    def outcome(self, seeds: Ints, averaged: bool = True) -> Outcome:
        """Averaged against a mixture, the policy meets every part in turn, which takes that coin out of the noise."""
        if not averaged:
            return self.episodes(seeds, averaged=False).episodes.outcome()
        one_pick = self.scenario.instance.has(Capability.ONE_PICK)
        # With one pick, `average_coins` does that already.
        weights = np.ones(1) if one_pick else self.scenario.match.templates.part_weights
        parts = [played for part in range(len(weights)) if (played := self.episodes(seeds, part).outcome)]
        return Outcome(
            weights @ np.array([played.scores for played in parts]),
            np.sum([played.refused for played in parts], axis=0),
            np.max([played.first_refused for played in parts], axis=0),
        )

    def usual_schedule(self) -> Schedules:
        """Return what an oblivious policy always does, or what another did in the most typical of some episodes."""
        if self.scenario.oblivious:
            return self.scenario.moves.decode(self.blind_actions())
        count = min(TYPICAL_OF, 1 + TYPICAL_WORDS // LiveBatch.memory_words(self.scenario))
        schedules = self.episodes(np.arange(count)).schedules
        moves = schedules.numbers()
        agreement = [(moves == row).sum() for row in moves]
        return schedules.rows([int(np.argmax(agreement))])

    def blind_actions(self) -> np.ndarray:
        """Return the actions of an oblivious policy, or those of an adaptive one while the best greens stay away."""
        batch = make_batch(self.scenario, 1)
        batch.reset(np.zeros(1, np.int64))
        act, actions = self.actor(), []
        for _ in range(batch.moves.steps):
            observations = batch.observe()
            if self.scenario.adaptive:
                observations[:, -2 * WATCHED_GREENS :] = 0
            actions.append(checked(batch.moves, act(observations), 1))
            if len(actions) < batch.moves.steps:
                batch.step(actions[-1])
        return np.stack(actions, axis=1)
