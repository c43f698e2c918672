"""Running the ensemble."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from byzenv.algorithms.catalog import CONTROLS
from byzenv.attacks.attack import Attack
from byzenv.attacks.choosing import SEARCHES, build_attack
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.learned.policy import Policy
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.saving.policies import RECORD, policy_record, write_weights
from byzenv.attacks.saving.records import recorded_arguments, versions
from byzenv.attacks.saving.schedules import save_replay, write_schedule
from byzenv.attacks.scoring import USUAL_WORK, Result, check_scoring, episodes_for, score_attack, tuning_score
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.base.errors import InputError, one_of
from byzenv.base.mappings import Arguments
from byzenv.files.writing import claim_folder, write_json
from byzenv.games.catalog import full_id, game_of
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.studies.audit import findings
from byzenv.studies.audit.shrinking import shrink
from byzenv.studies.efforts import effort_of

# Nominal seconds at an effort of 1.
SHRINKING_WORK = 8.0
CONTROL_SHARE = 0.1
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    attack: Attack
    tuning_score: float
    result: Result
    policy: Policy | None = None


def run_audit(
    env: str,
    arguments: Arguments,
    effort_name: str,
    families: str | Sequence[str] | None,
    seed: int,
    out: str | os.PathLike[str] | None,
    progress: Progress = lambda doing, done, total: None,
) -> findings.Audit:
    effort = effort_of(effort_name)
    check_scoring(seed)
    scenarios = list(_scenarios(full_id(env), arguments, families))
    folder = None if out is None else claim_folder(out)
    queue = [(scenario, name) for scenario in scenarios for name in _ensemble(scenario)]
    trials, warnings = [], []
    for done, (scenario, name) in enumerate(queue):
        progress(f"{name} on {scenario.instance_name}", done, len(queue) + 2)
        trials.append(_trial(scenario, name, seed, effort))
    for scenario in scenarios:
        results = [trial.result for trial in trials if trial.scenario is scenario]
        warnings += [*findings.theorem_warnings(scenario.guarantee(), results[0]), *findings.learner_warnings(results)]
    worst = _worst(trials)
    scenario, guarantee = worst.scenario, worst.scenario.guarantee()
    progress("shrinking the worst attack", len(queue), len(queue) + 2)
    schedule = shrink(scenario, worst.attack.usual_schedule(), seed, SHRINKING_WORK * effort)
    shrunk = _score(scenario, Attack(f"{worst.attack.name}, shrunk", worst.attack.kind, schedule), seed, effort)
    progress("attacking the controls", len(queue) + 1, len(queue) + 2)
    controls = [
        _control(scenario, name, seed, CONTROL_SHARE * effort)
        for name in CONTROLS
        if name != scenario.arguments.get("algorithm")
    ]
    unattacked = next(trial.result for trial in trials if trial.scenario is scenario and trial.attack.name == "none")
    warnings += findings.control_warnings(worst.result, controls)
    warnings += next((trial.result.warnings for trial in [worst, *trials] if trial.result.warnings), ())
    explanation = (
        f"{scenario.describe(schedule)} That takes the score from {unattacked.score:.4g} to {shrunk.score:.4g}."
    )
    if worst.attack.policy:
        explanation += " It is a fixed stand-in for an attack that reacts to what it sees."
    audit = findings.Audit(
        attacks=[trial.result for trial in trials],
        worst=worst.result,
        unattacked=unattacked,
        shrunk=shrunk,
        explanation=explanation,
        controls=controls,
        claim=guarantee.claim if guarantee else None,
        conditions=list(guarantee.conditions) if guarantee else [],
        warnings=list(dict.fromkeys(warnings)),
        effort=effort_name,
        arguments=recorded_arguments(scenario),
    )
    if folder:
        _save(folder, audit, [trial for trial in trials if trial.scenario is scenario], schedule, effort)
    return audit


def _scenarios(env_id: str, arguments: Arguments, families: str | Sequence[str] | None) -> Iterator[Scenario]:
    """One for each family; and two where the algorithm is told an estimate, one for each end of its range."""
    variations: list[Arguments] = [{}]
    if families:
        if "instance" in arguments:
            raise InputError("give either an instance or families to range over, not both")
        valid = game_of(env_id).families
        listed = valid if families == "all" else families.split(",") if isinstance(families, str) else families
        variations = [{"instance": one_of("instance family", str(name).strip(), valid)} for name in listed]
    for variation in variations:
        scenario = make_scenario(env_id, **arguments | variation)
        if scenario.instance.estimate_factor and scenario.argument("estimate") == "auto":
            yield from (scenario.varied(estimate=end) for end in ("low", "high"))
        else:
            yield scenario


def _ensemble(scenario: Scenario) -> list[str]:
    return [
        *scripted_names(scenario.env_id, scenario.adaptive),
        *SEARCHES,
        "ppo",
        *([] if exact_obstacle(scenario) else ["exact"]),
    ]


def _score(scenario: Scenario, attack: Attack, seed: int, effort: float) -> Result:
    return score_attack(scenario, attack, seed, episodes_for(scenario, attack, USUAL_WORK * effort))


def _tuning(scenario: Scenario, attack: Attack, seed: int, effort: float) -> float:
    return tuning_score(scenario, attack, seed, USUAL_WORK * effort / 2)


def _trial(scenario: Scenario, name: str, seed: int, effort: float) -> Trial:
    policy = None
    if name == "ppo":
        attack, policy = learned_attack(scenario, recipe_for(scenario, name, effort), seed)
    else:
        attack = build_attack(scenario, name, seed, effort)
    return Trial(
        scenario, attack, _tuning(scenario, attack, seed, effort), _score(scenario, attack, seed, effort), policy
    )


def _worst(trials: list[Trial]) -> Trial:
    """A sampled score can undercut an exact best response only by chance."""
    solved = [trial.scenario for trial in trials if trial.attack.kind == "exact"]
    eligible = [
        trial for trial in trials if trial.attack.kind == "exact" or not any(trial.scenario is one for one in solved)
    ]
    return min(eligible, key=lambda trial: trial.tuning_score)


def _control(scenario: Scenario, control: str, seed: int, effort: float) -> Result:
    shared = {"estimate": 1} if scenario.instance.estimate_factor else {}
    rival = scenario.varied(algorithm=control, options=None, **shared)
    tried = [*scripted_names(scenario.env_id, scenario.adaptive), "cross-entropy"]
    attacks = [build_attack(rival, name, seed, effort) for name in tried]
    return _score(rival, min(attacks, key=lambda attack: _tuning(rival, attack, seed, effort)), seed, effort)


def _save(folder: Path, audit: findings.Audit, trials: list[Trial], schedule: Schedules, effort: float) -> None:
    from byzenv.studies.audit.page import write_audit_page

    scenario, seed = trials[0].scenario, audit.worst.seed
    write_json(folder / "audit.json", audit.to_dict() | {"versions": versions()})
    save_replay(folder, scenario, schedule)
    for trial in trials:
        if trial.policy:
            place = folder / "attacks" / trial.attack.name
            write_json(place / RECORD, policy_record(scenario, recipe_for(scenario, "ppo", effort), effort, seed, None))
            write_weights(place, trial.policy)
        elif trial.attack.schedule:
            write_schedule(folder / "attacks" / f"{trial.attack.name}.json", scenario, trial.attack.schedule)
    write_audit_page(folder, audit, scenario, schedule)
