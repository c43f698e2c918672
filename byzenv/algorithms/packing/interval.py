"""Defines the paper's interval rule, which packs one interval of time with one multiplier γ."""

import numpy as np

from byzenv.algorithms.experts import RowWeights
from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number
from byzenv.compiled.state import State
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting

# The paper's basic rule learns its duals at this rate.
BASIC_RATE = 0.5


class IntervalRun(State):
    """Takes each item worth more than γ times its size under learned duals, until a row exceeds the budget.

    The duals shift towards the rows that the picks fill. Giving a `drift`, the budget per item, selects the refined
    rule: the drift is subtracted from each row's reward, and the duals may sum to less than 1.
    """

    gamma: float
    budget: float
    drift: float
    duals: RowWeights
    load: Floats
    gain: float
    stopped: bool

    def __init__(self, d: int, budget: float, rate: float = BASIC_RATE, drift: float | None = None) -> None:
        # Rewards must stay within [-1, 1]; a budget above n never binds anyway.
        self.budget, self.drift = budget, min(max(drift or 0.0, 0.0), 1.0)
        self.duals, self.load = RowWeights(d, rate, may_idle=drift is not None), np.zeros(d)

    def restart(self, gamma: float) -> None:
        """Begin a new interval with the multiplier `gamma`, an empty load and uniform duals."""
        self.gamma, self.gain, self.stopped = gamma, 0.0, self.budget < 0
        self.duals.restart()
        for row in range(len(self.load)):
            self.load[row] = 0.0

    def wants(self, item: Item) -> bool:
        return item.value > self.gamma * self.duals.cost(item.size)

    def offer(self, item: Item) -> bool:
        """Return whether the run takes `item`, and update its duals, load and gain."""
        if self.stopped:
            return False
        if not self.wants(item):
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
    """Runs the basic interval rule once over all items, on the budget B - 1 so that its last pick still fits.

    Options:
        gamma: The multiplier γ, which turns a size under the duals into a price. The default is estimate / B.
    """

    run: IntervalRun

    def __init__(self, setting: Setting, gamma: float | None = None) -> None:
        assert setting.estimate is not None
        self.run = IntervalRun(setting.d, setting.budget - 1)
        self.run.restart(setting.estimate / setting.budget if gamma is None else real_number("gamma", gamma, 0))

    def decide(self, item: Item, referee: Referee) -> float:
        return self.run.offer(item)
