"""The payoff table: the score of every candidate under every attack found so far."""

from dataclasses import dataclass, replace

import numpy as np

from byzenv.algorithms.mixtures import Blend
from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, tuning_mean
from byzenv.base import progress
from byzenv.base.arrays import Floats
from byzenv.base.figures import number_text
from byzenv.base.mappings import Document
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.journal import Journal

MOST_EPISODES = 400_000


@dataclass(frozen=True)
class Column:
    """An attack in one of the arenas, and what each candidate gets under it."""

    arena: int
    attack: Attack
    scores: Floats
    # This is the attack as `best_response` gave it.
    response: Document


class Table:
    """An arena is a scenario in which the adversary may attack: on a given instance, or on one that it designs."""

    def __init__(self, everyone: Blend, arenas: list[Scenario], journal: Journal, seed: int, work: float) -> None:
        self.everyone, self.arenas, self.journal, self.seed, self.work = everyone, arenas, journal, seed, work
        self.columns: list[Column] = []

    @property
    def payoffs(self) -> Floats:
        return np.column_stack([column.scores for column in self.columns])

    def blend(self, weights: Floats) -> Blend:
        order = [row for row in np.argsort(-weights, kind="stable") if weights[row]]
        candidates = tuple(self.everyone.candidates[row] for row in order)
        name = candidates[0].name if len(order) == 1 else self.everyone.name
        return replace(self.everyone, name=name, candidates=candidates, weights=tuple(weights[order].tolist()))

    def alone(self, row: int) -> Floats:
        return np.eye(len(self.everyone.candidates))[row]

    def score(self, row: int, attack: Attack, use: Stream = Stream.PAYOFF_TABLE, share: float = 1.0) -> float:
        """Return one candidate's score. All candidates meet the same episodes, as far as each can afford them."""
        attack = replace(attack, scenario=attack.scenario.against(self.blend(self.alone(row))))
        episodes = min(episodes_for(attack, Budget(share * self.work), least=8), MOST_EPISODES)
        return tuning_mean(attack, episodes, stream(self.seed, use))

    def scores(self, name: str, attack: Attack, use: Stream = Stream.PAYOFF_TABLE, share: float = 1.0) -> Floats:
        def scoring() -> list[float]:
            with progress.stage("filling the table"):
                return [self.score(row, attack, use, share) for row in range(len(self.everyone.candidates))]

        return np.array(self.journal.step(f"scores of {name}", scoring))

    def add(self, arena: int, attack: Attack, response: Document) -> None:
        self.columns.append(Column(arena, attack, self.scores(attack.name, attack), response))

    def strongest(self, weights: Floats, arena: int | None = None) -> list[Column]:
        """Return the columns of one arena, or of all, with the strongest attack on this mixture first."""
        return sorted((one for one in self.columns if arena in (None, one.arena)), key=lambda one: weights @ one.scores)

    def describe(self, column: Column) -> str:
        scenario = column.attack.scenario
        designed, factor = scenario.designed, scenario.instance.estimate_factor
        place = f"On {scenario.instance_name}" + (
            f", with the estimate at {number_text(factor or 1)} times the optimum." if factor not in (None, 1) else "."
        )
        words = column.attack.usual_schedule().describe(scenario.instance, [])
        return f"{designed.sentence() if designed else place} {words}"
