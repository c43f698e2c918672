"""Define an instance as a game poses it: with its benchmark, and with what the algorithm is told in advance."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from byzenv.base.errors import InputError
from byzenv.games.adversary_limits import NO_LIMITS, Limits
from byzenv.games.capabilities import Capability
from byzenv.games.rule import Setting
from byzenv.games.tiers import Design


@dataclass(frozen=True)
class Benchmark:
    """A benchmark is the value against which picks are scored. It has a standard error if it was sampled."""

    name: str
    value: float
    standard_error: float = 0.0

    def __post_init__(self) -> None:
        if self.value <= 0:
            raise InputError(f"the benchmark ({self.name}) is 0, so there is nothing to score against")


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """An instance holds what all games have in common. Each threat model's subclass adds the items."""

    capabilities: Capability
    setting: Setting
    benchmark: Benchmark
    # The most reds that an attack may place, where it places any.
    reds: int | None = None
    # The factor by which `setting.estimate` is off, where that is chosen.
    estimate_factor: float | None = None
    # These tell the user what was skipped or assumed in reading the instance.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # The adversary's design, if the instance was designed.
    design: Design | None = None
    limits: Limits = NO_LIMITS

    @classmethod
    def of(cls, instance: "Instance") -> Self:
        """Return `instance` typed as this subclass, for code whose declared capabilities promise that it is one."""
        if not isinstance(instance, cls):
            raise TypeError(f"expected a {cls.__name__}, not a {type(instance).__name__}")
        return instance

    def has(self, needs: Capability) -> bool:
        return needs in self.capabilities

    @property
    def unit(self) -> float:
        """Return the total that counts as a score of 1: one win where ranks are scored, or else the benchmark."""
        return 1.0 if self.has(Capability.RANKS) else self.benchmark.value

    @property
    def recorded(self) -> bool:
        """Return whether the items are greens that come in their recorded order, so that chance has no part in it."""
        return False

    def within(self, limits: Limits) -> Self:
        """Return the instance with these limits on the adversary."""
        return self if limits == self.limits else replace(self, limits=limits)

    def for_tuning(self) -> "Instance":
        """Return the instance for comparing attacks. It may draw rare values more often, and weight them down."""
        return self

    def columns(self) -> dict[str, np.ndarray]:
        """Return the items as named columns to be saved beside an attack, or nothing if it needs no table."""
        return {}
