"""Solves packing LPs with few rows by a dual simplex method, for use inside compiled algorithms.

It maximises values·x subject to sizesᵀx ≤ budget in every row and 0 ≤ x ≤ 1. A column outside the basis
is taken whole if it is worth its price, and left otherwise. Each pivot moves the prices to repair one
basic variable that is out of bounds, flipping every column that the prices pass on the way.
"""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.jit import inline, jit

# Tolerances are relative to the terms that were summed, so no scale of values or sizes is special.
ROUNDING = 1e-12
SMALLEST_PIVOT = 1e-9
TIE_BREAK = 1e-9
# During a solve, x holds this for basic columns.
# Then 1 - 2x is the direction in which a column can flip, and 0 for a basic one.
BASIC = 0.5
# A solve takes a few rounds. This limit only ensures an end, should rounding ever cause a cycle.
MOST_ROUNDS = 200
# A round ends after BASE_PIVOTS + PIVOTS_PER_ROW * d pivots, before their rounding errors can pile up.
BASE_PIVOTS, PIVOTS_PER_ROW = 30, 2
# Prices learned from t columns move by about 1 / sqrt(t) of their size. A round allows for this many times that.
RADIUS_FACTOR = 4
# A load or a price that falls by more than this factor has lost digits, so another round must confirm the result.
MOST_PRECISE_FALL = 100


@jit
def solve_packing(values: Floats, sizes: Floats, budget: float, basis: Ints, x: Floats, prices: Floats) -> float:
    """Write an optimal x [t] and prices [d] for values [t] and sizes [t, d], and return the optimum.

    `basis` [d] is the warm start, in and out: j ≥ 0 is column j, and -1 - i is the slack of row i. A cold
    start is -1, -2, ... Between calls the budget may change and columns may be appended. Worthless columns
    are never taken, and ties fall in a fixed order that favours neither early nor late columns.
    """
    t, d = sizes.shape
    inverse = np.empty((d, d))
    load, levels, noise, start, direction, entries = np.empty((6, d))
    near = np.empty(t, np.int64)
    flips, steps, weights = np.empty(t + 1, np.int64), np.empty(t + 1), np.empty(t)
    escaped = False
    for _ in range(MOST_ROUNDS):
        # A round starts afresh from the basis, which bounds the rounding error that pivots can gather.
        _invert(sizes, basis, inverse, entries)
        negative = _compute_prices(values, basis, inverse, prices)
        while negative >= 0:
            _release_row(negative, basis, inverse, entries)
            negative = _compute_prices(values, basis, inverse, prices)
        # A warm solve moves the prices little, so its pivots need only look at columns near the margin.
        radius = _largest(prices) * RADIUS_FACTOR / np.sqrt(t + 1)
        if escaped or radius == 0:
            radius = np.inf
        count = _classify_columns(values, sizes, basis, prices, radius, x, load, near)
        for i in range(d):
            start[i], noise[i] = prices[i], ROUNDING * (budget + load[i])
        precise = _largest(load) <= MOST_PRECISE_FALL * budget
        solved = escaped = False
        for pivots in range(BASE_PIVOTS + PIVOTS_PER_ROW * d):
            leaving, excess = _most_violated(basis, inverse, budget, load, noise, levels)
            if leaving < 0:
                solved = precise or pivots == 0
                break
            for i in range(d):
                direction[i] = inverse[leaving, i] * np.sign(excess)
            passed = _long_step(values, sizes, x, prices, near[:count], direction, abs(excess), flips, steps, weights)
            for i in range(d):
                moved = prices[i] - steps[0] * direction[i]
                escaped |= abs(moved - start[i]) > radius
                precise &= MOST_PRECISE_FALL * moved >= prices[i]
            if escaped or passed == 0:
                solved = radius == np.inf and pivots == 0
                escaped = True
                break
            for j in flips[1:passed]:
                _set_level(sizes, j, 1 - x[j], x, load)
            _set_level(sizes, basis[leaving], 1.0 if excess > 0 else 0.0, x, load)
            _set_level(sizes, flips[0], BASIC, x, load)
            basis[leaving] = flips[0]
            _in_terms_of_basis(sizes, flips[0], inverse, entries)
            _pivot(inverse, entries, leaving)
            _compute_prices(values, basis, inverse, prices)
        if solved:
            break
    _most_violated(basis, inverse, budget, load, noise, levels)
    for k in range(d):
        if basis[k] >= 0:
            x[basis[k]] = min(levels[k], 1.0) if levels[k] > 0 else 0.0
    optimum = 0.0
    for j in range(t):
        optimum += values[j] * x[j]
    return optimum


