"""Defines the classical algorithms for random order that solve an LP on the items seen so far."""

import math

import numpy as np

from byzenv.algorithms.packing.interval import IntervalRun
from byzenv.algorithms.simplex import solve_packing
from byzenv.base.arrays import Floats, Ints, Matrix
from byzenv.base.errors import real_number
from byzenv.compiled.state import State
from byzenv.compiled.vectors import dot
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class SeenItems(State):
    """Stores up to `room` items and solves their packing LP. Each solve starts from the basis of the last."""

    count: int
    values: Floats
    sizes: Matrix
    basis: Ints
    x: Floats
    prices: Floats

    def __init__(self, room: int, d: int) -> None:
        self.values, self.sizes, self.x = np.zeros(room), np.zeros((room, d)), np.zeros(room)
        self.basis, self.prices = -1 - np.arange(d), np.zeros(d)

    def add(self, item: Item) -> None:
        self.values[self.count] = item.value
        for row in range(len(self.prices)):
            self.sizes[self.count, row] = item.size[row]
        self.count += 1

    def solve(self, budget: float) -> float:
        """Return the LP's optimum on this `budget`, and leave its solution in `x` and its duals in `prices`."""
        t = self.count
        return solve_packing(self.values[:t], self.sizes[:t], budget, self.basis, self.x[:t], self.prices)


def _sample_size(setting: Setting, epsilon: float) -> int:
    """Return ⌈εn⌉, after checking the option `epsilon`."""
    return math.ceil(real_number("epsilon", epsilon, 1e-6, 0.5) * setting.n)


class OneTimePrices(Rule):
    """Learns a price for each row from an opening sample, after Agrawal, Wang and Ye.

    It passes on the first t = ⌈εn⌉ items, and solves their LP on the budget (1 - ε)(t/n)B. From then on it takes each
    item that fits and is worth more than its size at the LP's duals.

    Options:
        epsilon: The share ε of the items in the sample, which is also the share of the budget that is held back.
    """

    n: int
    budget: float
    epsilon: float
    solve_at: int
    last_solve: int
    priced: bool
    seen: SeenItems

    def __init__(self, setting: Setting, epsilon: float = 0.1) -> None:
        self.n, self.budget, self.epsilon = setting.n, setting.budget, epsilon
        self.solve_at = _sample_size(setting, epsilon)
        self.last_solve = self.solve_points()[-1]
        self.seen = SeenItems(self.last_solve, setting.d)

    def solve_points(self) -> list[int]:
        """Return the numbers of items after which the LP is solved. Call it only before the first item."""
        return [self.solve_at]

    def margin(self) -> float:
        """Return the share of the budget that the next solve holds back."""
        return self.epsilon

    def decide(self, item: Item, referee: Referee) -> float:
        picked = self.priced and item.value > dot(self.seen.prices, item.size) and referee.allows(item)
        if item.position < self.last_solve:
            self.seen.add(item)
            if self.seen.count == self.solve_at:
                self.seen.solve((1 - self.margin()) * self.solve_at / self.n * self.budget)
                self.priced, self.solve_at = True, 2 * self.solve_at
        return picked

    def checkpoints(self) -> list[float]:
        return [count / self.n for count in self.solve_points()]


class DynamicPrices(OneTimePrices):
    """Works like `OneTimePrices`, but solves the LP again each time the number t of items seen doubles.

    Each solve holds back the share ε √(n/t) of its budget, which shrinks as the sample grows.

    Options:
        epsilon: The share ε of the items in the first sample.
    """

    def __init__(self, setting: Setting, epsilon: float = 1 / 32) -> None:
        super().__init__(setting, epsilon)

    def solve_points(self) -> list[int]:
        counts = [self.solve_at]
        while 2 * counts[-1] < self.n:
            counts.append(2 * counts[-1])
        return counts

    def margin(self) -> float:
        return self.epsilon * math.sqrt(self.n / self.solve_at)


class PrimalResolve(Rule):
    """Solves an LP at every item and rounds its solution, after Kesselheim, Radke, Tönnis and Vöcking.

    The LP has the t items so far and the budget (t/n)B. The newest item is taken, if it fits, with the chance that the
    solution gives it.
    """

    time_power = 2
    budget_per_item: float
    seen: SeenItems

    def __init__(self, setting: Setting) -> None:
        self.budget_per_item, self.seen = setting.budget / setting.n, SeenItems(setting.n, setting.d)

    def start(self, coins: Coins, part: int) -> None:
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        coin = self.coins.uniform()
        self.seen.add(item)
        if item.value <= 0 or not referee.allows(item):
            return 0.0
        self.seen.solve(self.seen.count * self.budget_per_item)
        return coin < self.seen.x[item.position]


class AgrawalDevanur(Rule):
    """Estimates γ = OPT/B from the LP of an opening sample, and runs the refined interval rule on the rest.

    It is a reconstruction after Agrawal and Devanur.

    Options:
        epsilon: The share ε of the items in the sample, which is also the learning rate of the duals.
    """

    n: int
    sample_budget: float
    seen: SeenItems
    run: IntervalRun

    def __init__(self, setting: Setting, epsilon: float = 0.1) -> None:
        self.n, sampled = setting.n, _sample_size(setting, epsilon)
        self.seen, self.sample_budget = SeenItems(sampled, setting.d), setting.budget * sampled / setting.n
        budget = setting.budget - 1
        self.run = IntervalRun(setting.d, budget, epsilon, drift=budget / max(1, setting.n - sampled))

    def decide(self, item: Item, referee: Referee) -> float:
        if item.position >= len(self.seen.values):
            return self.run.offer(item)
        self.seen.add(item)
        if self.seen.count == len(self.seen.values):
            self.run.restart(self.seen.solve(self.sample_budget) / self.sample_budget)
        return False

    def checkpoints(self) -> list[float]:
        return [len(self.seen.values) / self.n]
