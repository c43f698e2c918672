"""Attacks as an audit tries them: compared on tuning episodes, and scored on others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget, explaining_scale, search_scale
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.recipes import Recipe
from byzenv.attacks.racing import compare, tuning_score
from byzenv.attacks.results import Result
from byzenv.attacks.scoring import USUAL_SCORING, episodes_for, score_attack, scoring_episodes
from byzenv.games.randomness import Stream, stream

# These are nominal seconds for each attack, at quick effort.
PLAY_OFF_WORK, HEADLINE_WORK = 0.1, 0.45
# An attack that reacts has no exact plan to save, so it must be this much stronger to be preferred.
REACTING_MARGIN = 1.03
# Each play-off of an audit has episodes of its own.
WITHIN_A_SIDE, AFTER_SHRINKING, WITH_FEWER_REDS, BETWEEN_DESIGNS, BETWEEN_SIDES, AGAINST_COPIES = range(6)


@dataclass(frozen=True)
class Trial:
    """An attack, the score by which it is compared with the others, and the result that is reported."""

    attack: Attack
    tuning_score: float
    result: Result
    training: tuple[Policy, Recipe] | None = None

    def noting(self, note: str) -> "Trial":
        return replace(self, result=replace(self.result, notes=(*self.result.notes, note)).showing(self.attack))


@dataclass(frozen=True)
class Judge:
    """The judge scores attacks. Most of them lose, so a trial may get less effort than the whole audit."""

    seed: int
    effort: float
    trial_effort: float

    @property
    def calm_effort(self) -> float:
        """Return the effort for an unattacked score. That is high and so easy to measure, but is a headline figure."""
        return max(self.trial_effort, self.effort / 4)

    def score(self, attack: Attack, effort: float) -> Result:
        return score_attack(attack, self.seed, scoring_episodes(attack, USUAL_SCORING.share(effort)))

    def tuning_score(self, attack: Attack) -> float:
        return tuning_score(attack, self.seed, USUAL_SCORING.share(self.trial_effort).split(2))

    def trial(self, attack: Attack) -> Trial:
        # The unattacked score on a given instance is one of the audit's headline figures.
        headline = attack.name == "none" and not attack.scenario.designed
        return Trial(
            attack, self.tuning_score(attack), self.score(attack, self.calm_effort if headline else self.trial_effort)
        )

    def with_headline_score(self, trial: Trial) -> Trial:
        effort = max(HEADLINE_WORK * search_scale(self.effort) ** 0.5 / USUAL_SCORING.seconds, self.effort / 3)
        return replace(trial, result=self.score(trial.attack, effort))

    def play_off(self, attacks: Sequence[Attack], occasion: int) -> list[float]:
        """Return the attacks' scores on further tuning episodes, which they all share."""
        budget = Budget(PLAY_OFF_WORK * explaining_scale(self.effort))
        episodes = min(episodes_for(attack, budget, least=4) for attack in attacks)
        scores = compare(attacks, stream(self.seed, Stream.PLAY_OFFS, occasion), episodes)
        return [score * (REACTING_MARGIN if one.policy else 1) for one, score in zip(attacks, scores, strict=True)]
