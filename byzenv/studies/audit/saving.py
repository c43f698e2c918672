"""The files of an audit."""

from pathlib import Path

from byzenv.attacks.saving.policies import RECORD, policy_record, write_weights
from byzenv.attacks.saving.records import versions
from byzenv.attacks.saving.replay import design_settings, save_replay
from byzenv.attacks.saving.schedules import write_schedule
from byzenv.files.writing import write_json
from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.page import write_audit_page
from byzenv.studies.audit.verdict import Verdict, Verdicts


def save_audit(folder: Path, audit: Audit, verdicts: Verdicts, pictures: bool = True) -> None:
    write_json(folder / "audit.json", audit.to_dict() | {"versions": versions()})
    for verdict in (verdicts.given, verdicts.designed):
        if verdict:
            _save_attacks(folder / verdicts.folder_of(verdict), verdict)
    write_audit_page(folder, audit, verdicts, pictures)


def _save_attacks(folder: Path, verdict: Verdict) -> None:
    scenario, judge = verdict.scenario, verdict.judge
    save_replay(folder, scenario, verdict.shrunk.attack.usual_schedule())
    for trial in verdict.ensemble.trials:
        place = folder / "attacks" / trial.attack.name
        if trial.training:
            policy, recipe = trial.training
            write_json(place / RECORD, policy_record(policy.scenario, recipe, judge.effort, judge.seed, None))
            write_weights(place, policy)
        elif trial.attack.schedule and trial.scenario.instance is scenario.instance:
            write_schedule(
                place.with_name(f"{place.name.removesuffix('.json')}.json"),
                scenario,
                trial.attack.schedule,
                design_settings(scenario, "../"),
            )
        elif trial.attack.schedule:
            save_replay(place, trial.scenario, trial.attack.schedule)
