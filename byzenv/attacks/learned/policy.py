"""A trained policy as plain arrays. It always takes its likeliest action, and needs no torch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.arrays import Ints
from byzenv.envs.batches import Batch, LiveBatch, Observations, make_batch
from byzenv.envs.moves.base import Moves
from byzenv.envs.scenario import Scenario
from byzenv.games.game import Outcome


@dataclass(frozen=True)
class Policy:
    """Affine layers with tanh between them. `squashed` puts a tanh after the last too."""

    layers: list[tuple[Any, Any]]
    squashed: bool
    # The environment in which its observations and actions have their meaning.
    scenario: Scenario

    def act(self, observations: Observations, moves: Moves[Any]) -> Any:
        outputs = observations
        for index, (weight, bias) in enumerate(self.layers):
            outputs = (np.tanh(outputs) if index else outputs) @ weight.T + bias
        if moves.dials:
            return np.tanh(outputs) if self.squashed else outputs
        parts = np.split(outputs, np.cumsum(moves.choices)[:-1], axis=1)
        return np.column_stack([part.argmax(axis=1) for part in parts])

    def episodes(self, seeds: Ints, logged: bool = False) -> Batch:
        """Play one episode for each seed."""
        batch = make_batch(self.scenario, len(seeds), logged=logged)
        if isinstance(batch, LiveBatch) and not logged:
            batch.average_coins()
        batch.reset(seeds)
        while batch.outcome is None:
            batch.step(self.act(batch.observe(), batch.moves))
        return batch

    def outcome(self, seeds: Ints) -> Outcome:
        played = self.episodes(seeds).outcome
        assert played is not None
        return played

    def plan(self) -> Any:
        """An oblivious policy sees nothing random, so it always places the same reds."""
        batch = make_batch(self.scenario, 1)
        batch.reset(np.zeros(1, np.int64))
        actions = []
        for step in range(batch.moves.steps):
            batch.step_index = step
            actions.append(batch.moves.checked(self.act(batch.observe(), batch.moves), 1))
            batch.moves.apply(batch.scripts, step, actions[-1])
        return batch.moves.decode(np.stack(actions, axis=1))
