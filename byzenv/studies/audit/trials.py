"""Attacks as an audit tries them: judged on tuning episodes, and scored on others."""

from dataclasses import dataclass, replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.results import Exhibit, Result
from byzenv.attacks.scoring import (
    USUAL_WORK,
    episodes_for,
    score_attack,
    scoring_episodes,
    tuning_mean,
    tuning_score,
)
from byzenv.attacks.search.sketches.attacks import modest
from byzenv.games.randomness import TUNING, stream
from byzenv.scenarios.scenario import Scenario

# Nominal seconds for each attack, to be multiplied by `modest(effort)`.
PLAY_OFF_WORK, HEADLINE_WORK = 0.35, 1.5
# An attack that reacts has no exact plan to save, so it must be this much stronger to be preferred.
REACTING_MARGIN = 1.03


# Of the usual episodes. Most attacks lose, and the worst is scored again on many more.
BRIEF_SHARE = 0.1


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    attack: Attack
    tuning_score: float
    result: Result
    training: tuple[Policy, Recipe] | None = None

    def noting(self, note: str) -> "Trial":
        result = replace(self.result, notes=(*self.result.notes, note))
        return replace(self, result=result.exhibiting(Exhibit(lambda: self.scenario, self.attack.usual_schedule)))


@dataclass(frozen=True)
class Judge:
    seed: int
    effort: float
    brief: bool = False

    def score(self, scenario: Scenario, attack: Attack, episodes: int | None = None) -> Result:
        episodes = episodes or scoring_episodes(scenario, attack, USUAL_WORK * self.effort)
        return score_attack(scenario, attack, self.seed, episodes)

    def tuning_score(self, scenario: Scenario, attack: Attack) -> float:
        return tuning_score(scenario, attack, self.seed, USUAL_WORK * self.effort / 2)

    def trial(self, scenario: Scenario, attack: Attack) -> Trial:
        tuning = replace(self, effort=self._brief_effort())
        scoring = self if attack.name == "none" and not scenario.instance.designed else tuning
        return Trial(
            attack.design or scenario, attack, tuning.tuning_score(scenario, attack), scoring.score(scenario, attack)
        )

    def trial_work(self, name: str) -> float:
        return USUAL_WORK * (self._brief_effort() / 2 + (self.effort if name == "none" else self._brief_effort()))

    def _brief_effort(self) -> float:
        return max(BRIEF_SHARE * self.effort, min(self.effort, 0.1)) if self.brief else self.effort

    def with_headline_score(self, trial: Trial) -> Trial:
        work = max(HEADLINE_WORK * modest(self.effort), USUAL_WORK * self.effort)
        episodes = scoring_episodes(trial.scenario, trial.attack, work)
        return replace(trial, result=self.score(trial.scenario, trial.attack, episodes))

    def play_off(self, entrants: list[tuple[Scenario, Attack]], round_number: int) -> list[float]:
        """Their scores on further tuning episodes, which all share."""
        work, sequence = PLAY_OFF_WORK * modest(self.effort), stream(self.seed, TUNING, 4, round_number)
        episodes = min(episodes_for(scenario, attack, work, least=4) for scenario, attack in entrants)
        return [
            tuning_mean(scenario, attack, episodes, sequence) * (REACTING_MARGIN if attack.policy else 1)
            if attack.exact_score is None
            else attack.exact_score
            for scenario, attack in entrants
        ]
