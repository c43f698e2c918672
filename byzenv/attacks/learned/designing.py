"""The part of a linear policy that lays out the instance. Importing this loads torch."""

import numpy as np
import torch

from byzenv.base.arrays import Ints
from byzenv.games.tiers import MOST_TIERS
from byzenv.scenarios.moves.designed import DesignedMoves

LEAST_CHANCE = 1e-15


def separate_design(head: torch.nn.Linear, moves: DesignedMoves) -> None:
    """Each step ignores some parts of the action, and would teach those only noise."""
    designing = torch.arange(head.out_features) >= moves.attacking.outputs
    in_design = torch.arange(head.in_features) >= head.in_features - MOST_TIERS
    matters = designing[:, None] == in_design
    with torch.no_grad():
        head.weight.mul_(matters)
    head.weight.register_hook(lambda gradient: gradient * matters)
    head.bias.register_hook(lambda gradient: gradient * ~designing)


def start_design_near(head: torch.nn.Linear, moves: DesignedMoves, chosen: Ints, stray: float) -> None:
    """Each option strays from the chosen one, to those of a fresh policy, with this chance."""
    priors = moves.design_prior()
    chances = [
        (1 - stray) * np.eye(prior.shape[1])[chosen[:, part]] + stray * prior for part, prior in enumerate(priors)
    ]
    logits = np.log(np.maximum(np.hstack(chances), LEAST_CHANCE)).T
    with torch.no_grad():
        head.bias[-len(logits) :] = 0
        head.weight[-len(logits) :, -MOST_TIERS:] = torch.as_tensor(logits)
