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
from byzenv.base.mappings import Arguments, Document
from byzenv.files.writing import claim_folder
from byzenv.games.catalog import full_id, game_of
from byzenv.games.designs import DESIGNED
from byzenv.scenarios.scenario import Scenario, make_scenario, valid_arguments
from byzenv.studies.audit import findings
from byzenv.studies.audit.breakdown import breakdown_sentence
from byzenv.studies.audit.designing import DesignEnsemble
from byzenv.studies.audit.ensembles import NEWEST, Ensemble
from byzenv.studies.audit.saving import save_audit
from byzenv.studies.audit.trials import Judge
from byzenv.studies.audit.verdict import Verdict, Verdicts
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
    ensembles = [_ensemble(number, scenario, judge) for scenario in _scenarios(request)]
    folder = None if out is None else claim_folder(out)
    total = sum(len(ensemble.names) for ensemble in ensembles) + 2
    steps = (f"{name} on {one.scenario.instance_name}" for one in ensembles for name in one.run())
    for done, doing in enumerate(steps):
        progress(doing, done, total)
    progress("shrinking the worst attack", total - 2, total)
    verdicts = Verdicts.of(ensembles, judge)
    progress("attacking the controls", total - 1, total)
    verdict, given, designed = verdicts
    scenario, worst, guarantee = verdict.scenario, verdict.worst.result, verdict.scenario.guarantee()
    controls = [
        _control(scenario, name, replace(judge, effort=CONTROL_SHARE * judge.effort))
        for name in CONTROLS
        if name != scenario.arguments.get("algorithm")
    ]
    audit = findings.Audit(
        attacks=[trial.result for ensemble in ensembles for trial in ensemble.trials],
        worst=worst,
        unattacked=(given or verdict).unattacked.result,
        attacked=given.worst.result if given else None,
        designed=designed.worst.result if designed else None,
        design=_design(verdicts, folder or Path()),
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
        replay=verdict.replay(folder or Path()),
        ensemble=number,
        effort=request.effort,
        arguments=recorded_arguments(scenario),
    )
    if folder:
        save_audit(folder, audit, verdicts)
    return audit


def _ensemble(number: int, scenario: Scenario, judge: Judge) -> Ensemble:
    if scenario.designer and number == 1:
        raise InputError(f"ensemble 1 cannot design an instance; leave out instance={DESIGNED} or the ensemble")
    return DesignEnsemble(scenario, judge) if scenario.designer else Ensemble(number, scenario, judge)


def _design(verdicts: Verdicts, folder: Path) -> Document | None:
    if not (verdict := verdicts.designed) or not (designed := verdict.scenario.instance.designed):
        return None
    place = verdicts.folder_of(verdict)
    return {"description": designed.sentence(), "folder": place, "replay": verdict.replay(folder / place)}


def _scenarios(request: Request) -> Iterator[Scenario]:
    """One for each family, or the default and a designed one. An estimate is tried at each end of its range."""
    env_id, families = full_id(request.env), request.families
    variations: list[Arguments] = [{}]
    if families:
        if "instance" in request.arguments:
            raise InputError("give either an instance or families to range over, not both")
        valid = game_of(env_id).families
        listed = valid if families == "all" else families.split(",") if isinstance(families, str) else families
        variations = [{"instance": one_of("instance family", str(name).strip(), valid)} for name in listed]
    elif "instance" not in request.arguments and request.ensemble > 1:
        obstacle = game_of(env_id).design_obstacle(valid_arguments(env_id) | request.arguments)
        variations += [] if obstacle else [{"instance": DESIGNED}]
    for variation in variations:
        scenario = make_scenario(env_id, **request.arguments | variation)
        if scenario.instance.estimate_factor and scenario.argument("estimate") == "auto" and not scenario.designer:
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
    if designed := verdict.scenario.instance.designed:
        sentences.insert(0, designed.sentence())
    if verdict.worst.attack.policy:
        sentences.append("It is a fixed stand-in for an attack that reacts to what it sees.")
    if len(verdict.breakdown) > 1 and before > 0:
        sentences.append(breakdown_sentence({reds: result.score for reds, result in verdict.breakdown.items()}))
    return " ".join(sentences)


def _warnings(ensembles: list[Ensemble], worst: Result, controls: list[Result]) -> list[str]:
    warnings = []
    for ensemble in ensembles:
        results = [trial.result for trial in ensemble.trials]
        warnings += findings.theorem_warnings(ensemble.scenario.guarantee(), ensemble.trial_named("none").result)
        warnings += findings.learner_warnings(results)
    warnings += findings.control_warnings(worst, controls)
    warnings += findings.attack_warnings(worst, [[trial.result for trial in one.trials] for one in ensembles])
    return list(dict.fromkeys(warnings))
