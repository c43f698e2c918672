"""Compute OPT_base, the expected offline optimum when the adversary adds nothing to the values."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.optima import FIT_TOLERANCE, lp_optimum
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.runs import two_point_items

# A fixed seed gives an instance the same benchmark in every run.
_SEED = 20_220_109
# Up to this many items, all their subsets can be tried.
_MOST_ENUMERATED_ITEMS = 12
# Samples are drawn in batches of about this many array entries, to bound the memory.
_ENTRIES_AT_ONCE = 2**20
# Each solver gets as many samples as keep it quick: a total of entries over all samples, and a cap on the samples.
_TOP_VALUES_ENTRIES, _MOST_TOP_VALUES_SAMPLES = 5_000_000, 100_000
_LP_ENTRIES, _MOST_LP_SAMPLES = 400_000, 400
_SUBSET_SAMPLES = 50_000
# Even the largest instance needs a few samples for a standard error.
_LEAST_SAMPLES = 6


class BaseOptimum(NamedTuple):
    """This is the expected offline optimum of a prophet instance, with how it was obtained and how precise it is."""

    value: float
    standard_error: float  # 0 where the value is exact
    kind: str  # "integer" for the optimum itself, "lp" for the bound from its LP relaxation


class _Solver(NamedTuple):
    """A solver finds the offline optimum for each sample of the values, and says how many samples it can afford."""

    optima: Callable[[Floats], Floats]  # maps values [samples, n] to optima [samples]
    samples: int
    width: int  # array entries that one sample takes
    kind: str


def base_optimum(instance: ProphetInstance) -> BaseOptimum:
    """Return the expected offline optimum of an instance, which is computed once and then cached.

    It is exact if at most one of some equally sized items fits, if all items fit, or if `two_point_items` applies.
    Otherwise it is a Monte Carlo estimate with a fixed seed.
    """
    return instance.remember("base_optimum", lambda: _base_optimum(instance))


def _base_optimum(instance: ProphetInstance) -> BaseOptimum:
    """Compute the optimum exactly where a closed form applies, and otherwise with the best solver that does."""
    sizes, room = instance.sizes, instance.budget * FIT_TOLERANCE
    if sizes.sum(axis=0).max() <= room:
        return BaseOptimum(float(instance.excess(0.0).sum()), 0.0, "integer")
    if (simple := two_point_items(instance)) and simple.size.max() > 0:
        return BaseOptimum(simple.expected_best(int(room / simple.size.max())), 0.0, "integer")
    if np.all(sizes == sizes[0]):
        picks = int(room / sizes[0].max())
        if picks <= 1:
            return BaseOptimum(picks * instance.expected_max(), 0.0, "integer")
        return _estimate(instance, _top_values_solver(instance.n, picks))
    return _estimate(
        instance, _subset_solver(instance) if instance.n <= _MOST_ENUMERATED_ITEMS else _lp_solver(instance)
    )


def _estimate(instance: ProphetInstance, solver: _Solver) -> BaseOptimum:
    """Estimate the optimum by sampling only its gap below the Lagrangian bound at the ex-ante prices.

    The mean of that bound is known. The gap is small, and a rare huge value, which a sample may miss, is counted in
    full by the bound.
    """
    prices = ex_ante(instance, instance.budget).prices
    costs, budget_cost = instance.sizes @ prices, instance.budget * prices.sum()
    # Only this fraction of each item fits, even when it is alone.
    packable = 1 / np.maximum(instance.sizes.max(axis=1) / (instance.budget * FIT_TOLERANCE), 1)
    if solver.kind == "integer":
        packable = np.floor(packable)
    if not packable.any():
        return BaseOptimum(0.0, 0.0, solver.kind)
    generator = np.random.default_rng(np.random.SeedSequence(_SEED))
    batch = max(1, _ENTRIES_AT_ONCE // solver.width)
    batches = []
    for done in range(0, solver.samples, batch):
        values = instance.draw(generator.random((min(batch, solver.samples - done), instance.n)), 0)
        batches.append(np.maximum(values - costs, 0) @ packable - solver.optima(values))
    gaps = np.concatenate(batches) + budget_cost
    value = budget_cost + instance.excess(costs) @ packable - gaps.mean()
    return BaseOptimum(max(float(value), 0.0), float(gaps.std(ddof=1)) / math.sqrt(len(gaps)), solver.kind)


def _top_values_solver(n: int, picks: int) -> _Solver:
    """Return a solver for items of equal size, where the optimum is the sum of the `picks` largest values."""

    def optima(values: Floats) -> Floats:
        return np.partition(values, n - picks, axis=1)[:, n - picks :].sum(axis=1)

    return _Solver(optima, min(max(_TOP_VALUES_ENTRIES // n, _LEAST_SAMPLES), _MOST_TOP_VALUES_SAMPLES), n, "integer")


def _subset_solver(instance: ProphetInstance) -> _Solver:
    """Return a solver for a few items, which tries every set that fits and has no room for another item."""
    codes, bits = np.arange(2**instance.n)[:, None], 1 << np.arange(instance.n)
    subsets = ((codes & bits) > 0).astype(np.float64)
    fits = (subsets @ instance.sizes).max(axis=1) <= instance.budget * FIT_TOLERANCE
    can_grow = (fits[codes | bits] & (subsets == 0)).any(axis=1)
    maximal = subsets[fits & ~can_grow].T
    return _Solver(lambda values: (values @ maximal).max(axis=1), _SUBSET_SAMPLES, max(maximal.shape), "integer")


def _lp_solver(instance: ProphetInstance) -> _Solver:
    """Return a solver that bounds each sample's optimum by its LP relaxation."""
    capacities = np.full(instance.d, instance.budget)

    def optima(values: Floats) -> Floats:
        return np.array([lp_optimum(sample, instance.sizes, capacities).value for sample in values])

    samples = min(max(_LP_ENTRIES // instance.sizes.size, _LEAST_SAMPLES), _MOST_LP_SAMPLES)
    return _Solver(optima, samples, instance.n, "lp")
