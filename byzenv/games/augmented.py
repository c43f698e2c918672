"""The two prophet games: independent base values, which the adversary may raise as they come."""

import math

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.errors import InputError
from byzenv.games.byzantine import OVER_BUDGET, lagrangian_bound
from byzenv.games.engine import play_prophet
from byzenv.games.game import Benchmark, Game
from byzenv.games.plans import Raises
from byzenv.games.prophets.benchmark import base_optimum
from byzenv.games.prophets.ex_ante import ex_ante
from byzenv.games.prophets.instance import ProphetInstance
from byzenv.games.randomness import ARRIVALS, for_use, uniforms
from byzenv.games.referee import BudgetReferee, Referee
from byzenv.games.rule import Setting
from byzenv.games.table import Table


class ProphetGame(Game[Raises]):
    """One pick. An item's reference price, the unit of raises, is E[max]."""

    def __init__(self, instance: ProphetInstance, notes: tuple[str, ...] = ()) -> None:
        self.instance, self.notes = instance, notes
        self.benchmark = self.find_benchmark()
        if self.unit <= 0:
            raise InputError(f"the benchmark ({self.benchmark.name}) is 0, so there is nothing to score against")
        budget = instance.budget
        self.setting = Setting(instance.n, instance.d, budget, max(1, int(budget)), self.unit, instance)
        self.reference_prices = self.find_reference_prices()
        self.references = instance.sizes @ self.reference_prices

    def find_benchmark(self) -> Benchmark:
        return Benchmark("E[max base value]", self.instance.expected_max())

    def find_reference_prices(self) -> Floats:
        return np.array([self.unit])

    def referee(self) -> Referee:
        return Referee()

    def no_attack(self) -> Raises:
        return Raises.empty(1, np.array([self.setting.n]))

    def draw(self, seeds: Ints, reuse: Floats | None = None) -> Floats:
        return np.ascontiguousarray(self.instance.draw(uniforms(for_use(seeds, ARRIVALS), self.setting.n), 0))

    def advance(self, table: Table, raises: Raises, bases: Floats, slots: range) -> None:
        table.run(play_prophet, bases, self.instance.sizes, self.references, raises, slots.start, slots.stop)

    def finish(self, table: Table, scripts: Raises, draws: Floats) -> None:
        self.advance(table, scripts, draws, range(len(scripts.ends)))

    def highest_values(self, script: Raises) -> Floats:
        multiples = np.repeat(np.maximum(script.level[0], script.cap[0]), np.diff(script.ends, prepend=0))
        return np.maximum(self.instance.tops, multiples * self.references)

    def highest_score(self, script: Raises) -> float:
        return float(self.highest_values(script).max() / self.unit)


class ProphetPackingGame(ProphetGame):
    """An item's reference price is its size at the ex-ante prices, or at OPT / B if nothing is scarce."""

    refusal = OVER_BUDGET

    def find_benchmark(self) -> Benchmark:
        optimum = base_optimum(self.instance)
        name = "E[base integer optimum]" if optimum.kind == "integer" else "E[base LP bound]"
        return Benchmark(name, optimum.value, optimum.standard_error)

    def find_reference_prices(self) -> Floats:
        instance = self.instance
        prices, whole = ex_ante(instance, instance.budget).prices, self.unit / instance.budget
        return prices if prices.sum() > 1e-3 * whole else np.full(instance.d, whole / instance.d)

    def referee(self) -> Referee:
        return BudgetReferee(self.setting.budget, self.setting.d)

    def highest_score(self, script: Raises) -> float:
        values = self.highest_values(script)
        if not np.isfinite(values).all():
            return math.inf
        rent = self.setting.budget * self.reference_prices.sum()
        return lagrangian_bound(values, np.ones(len(values)), self.references, rent) / self.unit
