"""The network of a rehearsing policy as plain arrays. One small network scores each move from its preview."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.attacks.learned.player import Actor
from byzenv.attacks.learned.policy import Layers, Policy
from byzenv.envs.batches.base import Observations
from byzenv.envs.sights import PREVIEW, STATE
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT

# The state is read into so many units, and each move is judged by so many.
STATE_UNITS, MOVE_UNITS = 64, 32
# Observations are centred on 1/2, and stretched by this factor.
STRETCH = 4.0
# A move that would place nothing is only another way to wait, so it loses this much of its score.
IDLE_PENALTY = 100.0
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
    scores = through(4, np.concatenate([moves, previews], axis=2))[:, :, 0] + through(5, state)
    return scores - IDLE_PENALTY * is_idle(previews) * (np.arange(MOVE_COUNT) > 0)


def is_idle(previews: Any) -> Any:
    """Tell from the stretched previews, in NumPy or in torch, which moves would place nothing."""
    return previews[:, :, PREVIEW.index("cost")] <= -STRETCH / 2


@dataclass(frozen=True)
class MoveScorer(Policy):
    """This policy makes the move with the highest score. For more varied plans, it can draw moves as in training."""

    def act(self, observations: Observations) -> np.ndarray:
        """Wait only if that is likelier than all other moves together, since many of those are much alike."""
        scores = move_scores(self.layers, observations)
        waiting, others = scores[:, 0], scores[:, 1:]
        return np.where(waiting > np.logaddexp.reduce(others, axis=1), 0, 1 + others.argmax(axis=1))

    def explorer(self, rng: np.random.Generator) -> Actor:
        def act(observations: Observations) -> np.ndarray:
            scores = move_scores(self.layers, observations)
            return (scores + rng.gumbel(size=scores.shape)).argmax(axis=1)

        return act


@dataclass(frozen=True)
class BestPreview(Policy):
    """This makes the move that lowers the forecast most, or else waits. To have learned anything is to beat it."""

    def act(self, observations: Observations) -> np.ndarray:
        return observations[:, len(STATE) + PREVIEW.index("change") :: len(PREVIEW)].argmin(axis=1)
