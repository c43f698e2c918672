"""Build the prophet instances of the named families, each from a seed."""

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
# In `rising` and `falling`, the mean changes by this factor from the first item to the last.
_TREND_FACTOR = 100
# In `many-scales`, the values are this many powers of 2, from 1 to about a million.
_SCALES = 21
# However large the budget is, a value that should be rare comes with at most this chance.
_MOST_RARE_CHANCE = 0.1
# In `mostly-worthless`, this many atoms stand for the range from 1 to 2, and worthless ones are this much smaller.
_ATOMS, _WORTHLESS_DIVISOR = 16, 1e4
# In `few-valuable`, this many items are together worth about this many times the optimum of the others.
_FEW_VALUABLE, _FEW_VALUABLE_LEAD = 5, 10
# A Pareto shape above 2 keeps the variance finite, so that mean scores settle.
_PARETO_SHAPE = 2.5


class _Setting(NamedTuple):
    """A setting holds all that a family needs to choose its values: the sizes, the budget and a random generator."""

    sizes: Floats
    budget: float
    single: bool
    generator: np.random.Generator

    @property
    def n(self) -> int:
        return len(self.sizes)

    @property
    def share_that_fits(self) -> float:
        """The share of the items that the budget can hold, on average, in the most heavily used row."""
        return min(self.budget / float(self.sizes.sum(axis=0).max()), 1.0)

    def items(self, distribution: Distribution, scales: Floats | None = None) -> ItemValues:
        """Give every item this distribution, multiplied by the item's entry in `scales` if there are any."""
        return ItemValues((distribution,), np.zeros(self.n, dtype=np.int64), scales)


def _many_scales(setting: _Setting) -> ItemValues:
    """Return values that are powers of 2. Each is half as likely as the one below, so all matter equally."""
    values = 2.0 ** np.arange(_SCALES)
    return setting.items(Discrete(values, (1 / values) / (1 / values).sum()))


def _mostly_worthless(setting: _Setting) -> ItemValues:
    """Return values that lie from 1 to 2 at most often enough to fill the budget, and are otherwise negligible."""
    chance = min(setting.share_that_fits, _MOST_RARE_CHANCE)
    values = np.linspace(1, 2, _ATOMS)
    probabilities = np.repeat([1 - chance, chance], _ATOMS) / _ATOMS
    return setting.items(Discrete(np.append(values / _WORTHLESS_DIVISOR, values), probabilities))


def _few_valuable(setting: _Setting) -> ItemValues:
    """Return exponential values, of which a few at random places hold about nine tenths of the optimum."""
    scales = np.ones(setting.n)
    valuable = setting.generator.choice(setting.n, min(_FEW_VALUABLE, (setting.n + 1) // 2), replace=False)
    share = setting.share_that_fits
    scales[valuable] = _FEW_VALUABLE_LEAD * max(setting.n * share, 1) * (1 - np.log(share)) / len(valuable)
    return setting.items(Exponential(), scales)


def _chu_beasley(setting: _Setting) -> ItemValues:
    """Return values within 50% of the item's mean size plus 1/4, so that large items are the valuable ones."""
    return setting.items(Uniform(0.5, 1.5), setting.sizes.mean(axis=1) + 0.25)


def _rare_bernoulli(setting: _Setting) -> ItemValues:
    """Return values of 0 or 1. With one pick the maximum is mostly 0; in packing the 1s at most fill the budget."""
    chance = 1 / max(setting.n, 2) ** 2 if setting.single else min(setting.share_that_fits, _MOST_RARE_CHANCE)
    return setting.items(Discrete([0, 1], [1 - chance, chance]))


def _trend(setting: _Setting, first: float, last: float) -> ItemValues:
    """Return exponential values whose mean moves geometrically from `first` to `last` over the items."""
    steps = min(setting.n, _TREND_STEPS)
    means = np.geomspace(first, last, steps)
    return setting.items(Exponential(), means[np.arange(setting.n) * steps // setting.n])


_VALUES: dict[str, Callable[[_Setting], ItemValues]] = {
    "uniform": lambda setting: setting.items(Uniform(0.0, 1.0)),
    "exponential": lambda setting: setting.items(Exponential()),
    "heavy-tailed": lambda setting: setting.items(Pareto(_PARETO_SHAPE)),
    "many-scales": _many_scales,
    "mostly-worthless": _mostly_worthless,
    "few-valuable": _few_valuable,
    "chu-beasley": _chu_beasley,
    "unit-sizes": lambda setting: setting.items(Exponential()),
    "rare-bernoulli": _rare_bernoulli,
    "rising": lambda setting: _trend(setting, 1, _TREND_FACTOR),
    "falling": lambda setting: _trend(setting, _TREND_FACTOR, 1),
    "long-shot": lambda setting: setting.items(Discrete([0, 1, 10, 100], [0.9, 0.07, 0.025, 0.005])),
}
FAMILIES: tuple[str, ...] = tuple(_VALUES)


def family(name: str, n: int, d: int, budget: float, seed: int, single: bool) -> ProphetInstance:
    """Return the instance of the family `name` with n items.

    Sizes are uniform in [0, 1]^d, except that `unit-sizes` has a single size of 1 for each item. With `single`, one
    item is picked: every size is 1 and so is the budget, whatever is passed.
    """
    values = _VALUES[one_of("instance family", name, FAMILIES)]
    n = whole_number("n", n, 1)
    generator = np.random.default_rng(np.random.SeedSequence(whole_number("seed", seed, 0)))
    budget = 1.0 if single else real_number("budget", budget, 0)
    if budget == 0:
        raise InputError("budget must be positive, not 0")
    unit_sizes = single or name == "unit-sizes"
    sizes = np.ones((n, 1)) if unit_sizes else generator.random((n, whole_number("d", d, 1)))
    return ProphetInstance(values(_Setting(sizes, budget, single, generator)), sizes, budget)
