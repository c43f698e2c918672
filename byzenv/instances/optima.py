"""Offline optima of packing programs: max values·x subject to sizesᵀx ≤ capacities and 0 ≤ x ≤ upper."""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.instances.highs import maximise

CERTIFIED_GAP = 1e-7
# Aiming lower than the promise costs little, and makes the prices accurate as well as the value.
TARGET_GAP = 1e-10
WHOLE_LP_COLUMNS = 3_000
SAMPLE_SHRINK = 6
INTEGER_SECONDS = 25.0
# HiGHS checks its clock too seldom on larger programs.
INTEGER_COLUMNS = 10_000
INTEGER_ENTRIES = 100_000
# HiGHS's tolerances are absolute. At these scales they are negligible, yet above rounding error.
SCALED_CAPACITY = 1e3
SCALED_VALUE = 1e5


@dataclass(frozen=True)
class LpOptimum:
    """A feasible `x` worth `value`, and `prices` that prove the optimum is at most value / (1 - gap)."""

    value: float
    prices: Floats
    gap: float
    x: Floats


def lp_optimum(values: Floats, sizes: Floats, capacities: Floats, upper: Floats | None = None) -> LpOptimum:
    """The fractional optimum for non-negative values [n], sizes [n, d], capacities [d] and upper [n]."""
    values, sizes, capacities = (np.asarray(given, dtype=float) for given in (values, sizes, capacities))
    upper = np.where(values > 0, 1.0 if upper is None else upper, 0.0)
    upper = _reachable(sizes, capacities, upper)
    best = _certify(values, sizes, capacities, upper, *_solve(values, sizes, capacities, upper, TARGET_GAP))
    if not best.gap <= CERTIFIED_GAP:
        raise ArithmeticError(f"the LP optimum could be certified only to a relative gap of {best.gap:.2g}")
    # A row without capacity may be priced at will, so it turns away everything that needs it.
    for row in np.flatnonzero(capacities == 0):
        needs = sizes[:, row] > 0
        best.prices[row] = np.max(values[needs] / sizes[needs, row], initial=0.0)
    return best


def integer_optimum(values: Floats, sizes: Floats, capacities: Floats) -> float | None:
    """The optimum over x in {0, 1}, or None where it is too large to try or not proved in time."""
    values, sizes, capacities = (np.asarray(given, dtype=float) for given in (values, sizes, capacities))
    room = capacities * (1 + 1e-12)  # 0.1 + 0.2 fits in 0.3
    useful = (values > 0) & (sizes <= room).all(axis=1)
    scarce = useful @ sizes > room
    if not scarce.any():
        return float(values[useful].sum())
    if useful.sum() > min(INTEGER_COLUMNS, INTEGER_ENTRIES / scarce.sum()):
        return None
    values, sizes = values[useful], sizes[np.ix_(useful, scarce)]
    solver = _run_highs(
        values / values.max() * SCALED_VALUE,
        sizes / capacities[scarce] * SCALED_CAPACITY,
        integer=True,
        mip_rel_gap=0.0,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=1e-9,
        time_limit=INTEGER_SECONDS,
    )
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    picked = np.array(solver.getSolution().col_value) > 0.5
    return float(values[picked].sum()) if (picked @ sizes <= room[scarce]).all() else None


def lagrangian_bound(values: Floats, counts: Floats, costs: Floats, rent: float) -> float:
    """Any multiple of any prices bounds a packing LP. `costs` and `rent` are the items and budget at one."""
    multiples = [0.0, *2.0 ** np.arange(-4, 12)]
    least = min(multiple * rent + counts @ np.maximum(values - multiple * costs, 0) for multiple in multiples)
    return float(least) * (1 + 1e-8)


def _reachable(sizes: Floats, capacities: Floats, upper: Floats) -> Floats:
    """Upper bounds cut to twice what fits: they give each column a scale, and a cut one never binds."""
    upper = upper.copy()
    for row, capacity in enumerate(capacities):
        large = np.flatnonzero(sizes[:, row] * upper > 2 * capacity)
        upper[large] = 2 * capacity / sizes[large, row]
    return upper


