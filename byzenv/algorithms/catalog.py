"""Lists the built-in algorithms by name."""

from collections.abc import Callable
from dataclasses import dataclass

from byzenv.algorithms import costs, guarantees
from byzenv.algorithms.controls import Greedy, RandomItems
from byzenv.algorithms.packing import prices
from byzenv.algorithms.packing.byzlp import ByzLP, RefinedByzLP
from byzenv.algorithms.packing.cascade import Cascade
from byzenv.algorithms.packing.dual_descent import DualDescent
from byzenv.algorithms.packing.interval import IntervalLP
from byzenv.algorithms.packing.kleinberg import Kleinberg
from byzenv.algorithms.packing.robust import RobustPacking
from byzenv.algorithms.prophet import thresholds
from byzenv.algorithms.prophet.buckets import Buckets
from byzenv.algorithms.prophet.lagrangian import RobustProphet, prophet_lagrangian
from byzenv.algorithms.secretary import matroid, probability, value
from byzenv.games.capabilities import NOTHING, Capability
from byzenv.games.game import Game
from byzenv.games.rule import Rule, Setting

CONTROLS = ("greedy", "random")
_ONE_PICK = Capability.REDS | Capability.ONE_PICK
_MATROID = Capability.REDS | Capability.MATROID
_PACKING = Capability.REDS | Capability.BUDGET
_PROPHET = Capability.RAISES | Capability.ONE_PICK
_PROPHET_PACKING = Capability.RAISES | Capability.BUDGET


@dataclass(frozen=True)
class Entry:
    """What the catalogue knows about one algorithm.

    It plays the games that have all the capabilities in `needs`. `build(setting, **options)` creates it, and
    `guarantee(instance, rule)` says what its theorem promises. `needs_estimate` says whether it must be told an
    estimate of the optimum.
    """

    needs: Capability
    build: Callable[..., Rule]
    guarantee: Callable[..., guarantees.Guarantee] | None = None
    needs_estimate: bool = False
    # An item takes roughly this many nanoseconds. Effort is counted with it, so that no result depends on a clock.
    cost: int = 12
    # `growth(rule, setting)` gives that cost for algorithms that get slower with the game's size or their options.
    cost_formula: Callable[..., float] | None = None
    # This remark is shown to the user beside each result.
    note: str | None = None

    def item_cost(self, setting: Setting, rule: Rule) -> int:
        """Return the nominal nanoseconds that `rule` spends on one item."""
        return max(self.cost, int(self.cost_formula(rule, setting))) if self.cost_formula else self.cost


CATALOG = {
    "struct-search": Entry(_ONE_PICK, probability.StructSearch, guarantees.struct_search),
    "struct": Entry(_ONE_PICK, probability.Struct),
    "search": Entry(_ONE_PICK, probability.Search),
    "value-search": Entry(Capability.REDS | Capability.UNSIZED, value.ValueSearch, guarantees.value_search),
    "search-ii": Entry(_ONE_PICK, value.SearchII),
    "dynkin": Entry(_ONE_PICK, probability.Dynkin),
    "matroid-search": Entry(_MATROID, matroid.MatroidSearch, guarantees.matroid_search, cost=50),
    "interval-greedy": Entry(_MATROID, matroid.IntervalGreedy),
    "search-iii": Entry(_MATROID, matroid.SearchIII, cost=25),
    "sample-greedy": Entry(_MATROID, matroid.SampleGreedy),
    "robust-packing": Entry(
        _PACKING, RobustPacking, guarantees.robust_packing, cost=140, cost_formula=costs.linear_in_rows
    ),
    "byzlp": Entry(_PACKING, ByzLP, guarantees.byzlp, True, cost=80, cost_formula=costs.linear_in_rows),
    "byzlp-refined": Entry(
        _PACKING, RefinedByzLP, guarantees.byzlp_refined, True, cost=400, cost_formula=costs.linear_in_experts
    ),
    "interval-lp": Entry(_PACKING, IntervalLP, None, True),
    "cascade": Entry(_PACKING, Cascade, cost=40),
    "kleinberg": Entry(_PACKING, Kleinberg),
    "one-time-prices": Entry(_PACKING, prices.OneTimePrices, cost=40, cost_formula=costs.linear_in_rows),
    "dynamic-prices": Entry(_PACKING, prices.DynamicPrices, cost=120, cost_formula=costs.quadratic_in_rows),
    "primal-resolve": Entry(_PACKING, prices.PrimalResolve, cost=10_000, cost_formula=costs.linear_in_items),
    "agrawal-devanur": Entry(_PACKING, prices.AgrawalDevanur, cost=40, cost_formula=costs.linear_in_rows),
    "dual-descent": Entry(Capability.BUDGET, DualDescent, None, True, cost=20),
    "half-mean": Entry(_PROPHET, thresholds.half_mean, guarantees.half_mean),
    "threshold": Entry(_PROPHET, thresholds.threshold),
    "median": Entry(_PROPHET, thresholds.median),
    "backward-induction": Entry(_PROPHET, thresholds.backward_induction),
    "robust-prophet": Entry(_PROPHET_PACKING, RobustProphet, guarantees.robust_prophet, cost=60),
    "prophet-lagrangian": Entry(_PROPHET_PACKING, prophet_lagrangian, guarantees.prophet_lagrangian, cost=30),
    "buckets": Entry(_PROPHET_PACKING, Buckets),
    "static-prices": Entry(_PROPHET_PACKING, thresholds.static_prices),
    "greedy": Entry(NOTHING, Greedy),
    "random": Entry(NOTHING, RandomItems),
}


def algorithms_of(game: Game) -> list[str]:
    """Return the names of the built-in algorithms that can play `game`."""
    return [name for name, entry in CATALOG.items() if game.has(entry.needs)]
