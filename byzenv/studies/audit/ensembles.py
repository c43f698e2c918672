"""The ensembles, as lists of stages. Scores are comparable only within one ensemble."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from byzenv.attacks.budget import explaining_scale, search_scale
from byzenv.attacks.names import EXACT, GENERALIST, PLAN_SEARCH
from byzenv.attacks.search.plans.search import PlanSearch
from byzenv.base import progress
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign
from byzenv.studies.audit import stages
from byzenv.studies.audit.stages import CONTENDERS, REFINED, Run
from byzenv.studies.audit.trials import BETWEEN_SIDES, WITHIN_A_SIDE, Judge, Trial

# Most attacks lose, so ensemble 2 scores them with this share of the effort; or with all of it, up to this much.
BRIEF_SHARE = 0.04
# Its controls get this much less effort than a quick audit, and shrinking this much less work than in ensemble 1.
CONTROL_DIVISOR, SHRINKING_DIVISOR = 15, 4


class Stage(NamedTuple):
    doing: str
    run: Callable[[Run], None]


@dataclass(frozen=True)
class Ensemble:
    number: int
    stages: tuple[Stage, ...]
    # An ensemble without these cannot design an instance.
    design_stages: tuple[Stage, ...]
    # Whether scores and tuning take out all the noise that they can.
    denoised: bool
    # Whether the worst attack is chosen by a play-off among several, and not by the tuning scores alone.
    plays_off: bool
    # Each of these is a function of the audit's effort.
    trial_effort: Callable[[float], float]
    control_effort: Callable[[float], float]
    shrinking_scale: Callable[[float], float]

    def judge(self, seed: int, effort: float) -> Judge:
        return Judge(seed, effort, self.trial_effort(effort))

    def stages_for(self, scenario: Scenario) -> tuple[Stage, ...]:
        return self.design_stages if isinstance(scenario, ScenarioToDesign) else self.stages

    def prepared(self, scenario: Scenario) -> Scenario:
        # An ensemble has its own adversaries, of which one rehearses in any case.
        scenario = scenario.with_rehearsing(None)
        return (scenario if self.denoised else replace(scenario, denoised=False)).checked()


_OWN, _EXACT = Stage("your attacks", stages.own_attacks), Stage(EXACT, stages.exact)
_GENERALIST = Stage(GENERALIST, stages.generalist)
_BRIEF_SCRIPTS = Stage("scripts", partial(stages.scripts, most_effort=stages.SCRIPT_EFFORT))
FIRST = Ensemble(
    number=1,
    stages=(Stage("scripts", stages.scripts), _OWN, Stage("searches and ppo", stages.searches_on_moves), _EXACT),
    design_stages=(),
    denoised=False,
    plays_off=False,
    trial_effort=lambda effort: effort,
    control_effort=lambda effort: effort,
    shrinking_scale=search_scale,
)
NEWEST = Ensemble(
    number=2,
    stages=(
        _GENERALIST,
        _BRIEF_SCRIPTS,
        _OWN,
        Stage(PLAN_SEARCH, stages.plan_search),
        Stage("second tries", stages.second_tries),
        Stage(REFINED, stages.refine),
        _EXACT,
    ),
    design_stages=(
        _GENERALIST,
        _OWN,
        Stage(PLAN_SEARCH, stages.design_search),
        Stage(REFINED, stages.refine),
        Stage(EXACT, stages.on_the_best_design),
    ),
    denoised=True,
    plays_off=True,
    trial_effort=lambda effort: max(BRIEF_SHARE * effort, min(effort, BRIEF_SHARE)),
    control_effort=lambda effort: explaining_scale(effort) / CONTROL_DIVISOR,
    shrinking_scale=lambda effort: explaining_scale(effort) / SHRINKING_DIVISOR,
)
ENSEMBLES = (FIRST, NEWEST)
# These attacks go on to find what copies of a user's own rows can do.
WITH_COPIES = replace(
    NEWEST, stages=(_BRIEF_SCRIPTS, Stage(PLAN_SEARCH, stages.plan_search_alone), Stage(REFINED, stages.refine))
)


@dataclass(frozen=True, eq=False)
class Tried:
    """All that an ensemble has found on one scenario."""

    trials: tuple[Trial, ...]
    # These may be the worst. The first wins a tie.
    contenders: tuple[Trial, ...]
    # The plan search, if it ran, serves to find what fewer reds can do.
    search: PlanSearch | None


class Finalist(NamedTuple):
    among: Tried
    trial: Trial


def run_ensemble(ensemble: Ensemble, run: Run) -> Tried:
    for stage in ensemble.stages_for(run.scenario):
        with progress.stage(f"{stage.doing} on {run.scenario.instance_name}"):
            stage.run(run)
    return Tried(tuple(run.in_order()), tuple(_contenders(ensemble, run)), run.search)


def _contenders(ensemble: Ensemble, run: Run) -> list[Trial]:
    if run.strongest:
        return [run.strongest]
    trials, own = run.in_order(), [run.trials[attack.name] for attack in run.own]
    if exact := [trial for trial in trials if trial.attack.kind == "exact"]:
        # A sampled score undercuts an exact best response only by chance, or by a move that it does not cover.
        rivals = trials if ensemble.plays_off else own
        return [trial for trial in rivals if trial.result.high < exact[0].result.score * (1 - 1e-9)] or exact
    ranked = sorted(trials, key=lambda trial: trial.tuning_score)
    if not ensemble.plays_off:
        return ranked[:1]
    # The plan search's attacks have been tried on the most episodes, so they come first.
    searched = [trial for trial in trials if trial.attack.name in (PLAN_SEARCH, REFINED)]
    return list({trial.attack.name: trial for trial in (*searched, *ranked[:CONTENDERS], *own)}.values())


def finalists(ensemble: Ensemble, judge: Judge, tried: Sequence[Tried]) -> list[Finalist]:
    """Return the worst attack on the given instances and the worst on a designed one, the worse of them first."""

    def strongest(contenders: list[Finalist], occasion: int) -> Finalist:
        scores = [trial.tuning_score for _, trial in contenders]
        if ensemble.plays_off and len(contenders) > 1:
            scores = judge.play_off([trial.attack for _, trial in contenders], occasion)
        return contenders[int(np.argmin(scores))]

    contenders = [Finalist(one, trial) for one in tried for trial in one.contenders]
    sides = [[one for one in contenders if bool(one.trial.attack.scenario.designed) == flag] for flag in (False, True)]
    each = [strongest(side, WITHIN_A_SIDE) for side in sides if side]
    winner = strongest(each, BETWEEN_SIDES)
    return sorted(each, key=lambda finalist: finalist is not winner)
