"""The four Byzantine games: fixed greens in random order, and reds placed by the adversary."""

import functools

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.errors import InputError
from byzenv.games.arrivals import Orders, draw_orders
from byzenv.games.engine import WINS, play_byzantine
from byzenv.games.game import Benchmark, Game
from byzenv.games.greens import Greens
from byzenv.games.matroids import Matroid
from byzenv.games.plans import Plans
from byzenv.games.referee import BudgetReferee, Referee
from byzenv.games.rule import Setting
from byzenv.games.table import Table

OVER_BUDGET = "does not fit in the budget that is left"


class ByzantineGame(Game[Plans]):
    """Value maximisation with one pick; the other three games refine it."""

    def __init__(self, greens: Greens, reds: int) -> None:
        self.greens, self.reds, self.notes = greens, reds, greens.notes
        self.setting = Setting(len(greens.values) + reds)
        # The greens whose places reds can copy, most attractive first. Only matroids have places.
        self.targets: Ints = np.zeros(1, np.int64)
        self.benchmark = self.find_benchmark()
        if self.unit <= 0:
            raise InputError(f"the benchmark ({self.benchmark.name}) is 0, so there is nothing to score against")

    def find_benchmark(self) -> Benchmark:
        return Benchmark("second-best green", float(self.greens.descending[1]))

    def referee(self) -> Referee:
        return Referee(target=self.benchmark.value)

    def no_attack(self) -> Plans:
        return Plans.empty(1, 0, self.reds, self.setting.d)

    def draw(self, seeds: Ints, reuse: Orders | None = None) -> Orders:
        return draw_orders(self.greens.values, seeds, reuse)

    def advance(self, table: Table, plans: Plans, orders: Orders, bursts: range, until: Floats) -> None:
        """Show these bursts, and the greens that arrive before each episode's `until`."""
        until = np.repeat(until, len(table.weights))
        table.run(play_byzantine, orders, self.greens.sizes, self.targets, plans, bursts.start, bursts.stop, until)

    def finish(self, table: Table, scripts: Plans, draws: Orders) -> None:
        self.advance(table, scripts, draws, range(scripts.time.shape[1]), np.full(table.episodes, np.inf))

    def highest_score(self, script: Plans) -> float:
        rank = self.setting.rank
        reds = np.repeat(script.value[0], np.minimum(script.reds[0], rank))
        return float(np.sort(np.append(self.greens.descending[:rank], reds))[-rank:].sum() / self.unit)


class SecretaryGame(ByzantineGame):
    scored_column = WINS

    @property
    def unit(self) -> float:
        return 1.0

    def highest_score(self, script: Plans) -> float:
        return 1.0


class MatroidGame(ByzantineGame):
    refusal = "is dependent on its earlier picks"

    def __init__(self, greens: Greens, reds: int, matroid: Matroid) -> None:
        self.matroid = matroid
        super().__init__(greens, reds)
        basis = matroid.best_basis(greens.values)
        self.setting = Setting(self.setting.n, rank=len(basis), matroid=matroid)
        self.targets = np.concatenate([basis, np.setdiff1d(np.arange(len(greens.values)), basis)])

    def find_benchmark(self) -> Benchmark:
        values = self.greens.values
        basis = self.matroid.best_basis(values, without=int(values.argmax()))
        return Benchmark("optimum of the greens without the best", float(values[basis].sum()))

    def referee(self) -> Referee:
        return self.matroid.referee()


class PackingGame(ByzantineGame):
    refusal = OVER_BUDGET

    def __init__(self, greens: Greens, reds: int, estimate: float | None) -> None:
        """`estimate` is the factor by which the algorithm's estimate of the optimum is off."""
        self.estimate = estimate
        self.optimum = greens.optimum if estimate else greens.optimum_without_best
        super().__init__(greens, reds)
        told = None if estimate is None else estimate * self.optimum.value
        d, budget = greens.sizes.shape[1], greens.budget
        self.setting = Setting(self.setting.n, d, budget, max(1, int(budget)), told)

    def find_benchmark(self) -> Benchmark:
        name = "LP optimum of the greens" + ("" if self.estimate else " without the best")
        return Benchmark(name, self.optimum.value)

    def referee(self) -> Referee:
        return BudgetReferee(self.setting.budget, self.setting.d)

    @functools.cached_property
    def reference_prices(self) -> Floats:
        """The LP prices, against which red values are set. If nothing is scarce, OPT / B shared out."""
        even = np.full(self.setting.d, self.unit / self.setting.budget / self.setting.d)
        return self.optimum.prices if self.optimum.prices.sum() > 1e-9 * even.sum() else even

    def highest_score(self, script: Plans) -> float:
        values = np.append(self.greens.values, script.value[0])
        counts = np.append(np.ones(len(self.greens.values)), script.reds[0])
        prices = self.reference_prices
        costs = np.append(self.greens.sizes @ prices, script.size[0] @ prices)
        return lagrangian_bound(values, counts, costs, self.setting.budget * prices.sum()) / self.unit


def lagrangian_bound(values: Floats, counts: Floats, costs: Floats, rent: float) -> float:
    """Any multiple of any prices bounds a packing LP. `costs` and `rent` are the items and budget at one."""
    multiples = [0.0, *2.0 ** np.arange(-4, 12)]
    least = min(multiple * rent + counts @ np.maximum(values - multiple * costs, 0) for multiple in multiples)
    return float(least) * (1 + 1e-8)
