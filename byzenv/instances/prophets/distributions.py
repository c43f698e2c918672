"""Define the interface of a value distribution, and the distributions that have closed forms."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from byzenv.base.arrays import Floats


class Tail(Protocol):
    """A tail describes a random value V by three functions, applied elementwise to finite levels of at least 0."""

    def above(self, level: Floats) -> Floats:
        """Return P(V > level)."""

    def excess(self, level: Floats) -> Floats:
        """Return E(V - level)⁺, the expected amount by which the value exceeds the level."""

    def capped_mean(self, level: Floats) -> Floats:
        """Return E min(V, level). Taking the mean less the excess would lose small levels to rounding."""


class Distribution(Tail, Protocol):
    """A distribution describes a random value that is at least 0 and has a finite mean."""

    @property
    def top(self) -> float:
        """The upper end of the support, which may be infinite."""

    def quantile(self, uniforms: Floats) -> Floats:
        """Return the inverse CDF at points in [0, 1), as a new array."""


@dataclass(frozen=True)
class Uniform:
    """The value is uniform between `bottom` and `top`."""

    bottom: float
    top: float

    def quantile(self, uniforms: Floats) -> Floats:
        return self.bottom + (self.top - self.bottom) * uniforms

    def above(self, level: Floats) -> Floats:
        return (self.top - np.clip(level, self.bottom, self.top)) / (self.top - self.bottom)

    def excess(self, level: Floats) -> Floats:
        return np.maximum(self.bottom - level, 0) + (self.top - self.bottom) / 2 * self.above(level) ** 2

    def capped_mean(self, level: Floats) -> Floats:
        inside = np.clip(level, self.bottom, self.top) - self.bottom
        return np.minimum(level, self.bottom) + inside * (1 + self.above(level)) / 2


@dataclass(frozen=True)
class Exponential:
    """The value is exponential with the given mean."""

    mean: float = 1.0
    top = math.inf

    def quantile(self, uniforms: Floats) -> Floats:
        return -self.mean * np.log1p(-uniforms)

    def above(self, level: Floats) -> Floats:
        return np.exp(level / -self.mean)

    def excess(self, level: Floats) -> Floats:
        return self.mean * self.above(level)

    def capped_mean(self, level: Floats) -> Floats:
        return -self.mean * np.expm1(level / -self.mean)


@dataclass(frozen=True)
class Pareto:
    """The value is at least 1, with P(V > v) = v^-shape. The shape must be above 1, for a finite mean."""

    shape: float
    top = math.inf

    def quantile(self, uniforms: Floats) -> Floats:
        return (1 - uniforms) ** (-1 / self.shape)

    def above(self, level: Floats) -> Floats:
        return np.maximum(level, 1) ** -self.shape

    def excess(self, level: Floats) -> Floats:
        return np.maximum(1 - level, 0) + np.maximum(level, 1) ** (1 - self.shape) / (self.shape - 1)

    def capped_mean(self, level: Floats) -> Floats:
        decay = self.shape - 1
        return np.minimum(level, 1) - np.expm1(-decay * np.log(np.maximum(level, 1))) / decay