@inline
def _largest(numbers: Floats) -> float:
    largest = 0.0
    for number in numbers:
        largest = max(largest, number)
    return largest


@inline
def _perturbed_value(values: Floats, j: int) -> float:
    """Return the value of column j, nudged by a hash of j. That breaks ties, so every pivot makes progress."""
    mixed = (j + 1) * 0x2545F491 & 0x7FFFFFFF
    mixed = (mixed ^ mixed >> 15) * 0x6C8E9CF5 & 0x7FFFFFFF
    return values[j] * (1 + mixed * (TIE_BREAK / 2**31))


@inline
def _set_level(sizes: Floats, j: int, level: float, x: Floats, load: Floats) -> None:
    """Set x[j] to `level`, and keep `load` equal to the total size of the columns at 1. A slack is ignored."""
    if j >= 0:
        change = int(level == 1) - int(x[j] == 1)
        x[j] = level
        for i in range(len(load)):
            load[i] += change * sizes[j, i]


@inline
def _in_terms_of_basis(sizes: Floats, j: int, inverse: Floats, entries: Floats) -> None:
    """Write into `entries` the coefficients that express column or slack j as a combination of the basis."""
    for k in range(len(entries)):
        if j < 0:
            entries[k] = inverse[k, -1 - j]
            continue
        total = terms = 0.0
        for i in range(len(entries)):
            total += inverse[k, i] * sizes[j, i]
            terms += abs(inverse[k, i] * sizes[j, i])
        entries[k] = total if abs(total) > ROUNDING * terms else 0.0


@inline
def _pivot(inverse: Floats, entries: Floats, position: int) -> None:
    """Update `inverse` for a basis in which the column with these `entries` replaces the one at `position`."""
    for i in range(len(entries)):
        inverse[position, i] /= entries[position]
    for k in range(len(entries)):
        if k != position and entries[k] != 0:
            for i in range(len(entries)):
                rest = inverse[k, i] - entries[k] * inverse[position, i]
                # Exact zeros keep the error of a huge price out of a tiny one.
                inverse[k, i] = rest if abs(rest) > ROUNDING * abs(inverse[k, i]) else 0.0


@inline
def _invert(sizes: Floats, basis: Ints, inverse: Floats, entries: Floats) -> None:
    """Compute the inverse of the basis anew, by pivoting its columns into the identity. This reorders the basis."""
    d = len(basis)
    wanted, vacant = np.empty(d, np.int64), np.empty(d, np.int64)
    for k in range(d):
        wanted[k], basis[k], vacant[k] = basis[k], -1 - k, True
        for i in range(d):
            inverse[k, i] = i == k
    for j in wanted:
        if j < 0:
            vacant[-1 - j] = False
    for j in wanted:
        if j < 0:
            continue
        _in_terms_of_basis(sizes, int(j), inverse, entries)
        position, largest = -1, 0.0
        for k in range(d):
            if vacant[k] and abs(entries[k]) > largest:
                position, largest = k, abs(entries[k])
        if position >= 0:
            _pivot(inverse, entries, position)
            basis[position], vacant[position] = j, False


@inline
def _compute_prices(values: Floats, basis: Ints, inverse: Floats, prices: Floats) -> int:
    """Write the prices at which basic columns break even. Return a row whose price came out negative, or -1."""
    negative = -1
    for i in range(len(basis)):
        price = terms = 0.0
        for k in range(len(basis)):
            if basis[k] >= 0:
                term = _perturbed_value(values, basis[k]) * inverse[k, i]
                price += term
                terms += abs(term)
        prices[i] = price if price > 0 else 0.0
        if price < -ROUNDING * terms:
            negative = i
    return negative


@inline
def _release_row(row: int, basis: Ints, inverse: Floats, entries: Floats) -> None:
    """Bring the slack of `row` into the basis, after rounding in a long step has carried its price below 0."""
    position, largest = 0, 0.0
    for k in range(len(basis)):
        entries[k] = inverse[k, row]
        if basis[k] >= 0 and abs(entries[k]) > largest:
            position, largest = k, abs(entries[k])
    basis[position] = -1 - row
    _pivot(inverse, entries, position)


