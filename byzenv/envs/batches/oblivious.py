"""A Byzantine adversary that sees nothing."""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import check_numbers
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.features import write_reds_left
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import derive
from byzenv.scenarios.scenario import Scenario


class ObliviousBatch(Batch):
    """Nothing random happens before the last placement, so nothing can leak."""

    features = 1
    instance: ByzantineInstance

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times orders", 4 * self.count * scenario.orders)

    def describe(self, observations: Observations, first: int) -> None:
        write_reds_left(observations, first, self.schedules.reds, self.instance.reds)

    def order_seeds(self) -> Ints:
        orders = self.scenario.orders
        return derive(np.repeat(self.seeds, orders), np.tile(np.arange(orders), len(self.seeds)))

    def play(self) -> Floats:
        if self.step_index < self.moves.steps:
            return np.zeros(self.count)
        self.schedules = self.moves.finished(self.schedules)
        plans = np.repeat(np.arange(self.count).reshape(-1, self.group), self.scenario.orders, axis=0)
        played = self.scenario.match.play(self.schedules, self.order_seeds(), plans)
        shape = (-1, self.scenario.orders, self.group)
        self.outcome = Outcome(
            played.scores.reshape(shape).mean(axis=1).ravel(),
            played.refused.reshape(shape).sum(axis=1).ravel(),
            played.first_refused.reshape(shape).max(axis=1).ravel(),
        )
        return -self.outcome.scores

    def log(self, index: int) -> Floats:
        plan = self.schedules.rows([index])
        if self.outcome:
            seed = self.order_seeds()[index // self.group * self.scenario.orders]
            return self.scenario.match.replay(plan, seed)
        time, value = (np.repeat(column[0, :-1], plan.reds[0, :-1]) for column in (plan.time, plan.value))
        return np.column_stack([time, value, np.full(len(time), np.nan), np.zeros(len(time))])
