"""A fixed linear view of the observation, which lets neighbouring steps share what they learn."""

import numpy as np
import torch
from gymnasium import Space
from scipy.linalg import block_diag
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

from byzenv.base.arrays import Singles
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.adaptive import WATCHED_GREENS
from byzenv.games.capabilities import Capability
from byzenv.games.tiers import MOST_TIERS
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Time is covered by so many tent functions.
KNOTS = 5
RARE_EVENT_GAIN = 6


def time_basis(scenario: Scenario, width: int, detail: float) -> Singles:
    """Return a matrix from observations to features: the observation itself, and tent functions of time.

    The one-hot step is scaled by `detail`. Adam moves every weight at about the same speed, so this
    makes what holds for many steps, and is measured well, be learned before what holds for one.
    """
    if isinstance(scenario, ScenarioToDesign):
        return _designed_basis(scenario, width, detail)
    steps, per_slot = scenario.moves.steps, scenario.moves.slots.per_slot
    own = np.diag(np.where(np.arange(width) < steps, detail, 1.0))
    if scenario.adaptive:
        # A best green arrives once in an episode, so the reaction to it must be learned from few steps.
        own[:, width - 2 * WATCHED_GREENS + 1 :: 2] *= RARE_EVENT_GAIN
    tents = np.maximum(0, 1 - np.abs(np.linspace(0, KNOTS - 1, steps)[:, None] - np.arange(KNOTS)))
    last = (np.arange(steps) % per_slot == per_slot - 1)[:, None]
    shared = np.pad(np.hstack([tents * last, tents * ~last]), ((0, width - steps), (0, 0)))
    return np.hstack([own, shared]).astype(np.float32)


def _designed_basis(scenario: ScenarioToDesign, width: int, detail: float) -> Singles:
    """Add the steps of the design to the attack's basis. Raises ignore the episode, so that a file replays them."""
    attacking = scenario.on(scenario.instance)
    batch = make_batch(attacking, 1)
    basis = time_basis(attacking, batch.width, detail)
    if scenario.game.has(Capability.RAISES):
        basis[-batch.features :] = 0
    return block_diag(basis, np.eye(width - batch.width, MOST_TIERS)).astype(np.float32)


class Projection(BaseFeaturesExtractor):
    def __init__(self, observation_space: Space, basis: Singles) -> None:
        super().__init__(observation_space, basis.shape[1])
        self.basis = torch.as_tensor(basis)

    def forward(self, observations: torch.Tensor) -> torch.Tensor:
        return observations @ self.basis
