"""Define what all batches of episodes in lockstep share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces

from byzenv.base.arrays import Floats, Ints, Singles
from byzenv.base.errors import whole_number
from byzenv.base.limits import MOST_ENVIRONMENTS, check_numbers
from byzenv.envs.spaces import checked
from byzenv.games.episodes import Outcome
from byzenv.scenarios.scenario import Scenario

Observations = Singles
# These are the shares of steps done and left, and two flags: the step is not its slot's last, and it is.
CLOCK_FEATURES = 4


class Batch(ABC):
    """A batch steps `count` environments together. Every `group` consecutive ones meet the same arrivals and coins.

    An observation holds the step, one-hot; the clock features; and then the features of the subclass.
    """

    features: ClassVar[int]
    # The attacks that the actions have built so far.
    schedules: Any

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        self.scenario, self.moves, self.instance = scenario, scenario.moves, scenario.instance
        self.count, self.group, self.logged = (whole_number("num_envs", count, 1, MOST_ENVIRONMENTS), group, logged)
        steps, parts = self.moves.steps, self.moves.steps * self.moves.parts_per_step
        check_numbers("num_envs times the steps times d", self.count * parts * (4 + self.instance.setting.d))
        self.width = steps + CLOCK_FEATURES + self.features
        self.step_index = 0
        self.outcome: Outcome | None = None

    def observation_space(self) -> spaces.Box:
        return spaces.Box(0, 1, (self.width,), np.float32)

    def prepare_for_training(self) -> None:  # noqa: B027
        """Remove what noise can be removed from the rewards, even if the episodes then differ from real ones."""

    def scenario_of(self, index: int) -> Scenario:
        """Return the scenario that one environment plays. They differ only where the instance is designed."""
        return self.scenario

    def reset(self, seeds: Ints) -> None:
        """Start new episodes, from one seed for each group."""
        self.seeds, self.step_index, self.outcome = seeds, 0, None

    def step(self, actions: object) -> Floats:
        """Check a trainer's actions, play them, and return the rewards."""
        return self.act(checked(self.moves, actions, self.count))

    def step_alone(self, action: object) -> tuple[Observations, float]:
        """Play one action in a batch of one environment, and return the next observation and the reward."""
        reward = float(self.step(action)[0])
        return self.observe()[0], reward

    def act(self, actions: np.ndarray) -> Floats:
        """Play actions [count, width] that are known to be valid, and return the rewards."""
        self.moves.apply(self.schedules, self.step_index, actions)
        self.step_index += 1
        return self.play()

    def observe(self) -> Observations:
        """Return each environment's observation, which is all zeros after the last step."""
        if self.step_index == self.moves.steps:
            return np.zeros((self.count, self.width), np.float32)
        observations = self.clock(self.step_index).repeat(self.count, axis=0)
        self.describe(observations, self.moves.steps + CLOCK_FEATURES)
        return observations

    def clock(self, step: int) -> Observations:
        """Return one observation of this step, in which the subclass's features are still zero."""
        steps, per_slot = self.moves.steps, self.moves.slots.per_slot
        shared, last = np.zeros((1, self.width), np.float32), step % per_slot == per_slot - 1
        shared[0, step] = 1
        shared[0, steps : steps + CLOCK_FEATURES] = step / steps, 1 - step / steps, not last, last
        return shared

    @abstractmethod
    def play(self) -> Floats:
        """Carry out the step just decoded, and return the rewards. Set `outcome` after the last."""

    @abstractmethod
    def describe(self, observations: Observations, first: int) -> None:
        """Write the subclass's features, from column `first` on."""

    @abstractmethod
    def log(self, index: int) -> Floats:
        """Return the log rows of the items that one environment's adversary may know of by now."""
