"""Running an audit: the ensemble, the choice of the worst attack, its explanation and the controls."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from byzenv.algorithms.catalog import CONTROLS
from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.names import CROSS_ENTROPY, PLAN_SEARCH
from byzenv.attacks.results import Result
from byzenv.attacks.saving.records import plain
from byzenv.attacks.scoring import check_scoring, episodes_for, score_attack
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.specs import BuiltIn
from byzenv.base import progress
from byzenv.base.cores import available_cores, in_threads, run_together
from byzenv.base.workers import WORTH_STARTING, in_worker_if_long, workers_for
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.advice import decorator_advice
from byzenv.studies.audit.copies import no_kinder_than, verdict_with_copies, wants_copies
from byzenv.studies.audit.ensembles import NEWEST, WITH_COPIES, Finalist, Tried, finalists, run_ensemble
from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.request import Request, runs_for
from byzenv.studies.audit.saving import save_audit
from byzenv.studies.audit.stages import Run
from byzenv.studies.audit.summary import Conclusion, summarize
from byzenv.studies.audit.trials import Judge, Trial
from byzenv.studies.audit.verdict import Verdict, explain, headline
from byzenv.studies.folder import RunFolder, study, until_ctrl_c
from byzenv.studies.journal import JOURNAL, Journal

# The controls are easy to attack, so their attacks get this share of the effort.
CONTROL_SHARE = 0.1
# An audit of this effort will want its workers, and starts them at once.
LONG_EFFORT = 1.0
# After Ctrl-C, each score that is still missing gets this much.
HURRIED = Budget(0.04)


def run_audit(request: Request, out: Path | None) -> Audit:
    """Run an audit. Ctrl-C raises `Interrupted`, with what has been found by then."""
    check_scoring(request.seed)
    with study("audit"):
        runs, folder = runs_for(request), RunFolder(out, JOURNAL)
        folder.start(Journal(folder, {key: plain(value) for key, value in vars(request).items()}).to_dict(), False)
        conclusion: Conclusion | None = None

        def saved(found: Conclusion, pictures: bool) -> Audit:
            return save_audit(folder, summarize(request, found, folder), found, runs[0].judge, pictures)

        def whole() -> Audit:
            nonlocal conclusion
            with runs[0].scenario.on_all_cores():
                conclusion = _conclusion(request, runs, folder)
            return saved(conclusion, pictures=True)

        def so_far() -> Audit | None:
            found = conclusion or _conclusion_so_far(runs)
            return saved(found, pictures=False) if found else None

        try:
            return until_ctrl_c(whole, so_far)
        finally:
            folder.remove(JOURNAL)


def strongest_finalist(scenario: Scenario, seed: int, effort: float) -> Finalist:
    """Return the newest ensemble's worst attack on one scenario, with no shrinking, controls or files."""
    run = Run(NEWEST.prepared(scenario), NEWEST.judge(seed, effort))
    return finalists(NEWEST, run.judge, [run_ensemble(NEWEST, run)])[0]


def _conclusion(request: Request, runs: list[Run], folder: RunFolder) -> Conclusion:
    ensemble, judge, at_once = request.chosen_ensemble(), runs[0].judge, runs[0].scenario.jobs_at_once()
    copying = wants_copies(request, runs[0].scenario)
    stages = sum(len(ensemble.stages_for(run.scenario)) for run in runs) + copying * (1 + len(WITH_COPIES.stages))
    progress.plan(1 + stages)
    if runs[0].scenario.match.templates.in_python or judge.effort >= LONG_EFFORT:
        workers_for(WORTH_STARTING)
    # A design takes longest, so it starts first.
    tried = in_threads(partial(run_ensemble, ensemble), runs[::-1], min(at_once, available_cores()))[::-1]
    ranked, copies = finalists(ensemble, judge, tried), None
    if copying:
        attacking = partial(verdict_with_copies, judge, ranked[0].trial.attack.scenario)
        copies = folder.optional("the attack with copies", attacking)
        ranked[0] = no_kinder_than(copies, judge, ranked[0]) if copies else ranked[0]
    with progress.stage("explaining the worst attack"):
        scenario, effort = ranked[0].trial.attack.scenario, CONTROL_SHARE * ensemble.control_effort(judge.effort)

        def verdicts() -> list[Verdict]:
            worst, *other = in_threads(partial(headline, judge), ranked, at_once)
            return [folder.optional("shrinking", partial(explain, ensemble, judge, worst)) or worst, *other]

        def control(name: str) -> Result | None:
            attacking = partial(attack_control, scenario, name, Judge(judge.seed, effort, effort))
            seconds = BuiltIn(CROSS_ENTROPY).cost(effort).seconds
            return folder.optional(f"the control {name}", partial(in_worker_if_long, attacking, seconds))

        names = [name for name in CONTROLS if name != scenario.arguments.get("algorithm")]
        answers: list[Any] = run_together([verdicts, *(partial(control, name) for name in names)], at_once)
    advice = folder.optional("the advice on compiling", partial(decorator_advice, scenario))
    return Conclusion(tried, answers[0], [*filter(None, answers[1:])], advice, copies)


def attack_control(scenario: Scenario, control: str, judge: Judge) -> Result:
    """Return the result of a control under its worst attack, on the scenario's instance and benchmark."""
    shared = {"estimate": 1} if scenario.instance.estimate_factor else {}
    rival = scenario.varied(algorithm=control, options=None, **shared)
    names = [*scripted_names(scenario.env_id, scenario.adaptive), CROSS_ENTROPY]
    attacks = [BuiltIn(name).build(rival, judge.seed, judge.effort) for name in names]
    return judge.score(min(attacks, key=judge.tuning_score), judge.effort)


def _conclusion_so_far(runs: list[Run]) -> Conclusion | None:
    """Return what an audit can still say within a moment of Ctrl-C."""
    for run in runs:
        if leader := _leader(run):
            run.add(leader)
    tried, verdicts = [], dict[bool, Verdict]()
    for run in (run for run in runs if run.trials):
        worst = min(run.in_order(), key=lambda trial: trial.tuning_score)
        scenario, unattacked = worst.attack.scenario, run.trials.get("none")
        if unattacked is None or unattacked.attack.scenario is not scenario:
            run.add(_hurried(run, Attack.none(scenario)))
        tried.append(Tried(tuple(run.in_order()), (worst,), None))
        side = bool(scenario.designed)
        if side not in verdicts or worst.tuning_score < verdicts[side].worst.tuning_score:
            verdicts[side] = Verdict.of(tried[-1], worst)
    ranked = sorted(verdicts.values(), key=lambda verdict: verdict.worst.tuning_score)
    return Conclusion(tried, ranked, [], None, interrupted=True) if ranked else None


def _leader(run: Run) -> Trial | None:
    """Return the best attack of a plan search that was cut short, if it can be scored in a moment."""
    if not run.leader or PLAN_SEARCH in run.trials or run.scenario.episode_cost > HURRIED.seconds * 1e9:
        return None
    score, attack = run.leader
    return replace(_hurried(run, attack()), tuning_score=score)


def _hurried(run: Run, attack: Attack) -> Trial:
    result = score_attack(attack, run.judge.seed, episodes_for(attack, HURRIED, least=2))
    return Trial(attack, result.score, result)
