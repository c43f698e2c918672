"""An instance as a game poses it: with its benchmark, and with what the algorithm is told in advance."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from byzenv.base.errors import InputError
from byzenv.games.capabilities import Capability
from byzenv.games.rule import Setting
from byzenv.games.tiers import Design


@dataclass(frozen=True)
class Benchmark:
    name: str
    value: float
    standard_error: float = 0.0

    def __post_init__(self) -> None:
        if self.value <= 0:
            raise InputError(f"the benchmark ({self.name}) is 0, so there is nothing to score against")


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    capabilities: Capability
    setting: Setting
    benchmark: Benchmark
    # The most reds that an attack may place, where it places any.
    reds: int | None = None
    # The factor by which `setting.estimate` is off, where that is chosen.
    estimate_factor: float | None = None
    # Whatever was skipped or assumed in reading it.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # How the adversary laid it out, if it did.
    design: Design | None = None

    @classmethod
    def of(cls, instance: "Instance") -> Self:
        """For code whose declared capabilities promise this kind of instance."""
        if not isinstance(instance, cls):
            raise TypeError(f"expected a {cls.__name__}, not a {type(instance).__name__}")
        return instance

    def has(self, needs: Capability) -> bool:
        return needs in self.capabilities

    @property
    def unit(self) -> float:
        """What a score of 1 is worth."""
        return 1.0 if self.has(Capability.RANKS) else self.benchmark.value

    def for_tuning(self) -> "Instance":
        """The same instance, drawn so that a few episodes show whatever matters. Their scores come weighted."""
        return self

    def columns(self) -> dict[str, np.ndarray]:
        """The table that goes beside a saved attack, if it needs one."""
        return {}
