"""Running an audit: the ensemble, the choice of the worst attack, and what is then said about it."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from byzenv.algorithms.catalog import CONTROLS
from byzenv.attacks.choosing import build_attack
from byzenv.attacks.saving.records import recorded_arguments
from byzenv.attacks.scoring import Result, check_scoring
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments
from byzenv.files.writing import claim_folder
from byzenv.games.catalog import full_id, game_of
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.studies.audit import findings
from byzenv.studies.audit.breakdown import breakdown_sentence
from byzenv.studies.audit.ensembles import NEWEST, Ensemble
from byzenv.studies.audit.replay import replay_arguments
from byzenv.studies.audit.saving import save_audit
from byzenv.studies.audit.trials import Judge
from byzenv.studies.audit.verdict import Verdict, worst_of
from byzenv.studies.efforts import effort_of

CONTROL_SHARE = 0.1
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Request:
    env: str
    arguments: Arguments
    effort: str = "standard"
    families: str | Sequence[str] | None = None
    seed: int = 0
    ensemble: int = NEWEST


def run_audit(
    request: Request, out: str | os.PathLike[str] | None, progress: Progress = lambda doing, done, total: None
) -> findings.Audit:
    judge, number = (
        Judge(request.seed, effort_of(request.effort)),
        whole_number("ensemble", request.ensemble, 1, NEWEST),
    )
    check_scoring(request.seed)
    ensembles = [Ensemble(number, scenario, judge) for scenario in _scenarios(request)]
    folder = None if out is None else claim_folder(out)
    total = sum(len(ensemble.names) for ensemble in ensembles) + 2
    steps = (f"{name} on {one.scenario.instance_name}" for one in ensembles for name in one.run())
    for done, doing in enumerate(steps):
        progress(doing, done, total)
    progress("shrinking the worst attack", total - 2, total)
    verdict = Verdict(*worst_of(ensembles, judge))
    progress("attacking the controls", total - 1, total)
    scenario, worst, guarantee = verdict.scenario, verdict.worst.result, verdict.scenario.guarantee()
    controls = [
        _control(scenario, name, replace(judge, effort=CONTROL_SHARE * judge.effort))
        for name in CONTROLS
        if name != scenario.arguments.get("algorithm")
    ]
    reacts = verdict.worst.attack.policy and verdict.worst.training
    saved = f"attacks/{worst.name}" if reacts else scenario.game.schedules.file_name()
    audit = findings.Audit(
        attacks=[trial.result for ensemble in ensembles for trial in ensemble.trials],
        worst=worst,
        unattacked=verdict.unattacked.result,
        shrunk=verdict.shrunk.result,
        explanation=_explanation(verdict),
        controls=controls,
        claim=guarantee.claim if guarantee else None,
        conditions=list(guarantee.conditions) if guarantee else [],
        warnings=_warnings(ensembles, worst, controls),
        breakdown=[
            {"reds": reds, "score": result.score, "low": result.low, "high": result.high}
            for reds, result in verdict.breakdown.items()
        ],
        replay=replay_arguments(scenario, saved, worst if reacts else verdict.shrunk.result, folder or Path()),
        ensemble=number,
        effort=request.effort,
        arguments=recorded_arguments(scenario),
    )
    if folder:
        save_audit(folder, audit, verdict)
    return audit


def _scenarios(request: Request) -> Iterator[Scenario]:
    """One for each family; and two where the algorithm is told an estimate, one for each end of its range."""
    env_id, families = full_id(request.env), request.families
    variations: list[Arguments] = [{}]
    if families:
        if "instance" in request.arguments:
            raise InputError("give either an instance or families to range over, not both")
        valid = game_of(env_id).families
        listed = valid if families == "all" else families.split(",") if isinstance(families, str) else families
        variations = [{"instance": one_of("instance family", str(name).strip(), valid)} for name in listed]
    for variation in variations:
        scenario = make_scenario(env_id, **request.arguments | variation)
        if scenario.instance.estimate_factor and scenario.argument("estimate") == "auto":
            yield from (scenario.varied(estimate=end) for end in ("low", "high"))
        else:
            yield scenario


def _control(scenario: Scenario, control: str, judge: Judge) -> Result:
    shared = {"estimate": 1} if scenario.instance.estimate_factor else {}
    rival = scenario.varied(algorithm=control, options=None, **shared)
    tried = [*scripted_names(scenario.env_id, scenario.adaptive), "cross-entropy"]
    attacks = [build_attack(rival, name, judge.seed, judge.effort) for name in tried]
    return judge.score(rival, min(attacks, key=lambda attack: judge.tuning_score(rival, attack)))


def _explanation(verdict: Verdict) -> str:
    before, after = verdict.unattacked.result.score, verdict.shrunk.result.score
    sentences = [
        verdict.scenario.describe(verdict.shrunk.attack.usual_schedule()),
        f"That takes the score from {before:.4g} to {after:.4g}.",
    ]
    if not verdict.shrunk.attack.usual_schedule().amounts().any():
        sentences = [f"No fixed attack was found that lowers the score, {after:.4g}."]
    if verdict.worst.attack.policy:
        sentences.append("It is a fixed stand-in for an attack that reacts to what it sees.")
    if len(verdict.breakdown) > 1 and before > 0:
        sentences.append(breakdown_sentence({reds: result.score for reds, result in verdict.breakdown.items()}))
    return " ".join(sentences)


def _warnings(ensembles: list[Ensemble], worst: Result, controls: list[Result]) -> list[str]:
    warnings = []
    for ensemble in ensembles:
        results = [trial.result for trial in ensemble.trials]
        warnings += findings.theorem_warnings(ensemble.scenario.guarantee(), results[0])
        warnings += findings.learner_warnings(results)
    warnings += findings.control_warnings(worst, controls)
    warnings += findings.attack_warnings(worst, [trial.result for one in ensembles for trial in one.trials])
    return list(dict.fromkeys(warnings))
