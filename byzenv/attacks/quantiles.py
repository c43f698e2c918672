"""Low quantiles of the score of a single run, for claims that hold with probability 1 - δ."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.figures import QUANTILES

MOST_RUNS = 20_000
# If single runs must be played apart from the scored episodes, there is one for so many of those, and some at least.
EPISODES_A_RUN, FEWEST_RUNS = 16, 200


def runs_beside(episodes: int) -> int:
    """Return how many single runs to play beside so many episodes: none, if they would give no quantile."""
    runs = min(episodes, max(episodes // EPISODES_A_RUN, FEWEST_RUNS), MOST_RUNS)
    return runs if _rank(max(QUANTILES.values()), runs) else 0


def low_quantiles(scores: Sequence[float]) -> dict[str, float | None]:
    """Return the quantiles by name. A further run falls below the k-th lowest of N with chance at most k / (N + 1)."""
    ascending = np.sort(scores)
    ranks = {name: _rank(percent, len(ascending)) for name, percent in QUANTILES.items()}
    return {name: float(ascending[rank - 1]) if rank else None for name, rank in ranks.items()}


def _rank(percent: int, runs: int) -> int:
    return percent * (runs + 1) // 100