def _solve(values: Floats, sizes: Floats, capacities: Floats, upper: Floats, target: float) -> tuple[Floats, Floats]:
    """x and the prices. Columns near the margin get a variable each, and the rest move in groups.

    Any grouping gives a feasible point. It is optimal once no group holds both a column that gains at the
    resulting prices and one that loses, so such groups are split and the program is solved again.
    """
    n, d = sizes.shape
    if n <= WHOLE_LP_COLUMNS:
        return _solve_whole(values, sizes, capacities, upper)
    m = n // SAMPLE_SHRINK
    sample = np.sort(np.random.default_rng(0).integers(n, size=m))
    # Solving a sample much more finely than its own noise would be wasted.
    prices = _solve(values[sample], sizes[sample], capacities * m / n, upper[sample], 0.1 / m)[1]
    singles = min(n // 4, int(4 * math.sqrt(n * d)))
    groups = _split(np.zeros(n, dtype=np.int64), _margins(values, sizes, upper, prices), singles)
    last_regret = math.inf
    while True:
        group_values = _totals(groups, values * upper)
        group_sizes = np.column_stack([_totals(groups, sizes[:, row] * upper) for row in range(d)])
        shares, prices = _solve_whole(group_values, group_sizes, capacities, np.ones(len(group_values)))
        x = shares[groups] * upper
        # Measured against the optimum instead, a few huge values would hide any error in the prices.
        regret, stake = _regret(values - sizes @ prices, upper, x), capacities @ prices
        if regret <= target * stake or last_regret / 2 <= regret <= CERTIFIED_GAP / 10 * stake:
            return x, prices
        last_regret = regret
        groups = _split(groups, _margins(values, sizes, upper, prices), singles // 4)
        if groups.max() < len(group_values):
            return x, prices


def _totals(groups: Ints, amounts: Floats) -> Floats:
    return np.bincount(groups, amounts).astype(float)


def _regret(gains: Floats, upper: Floats, x: Floats) -> float:
    """What x forgoes beside taking exactly the columns that gain."""
    return float(gains @ ((gains > 0) * upper - x))


def _margins(values: Floats, sizes: Floats, upper: Floats, prices: Floats) -> Floats:
    """From -1 for a column far below its price, or unusable, to 1 for one far above."""
    costs = sizes @ prices
    return np.divide(values - costs, values + costs, out=np.full(len(values), -1.0), where=upper > 0)


def _split(groups: Ints, margins: Floats, singles: int) -> Ints:
    """Part the gaining from the losing in each group, and set apart those nearest the margin."""
    labels = 2 * groups + (margins > 0)
    labels[np.argpartition(np.abs(margins), singles)[:singles]] = labels.max() + 1 + np.arange(singles)
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _certify(values: Floats, sizes: Floats, capacities: Floats, upper: Floats, x: Floats, prices: Floats) -> LpOptimum:
    """Shrink x into the capacities, and compare it with the Lagrangian bound at these prices."""
    load = x @ sizes
    over = load > capacities
    x *= np.min(capacities[over] / load[over], initial=1.0)
    value = float(values @ x)
    bound = float(capacities @ prices + upper @ np.maximum(values - sizes @ prices, 0))
    return LpOptimum(value, prices, max(1 - value / bound, 0.0) if bound else 0.0, x)


def _solve_whole(values: Floats, sizes: Floats, capacities: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """x and the prices, from the rescaled program without the rows and columns that decide nothing."""
    x = _reachable(sizes, capacities, np.where(values > 0, upper, 0.0))
    prices = np.zeros(len(capacities))
    scarce = x @ sizes > capacities
    contested = (x > 0) & (sizes @ scarce > 0)
    if contested.any():
        shares = sizes[np.ix_(contested, scarce)] * x[contested, None] / capacities[scarce]
        taken, row_values = _solve_unit((values * x)[contested], shares)
        x[contested] *= taken
        prices[scarce] = row_values / capacities[scarce]
    return x, prices


def _solve_unit(values: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """x and the prices where every capacity and upper bound is 1."""
    unit = values.max() / SCALED_VALUE
    solution = _run_highs(values / unit, sizes * SCALED_CAPACITY, presolve="off").getSolution()
    x = np.clip(solution.col_value, 0, 1)
    prices = np.maximum(solution.row_dual, 0) * unit * SCALED_CAPACITY
    # Values far above the margin push it below HiGHS's tolerance. Capping them changes neither x nor the
    # prices as long as they are still taken whole.
    cap = 100 * (prices.sum() + np.max(values[x < 1], initial=0.0))
    if 0 < cap < values.max() / 100:
        finer_x, finer_prices = _solve_unit(np.minimum(values, cap), sizes)
        if (finer_x[values > cap] == 1).all():
            return finer_x, finer_prices
    return x, prices


def _run_highs(values: Floats, sizes: Floats, integer: bool = False, **options: object) -> highspy.Highs:
    """Maximise over the unit cube, with SCALED_CAPACITY in every row."""
    n, d = sizes.shape
    capacities = np.full(d, -np.inf), np.full(d, SCALED_CAPACITY)
    return maximise(values, sizes.T, capacities, (np.zeros(n), np.ones(n)), integer, **options)
