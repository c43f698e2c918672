"""The worst attack of an audit, shrunk, and what fewer reds can do."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.results import Result
from byzenv.attacks.saving.replay import replay_arguments
from byzenv.attacks.scoring import score_attack
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.breakdown import breakdown_points, reds_in
from byzenv.studies.audit.ensembles import Ensemble, Finalist, Tried
from byzenv.studies.audit.reasons import reasons
from byzenv.studies.audit.shrinking import shrink
from byzenv.studies.audit.trials import AFTER_SHRINKING, WITH_FEWER_REDS, Judge, Trial

# Shrinking gets so many nominal seconds at quick effort.
SHRINKING_WORK = 3.0
# The saved attack scores at most this factor above the reported one.
REPLAY_MARGIN = 1.02


@dataclass(frozen=True, eq=False)
class Verdict:
    """The worst attack on one side of an audit: on the given instances, or on the designed one."""

    among: Tried
    # These are the ensemble's trials, and any attack that has become the worst since.
    trials: tuple[Trial, ...]
    worst: Trial
    # This attack is the one that is saved and described.
    shrunk: Trial
    # For some numbers of reds, this has the worst score with at most so many.
    breakdown: dict[int, Result] = field(default_factory=dict)
    # These sentences say why the saved attack works.
    reasons: tuple[str, ...] = ()

    @classmethod
    def of(cls, among: Tried, worst: Trial) -> "Verdict":
        return cls(among, among.trials, worst, worst).with_worst(worst)

    def with_worst(self, worst: Trial) -> "Verdict":
        trials = {trial.attack.name: trial for trial in (*self.trials, worst)}
        return replace(self, trials=tuple(trials.values()), worst=worst, shrunk=worst)

    @property
    def scenario(self) -> Scenario:
        return self.worst.attack.scenario

    @property
    def unattacked(self) -> Trial:
        return next(trial for trial in self.trials if trial.attack.name == "none")

    def replay(self, folder: Path) -> list[str]:
        """Return the arguments that replay the attack from the folder that holds its files."""
        if self.worst.attack.policy and self.worst.training:
            scenario = self.worst.training[0].scenario if self.scenario.designed else self.scenario
            return replay_arguments(scenario, f"attacks/{self.worst.attack.name}", self.worst.result, folder)
        return replay_arguments(self.scenario, self.scenario.game.schedules.file_name(), self.shrunk.result, folder)


def headline(judge: Judge, finalist: Finalist) -> Verdict:
    """Return the verdict on a finalist. If its trial was brief, it is scored again on many more episodes."""
    among, trial = finalist
    return Verdict.of(among, judge.with_headline_score(trial) if among.search else trial)


def explain(ensemble: Ensemble, judge: Judge, verdict: Verdict) -> Verdict:
    """Shrink the worst attack, try it with fewer reds, and find why it works. What is as strong becomes the worst."""
    verdict = _shrunk(judge, verdict, Budget(SHRINKING_WORK * ensemble.shrinking_scale(judge.effort)))
    reds = verdict.scenario.instance.reds
    verdict = _broken_down(judge, verdict, reds) if verdict.among.search and reds is not None else verdict
    return replace(verdict, reasons=tuple(reasons(verdict.shrunk.attack, judge.seed)))


def _rescored(judge: Judge, worst: Trial, attack: Attack) -> Trial:
    """Score an attack on the same episodes as the worst one, or on the usual number if that one's score is exact."""
    episodes = worst.result.episodes
    result = score_attack(attack, judge.seed, episodes) if episodes else judge.score(attack, judge.effort)
    return Trial(attack, worst.tuning_score, result)


def _shrunk(judge: Judge, verdict: Verdict, budget: Budget) -> Verdict:
    worst, attack = verdict.worst, verdict.worst.attack
    whole = Attack(attack.name, attack.kind, attack.scenario, attack.usual_schedule(), notes=attack.notes)
    exact = attack.kind == "exact"
    schedule = shrink(attack.scenario, whole.usual_schedule(), judge.seed, budget)
    if not exact and not attack.policy and np.array_equal(schedule.numbers(), whole.usual_schedule().numbers()):
        return verdict
    shrunk = _rescored(judge, worst, replace(whole, name=f"{attack.name}, shrunk", schedule=schedule))
    if attack.policy:
        return replace(verdict, shrunk=shrunk)
    unshrunk = _rescored(judge, worst, whole) if exact else worst
    if shrunk.result.score > REPLAY_MARGIN * unshrunk.result.score:
        return replace(verdict, shrunk=unshrunk)
    if verdict.among.search and not exact:
        after, before = judge.play_off([shrunk.attack, whole], AFTER_SHRINKING)
        if after <= before * (1 + 1e-9):
            return verdict.with_worst(shrunk)
    return replace(verdict, shrunk=shrunk)


def _broken_down(judge: Judge, verdict: Verdict, reds: int) -> Verdict:
    assert verdict.among.search
    points = breakdown_points(verdict.among.search, judge, verdict.unattacked, verdict.shrunk)
    fewer = [attack for count, (attack, _) in points.items() if 0 < count < max(points)][-2:]
    if fewer and verdict.worst.attack.kind != "exact":
        worst, *scores = judge.play_off([verdict.worst.attack, *fewer], WITH_FEWER_REDS)
        if REPLAY_MARGIN * min(scores) < worst:
            verdict = verdict.with_worst(_rescored(judge, verdict.worst, fewer[int(np.argmin(scores))]))
    most, least, breakdown = reds_in(verdict.shrunk.attack.usual_schedule()), verdict.unattacked.result, {}
    for count, (_, result) in points.items():
        if count < most:
            # Whoever may use more reds may also use fewer.
            breakdown[count] = least = result if result.score < least.score else least
    return replace(verdict, breakdown=breakdown | {most: verdict.shrunk.result, reds: verdict.worst.result})
