"""Packing with no estimate of the optimum: the paper's reduction to smooth instances."""

from dataclasses import replace

from byzenv.algorithms.controls import RandomItems
from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.algorithms.packing.cascade import Cascade
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class RobustPacking(Rule):
    """A random item, the cascade, or ByzLP on the second half with the first half's maximum as estimate."""

    part: int
    sample: RandomItems
    byzlp: ByzLP
    cascade: Cascade

    def __init__(self, setting: Setting, intervals: int | None = None, rate: float = 0.5) -> None:
        setting = replace(setting, estimate=None)
        self.sample, self.cascade = RandomItems(setting, 1), Cascade(setting)
        self.byzlp = ByzLP(setting, intervals, rate)
        self.byzlp.opens = 0.5

    def part_weights(self) -> list[float]:
        return [1 / 3, 1 / 3] + [weight / 3 for weight in self.cascade.part_weights()]

    def start(self, coins: Coins, part: int) -> None:
        self.part = part
        if part == 0:
            self.sample.start(coins, 0)
        elif part == 1:
            self.byzlp.start(coins, 0)
        else:
            self.cascade.start(coins, part - 2)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.part == 0:
            return self.sample.decide(item, referee)
        if self.part > 1:
            return self.cascade.decide(item, referee)
        byzlp = self.byzlp
        if item.time < byzlp.opens:
            byzlp.lowest_gamma = max(byzlp.lowest_gamma, item.value * byzlp.lowest_gamma_per_estimate)
            return 0.0
        return byzlp.decide(item, referee)

    def checkpoints(self) -> list[float]:
        return [self.cascade.opens, *self.byzlp.checkpoints()]
