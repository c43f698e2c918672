"""ByzLP: the interval rule on each of K intervals, with γ drawn from multi-scale experts."""

import math

import numpy as np

from byzenv.algorithms.experts import MultiScaleExperts
from byzenv.algorithms.packing.interval import IntervalRun
from byzenv.algorithms.secretary.intervals import MOST_INTERVALS
from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number, whole_number
from byzenv.compiled.vectors import smallest
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


def default_intervals(budget: float) -> int:
    """More intervals give the experts more rounds, but each costs a unit of budget and restarts the duals."""
    return int(max(1, min(budget / 4, 2 * math.sqrt(budget), MOST_INTERVALS)))


class ByzLP(Rule):
    intervals: int
    opens: float
    lowest_gamma_per_estimate: float
    lowest_gamma: float
    experts: MultiScaleExperts
    runs: list[IntervalRun]
    shares: Floats
    current: int
    end: float
    played: int
    first_running: int

    def __init__(self, setting: Setting, intervals: int | None = None, rate: float = 0.5) -> None:
        self.build(setting, intervals, rate, ratio=2.0, epsilon=None)

    def build(self, setting: Setting, intervals: int | None, rate: float, ratio: float, epsilon: float | None) -> None:
        n, most = setting.n, max(1, min(MOST_INTERVALS, int(setting.budget)))
        self.intervals = whole_number(
            "intervals", default_intervals(setting.budget) if intervals is None else intervals, 1, most
        )
        # Each interval may overshoot by one item, so running on B - K always fits.
        budget = setting.budget - self.intervals
        # For any estimate within a factor n of OPT, the grid covers OPT / (64 B) to OPT / B.
        scales = ratio ** np.arange(1 + math.ceil(math.log(64 * n * n, ratio) - 1e-9), dtype=np.float64)
        self.lowest_gamma_per_estimate = 1 / (64 * n * max(budget, 1))
        self.lowest_gamma = (setting.estimate or 0.0) * self.lowest_gamma_per_estimate
        self.experts = MultiScaleExperts(scales, real_number("rate", rate, 1e-6, 1))
        drift = None if epsilon is None else budget / n
        self.runs = [IntervalRun(setting.d, budget / self.intervals, epsilon or 0.5, drift)] * len(scales)
        self.shares = np.zeros(len(scales))
        self.opens, self.current, self.end = 0.0, 0, -math.inf

    def start(self, coins: Coins, part: int) -> None:
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        while item.time > self.end:
            self.next_interval()
        decision, least_cost = False, (1 - 1e-9) * smallest(item.size)
        while self.first_running < len(self.runs) and self.runs[self.first_running].stopped:
            self.first_running += 1
        # Every γ is simulated, since the experts need all their gains. Only the drawn one is played.
        for expert in range(self.first_running, len(self.runs)):
            run = self.runs[expert]
            picked = run.offer(item)
            decision |= picked and expert == self.played
            # In the basic rule every higher γ refuses too, once no duals could make the item worth its
            # price, or once a run has picked nothing, so that its duals and those above are still uniform.
            if not run.duals.may_idle and (item.value < run.gamma * least_cost or run.gain == 0):
                break
        return decision

    def next_interval(self) -> None:
        if self.current > 0:
            for expert in range(len(self.runs)):
                run = self.runs[expert]
                truncation = run.gamma * run.budget
                self.shares[expert] = 1.0 if run.gain >= truncation else run.gain / truncation
            self.experts.update(self.shares)
        self.current, self.first_running = self.current + 1, 0
        self.end = self.interval_end(self.current)
        self.played = self.experts.draw(self.coins.uniform())
        for expert in range(len(self.runs)):
            self.runs[expert].restart(self.lowest_gamma * self.experts.scales[expert])

    def interval_end(self, i: int) -> float:
        return self.opens + (1 - self.opens) * i / self.intervals

    def checkpoints(self) -> list[float]:
        return [self.interval_end(i) for i in range(self.intervals)]


class RefinedByzLP(ByzLP):
    """With the refined interval rule at accuracy ε, on a grid whose neighbours differ by a factor 1 - ε."""

    def __init__(
        self, setting: Setting, intervals: int | None = None, rate: float = 0.5, epsilon: float = 0.25
    ) -> None:
        epsilon = real_number("epsilon", epsilon, 0.01, 0.5)
        self.build(setting, intervals, rate, 1 / (1 - epsilon), epsilon)
