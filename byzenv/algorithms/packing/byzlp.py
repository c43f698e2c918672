"""Defines ByzLP, the paper's algorithm for packing with a rough estimate of the optimum."""

import math

import numpy as np

from byzenv.algorithms.experts import MultiScaleExperts
from byzenv.algorithms.packing.interval import BASIC_RATE, IntervalRun
from byzenv.algorithms.secretary.intervals import MOST_INTERVALS
from byzenv.base.arrays import Floats
from byzenv.base.errors import real_number, whole_number
from byzenv.compiled.vectors import smallest
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting

# The proof needs a γ as low as OPT / (GRID_DEPTH * B).
GRID_DEPTH = 64
# This margin keeps rounding from adding a point to the grid, or from skipping a run that would have picked.
ROUNDING = 1e-9
# By default an interval gets at least this much of the budget, since one unit of it is held back.
LEAST_INTERVAL_BUDGET = 4
# A chance of a pick stays below this, since the referee would count a chance of 1 against the budget.
ALMOST_SURE = 1 - 1e-15


def default_intervals(budget: float) -> int:
    """Return the default number of intervals for this budget.

    More intervals give the experts more rounds to learn in, but each costs a unit of budget and restarts the duals.
    """
    return int(max(1, min(budget / LEAST_INTERVAL_BUDGET, 2 * math.sqrt(budget), MOST_INTERVALS)))


class ByzLP(Rule):
    """Splits time into K equal intervals, and runs the interval rule (`IntervalRun`) afresh on each.

    The right multiplier γ is unknown. Each γ on a grid of ratio 2 is an expert, whose gain is simulated on every
    interval, and multi-scale experts draw the one to play next.

    Options:
        intervals: The number K of intervals. The default is ⌊min(B/4, 2√B, 1000)⌋, and at least 1.
        rate: The learning rate of the experts.
    """

    intervals: int
    # The intervals divide the time from `opens` to 1.
    opens: float
    lowest_gamma_per_estimate: float
    lowest_gamma: float
    experts: MultiScaleExperts
    runs: list[IntervalRun]
    # shares[i] is the last interval's gain of run i, as a share of its cap.
    shares: Floats
    current: int
    end: float
    # chances[i] is the chance that the picks of run i are the real ones. Unless it is `exact`, one run is drawn.
    chances: Floats
    exact: bool
    # All runs before `first_running` have stopped, and none from `first_idle` on has picked anything.
    first_running: int
    first_idle: int

    def __init__(self, setting: Setting, intervals: int | None = None, rate: float = 0.5) -> None:
        self.build(setting, intervals, rate, ratio=2.0, epsilon=None)

    def build(self, setting: Setting, intervals: int | None, rate: float, ratio: float, epsilon: float | None) -> None:
        """Set up a grid of γ whose neighbours differ by `ratio`. An `epsilon` selects the refined interval rule."""
        n, most = setting.n, max(1, min(MOST_INTERVALS, int(setting.budget)))
        self.intervals = whole_number(
            "intervals", default_intervals(setting.budget) if intervals is None else intervals, 1, most
        )
        # Each interval may overshoot by one item, so running on B - K always fits.
        budget = setting.budget - self.intervals
        # For any estimate within a factor n of OPT, the grid covers OPT / (64 B) to OPT / B.
        scales = ratio ** np.arange(1 + math.ceil(math.log(GRID_DEPTH * n * n, ratio) - ROUNDING), dtype=np.float64)
        self.lowest_gamma_per_estimate = 1 / (GRID_DEPTH * n * max(budget, 1))
        self.lowest_gamma = (setting.estimate or 0.0) * self.lowest_gamma_per_estimate
        self.experts = MultiScaleExperts(scales, real_number("rate", rate, 1e-6, 1))
        drift = None if epsilon is None else budget / n
        self.runs = [IntervalRun(setting.d, budget / self.intervals, epsilon or BASIC_RATE, drift)] * len(scales)
        self.shares, self.chances = np.zeros(len(scales)), np.zeros(len(scales))
        self.opens, self.current, self.end = 0.0, 0, -math.inf

    def over_all_coins(self) -> "ByzLP":
        # The experts see every run's gain, so their chances do not depend on which runs were drawn.
        return self.with_fields(exact=True)

    def start(self, coins: Coins, part: int) -> None:
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        while item.time > self.end:
            self.next_interval()
        chance, least_cost = 0.0, (1 - ROUNDING) * smallest(item.size)
        while self.first_running < len(self.runs) and self.runs[self.first_running].stopped:
            self.first_running += 1
        # Every γ is simulated, since the experts need all their gains.
        for expert in range(self.first_running, len(self.runs)):
            run = self.runs[expert]
            # Idle runs all have the same duals, so the first stands for the others, and refuses for them.
            if expert == self.first_idle and run.wants(item):
                self.first_idle += 1
                if self.first_idle < len(self.runs):
                    self.runs[self.first_idle].duals.copy_from(run.duals)
            if run.offer(item):
                chance += self.chances[expert]
            # In the basic rule every higher γ refuses too, once no duals could make the item worth its price.
            elif expert == self.first_idle or (not run.duals.may_idle and item.value < run.gamma * least_cost):
                break
        return min(chance, ALMOST_SURE) if self.exact and self.coins.averaged else chance

    def next_interval(self) -> None:
        """Reward the experts for the interval that has ended, draw the next γ to play, and restart every run."""
        if self.current > 0:
            for expert in range(len(self.runs)):
                run = self.runs[expert]
                truncation = run.gamma * run.budget
                self.shares[expert] = 1.0 if run.gain >= truncation else run.gain / truncation
            self.experts.update(self.shares)
        self.current, self.first_running, self.first_idle = self.current + 1, 0, 0
        self.end = self.interval_end(self.current)
        averaging = self.exact and self.coins.averaged
        played = -1 if averaging else self.experts.draw(self.coins.uniform())
        for expert in range(len(self.runs)):
            self.chances[expert] = math.exp(self.experts.log_chances[expert]) if averaging else expert == played
            self.runs[expert].restart(self.lowest_gamma * self.experts.scales[expert])

    def interval_end(self, i: int) -> float:
        return self.opens + (1 - self.opens) * i / self.intervals

    def checkpoints(self) -> list[float]:
        return [self.interval_end(i) for i in range(self.intervals)]


class RefinedByzLP(ByzLP):
    """Runs ByzLP with the refined interval rule and a finer grid, so as to come close to the optimum.

    Options:
        intervals: The number K of intervals, as in `ByzLP`.
        rate: The learning rate of the experts.
        epsilon: The accuracy ε. It is the learning rate of the duals, and neighbouring γ differ by a factor 1 - ε.
    """

    def __init__(
        self, setting: Setting, intervals: int | None = None, rate: float = 0.5, epsilon: float = 0.25
    ) -> None:
        epsilon = real_number("epsilon", epsilon, 0.01, 0.5)
        self.build(setting, intervals, rate, 1 / (1 - epsilon), epsilon)
