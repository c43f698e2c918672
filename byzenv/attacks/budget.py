"""Budgets of work. They are counted in nominal seconds and never timed, so no result depends on the machine's speed."""

from dataclasses import dataclass

import numpy as np

from byzenv.scenarios.scenario import Scenario

# The efforts "quick", "standard" and "thorough" are 1/5, 1 and 5.
EFFORT_RATIO = 5
# Past quick effort, a search's work grows as this power of the effort, since it needs much to get anywhere.
SEARCH_GROWTH = 0.7


@dataclass(frozen=True)
class Budget:
    seconds: float

    def share(self, fraction: float) -> "Budget":
        return Budget(fraction * self.seconds)

    def split(self, parts: float) -> "Budget":
        """Return one of so many equal parts."""
        return Budget(self.seconds / parts)

    def episodes(self, scenario: Scenario, attacks: int = 1, least: int = 1, most: int = 200_000) -> int:
        """Return how many episodes each of so many attacks can have."""
        return int(np.clip(self.seconds * 1e9 / scenario.scoring_match.episode_cost / attacks, least, most))


def search_scale(effort: float) -> float:
    """Return the factor on a search's work at this effort: 1 when quick, 3.1 when standard, 9.5 when thorough."""
    return min(EFFORT_RATIO * effort, (EFFORT_RATIO * effort) ** SEARCH_GROWTH)


def explaining_scale(effort: float) -> float:
    """Return the factor on work that only describes an attack: 1 when quick, 1.8 when standard, 3.1 when thorough."""
    return min(search_scale(effort), search_scale(effort) ** 0.5)
