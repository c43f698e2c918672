"""Frozen scipy.stats distributions as value distributions."""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.distributions import Distribution, Exponential, Uniform

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen
from byzenv.instances.prophets.quadrature import integrate_cells

_NEGLIGIBLE_CHANCE = 1e-15
_MOST_ATOMS = 2**20
_MOST_LUMPED_CHANCE = 1e-6


def from_scipy(frozen: "rv_frozen") -> Distribution:
    from scipy import stats

    family = getattr(frozen, "dist", None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(f"expected a frozen scipy.stats distribution, such as expon(), not {frozen!r}")
    name = f"the {family.name} distribution"
    with np.errstate(all="ignore"):
        (bottom, top), mean = frozen.support(), frozen.mean()
    if np.ndim(mean) or math.isnan(bottom):
        raise InputError(f"{name} cannot take the parameters {(*frozen.args, *frozen.kwds.values())}")
    if bottom < 0:
        raise InputError(f"{name} can be negative: its support starts at {bottom:g}")
    if not 0 <= mean < math.inf:
        raise InputError(f"{name} has no finite mean with these parameters")
    if isinstance(family, stats.rv_discrete):
        return _listed(frozen, name)
    if isinstance(family, type(stats.uniform)) and top > bottom:
        return Uniform(float(bottom), float(top))
    if isinstance(family, type(stats.expon)) and bottom == 0:
        return Exponential(float(mean))
    return Tabulated(frozen)


def without_scale(frozen: "rv_frozen") -> tuple[Hashable, float]:
    """A key shared by the distributions that are multiples of one another, and this one's multiplier."""
    from scipy import stats

    family = frozen.dist
    # A user's own subclass, or a histogram, is more than its name and parameters.
    built_in = type(family) is type(getattr(stats, family.name, None))
    if built_in and isinstance(family, stats.rv_continuous):
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0, "scale": 1, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}
        *shapes, shift, scale = parameters = [given[name] for name in names]
        if all(np.isscalar(parameter) for parameter in parameters) and 0 < scale < math.inf:
            return (family.name, *shapes, shift / scale), float(scale)
    return id(frozen), 1.0


class Tabulated:
    """A continuous distribution whose tail is integrated once and then interpolated."""

    def __init__(self, frozen: "rv_frozen") -> None:
        self._frozen = frozen
        self.top = float(frozen.support()[1])

    def quantile(self, uniforms: Floats) -> Floats:
        return np.maximum(self._frozen.ppf(uniforms), 0)

    def above(self, level: Floats) -> Floats:
        # Far out, some tails overflow on their way to 0.
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(self._frozen.sf(level)), 0, 1)

    def excess(self, level: Floats) -> Floats:
        edges, chances, _, _, after = self._table
        cell, area = self._area_into_cell(level)
        excess = np.maximum(after[cell] - area, 0)
        beyond = level >= edges[-1]
        excess[beyond] = 0
        if after[-1] > 0:
            # Only a heavy tail has area left out here, and it continues as a power law.
            far = level[beyond]
            excess[beyond] = after[-1] * (self.above(far) / chances[-1]) * (far / edges[-1])
        return excess

    def capped_mean(self, level: Floats) -> Floats:
        cell, area = self._area_into_cell(level)
        return self._table[3][cell] + area

    def _area_into_cell(self, level: Floats) -> tuple[Ints, Floats]:
        """Cubic Hermite interpolation: the tail's integral is known at each edge, and so is its slope."""
        edges, chances, areas, _, _ = self._table
        cell = np.minimum(edges.searchsorted(level, side="right"), len(areas)) - 1
        width = edges[cell + 1] - edges[cell]
        part = np.minimum(level - edges[cell], width) / width
        bend = width * (1 - part) * (chances[cell] * (1 - part) - chances[cell + 1] * part)
        return cell, part * (areas[cell] * part * (3 - 2 * part) + bend)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Edges, the tail at each, the area of each cell, and the area before and after each edge."""
        bottom, mean = float(self._frozen.support()[0]), float(self._frozen.mean())
        edges = np.unique(np.minimum(np.append(bottom + mean * 2.0 ** np.arange(-50, 64), bottom), self.top))
        # The table ends where the tail is negligible, or else before it is lost to rounding.
        edges = edges[: np.count_nonzero(self.above(edges) > _NEGLIGIBLE_CHANCE) + 1]
        edges, areas = integrate_cells(self.above, np.union1d(0.0, edges))
        chances = self.above(edges)
        rest = mean - areas.sum()
        rest = rest if rest > 1e-10 * mean and chances[-1] > 0 else 0.0
        after = np.cumsum(np.append(areas, rest)[::-1])[::-1]
        return edges, chances, areas, np.append(0, np.cumsum(areas)), after


def _listed(frozen: "rv_frozen", name: str) -> Discrete:
    """List the atoms. What remains of an endless tail becomes one atom, at its mean."""
    family, shapes = frozen.dist, frozen.dist.numargs
    keywords = dict(frozen.kwds)
    shift = frozen.args[shapes] if len(frozen.args) > shapes else keywords.pop("loc", 0)
    if hasattr(family, "xk"):
        return Discrete(family.xk + shift, family.pk)
    # Unshifted, the atoms are whole numbers, which `pmf` recognises without rounding.
    whole = family(*frozen.args[:shapes], **keywords)
    first, mean = max(whole.ppf(_NEGLIGIBLE_CHANCE), whole.support()[0]), whole.mean()
    count = 256
    while True:
        atoms = first + np.arange(count, dtype=np.float64)
        chances = whole.pmf(atoms)
        rest = 1 - chances.sum()
        if count >= _MOST_ATOMS or (rest < _MOST_LUMPED_CHANCE and chances[-1] * count < _NEGLIGIBLE_CHANCE):
            break
        count *= 4
    if not rest < _MOST_LUMPED_CHANCE:
        raise InputError(f"{name} spreads over more than {_MOST_ATOMS:,} values; use a continuous one")
    if chances[-1] * count >= _NEGLIGIBLE_CHANCE and atoms[-1] < whole.support()[1] and rest > 0:
        atoms = np.append(atoms, max((mean - atoms @ chances) / rest, atoms[-1] + 1))
        chances = np.append(chances, rest)
    elif math.isinf(whole.support()[1]):
        chances[np.cumsum(chances[::-1])[::-1] < _NEGLIGIBLE_CHANCE * chances[atoms > 0].sum()] = 0
    return Discrete(atoms + shift, chances)
