"""The worst attack of an audit, shrunk, and what fewer reds can do."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.results import Result
from byzenv.attacks.saving.replay import replay_arguments
from byzenv.attacks.search.sketches.attacks import modest, scaled
from byzenv.games.designs import DESIGNED
from byzenv.studies.audit.breakdown import breakdown_points, reds_in
from byzenv.studies.audit.ensembles import Ensemble
from byzenv.studies.audit.shrinking import shrink
from byzenv.studies.audit.trials import Judge, Trial

# Nominal seconds, to be multiplied by `modest(effort)`.
SHRINKING_WORK = 3.0
# The saved attack scores at most this factor above the reported one.
REPLAY_MARGIN = 1.02


Finalist = tuple[Ensemble, Trial]


def sides(ensembles: list[Ensemble]) -> list[list[Ensemble]]:
    """Those on the instances given and that on a designed one, as far as there are any."""
    both = [[one for one in ensembles if bool(one.scenario.instance.designed) == flag] for flag in (False, True)]
    return [side for side in both if side]


def finalists(ensembles: list[Ensemble], judge: Judge) -> list[Finalist]:
    """The worst of each side, the worse first."""
    each = [strongest([(one, trial) for one in side for trial in one.contenders()], judge) for side in sides(ensembles)]
    winner = strongest(each, judge, 4)
    return sorted(each, key=lambda finalist: finalist is not winner)


def strongest(contenders: list[Finalist], judge: Judge, round_number: int = 0) -> Finalist:
    scores = [trial.tuning_score for _, trial in contenders]
    if contenders[0][0].number > 1 and len(contenders) > 1:
        scores = judge.play_off([(trial.scenario, trial.attack) for _, trial in contenders], round_number)
    return contenders[int(np.argmin(scores))]


class Verdict:
    """From ensemble 2 on, an attack that comes up here joins the others, as the worst, if it is as strong."""

    def __init__(self, ensemble: Ensemble, chosen: Trial, in_full: bool = True, hurried: bool = False) -> None:
        """Only in full is the attack shrunk and broken down."""
        self.ensemble, self.scenario, self.judge = ensemble, ensemble.scenario, ensemble.judge
        self.worst = self.judge.with_headline_score(chosen) if ensemble.search and not hurried else chosen
        ensemble.join(self.worst)
        self.unattacked, self.shrunk = ensemble.found["none"], self._shrunk() if in_full else self.worst
        # The worst score with at most so many reds.
        self.breakdown: dict[int, Result] = {}
        if in_full and ensemble.search and self.scenario.instance.reds is not None:
            self._break_down(self.scenario.instance.reds)

    def replay(self, folder: Path) -> list[str]:
        """The arguments that replay the attack from the folder that holds its files."""
        if self.worst.attack.policy and self.worst.training:
            scenario = self.worst.training[0].scenario if self.scenario.instance.designed else self.scenario
            return replay_arguments(scenario, f"attacks/{self.worst.attack.name}", self.worst.result, folder)
        return replay_arguments(self.scenario, self.scenario.game.schedules.file_name(), self.shrunk.result, folder)

    def _rescored(self, attack: Attack) -> Trial:
        result = self.judge.score(self.scenario, attack, self.worst.result.episodes)
        return Trial(self.scenario, attack, self.worst.tuning_score, result)

    def _promote(self, trial: Trial) -> None:
        self.worst = trial
        self.ensemble.join(trial)

    def _shrunk(self) -> Trial:
        attack, judge = self.worst.attack, self.judge
        whole = Attack(attack.name, attack.kind, attack.usual_schedule(), notes=attack.notes)
        scale = modest if self.ensemble.number > 1 else scaled
        schedule = shrink(self.scenario, whole.usual_schedule(), judge.seed, SHRINKING_WORK * scale(judge.effort))
        if (
            attack.kind != "exact"
            and not attack.policy
            and np.array_equal(schedule.numbers(), whole.usual_schedule().numbers())
        ):
            return self.worst
        shrunk = self._rescored(replace(whole, name=f"{attack.name}, shrunk", schedule=schedule))
        if attack.policy:
            return shrunk
        if self.ensemble.search and attack.kind != "exact":
            after, before = judge.play_off([(self.scenario, shrunk.attack), (self.scenario, whole)], 1)
            if after <= before * (1 + 1e-9) and shrunk.result.score <= REPLAY_MARGIN * self.worst.result.score:
                self._promote(shrunk)
        unshrunk = self._rescored(whole) if attack.kind == "exact" else self.worst
        return shrunk if shrunk.result.score <= REPLAY_MARGIN * unshrunk.result.score else unshrunk

    def _break_down(self, reds: int) -> None:
        assert self.ensemble.search is not None
        points = breakdown_points(self.ensemble.search, self.judge, self.unattacked, self.shrunk)
        most = max(points)
        fewer = [attack for count, (attack, _) in points.items() if 0 < count < most][-2:]
        if fewer and self.worst.attack.kind != "exact":
            worst, *scores = self.judge.play_off([(self.scenario, one) for one in (self.worst.attack, *fewer)], 2)
            if REPLAY_MARGIN * min(scores) < worst:
                self.shrunk = self._rescored(fewer[int(np.argmin(scores))])
                self._promote(self.shrunk)
                most = reds_in(self.shrunk.attack.usual_schedule())
        found = {count: result for count, (_, result) in points.items() if count < most} | {most: self.shrunk.result}
        least = self.unattacked.result
        for count, result in found.items():
            # Whoever may use more reds may also use fewer.
            self.breakdown[count] = least = result if count == most or result.score < least.score else least
        self.breakdown[reds] = self.worst.result


class Verdicts(NamedTuple):
    """The worse of the two; that on the instances given; and that on the designed one."""

    worst: Verdict
    given: Verdict | None
    designed: Verdict | None

    @classmethod
    def of(cls, verdicts: list[Verdict]) -> "Verdicts":
        """From one or two, the worse first."""
        given, designed = (
            next((one for one in verdicts if bool(one.scenario.instance.designed) == flag), None)
            for flag in (False, True)
        )
        return cls(verdicts[0], given, designed)

    def folder_of(self, verdict: Verdict) -> str:
        """Where its files lie in the audit's folder."""
        return "." if verdict is self.worst else DESIGNED if verdict is self.designed else "default"
