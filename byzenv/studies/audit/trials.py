"""Attacks as an audit tries them: judged on tuning episodes, and scored on others."""

from dataclasses import dataclass, replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.scoring import (
    USUAL_WORK,
    Result,
    available_cores,
    episodes_for,
    score_attack,
    scoring_episodes,
    tuning_mean,
    tuning_score,
)
from byzenv.attacks.search.sketches.attacks import scaled
from byzenv.games.randomness import TUNING, stream
from byzenv.scenarios.scenario import Scenario

# Nominal seconds for each attack, to be multiplied by `scaled(effort)`.
PLAY_OFF_WORK, HEADLINE_WORK = 0.35, 1.5
# An attack that reacts has no exact plan to save, so it must be this much stronger to be preferred.
REACTING_MARGIN = 1.03


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    attack: Attack
    tuning_score: float
    result: Result
    training: tuple[Policy, Recipe] | None = None


@dataclass(frozen=True)
class Judge:
    seed: int
    effort: float

    def score(self, scenario: Scenario, attack: Attack, episodes: int | None = None) -> Result:
        episodes = episodes or scoring_episodes(scenario, attack, USUAL_WORK * self.effort)
        return score_attack(scenario, attack, self.seed, episodes)

    def tuning_score(self, scenario: Scenario, attack: Attack) -> float:
        return tuning_score(scenario, attack, self.seed, USUAL_WORK * self.effort / 2)

    def trial(self, scenario: Scenario, attack: Attack) -> Trial:
        return Trial(
            attack.design or scenario, attack, self.tuning_score(scenario, attack), self.score(scenario, attack)
        )

    def with_headline_score(self, trial: Trial) -> Trial:
        work = max(HEADLINE_WORK * scaled(self.effort), USUAL_WORK * self.effort)
        episodes = scoring_episodes(trial.scenario, trial.attack, work)
        return replace(trial, result=self.score(trial.scenario, trial.attack, episodes))

    def play_off(self, entrants: list[tuple[Scenario, Attack]], round_number: int) -> list[float]:
        """Their scores on further tuning episodes, which all share."""
        work, sequence = PLAY_OFF_WORK * scaled(self.effort), stream(self.seed, TUNING, 4, round_number)
        episodes = min(episodes_for(scenario, attack, work, least=4) for scenario, attack in entrants)
        return [
            tuning_mean(scenario, attack, episodes, sequence, available_cores())
            * (REACTING_MARGIN if attack.policy else 1)
            if attack.exact_score is None
            else attack.exact_score
            for scenario, attack in entrants
        ]
