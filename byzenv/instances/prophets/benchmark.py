"""OPT_base: the expected offline optimum when nobody adds to the values."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.instances.optima import lp_optimum
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.runs import simple_runs

_SEED = 20_220_109
_MOST_ENUMERATED_ITEMS = 12
_ENTRIES_AT_ONCE = 2**20
# Sizes such as 0.1 fill a budget of 0.3 only up to rounding.
_FIT = 1 + 1e-12


class BaseOptimum(NamedTuple):
    value: float
    standard_error: float  # 0 where the value is exact
    kind: str  # "integer" for the optimum itself, "lp" for the bound from its LP relaxation


class _Solver(NamedTuple):
    optima: Callable[[Floats], Floats]  # values [samples, n] to optima [samples]
    samples: int
    width: int  # array entries that one sample takes
    kind: str


def base_optimum(instance: ProphetInstance) -> BaseOptimum:
    """Exact if one item fits, all do, or they come in simple runs; otherwise a seeded Monte Carlo estimate."""
    return instance.remember("base_optimum", lambda: _base_optimum(instance))


def _base_optimum(instance: ProphetInstance) -> BaseOptimum:
    sizes, room = instance.sizes, instance.budget * _FIT
    if sizes.sum(axis=0).max() <= room:
        return BaseOptimum(float(instance.excess(0.0).sum()), 0.0, "integer")
    if (runs := simple_runs(instance)) and runs.size.max() > 0:
        return BaseOptimum(runs.expected_best(int(room / runs.size.max())), 0.0, "integer")
    if np.all(sizes == sizes[0]):
        picks = int(room / sizes[0].max())
        if picks <= 1:
            return BaseOptimum(picks * instance.expected_max(), 0.0, "integer")
        return _estimate(instance, _top_values(instance.n, picks))
    return _estimate(instance, _subsets(instance) if instance.n <= _MOST_ENUMERATED_ITEMS else _lp(instance))


def _estimate(instance: ProphetInstance, solver: _Solver) -> BaseOptimum:
    """Sample only the gap below the Lagrangian bound at the ex-ante prices, whose mean is known.

    The gap is small, and a rare huge value, which a sample may miss, is counted in full by the bound.
    """
    prices = ex_ante(instance, instance.budget).prices
    costs, rent = instance.sizes @ prices, instance.budget * prices.sum()
    # The part of each item that can be packed at all.
    packable = 1 / np.maximum(instance.sizes.max(axis=1) / (instance.budget * _FIT), 1)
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
    gaps = np.concatenate(batches) + rent
    value = rent + instance.excess(costs) @ packable - gaps.mean()
    return BaseOptimum(max(float(value), 0.0), float(gaps.std(ddof=1)) / math.sqrt(len(gaps)), solver.kind)


def _top_values(n: int, picks: int) -> _Solver:
    def optima(values: Floats) -> Floats:
        return np.partition(values, n - picks, axis=1)[:, n - picks :].sum(axis=1)

    return _Solver(optima, min(max(5_000_000 // n, 6), 100_000), n, "integer")


def _subsets(instance: ProphetInstance) -> _Solver:
    codes, bits = np.arange(2**instance.n)[:, None], 1 << np.arange(instance.n)
    subsets = ((codes & bits) > 0).astype(np.float64)
    fits = (subsets @ instance.sizes).max(axis=1) <= instance.budget * _FIT
    can_grow = (fits[codes | bits] & (subsets == 0)).any(axis=1)
    maximal = subsets[fits & ~can_grow].T
    return _Solver(lambda values: (values @ maximal).max(axis=1), 50_000, max(maximal.shape), "integer")


def _lp(instance: ProphetInstance) -> _Solver:
    capacities = np.full(instance.d, instance.budget)

    def optima(values: Floats) -> Floats:
        return np.array([lp_optimum(sample, instance.sizes, capacities).value for sample in values])

    return _Solver(optima, min(max(400_000 // instance.sizes.size, 6), 400), instance.n, "lp")
