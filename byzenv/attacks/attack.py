"""An attack that is ready to be scored, and the choice among variants of one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.attacks.learned.policy import Policy
from byzenv.envs.scenario import Scenario
from byzenv.games.randomness import TUNING, episode_seeds, stream

# One in so many survives each heat of a race.
SURVIVAL = 4
MOST_HEAT_EPISODES = 50_000


@dataclass(frozen=True)
class Attack:
    """A fixed `script`, or else a `policy` that reacts to what it sees."""

    name: str
    kind: str
    script: Any = None
    policy: Policy | None = None
    exact_score: float | None = None
    notes: tuple[str, ...] = ()


def affordable(scenario: Scenario, work: float, attacks: int = 1, least: int = 1, most: int = 200_000) -> int:
    """How many episodes each of so many attacks can have. Work is counted in nominal seconds, never timed."""
    return int(np.clip(work * 1e9 / scenario.episode_cost / attacks, least, most))


def race(scenario: Scenario, scripts: Any, sequence: np.random.SeedSequence, work: float) -> int:
    """The index of the lowest-scoring script, by successive halving on common episodes.

    The first script runs to the end and wins ties, so a search never loses its incumbent to a short run.
    """
    running = np.arange(len(scripts[0]))
    totals, played = np.zeros(len(running)), 0
    heats = math.ceil(math.log(len(running), SURVIVAL))
    for _ in range(heats):
        episodes = affordable(scenario, work / heats, len(running), most=MOST_HEAT_EPISODES)
        seeds = episode_seeds(sequence, played, episodes)
        totals[running] += episodes * scenario.mean_scores(scripts.rows(running), seeds)
        played += episodes
        ahead = running[np.argsort(totals[running], kind="stable")]
        running = np.union1d(0, ahead[: math.ceil(len(running) / SURVIVAL)])
    return int(running[totals[running].argmin()])


def tuned(scenario: Scenario, scripts: Any, seed: int, work: float) -> Any:
    return scripts.rows([race(scenario, scripts, stream(seed, TUNING), work)])
