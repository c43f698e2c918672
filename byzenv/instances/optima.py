"""Solve packing programs offline: maximise values·x subject to sizesᵀx ≤ capacities and 0 ≤ x ≤ upper.

An item is a column of the program, and a resource is a row. The prices are the dual variables of the rows.
"""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.instances.highs import maximise

# Every LP optimum is proved to be within this relative gap of the true one.
CERTIFIED_GAP = 1e-7
# Aiming lower than the promise costs little, and makes the prices accurate as well as the value.
TARGET_GAP = 1e-10
# Refining stops at this gap if the last round did not halve it, since rounding error then dominates.
_STALLED_GAP = CERTIFIED_GAP / 10
# HiGHS is quick on up to this many columns. A larger program is solved in groups of columns.
WHOLE_LP_COLUMNS = 3_000
# The first prices for a large program come from a random sample that is this many times smaller.
SAMPLE_SHRINK = 6
# A sample of m columns is solved to a gap of this over m. Any finer would be lost in its own noise.
_SAMPLE_GAP = 0.1
# A sample's prices misjudge on the order of √(n·d) columns, so this multiple of that get their own variables.
_SINGLES_FACTOR = 4
# To keep the program small, at most 1 column in this many starts alone, and later rounds add this many times fewer.
_SINGLES_DIVISOR = 4
# The search for an integer optimum gives up after this time.
INTEGER_SECONDS = 25.0
# HiGHS checks its clock too seldom on larger programs.
INTEGER_COLUMNS = 10_000
INTEGER_ENTRIES = 100_000
# HiGHS's tolerances are absolute. At these scales they are negligible, yet above rounding error.
SCALED_CAPACITY = 1e3
SCALED_VALUE = 1e5
# HiGHS's default would let an integer solution exceed a capacity by more than rounding does.
_INTEGER_TOLERANCE = 1e-9
# Capacities are stretched by this factor, so that 0.1 + 0.2 fits in 0.3.
FIT_TOLERANCE = 1 + 1e-12
# The Lagrangian bound tries this wide range of multiples, since the given prices may be far from the best.
_PRICE_MULTIPLES = (0.0, *2.0 ** np.arange(-4, 12))
# The bound is raised by this factor, so that rounding cannot leave it below the optimum.
_BOUND_MARGIN = 1 + 1e-8
# Huge values are capped at this multiple of the marginal ones, if that lowers them by the same factor or more.
_CAP_FACTOR = 100


@dataclass(frozen=True)
class LpOptimum:
    """The solution `x` is feasible and worth `value`, and `prices` prove the optimum is at most value / (1 - gap)."""

    value: float
    prices: Floats
    gap: float
    x: Floats


def lp_optimum(values: Floats, sizes: Floats, capacities: Floats, upper: Floats | None = None) -> LpOptimum:
    """Return the fractional optimum for non-negative values [n], sizes [n, d], capacities [d] and upper [n]."""
    values, sizes, capacities = (np.asarray(given, dtype=float) for given in (values, sizes, capacities))
    upper = np.where(values > 0, 1.0 if upper is None else upper, 0.0)
    upper = _tightened_upper(sizes, capacities, upper)
    best = _certify(values, sizes, capacities, upper, *_solve(values, sizes, capacities, upper, TARGET_GAP))
    if not best.gap <= CERTIFIED_GAP:
        raise ArithmeticError(f"the LP optimum could be certified only to a relative gap of {best.gap:.2g}")
    # Any price is valid for a row without capacity, so it gets one that turns away every item that needs it.
    for row in np.flatnonzero(capacities == 0):
        needs = sizes[:, row] > 0
        best.prices[row] = np.max(values[needs] / sizes[needs, row], initial=0.0)
    return best


def integer_optimum(values: Floats, sizes: Floats, capacities: Floats) -> float | None:
    """Return the optimum over x in {0, 1}, or None if the program is too large to try or is not solved in time."""
    values, sizes, capacities = (np.asarray(given, dtype=float) for given in (values, sizes, capacities))
    room = capacities * FIT_TOLERANCE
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
        mip_feasibility_tolerance=_INTEGER_TOLERANCE,
        time_limit=INTEGER_SECONDS,
    )
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    picked = np.array(solver.getSolution().col_value) > 0.5
    return float(values[picked].sum()) if (picked @ sizes <= room[scarce]).all() else None


def lagrangian_bound(values: Floats, counts: Floats, costs: Floats, rent: float) -> float:
    """Return an upper bound on a packing LP: the least Lagrangian bound over several multiples of some prices.

    There are `counts[i]` items of value `values[i]`. At those prices each of them costs `costs[i]`, and the whole
    budget costs `rent`.
    """
    least = min(multiple * rent + counts @ np.maximum(values - multiple * costs, 0) for multiple in _PRICE_MULTIPLES)
    return float(least) * _BOUND_MARGIN


