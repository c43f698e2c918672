"""A trained policy as plain arrays. It always takes its likeliest action, and needs no torch."""

from dataclasses import dataclass, replace

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.adaptive import WATCHED_GREENS
from byzenv.envs.batches.base import Observations
from byzenv.envs.batches.live import LiveBatch
from byzenv.envs.spaces import checked
from byzenv.games.designs import MOST_TIERS
from byzenv.games.episodes import Outcome
from byzenv.games.schedules import Schedules
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.scenario import Scenario

# The weight and the bias of each.
Layers = list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Policy:
    """Affine layers with tanh between them. `squashed` puts a tanh after the last too."""

    layers: Layers
    squashed: bool
    # The environment in which its observations and actions have their meaning.
    scenario: Scenario

    @property
    def steps(self) -> int:
        return self.scenario.moves.steps

    def for_tuning(self) -> "Policy":
        return replace(self, scenario=self.scenario.for_tuning)

    def episodes_at_once(self) -> int:
        return max(1, min(2048, 4_000_000 // (LiveBatch.memory_words(self.scenario) + 8 * self.steps)))

    def highest_score(self) -> float:
        return self.scenario.moves.highest_score()

    def act(self, observations: Observations) -> np.ndarray:
        outputs, moves = observations, self.scenario.moves
        for index, (weight, bias) in enumerate(self.layers):
            outputs = (np.tanh(outputs) if index else outputs) @ weight.T + bias
        if moves.box_width:
            return np.tanh(outputs) if self.squashed else outputs
        parts = np.split(outputs, np.cumsum(moves.choices)[:-1], axis=1)
        return np.column_stack([part.argmax(axis=1) for part in parts])

    def design_actions(self) -> tuple[Ints, Observations]:
        """In a scenario with a designer: the options that it chooses, and the observation that follows."""
        batch = make_batch(self.scenario, 1)
        batch.reset(np.zeros(1, np.int64))
        for _ in range(MOST_TIERS):
            batch.step(self.act(batch.observe()))
        return batch.schedules[0], batch.observe()[0]

    def on_its_design(self) -> "Policy":
        """The ordinary policy that this one becomes once it has laid out the instance."""
        moves = self.scenario.moves
        assert isinstance(moves, DesignedMoves)
        chosen, observation = self.design_actions()
        scenario = self.scenario.on(moves.designer.pose(moves.design_of(chosen)))
        inputs, outputs = make_batch(scenario, 1).width, scenario.moves.box_width or sum(scenario.moves.choices)
        layers = [*self.layers]
        weight, bias = layers[0]
        layers[0] = (weight[:, :inputs], bias + weight[:, inputs:] @ observation[inputs:])
        layers[-1] = (layers[-1][0][:outputs], layers[-1][1][:outputs])
        return Policy(layers, self.squashed, scenario)

    def episodes(self, seeds: Ints, part: int | None = None) -> LiveBatch:
        """Play one episode for each seed."""
        batch = make_batch(self.scenario, len(seeds))
        assert isinstance(batch, LiveBatch)
        batch.average_coins()
        batch.part = part
        batch.reset(seeds)
        while batch.outcome is None:
            batch.step(self.act(batch.observe()))
        return batch

    def outcome(self, seeds: Ints) -> Outcome:
        """Against a mixture, the policy meets every part in turn, which takes that coin out of the noise."""
        weights = self.scenario.match.templates.part_weights
        parts = [played for part in range(len(weights)) if (played := self.episodes(seeds, part).outcome)]
        return Outcome(
            weights @ np.array([played.scores for played in parts]),
            np.sum([played.refused for played in parts], axis=0),
            np.max([played.first_refused for played in parts], axis=0),
        )

    def usual_schedule(self) -> Schedules:
        """What an oblivious policy always does. For any other, what it did in the most typical of some episodes."""
        if self.scenario.oblivious:
            return self.scenario.moves.decode(self.blind_actions())
        count = min(64, 1 + 1_000_000 // LiveBatch.memory_words(self.scenario))
        schedules = self.episodes(np.arange(count)).schedules
        moves = schedules.numbers()
        agreement = [(moves == row).sum() for row in moves]
        return schedules.rows([int(np.argmax(agreement))])

    def blind_actions(self) -> np.ndarray:
        """What an oblivious policy always does, and an adaptive one while the best greens stay away."""
        batch = make_batch(self.scenario, 1)
        batch.reset(np.zeros(1, np.int64))
        actions = []
        for _ in range(batch.moves.steps):
            observations = batch.observe()
            if self.scenario.adaptive:
                observations[:, -2 * WATCHED_GREENS :] = 0
            actions.append(checked(batch.moves, self.act(observations), 1))
            if len(actions) < batch.moves.steps:
                batch.step(actions[-1])
        return np.stack(actions, axis=1)
