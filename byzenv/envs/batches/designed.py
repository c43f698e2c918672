"""Play batches for an adversary that lays out the instance before it attacks."""

from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import check_numbers
from byzenv.envs.batches.base import CLOCK_FEATURES, Batch, Observations
from byzenv.games.engine import LOG_COLUMNS
from byzenv.games.episodes import Outcome
from byzenv.games.tiers import MOST_TIERS, Design
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

BatchMaker = Callable[[Scenario, int, int, bool], Batch]


class DesignedBatch(Batch):
    """In this batch the first steps design an instance, and the later steps attack it.

    Nothing is drawn until the designs are complete. Environments with the same design then share an ordinary batch. An
    observation holds that batch's, or zeros before it starts; the design step, one-hot; and the options chosen.
    """

    features = 0
    moves: DesignedMoves
    scenario: ScenarioToDesign

    def __init__(self, scenario: ScenarioToDesign, count: int, group: int, logged: bool, make: BatchMaker) -> None:
        super().__init__(scenario, count, group, logged)
        setting = self.instance.setting
        check_numbers("num_envs times n times d", self.count * setting.n * (2 + setting.d))
        self.make, self.stand_in = make, make(scenario.on(self.instance), self.count, group, logged)
        self.width = self.stand_in.width + MOST_TIERS * (1 + len(self.moves.options))
        self.for_training = False
        self.scenarios: dict[Design, Scenario] = {}
        # Each ordinary batch is listed with the indices of its environments.
        self.batches: list[tuple[Batch, Ints]] = []

    def prepare_for_training(self) -> None:
        self.for_training = True

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds)
        self.schedules = self.moves.blank(self.count)
        self.batches = []

    def act(self, actions: np.ndarray) -> Floats:
        if not self.batches:
            return super().act(actions)
        rewards, attacks = np.empty(self.count), actions[:, : self.moves.attacking.width]
        for batch, members in self.batches:
            rewards[members] = batch.act(attacks[members])
        self.step_index += 1
        if self.step_index == self.moves.steps:
            self.outcome = self._merged_outcome()
        return rewards

    def play(self) -> Floats:
        if self.step_index == MOST_TIERS:
            self._start_attacks()
        return np.zeros(self.count)

    def _start_attacks(self) -> None:
        """Group the environments by their finished designs, and start an ordinary batch for each design."""
        members: dict[Design, list[int]] = {}
        for index, chosen in enumerate(self.schedules):
            members.setdefault(self.moves.design_of(chosen), []).append(index)
        # The last episode's scenarios are reused, since a trained policy repeats its designs.
        self.scenarios = {
            design: self.scenarios.get(design) or self.scenario.on_design(design, draft=True) for design in members
        }
        for design, indices in members.items():
            scenario, group = self.scenarios[design], self.group if len(members) == 1 else 1
            batch = self.make(scenario.for_tuning if self.for_training else scenario, len(indices), group, self.logged)
            if self.for_training:
                batch.prepare_for_training()
            batch.reset(self.seeds[np.array(indices[::group]) // self.group])
            self.batches.append((batch, np.array(indices)))

    def _merged_outcome(self) -> Outcome:
        outcome = Outcome.empty((self.count,))
        for batch, members in self.batches:
            assert batch.outcome
            outcome.fill(members, batch.outcome)
        return outcome

    def observe(self) -> Observations:
        observations, ordinary = np.zeros((self.count, self.width), np.float32), self.stand_in.width
        if self.step_index == self.moves.steps:
            return observations
        if self.batches:
            observations[:, :ordinary] = self.stand_in.clock(self.step_index - MOST_TIERS)
            self.describe(observations, self.moves.attacking.steps + CLOCK_FEATURES)
        else:
            observations[:, ordinary + self.step_index] = 1
        observations[:, ordinary + MOST_TIERS :] = (self.schedules / self.moves.options).reshape(self.count, -1)
        return observations

    def describe(self, observations: Observations, first: int) -> None:
        for batch, members in self.batches:
            features = np.zeros((len(members), batch.features), np.float32)
            batch.describe(features, 0)
            observations[members, first : first + batch.features] = features

    def _locate(self, index: int) -> tuple[Batch, int]:
        """Return the ordinary batch that plays an environment, and the environment's index in it."""
        return next((batch, members.tolist().index(index)) for batch, members in self.batches if index in members)

    def scenario_of(self, index: int) -> Scenario:
        return self._locate(index)[0].scenario if self.batches else self.scenario

    def log(self, index: int) -> Floats:
        if not self.batches:
            return np.empty((0, LOG_COLUMNS))
        batch, place = self._locate(index)
        return batch.log(place)
