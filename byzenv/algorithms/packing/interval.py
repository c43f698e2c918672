"""The paper's rule for one interval and one multiplier γ, in its basic and its refined form."""

import numpy as np

from byzenv.algorithms.experts import RowWeights
from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.compiled.state import State
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class IntervalRun(State):
    """Takes items worth more than γ times their size under learned duals, until a row exceeds the budget.

    The refined form has a `drift` of B/n, which it subtracts from each row's reward.
    """

    gamma: float
    budget: float
    drift: float
    duals: RowWeights
    load: Floats
    gain: float
    stopped: bool

    def __init__(self, d: int, budget: float, rate: float = 0.5, drift: float | None = None) -> None:
        # Rewards must stay within [-1, 1]; a budget above n never binds anyway.
        self.budget, self.drift = budget, min(max(drift or 0.0, 0.0), 1.0)
        self.duals, self.load = RowWeights(d, rate, may_idle=drift is not None), np.zeros(d)

    def restart(self, gamma: float) -> None:
        self.gamma, self.gain, self.stopped = gamma, 0.0, self.budget < 0
        self.duals.restart()
        for row in range(len(self.load)):
            self.load[row] = 0.0

    def offer(self, item: Item) -> bool:
        if self.stopped:
            return False
        if item.value <= self.gamma * self.duals.cost(item.size):
            if self.drift > 0:
                self.duals.reward(item.size, 0.0, self.drift)
            return False
        self.duals.reward(item.size, 1.0, self.drift)
        self.gain += item.value
        for row in range(len(self.load)):
            self.load[row] += item.size[row]
            self.stopped |= self.load[row] > self.budget
        return True


class IntervalLP(Rule):
    """The basic interval rule over the whole horizon, with a fixed γ and the budget B - 1."""

    run: IntervalRun

    def __init__(self, setting: Setting, gamma: float | None = None) -> None:
        assert setting.estimate is not None
        self.run = IntervalRun(setting.d, setting.budget - 1)
        self.run.restart(setting.estimate / setting.budget if gamma is None else real_number("gamma", gamma, 0))

    def decide(self, item: Item, referee: Referee) -> float:
        return self.run.offer(item)
