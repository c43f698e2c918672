"""Named, seeded prophet instances."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, one_of, real_number, whole_number
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.distributions import Distribution, Exponential, Pareto, Uniform
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.items import ItemValues

# Few distinct scales keep the distribution of the maximum cheap at any n.
_TREND_STEPS = 64


class _Shape(NamedTuple):
    sizes: Floats
    budget: float
    single: bool
    generator: np.random.Generator

    @property
    def n(self) -> int:
        return len(self.sizes)

    @property
    def share_that_fits(self) -> float:
        return min(self.budget / float(self.sizes.sum(axis=0).max()), 1.0)

    def items(self, distribution: Distribution, scales: Floats | None = None) -> ItemValues:
        return ItemValues((distribution,), np.zeros(self.n, dtype=np.int64), scales)


def _many_scales(shape: _Shape) -> ItemValues:
    """Powers of 2 from 1 to 2^20; each is half as likely as the one below, so all matter equally."""
    values = 2.0 ** np.arange(21)
    return shape.items(Discrete(values, (1 / values) / (1 / values).sum()))


def _mostly_worthless(shape: _Shape) -> ItemValues:
    """Values of 1 to 2 come just often enough to fill the budget; the rest are a ten-thousandth of that."""
    chance = min(shape.share_that_fits, 0.1)
    values = np.linspace(1, 2, 16)
    return shape.items(Discrete(np.append(values / 1e4, values), np.repeat([1 - chance, chance], 16) / 16))


def _few_valuable(shape: _Shape) -> ItemValues:
    """Exponential values; five items at seeded places hold about nine tenths of the optimum."""
    scales = np.ones(shape.n)
    valuable = shape.generator.choice(shape.n, min(5, (shape.n + 1) // 2), replace=False)
    share = shape.share_that_fits
    scales[valuable] = 10 * max(shape.n * share, 1) * (1 - np.log(share)) / len(valuable)
    return shape.items(Exponential(), scales)


def _chu_beasley(shape: _Shape) -> ItemValues:
    """Within half of (mean size + 1/4) either way, so that large items are the valuable ones."""
    return shape.items(Uniform(0.5, 1.5), shape.sizes.mean(axis=1) + 0.25)


def _rare_bernoulli(shape: _Shape) -> ItemValues:
    """0 or 1. For one pick the maximum is mostly 0; in packing the 1s just fill the budget."""
    chance = 1 / max(shape.n, 2) ** 2 if shape.single else min(shape.share_that_fits, 0.1)
    return shape.items(Discrete([0, 1], [1 - chance, chance]))


def _trend(shape: _Shape, first: float, last: float) -> ItemValues:
    """Exponential values whose mean moves geometrically."""
    steps = min(shape.n, _TREND_STEPS)
    means = np.geomspace(first, last, steps)
    return shape.items(Exponential(), means[np.arange(shape.n) * steps // shape.n])


_VALUES: dict[str, Callable[[_Shape], ItemValues]] = {
    "uniform": lambda shape: shape.items(Uniform(0.0, 1.0)),
    "exponential": lambda shape: shape.items(Exponential()),
    "heavy-tailed": lambda shape: shape.items(Pareto(2.5)),
    "many-scales": _many_scales,
    "mostly-worthless": _mostly_worthless,
    "few-valuable": _few_valuable,
    "chu-beasley": _chu_beasley,
    "unit-sizes": lambda shape: shape.items(Exponential()),
    "rare-bernoulli": _rare_bernoulli,
    "rising": lambda shape: _trend(shape, 1, 100),
    "falling": lambda shape: _trend(shape, 100, 1),
    "long-shot": lambda shape: shape.items(Discrete([0, 1, 10, 100], [0.9, 0.07, 0.025, 0.005])),
}
FAMILIES: tuple[str, ...] = tuple(_VALUES)


def family(name: str, n: int, d: int, budget: float, seed: int, single: bool) -> ProphetInstance:
    """Sizes are uniform in [0, 1]^d, or one row of ones for `unit-sizes`.

    With `single`, one item is picked: sizes are one row of ones and the budget is 1, whatever is passed.
    """
    values = _VALUES[one_of("instance family", name, FAMILIES)]
    n = whole_number("n", n, 1)
    generator = np.random.default_rng(np.random.SeedSequence(whole_number("seed", seed, 0)))
    budget = 1.0 if single else real_number("budget", budget, 0)
    if budget == 0:
        raise InputError("budget must be positive, not 0")
    unit_sizes = single or name == "unit-sizes"
    sizes = np.ones((n, 1)) if unit_sizes else generator.random((n, whole_number("d", d, 1)))
    return ProphetInstance(values(_Shape(sizes, budget, single, generator)), sizes, budget)