@inline
def _classify_columns(
    values: Floats, sizes: Floats, basis: Ints, prices: Floats, radius: float, x: Floats, load: Floats, near: Ints
) -> int:
    """Set x and `load` by taking the columns that are worth their price.

    The columns that could flip if no price moves by more than `radius` are listed in `near`, and their number is
    returned.
    """
    t, d = sizes.shape
    for k in range(d):
        load[k] = 0.0
    count = 0
    for j in range(t):
        cost = bulk = 0.0
        for i in range(d):
            cost += sizes[j, i] * prices[i]
            bulk += sizes[j, i]
        gain = values[j] - cost
        if values[j] > 0 and abs(gain) <= radius * bulk + 2 * TIE_BREAK * cost:
            near[count] = j
            count += 1
            # Where rounding hides the sign, the column stays as the last pivot left it.
            gain = _perturbed_value(values, j) - cost + (ROUNDING if x[j] == 1 else -ROUNDING) * cost
        x[j] = gain > 0
        if gain > 0:
            basic = False
            for k in range(d):
                basic |= basis[k] == j
            if not basic:
                for i in range(d):
                    load[i] += sizes[j, i]
    for j in basis:
        if j >= 0:
            x[j] = BASIC
    return count


@inline
def _most_violated(
    basis: Ints, inverse: Floats, budget: float, load: Floats, noise: Floats, levels: Floats
) -> tuple[int, float]:
    """Write the `levels` of the basic variables, and choose the one to leave the basis by the steepest edge.

    Return its position and its signed distance beyond its bound. The position is -1 if all are within their bounds.
    """
    leaving, leaving_excess, steepest = -1, 0.0, 0.0
    for k in range(len(basis)):
        level = tolerance = length = 0.0
        for i in range(len(basis)):
            level += inverse[k, i] * (budget - load[i])
            tolerance += abs(inverse[k, i]) * noise[i]
            length += inverse[k, i] * inverse[k, i]
        levels[k] = level
        excess = level - 1 if basis[k] >= 0 and level > 1 else min(level, 0.0)
        slope = abs(excess) / np.sqrt(length)
        if abs(excess) > tolerance and slope >= steepest:
            leaving, leaving_excess, steepest = k, excess, slope
    return leaving, leaving_excess


@inline
def _long_step(
    values: Floats,
    sizes: Floats,
    x: Floats,
    prices: Floats,
    near: Ints,
    direction: Floats,
    excess: float,
    flips: Ints,
    steps: Floats,
    weights: Floats,
) -> int:
    """Find how far the prices must move against `direction` for the columns that flip to repair `excess`.

    The columns that flip go into a heap in `flips`, keyed by their `steps`, and its size is returned. The column on
    top is the last to be passed, and enters the basis instead of flipping.
    """
    d = len(prices)
    count, repaired, limit, slack = 0, 0.0, np.inf, 0
    for i in range(d):
        if direction[i] > 0 and prices[i] / direction[i] < limit:
            limit, slack = prices[i] / direction[i], -1 - i
    for j in near:
        cost = slope = terms = 0.0
        for i in range(d):
            cost += sizes[j, i] * prices[i]
            slope += sizes[j, i] * direction[i]
            terms += abs(sizes[j, i] * direction[i])
        side = 1 - 2 * x[j]
        weight, distance = side * slope, max(side * (cost - _perturbed_value(values, j)), 0.0)
        if (weight > SMALLEST_PIVOT * terms) & (distance < limit * weight):
            # The cap keeps one huge weight from rounding away the others in the running sum.
            weights[j] = min(weight, 2 * excess)
            repaired += weights[j]
            _heap_push(flips, steps, count, j, distance / weight)
            count += 1
            while count > 1 and repaired - weights[flips[0]] >= excess:
                repaired -= weights[flips[0]]
                count -= 1
                _heap_pop(flips, steps, count)
            if repaired >= excess:
                limit, slack = steps[0], 0
    if slack < 0:
        _heap_push(flips, steps, count, slack, np.inf)
        steps[0] = limit
        count += 1
    return count


@inline
def _heap_push(columns: Ints, keys: Floats, hole: int, column: int, key: float) -> None:
    """Add `column` to a max-heap that has `hole` entries so far."""
    while hole > 0 and keys[(hole - 1) >> 1] < key:
        parent = (hole - 1) >> 1
        columns[hole], keys[hole] = columns[parent], keys[parent]
        hole = parent
    columns[hole], keys[hole] = column, key


@inline
def _heap_pop(columns: Ints, keys: Floats, last: int) -> None:
    """Remove the top of a max-heap whose final entry has the index `last`."""
    hole, child = 0, 1
    while child < last:
        child += keys[child + 1] > keys[child]
        if keys[child] <= keys[last]:
            break
        columns[hole], keys[hole] = columns[child], keys[child]
        hole, child = child, 2 * child + 1
    columns[hole], keys[hole] = columns[last], keys[last]
