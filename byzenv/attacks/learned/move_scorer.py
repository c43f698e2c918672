"""The network of a rehearsing policy as plain arrays. One small network scores each move from its preview."""

from dataclasses import dataclass

import numpy as np

from byzenv.attacks.learned.policy import Layers, Policy
from byzenv.envs.batches.base import Observations
from byzenv.envs.sights import PREVIEW, STATE
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT

# The state is read into so many units, and each move is judged by so many.
STATE_UNITS, MOVE_UNITS = 64, 32
# Observations are centred on 1/2, and stretched by this factor.
STRETCH = 4.0
# These are the outputs and inputs of each layer: from the state; from its units, the preview and the move's name to the
# move's units; from those and the preview to its score; and from the state's units straight to each move's score.
SHAPES = (
    (STATE_UNITS, len(STATE)),
    (MOVE_UNITS, STATE_UNITS),
    (MOVE_UNITS, len(PREVIEW)),
    (MOVE_UNITS, MOVE_COUNT),
    (1, MOVE_UNITS + len(PREVIEW)),
    (MOVE_COUNT, STATE_UNITS),
)


def move_scores(layers: Layers, observations: Observations) -> np.ndarray:
    """Return the score of each move, for each row of observations. Without previews, all of those count as neutral."""

    def through(layer: int, inputs: np.ndarray) -> np.ndarray:
        return inputs @ layers[layer][0].T + layers[layer][1]

    inputs, shape = STRETCH * (observations - 0.5), (len(observations), MOVE_COUNT, len(PREVIEW))
    previews = inputs[:, len(STATE) :].reshape(shape) if inputs.shape[1] > len(STATE) else np.zeros(shape)
    state = np.tanh(through(0, inputs[:, : len(STATE)]))
    moves = np.tanh(through(1, state)[:, None] + through(2, previews) + through(3, np.eye(MOVE_COUNT)))
    return through(4, np.concatenate([moves, previews], axis=2))[:, :, 0] + through(5, state)


@dataclass(frozen=True)
class MoveScorer(Policy):
    """This policy always makes the move with the highest score."""

    def act(self, observations: Observations) -> np.ndarray:
        return move_scores(self.layers, observations).argmax(axis=1)


def best_preview(observations: Observations) -> np.ndarray:
    """Return the move that lowers the forecast most, or else wait. A policy must beat this to have learned anything."""
    return observations[:, len(STATE) + PREVIEW.index("change") :: len(PREVIEW)].argmin(axis=1)
