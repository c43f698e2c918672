"""A trained policy as plain arrays. It always takes its likeliest action, and needs no torch."""

from dataclasses import dataclass

import numpy as np

from byzenv.attacks.learned.player import Actor, Player
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.base import Observations

# Each layer has a weight and a bias.
Layers = list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Policy(Player):
    """Affine layers with tanh between them. `squashed` puts a tanh after the last too."""

    layers: Layers
    squashed: bool

    def actor(self) -> Actor:
        return self.act

    def act(self, observations: Observations) -> np.ndarray:
        outputs, moves = observations, self.scenario.moves
        for index, (weight, bias) in enumerate(self.layers):
            outputs = (np.tanh(outputs) if index else outputs) @ weight.T + bias
        if moves.box_width:
            return np.tanh(outputs) if self.squashed else outputs
        parts = np.split(outputs, np.cumsum(moves.choices)[:-1], axis=1)
        return np.column_stack([part.argmax(axis=1) for part in parts])

    def on_its_design(self) -> "Policy":
        scenario, seen = self.designed_scenario()
        inputs, outputs = make_batch(scenario, 1).width, scenario.moves.outputs
        layers = [*self.layers]
        weight, bias = layers[0]
        layers[0] = (weight[:, :inputs], bias + weight[:, inputs:] @ seen[-1, inputs:])
        layers[-1] = (layers[-1][0][:outputs], layers[-1][1][:outputs])
        return Policy(scenario, layers, self.squashed)
