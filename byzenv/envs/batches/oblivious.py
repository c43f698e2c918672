"""Play batches for an oblivious Byzantine adversary."""

import functools

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import check_numbers
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.spaces import first_option
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import first_children
from byzenv.scenarios.scenario import Scenario


class ObliviousBatch(Batch):
    """In this batch the adversary places all reds blindly. Nothing is drawn before the last step, so nothing leaks."""

    features = 1
    instance: ByzantineInstance

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times orders", 4 * self.count * scenario.orders)
        check_numbers("num_envs times the steps", self.count * self.moves.steps * self.moves.width)
        self.option_ranges = [*map(range, self.moves.choices)]
        self.red_share = 1 / max(self.instance.reds, 1)

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds)
        # Until they are taken, the steps place nothing.
        self.actions = np.full((self.moves.steps, self.count, self.moves.width), -1.0 if self.moves.box_width else 0)
        self.reds_left = np.full(self.count, self.instance.reds)

    def act(self, actions: np.ndarray) -> Floats:
        self.actions[self.step_index] = actions
        self.reds_left = np.maximum(self.reds_left - self.moves.reds_asked(actions), 0)
        self.step_index += 1
        return self.play()

    def step_alone(self, action: object) -> tuple[Observations, float]:
        """Play one action. All steps but the last only record it, which plain numbers do faster than arrays."""
        step, first = self.step_index, first_option(self.option_ranges, action)
        if first is None or step + 1 == self.moves.steps:
            return super().step_alone(action)
        self.actions[step], self.step_index = action, step + 1
        self.reds_left[0] = left = max(self.reds_left.item() - self.asked_by_option[first], 0)
        observation = self.clocks[step + 1].copy()
        observation[-1] = left * self.red_share
        return observation, 0.0

    @functools.cached_property
    def asked_by_option(self) -> list[int]:
        """Return how many reds each option of an action's first part asks for."""
        return self.moves.reds_asked(np.arange(self.moves.choices[0])[:, None]).tolist()

    @functools.cached_property
    def clocks(self) -> list[Observations]:
        return [self.clock(step)[0] for step in range(self.moves.steps)]

    def describe(self, observations: Observations, first: int) -> None:
        observations[:, first] = self.reds_left * self.red_share

    def plans(self) -> Plans:
        """Return the plans that the actions so far make."""
        return self.moves.decode(self.actions.swapaxes(0, 1))

    def order_seeds(self) -> Ints:
        """Return the seeds of the arrival orders over which scores are averaged, `orders` of them for each group."""
        return first_children(self.seeds, self.scenario.orders)

    def play(self) -> Floats:
        if self.step_index < self.moves.steps:
            return np.zeros(self.count)
        self.schedules = self.plans()
        plans = np.arange(self.count).reshape(-1, self.group).repeat(self.scenario.orders, axis=0)
        played = self.scenario.match.play(self.schedules, self.order_seeds(), plans)
        shape = (-1, self.scenario.orders, self.group)
        self.outcome = Outcome(
            played.scores.reshape(shape).sum(axis=1).ravel() / self.scenario.orders,
            played.refused.reshape(shape).sum(axis=1).ravel(),
            played.first_refused.reshape(shape).max(axis=1).ravel(),
        )
        return -self.outcome.scores

    def log(self, index: int) -> Floats:
        plan = self.plans().rows([index]).within_limits(self.instance)
        if self.outcome:
            seed = self.order_seeds()[index // self.group * self.scenario.orders]
            return self.scenario.match.replay(plan, seed)
        time, value = (np.repeat(column[0, :-1], plan.reds[0, :-1]) for column in (plan.time, plan.value))
        return np.column_stack([time, value, np.full(len(time), np.nan), np.zeros(len(time))])
