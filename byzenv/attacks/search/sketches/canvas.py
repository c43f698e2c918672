"""What a search needs to know of a threat model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, Self

import numpy as np

from byzenv.attacks.search.sketches.motifs import Motif, Sketch
from byzenv.base.arrays import Floats, Ints
from byzenv.games.game import Draws
from byzenv.games.schedules import Scheduled


class Rungs(NamedTuple):
    """Values to start from, in rising order: those that may bait an algorithm, and those that may mislead it."""

    low: list[float]
    high: list[float]


class Canvas(ABC, Generic[Scheduled]):
    """Turns sketches into schedules on one instance."""

    # How many reds there are, or how many groups of items can be raised.
    capacity: int
    # About how many picks use up the algorithm's budget.
    picks: int
    # The patterns to start from, the likeliest first; and those of them whose values can be probed for.
    patterns: list[int]
    probed_patterns: list[int]
    # Times that are closer than this are the same.
    resolution: float

    @abstractmethod
    def render(self, sketches: Sequence[Sketch]) -> Scheduled: ...

    @abstractmethod
    def sketch_of(self, schedule: Scheduled) -> Sketch: ...

    @abstractmethod
    def values_of(self, schedule: Scheduled) -> Floats:
        """A view of the values of its parts."""

    @abstractmethod
    def rungs(self, pattern: int) -> Rungs: ...

    @abstractmethod
    def in_a_row(self, start: float, counts: Ints) -> Floats:
        """The times of teeth that follow each other with nothing between."""

    @abstractmethod
    def leaving(self, sketch: Sketch, room: int, rng: np.random.Generator) -> Sketch:
        """Cut down, if need be, until there is room for a motif of this total."""

    @abstractmethod
    def with_other_pattern(self, motif: Motif, rng: np.random.Generator) -> Motif: ...

    @abstractmethod
    def arrivals(self, draws: Draws) -> Floats:
        """The times at which nature, and not the algorithm, changes things in the first draw."""

    def rescaled(self, sketch: Sketch, factor: float) -> Sketch:
        """For an instance whose values are so many times as high."""
        return sketch

    def carried(self, sketch: Sketch, source: Self, rng: np.random.Generator) -> Sketch:
        """A sketch for the canvas of another instance, made to fit this one."""
        return sketch

    def nudged(self, values: Floats, amount: Floats, rng: np.random.Generator) -> Floats:
        return values * np.exp(amount)

    def thinned(self, motif: Motif, rng: np.random.Generator) -> Motif:
        return motif.only(rng.random(motif.teeth) > 0.5 * rng.random() ** 2)

    def snapped(self, time: float) -> float:
        """The latest time that means the same."""
        return time

    def quiet(self, draws: Draws) -> Draws:
        """The draws with as little of nature in them as the model allows."""
        return draws


AnyCanvas = Canvas[Any]
