"""What adaptive and prophet batches share."""

import copy
from abc import abstractmethod

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.features import write_decisions
from byzenv.envs.scenario import Scenario
from byzenv.games import engine
from byzenv.games.augmented import ProphetPackingGame
from byzenv.games.byzantine import MatroidGame, PackingGame
from byzenv.games.table import Table
from byzenv.limits import check_numbers


class LiveBatch(Batch):
    """The algorithm plays while the adversary watches, so its coins are drawn.

    With one pick, all decisions before the pick are refusals and nothing after it matters. An adversary
    can then play on as if nothing had been picked, against all coins at once: that is `average_coins`.
    """

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times n", self.count * self.memory_words(scenario, logged))
        # A Python algorithm keeps its players outside the table, so each batch needs its own.
        self.match = copy.deepcopy(scenario.match) if scenario.match.rule.interpreted else scenario.match
        self.averaged = False
        # The part of a mixture to play, in place of a drawn one.
        self.part: int | None = None

    @staticmethod
    def memory_words(scenario: Scenario, logged: bool = False) -> int:
        return len(scenario.match.template) + (7 if logged else 3) * scenario.game.setting.n

    def average_coins(self) -> None:
        self.averaged = not isinstance(self.game, MatroidGame | PackingGame | ProphetPackingGame)

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds)
        plans, logged = np.arange(self.count), self.game.setting.n if self.logged else 0
        self.draw = plans // self.group
        self.table = Table(
            self.match,
            plans,
            self.draw,
            seeds[self.draw],
            averaged=self.averaged,
            part=self.part,
            resumable=True,
            logged_items=logged,
        )
        self.scores = self.rewards = np.zeros(self.count)
        self.advance()

    @abstractmethod
    def advance(self) -> None:
        """Play up to the adversary's next decision."""

    def play(self) -> Floats:
        self.advance()
        before, self.scores = self.scores, self.table.expected(self.game.scored_column) / self.game.unit
        self.rewards = before - self.scores
        if self.step_index == self.moves.steps:
            self.outcome = self.game.outcome(self.table)
        return self.rewards

    def describe_decisions(self, observations: Observations, first: int) -> None:
        if not self.averaged:
            write_decisions(observations, first, self.table.expected(engine.FULLNESS), self.scores, self.rewards)

    def log(self, index: int) -> Floats:
        log = self.table.log[index]
        return log[~np.isnan(log[:, engine.TIME])]