def _tightened_upper(sizes: Floats, capacities: Floats, upper: Floats) -> Floats:
    """Return the upper bounds, cut to twice the amount of each item that fits alone.

    This gives each column a sensible scale, and a bound that was cut never binds.
    """
    upper = upper.copy()
    for row, capacity in enumerate(capacities):
        large = np.flatnonzero(sizes[:, row] * upper > 2 * capacity)
        upper[large] = 2 * capacity / sizes[large, row]
    return upper


def _solve(values: Floats, sizes: Floats, capacities: Floats, upper: Floats, target: float) -> tuple[Floats, Floats]:
    """Return x and the prices, to a relative accuracy of about `target`.

    In a large program, the columns whose value is near their cost get a variable each, and the rest move in groups. Any
    grouping gives a feasible point. It is optimal once no group holds both a column that gains at the resulting prices
    and one that loses, so such groups are split and the program is solved again.
    """
    n, d = sizes.shape
    if n <= WHOLE_LP_COLUMNS:
        return _solve_whole(values, sizes, capacities, upper)
    m = n // SAMPLE_SHRINK
    sample = np.sort(np.random.default_rng(0).integers(n, size=m))
    prices = _solve(values[sample], sizes[sample], capacities * m / n, upper[sample], _SAMPLE_GAP / m)[1]
    singles = min(n // _SINGLES_DIVISOR, int(_SINGLES_FACTOR * math.sqrt(n * d)))
    groups = _split_groups(np.zeros(n, dtype=np.int64), _margins(values, sizes, upper, prices), singles)
    last_regret = math.inf
    while True:
        group_values = _group_totals(groups, values * upper)
        group_sizes = np.column_stack([_group_totals(groups, sizes[:, row] * upper) for row in range(d)])
        shares, prices = _solve_whole(group_values, group_sizes, capacities, np.ones(len(group_values)))
        x = shares[groups] * upper
        # Regret is compared with the budget's cost. Beside the optimum, a few huge values would hide wrong prices.
        regret, budget_cost = _regret(values - sizes @ prices, upper, x), capacities @ prices
        if regret <= target * budget_cost or last_regret / 2 <= regret <= _STALLED_GAP * budget_cost:
            return x, prices
        last_regret = regret
        groups = _split_groups(groups, _margins(values, sizes, upper, prices), singles // _SINGLES_DIVISOR)
        if groups.max() < len(group_values):
            return x, prices


def _group_totals(groups: Ints, amounts: Floats) -> Floats:
    return np.bincount(groups, amounts).astype(float)


def _regret(gains: Floats, upper: Floats, x: Floats) -> float:
    """Return how much less x gains than taking exactly the columns whose value exceeds their cost."""
    return float(gains @ ((gains > 0) * upper - x))


def _margins(values: Floats, sizes: Floats, upper: Floats, prices: Floats) -> Floats:
    """Return (value - cost) / (value + cost) for each column, from -1 to 1. A column that cannot be used gets -1."""
    costs = sizes @ prices
    return np.divide(values - costs, values + costs, out=np.full(len(values), -1.0), where=upper > 0)


def _split_groups(groups: Ints, margins: Floats, singles: int) -> Ints:
    """Return new groups that part gaining from losing columns, with the `singles` closest calls each on its own."""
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
    """Return x and the prices from one ungrouped program, rescaled and without rows and columns that cannot matter."""
    x = _tightened_upper(sizes, capacities, np.where(values > 0, upper, 0.0))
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
    """Return x and the prices for a program in which every capacity and upper bound is 1."""
    unit = values.max() / SCALED_VALUE
    solution = _run_highs(values / unit, sizes * SCALED_CAPACITY, presolve="off").getSolution()
    x = np.clip(solution.col_value, 0, 1)
    prices = np.maximum(solution.row_dual, 0) * unit * SCALED_CAPACITY
    # Values far above the margin push it below HiGHS's tolerance. Capping them changes neither x nor the
    # prices as long as they are still taken whole.
    cap = _CAP_FACTOR * (prices.sum() + np.max(values[x < 1], initial=0.0))
    if 0 < cap < values.max() / _CAP_FACTOR:
        finer_x, finer_prices = _solve_unit(np.minimum(values, cap), sizes)
        if (finer_x[values > cap] == 1).all():
            return finer_x, finer_prices
    return x, prices


def _run_highs(values: Floats, sizes: Floats, integer: bool = False, **options: object) -> highspy.Highs:
    """Maximise values·x over the unit cube, with SCALED_CAPACITY as the capacity of every row."""
    n, d = sizes.shape
    capacities = np.full(d, -np.inf), np.full(d, SCALED_CAPACITY)
    return maximise(values, sizes.T, capacities, (np.zeros(n), np.ones(n)), integer, **options)
