"""A Byzantine adversary that sees nothing."""

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.features import write_reds_left
from byzenv.envs.scenario import Scenario
from byzenv.games.byzantine import ByzantineGame
from byzenv.games.game import Outcome
from byzenv.games.randomness import derive
from byzenv.limits import check_numbers


class ObliviousBatch(Batch):
    """Nothing random happens before the last placement, so nothing can leak."""

    features = 1
    game: ByzantineGame

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times orders", 4 * self.count * scenario.orders)

    def describe(self, observations: Observations, first: int) -> None:
        write_reds_left(observations, first, self.scripts.reds, self.game.reds)

    def order_seeds(self) -> Ints:
        orders = self.scenario.orders
        return derive(np.repeat(self.seeds, orders), np.tile(np.arange(orders), len(self.seeds)))

    def play(self) -> Floats:
        if self.step_index < self.moves.steps:
            return np.zeros(self.count)
        if self.moves.dials:
            self.scripts = self.scripts.in_time_order()
        plans = np.repeat(np.arange(self.count).reshape(-1, self.group), self.scenario.orders, axis=0)
        played = self.game.play(self.scenario.match, self.scripts, self.order_seeds(), plans)
        shape = (-1, self.scenario.orders, self.group)
        self.outcome = Outcome(
            played.scores.reshape(shape).mean(axis=1).ravel(),
            played.refused.reshape(shape).sum(axis=1).ravel(),
            played.first_refused.reshape(shape).max(axis=1).ravel(),
        )
        return -self.outcome.scores

    def log(self, index: int) -> Floats:
        plan = self.scripts.rows([index])
        if self.outcome:
            seed = self.order_seeds()[index // self.group * self.scenario.orders]
            return self.game.replay(self.scenario.match, plan, seed)
        time, value = (np.repeat(column[0, :-1], plan.reds[0, :-1]) for column in (plan.time, plan.value))
        return np.column_stack([time, value, np.full(len(time), np.nan), np.zeros(len(time))])
