"""What all six games share: playing whole episodes of fixed attacks, in batches."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.games.engine import FIRST_REFUSED, REFUSED, VALUE
from byzenv.games.referee import Referee
from byzenv.games.rule import Setting
from byzenv.games.table import Match, Table

Scripts = TypeVar("Scripts")
# Nature's draws are made for about this many items at a time, so that they stay in the cache.
ITEMS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Benchmark:
    name: str
    value: float
    standard_error: float = 0.0


@dataclass(frozen=True)
class Outcome:
    """Arrays with an entry for each episode. `first_refused` is an item's position, or -1."""

    scores: Floats
    refused: Ints
    first_refused: Ints


class Game(ABC, Generic[Scripts]):
    scored_column: ClassVar[int] = VALUE
    # Why a pick is refused.
    refusal: ClassVar[str] = "came after its one pick"
    setting: Setting
    benchmark: Benchmark
    notes: tuple[str, ...]

    @abstractmethod
    def referee(self) -> Referee: ...

    @abstractmethod
    def no_attack(self) -> Scripts: ...

    @abstractmethod
    def draw(self, seeds: Ints, reuse: Any = None) -> Any:
        """Nature's side of an episode for each seed. It may overwrite `reuse`, an earlier result."""

    @abstractmethod
    def finish(self, table: Table, scripts: Scripts, draws: Any) -> None:
        """Play the table's episodes from start to end."""

    @abstractmethod
    def highest_score(self, script: Scripts) -> float:
        """No episode against this one attack can score more. It may be infinite."""

    @property
    def unit(self) -> float:
        """What a score of 1 is worth in the scored column."""
        return self.benchmark.value

    def outcome(self, table: Table) -> Outcome:
        refused = table.by_part(REFUSED)
        first = np.where(refused > 0, table.by_part(FIRST_REFUSED), -1).max(axis=1)
        scores = table.expected(self.scored_column) / self.unit
        return Outcome(scores, refused.sum(axis=1).astype(np.int64), first.astype(np.int64))

    def play(self, match: Match, scripts: Scripts, seeds: Ints, plans: Ints, averaged: bool = True) -> Outcome:
        """The attacks listed in plans[i] all meet the arrivals and coins of seeds[i]. Results have its shape."""
        batch, width, draws = max(1, ITEMS_AT_ONCE // self.setting.n), plans.shape[1], None
        outcome = Outcome(np.empty(plans.shape), np.empty(plans.shape, np.int64), np.empty(plans.shape, np.int64))
        for first in range(0, len(seeds), batch):
            rows = slice(first, first + batch)
            draws, draw = self.draw(seeds[rows], draws), np.repeat(np.arange(len(seeds[rows])), width)
            table = Table(match, plans[rows].flatten(), draw, seeds[rows][draw], averaged=averaged)
            self.finish(table, scripts, draws)
            for name, column in vars(self.outcome(table)).items():
                getattr(outcome, name)[rows] = column.reshape(-1, width)
        return outcome

    def replay(self, match: Match, script: Scripts, seed: int) -> Floats:
        """The log of one episode, with the coins drawn."""
        only, seeds = np.zeros(1, np.int64), np.array([seed])
        table = Table(match, only, only, seeds, averaged=False, logged_items=self.setting.n)
        self.finish(table, script, self.draw(seeds))
        return table.log[0]
