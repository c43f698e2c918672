"""Define what adaptive and prophet batches share."""

import copy
from abc import abstractmethod

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import check_numbers
from byzenv.base.mappings import Document
from byzenv.envs.batches.base import Batch, Observations
from byzenv.envs.features import write_decisions
from byzenv.games import engine
from byzenv.games.capabilities import Capability
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.scenarios.scenario import Scenario


class LiveBatch(Batch):
    """In a live batch the algorithm plays while the adversary watches, so its coins are drawn and not averaged."""

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times n", self.count * self.memory_words(scenario, logged))
        # A Python algorithm keeps its objects outside the packed memory, so each batch needs its own.
        self.match = copy.deepcopy(scenario.match) if scenario.match.rule.interpreted else scenario.match
        self.averaged = False
        # The part of a mixture to play, in place of a drawn one.
        self.part: int | None = None

    @staticmethod
    def memory_words(scenario: Scenario, logged: bool = False) -> int:
        """Return about how many eight-byte words of memory one environment needs."""
        return scenario.match.templates.width + (8 if logged else 3) * scenario.instance.setting.n

    def prepare_for_training(self) -> None:
        self.average_coins()

    def average_coins(self) -> None:
        """Play against all of the algorithm's coins at once, if the game has one pick.

        With one pick, all decisions before the pick are passes and nothing after it matters. The adversary therefore
        loses nothing by playing on as if nothing had been picked.
        """
        self.averaged = self.instance.has(Capability.ONE_PICK)

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds)
        self.schedules = self.moves.blank(self.count)
        attack = np.arange(self.count)
        self.draw = attack // self.group
        pairings = Pairings(attack, self.draw, seeds[self.draw])
        mode = Mode(self.averaged, self.part, resumable=True, logged=self.logged)
        self.episodes = Episodes(self.match.templates, pairings, mode)
        self.scores = self.rewards = np.zeros(self.count)
        self.history: list[np.ndarray] = []
        self.advance()

    def act(self, actions: np.ndarray) -> Floats:
        if any(self.episodes.heaps):
            self.history.append(actions.copy())
        return super().act(actions)

    def __getstate__(self) -> Document:
        """Leave out the episodes of a user's compiled class, which cannot be copied. The copy replays them."""
        started = hasattr(self, "episodes") and any(self.episodes.heaps)
        return vars(self) | ({"episodes": None} if started else {})

    def __setstate__(self, state: Document) -> None:
        vars(self).update(state)
        if state.get("episodes", True) is None:
            self.reset(self.seeds)
            for actions in state["history"]:
                self.act(actions)

    @abstractmethod
    def advance(self) -> None:
        """Play up to the adversary's next decision."""

    def play(self) -> Floats:
        self.advance()
        before, self.scores = self.scores, self.episodes.scores()
        self.rewards = before - self.scores
        if self.step_index == self.moves.steps:
            self.outcome = self.episodes.outcome()
        return self.rewards * self.episodes.likelihoods

    def describe_decisions(self, observations: Observations, first: int) -> None:
        """Write the three features of the algorithm's decisions. They stay zero while coins are averaged."""
        if not self.averaged:
            write_decisions(observations, first, self.episodes.expected(engine.FULLNESS), self.scores, self.rewards)

    def log(self, index: int) -> Floats:
        return self.episodes.log_of(index)
