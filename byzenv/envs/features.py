"""Write, in compiled code, the observation features that change at every step. All lie in [0, 1]."""

from byzenv.base.arrays import Floats, Ints, Singles
from byzenv.compiled.jit import jit, lean


@lean
def _squash(amount: float) -> float:
    """Map an amount from [0, ∞] into [0, 1], keeping the order. An amount of 1 becomes 1/2."""
    return 1 - 1 / (1 + max(amount, 0.0))


@jit
def write_decisions(observations: Singles, first: int, fullness: Floats, scores: Floats, rewards: Floats) -> None:
    """Write the budget used, the score so far, and whether the last step added to it, from column `first` on."""
    for env in range(len(observations)):
        observations[env, first] = min(fullness[env], 1.0)
        observations[env, first + 1] = _squash(scores[env])
        observations[env, first + 2] = rewards[env] < 0


@jit
def write_next_item(
    observations: Singles, first: int, bases: Floats, draw: Ints, prices: Floats, reference: float, size: float
) -> None:
    """Write the next item's base value, the algorithm's price, whether the value reaches it, and the mean size."""
    for env in range(len(observations)):
        base = bases[draw[env]]
        observations[env, first] = _squash(base / reference)
        observations[env, first + 1] = _squash(prices[env] / reference)
        observations[env, first + 2] = base >= prices[env]
        observations[env, first + 3] = size


@jit
def write_reds_left(observations: Singles, column: int, reds: Ints, total: int) -> None:
    """Write the share of the reds that each plan has not used yet."""
    for env in range(len(observations)):
        observations[env, column] = reds[env, -1] * (1 / max(total, 1))
