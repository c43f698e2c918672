"""Define the prophet packing game."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.augmented.game import BASE_ARGUMENTS, AugmentedGame
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.referee import OVER_BUDGET, BudgetReferee, Referee
from byzenv.instances.prophets.benchmark import base_optimum
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.families import FAMILIES
from byzenv.instances.prophets.instance import ProphetInstance

# Prices that sum to less than this share of OPT / B mean that nothing is scarce, and are too small to be a unit.
LEAST_PRICE_SHARE = 1e-3


class ProphetPackingGame(AugmentedGame):
    """## Description
    The algorithm picks columns within a budget. The score is the expected value it saw and picked over the
    expected offline optimum of the base values.
    """

    capabilities = Capability.RAISES | Capability.BUDGET | Capability.VALUES
    opponent = "robust-prophet"
    arguments = {"instance": "mostly-worthless", "d": None, "budget": None, "size_columns": None} | BASE_ARGUMENTS
    families = FAMILIES
    usual_n = 2000
    refusal = OVER_BUDGET

    def benchmark(self, base: ProphetInstance) -> Benchmark:
        optimum = base_optimum(base)
        name = "E[base integer optimum]" if optimum.kind == "integer" else "E[base LP bound]"
        return Benchmark(name, optimum.value, optimum.standard_error)

    def reference_prices(self, base: ProphetInstance, optimum: float) -> Floats:
        """Return the ex-ante prices or, if nothing is scarce, OPT / B shared evenly among the rows."""
        prices, whole = ex_ante(base, base.budget).prices, optimum / base.budget
        return prices if prices.sum() > LEAST_PRICE_SHARE * whole else np.full(base.d, whole / base.d)

    def referee(self, instance: Instance) -> Referee:
        return BudgetReferee(instance.setting.budget, instance.setting.d)
