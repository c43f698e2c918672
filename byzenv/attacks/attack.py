"""An attack that is ready to be scored, and the choice among variants of one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.attacks.learned.policy import Policy
from byzenv.envs.scenario import Scenario
from byzenv.games.randomness import TUNING, episode_seeds, stream

FINALISTS = 4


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


def strongest(scenario: Scenario, scripts: Any, sequence: np.random.SeedSequence, work: float) -> int:
    """The index of the lowest-scoring script: heats for all, then a final on further episodes."""
    count = len(scripts[0])
    if count == 1:
        return 0
    heats = affordable(scenario, work / 2, count, most=50_000)
    scores = scenario.mean_scores(scripts, episode_seeds(sequence, 0, heats))
    best = np.argsort(scores, kind="stable")[:FINALISTS]
    final = affordable(scenario, work / 2, len(best), least=2)
    totals = heats * scores[best] + final * scenario.mean_scores(
        scripts.rows(best), episode_seeds(sequence, heats, final)
    )
    return int(best[totals.argmin()])


def tuned(scenario: Scenario, scripts: Any, seed: int, work: float) -> Any:
    return scripts.rows([strongest(scenario, scripts, stream(seed, TUNING), work)])
