"""The interface of a value distribution, and the distributions that have closed forms."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from byzenv.base.arrays import Floats


class Tail(Protocol):
    """Elementwise functions of finite levels of at least 0."""

    def above(self, level: Floats) -> Floats:
        """P(V > level)."""

    def excess(self, level: Floats) -> Floats:
        """E(V - level)⁺."""

    def capped_mean(self, level: Floats) -> Floats:
        """E min(V, level). The mean less the excess would lose levels far below the mean to rounding."""


class Distribution(Tail, Protocol):
    """A value of at least 0 with a finite mean."""

    @property
    def top(self) -> float:
        """The upper end of the support; may be infinite."""

    def quantile(self, uniforms: Floats) -> Floats:
        """The inverse CDF on [0, 1), as a new array."""


@dataclass(frozen=True)
class Uniform:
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
    """P(V > v) = v^-shape from 1 upward; the shape is above 1."""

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
