"""What an audit can still say within a moment of Ctrl-C."""

from dataclasses import replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.scoring import episodes_for, score_attack
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.ensembles import Ensemble
from byzenv.studies.audit.trials import Trial
from byzenv.studies.audit.verdict import Verdict, Verdicts, sides

# Nominal seconds for each score that is still missing.
WORK = 0.04
WARNING = "the audit was interrupted, so attacks are missing and the worst case may be far lower"


def verdicts_so_far(ensembles: list[Ensemble]) -> Verdicts | None:
    for ensemble in ensembles:
        _add_leader(ensemble)
    verdicts = []
    for side in sides(ensembles):
        tried = [(ensemble, trial) for ensemble in side for trial in ensemble.trials]
        if not tried:
            continue
        ensemble, worst = min(tried, key=lambda finalist: finalist[1].tuning_score)
        moved, ensemble.scenario = worst.scenario is not ensemble.scenario, worst.scenario
        if moved or "none" not in ensemble.found:
            ensemble.join(_hurried(ensemble, worst.scenario, Attack("none", "scripted", worst.scenario.unattacked())))
        verdicts.append(Verdict(ensemble, worst, in_full=False, hurried=True))
    return Verdicts.of(sorted(verdicts, key=lambda verdict: verdict.worst.tuning_score)) if verdicts else None


def _add_leader(ensemble: Ensemble) -> None:
    search = ensemble.searching
    if not search or PLAN_SEARCH in ensemble.found or not search.leader.sketch:
        return
    leader, scenario = search.leader, search.bench.scenario
    if scenario.episode_cost > WORK * 1e9:
        return
    if designed := scenario.instance.designed:
        scenario = scenario.on(designed.designer.pose(designed.design))
    attack = Attack(PLAN_SEARCH, "search", search.bench.canvas.render([leader.sketch]), design=designed and scenario)
    ensemble.join(replace(_hurried(ensemble, scenario, attack), tuning_score=leader.score))


def _hurried(ensemble: Ensemble, scenario: Scenario, attack: Attack) -> Trial:
    result = score_attack(scenario, attack, ensemble.judge.seed, episodes_for(scenario, attack, WORK, least=2))
    return Trial(scenario, attack, result.score, result)
