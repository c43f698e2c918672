"""Defines the paper's algorithm for packing without an estimate of the optimum."""

from dataclasses import replace

from byzenv.algorithms.controls import RandomItems
from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.algorithms.packing.cascade import Cascade
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class RobustPacking(Rule):
    """Plays one of three algorithms, each with chance 1/3: one random item, `Cascade`, or `ByzLP`.

    ByzLP runs on the second half of the time, with the largest value of the first half as its estimate. The other two
    cover the instances in which a few items hold most of the value. An estimate in the setting is ignored.

    Options:
        intervals: The number of ByzLP's intervals.
        rate: The learning rate of ByzLP's experts.
    """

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

    def over_all_coins(self) -> Rule:
        return self.with_fields(byzlp=self.byzlp.over_all_coins())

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
