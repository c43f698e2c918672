"""Define the packing game."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, one_of, real_number
from byzenv.base.mappings import Arguments
from byzenv.games.byzantine.designers.packing import PackingDesigner
from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame, most_reds
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.designs import Designer
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.referee import OVER_BUDGET, BudgetReferee, Referee
from byzenv.games.rule import Setting
from byzenv.instances.families import FAMILIES
from byzenv.instances.greens import Greens

# Prices that sum to less than this share of OPT / B are only rounding error.
LEAST_PRICE_SHARE = 1e-9


class PackingGame(ByzantineGame):
    """## Description
    The algorithm picks columns within a budget. The score is its expected value over the LP optimum of the
    greens, without the best if it gets no estimate.

    ## Action Space
    MultiDiscrete: a share of the reds, their density relative to the LP prices, and a size pattern.
    Continuous: Box(-1, 1) for count, time, value and each size.
    """

    capabilities = Capability.REDS | Capability.BUDGET | Capability.VALUES | Capability.ROUGH_ESTIMATE
    opponent = "robust-packing"
    arguments = {
        "instance": "mostly-worthless",
        "d": None,
        "budget": None,
        "estimate": "auto",
        "size_columns": None,
    } | GREEN_ARGUMENTS
    families = FAMILIES
    usual_n = 5000
    refusal = OVER_BUDGET

    def referee(self, instance: Instance) -> Referee:
        return BudgetReferee(instance.setting.budget, instance.setting.d)

    def usual_reds(self, n: int) -> int:
        return n // 10

    def instance(self, arguments: Arguments, needs_estimate: bool) -> ByzantineInstance:
        greens, reds = self.greens_and_reds(arguments)
        factor = _estimate_factor(arguments["estimate"], len(greens.values) + reds, needs_estimate)
        return self.pose(greens, reds, factor)

    def posed_again(self, instance: Instance, arguments: Arguments, needs_estimate: bool) -> ByzantineInstance:
        instance = ByzantineInstance.of(instance)
        factor = _estimate_factor(arguments["estimate"], instance.setting.n, needs_estimate)
        return self.pose(instance.greens, instance.reds, factor)

    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        shape = self.designed_shape(arguments)
        n, factors = shape.n, [_estimate_factor(arguments["estimate"], shape.n, needs_estimate)]
        if arguments["estimate"] == "auto" and needs_estimate:
            factors += [1 / n, float(n), *(n**power for power in (-3 / 4, -1 / 2, -1 / 4, 1 / 4, 1 / 2, 3 / 4))]
        return PackingDesigner(self.pose, shape, most_reds(n, arguments), factors)

    def pose(
        self,
        greens: Greens,
        reds: int,
        estimate_factor: float | None = None,
        solved: tuple[float, Floats] | None = None,
    ) -> ByzantineInstance:
        """Make the instance. A caller who knows the LP's optimum and prices passes them as `solved`."""
        if solved is None:
            solution = greens.optimum if estimate_factor else greens.optimum_without_best
            solved = solution.value, solution.prices
        optimum, prices = solved
        name = "LP optimum of the greens" + ("" if estimate_factor else " without the best")
        estimate = None if estimate_factor is None else estimate_factor * optimum
        d, budget = greens.sizes.shape[1], greens.budget
        scale = tuple(greens.size_units.tolist())
        setting = Setting(len(greens.values) + reds, d, budget, max(1, int(budget)), estimate, size_scale=scale)
        instance = self.assemble(greens, setting, Benchmark(name, optimum))
        # If nothing is scarce, the LP has no prices, and OPT / B is shared out among the rows.
        even = np.full(d, optimum / budget / d)
        prices = prices if prices.sum() > LEAST_PRICE_SHARE * even.sum() else even
        return replace(instance, estimate_factor=estimate_factor, reference_prices=prices)


def _estimate_factor(given: object, n: int, needed: bool) -> float | None:
    """Return the estimate as a multiple of the optimum, from the argument `estimate`, or None if there is none."""
    if given == "auto":
        return 1.0 if needed else None
    if given is None:
        if needed:
            raise InputError("this algorithm needs an estimate of the optimum; set estimate to a factor such as 1")
        return None
    if isinstance(given, str):
        return {"low": 1 / n, "high": float(n)}[one_of("estimate", given, ("auto", "low", "high"))]
    return real_number("estimate", given, 1 / n, n)
