"""Convert frozen scipy.stats distributions to value distributions."""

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

# A chance below this is lost to rounding beside 1.
_NEGLIGIBLE_CHANCE = 1e-15
# The list of atoms starts short, and grows by a factor until it covers the distribution or reaches the limit.
_FIRST_ATOMS, _ATOMS_GROWTH, _MOST_ATOMS = 256, 4, 2**20
# At most this much of a tail may be merged into one atom.
_MOST_LUMPED_CHANCE = 1e-6
# Integration starts from edges at these multiples of the mean, so that it finds the tail's shape at every scale.
_EDGE_MULTIPLES = 2.0 ** np.arange(-50, 64)
# If the table misses less than this share of the mean, that is integration error and not a heavy tail.
_LEAST_TAIL_SHARE = 1e-10


def from_scipy(frozen: "rv_frozen") -> Distribution:
    """Return a frozen SciPy distribution as a `Distribution`. It must be non-negative with a finite mean."""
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
        return _as_discrete(frozen, name)
    if isinstance(family, type(stats.uniform)) and top > bottom:
        return Uniform(float(bottom), float(top))
    if isinstance(family, type(stats.expon)) and bottom == 0:
        return Exponential(float(mean))
    return Tabulated(frozen)


def without_scale(frozen: "rv_frozen") -> tuple[Hashable, float]:
    """Return a key that is shared by distributions that are multiples of one another, and this one's scale.

    For example, expon(scale=2) and expon(scale=5) have the same key, and the scales 2 and 5.
    """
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
    """This class wraps a continuous SciPy distribution, whose tail is integrated once and then interpolated."""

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
        """Return E(V - level)⁺ from the table, or from a power law for levels beyond it."""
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
        """Return the cell that holds each level, and the tail's integral from that cell's left edge to the level.

        This is cubic Hermite interpolation, since the integral and its slope are both known at each edge.
        """
        edges, chances, areas, _, _ = self._table
        cell = np.minimum(edges.searchsorted(level, side="right"), len(areas)) - 1
        width = edges[cell + 1] - edges[cell]
        part = np.minimum(level - edges[cell], width) / width
        bend = width * (1 - part) * (chances[cell] * (1 - part) - chances[cell + 1] * part)
        return cell, part * (areas[cell] * part * (3 - 2 * part) + bend)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """The edges of the cells, P(V > edge), the area of each cell, and the areas before and after each edge."""
        bottom, mean = float(self._frozen.support()[0]), float(self._frozen.mean())
        edges = np.unique(np.minimum(np.append(bottom + mean * _EDGE_MULTIPLES, bottom), self.top))
        # The table ends where the tail is negligible, or else before it is lost to rounding.
        edges = edges[: np.count_nonzero(self.above(edges) > _NEGLIGIBLE_CHANCE) + 1]
        edges, areas = integrate_cells(self.above, np.union1d(0.0, edges))
        chances = self.above(edges)
        rest = mean - areas.sum()
        rest = rest if rest > _LEAST_TAIL_SHARE * mean and chances[-1] > 0 else 0.0
        after = np.cumsum(np.append(areas, rest)[::-1])[::-1]
        return edges, chances, areas, np.append(0, np.cumsum(areas)), after


def _as_discrete(frozen: "rv_frozen", name: str) -> Discrete:
    """Return a discrete SciPy distribution as a list of atoms. The rest of an endless tail is one atom at its mean."""
    family, shapes = frozen.dist, frozen.dist.numargs
    keywords = dict(frozen.kwds)
    shift = frozen.args[shapes] if len(frozen.args) > shapes else keywords.pop("loc", 0)
    if hasattr(family, "xk"):
        return Discrete(family.xk + shift, family.pk)
    # Unshifted, the atoms are whole numbers, which `pmf` recognises without rounding.
    whole = family(*frozen.args[:shapes], **keywords)
    first, mean = max(whole.ppf(_NEGLIGIBLE_CHANCE), whole.support()[0]), whole.mean()
    count = _FIRST_ATOMS
    while True:
        atoms = first + np.arange(count, dtype=np.float64)
        chances = whole.pmf(atoms)
        rest = 1 - chances.sum()
        if count >= _MOST_ATOMS or (rest < _MOST_LUMPED_CHANCE and chances[-1] * count < _NEGLIGIBLE_CHANCE):
            break
        count *= _ATOMS_GROWTH
    if not rest < _MOST_LUMPED_CHANCE:
        raise InputError(f"{name} spreads over more than {_MOST_ATOMS:,} values; use a continuous one")
    if chances[-1] * count >= _NEGLIGIBLE_CHANCE and atoms[-1] < whole.support()[1] and rest > 0:
        atoms = np.append(atoms, max((mean - atoms @ chances) / rest, atoms[-1] + 1))
        chances = np.append(chances, rest)
    elif math.isinf(whole.support()[1]):
        chances[np.cumsum(chances[::-1])[::-1] < _NEGLIGIBLE_CHANCE * chances[atoms > 0].sum()] = 0
    return Discrete(atoms + shift, chances)
