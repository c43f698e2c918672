"""The files of an audit. One that cannot be written gets a warning, and does not cost the others or the result."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from byzenv.attacks.saving.policies import RECORD, policy_record, write_weights
from byzenv.attacks.saving.records import versions
from byzenv.attacks.saving.replay import design_settings, save_replay
from byzenv.attacks.saving.schedules import write_schedule
from byzenv.files.writing import write_json
from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.page import audit_pictures, write_audit_page
from byzenv.studies.audit.request import file_stem
from byzenv.studies.audit.summary import Conclusion
from byzenv.studies.audit.trials import Judge, Trial
from byzenv.studies.audit.verdict import Verdict
from byzenv.studies.folder import RunFolder

RESULT = "audit.json"


def save_audit(folder: RunFolder, audit: Audit, conclusion: Conclusion, judge: Judge, pictures: bool) -> Audit:
    """Write the audit's files, and return it with a warning for each optional step that has failed."""

    def warned() -> Audit:
        return replace(audit, warnings=[*audit.warnings, *sorted(set(folder.warnings))])

    def write_result() -> None:
        folder.write(RESULT, warned().to_dict() | {"versions": versions()})

    if not (path := folder.path):
        return warned()
    # The results come first, and are written again if they have gained warnings by the end.
    folder.optional(f"writing {RESULT}", write_result)
    failures = len(folder.warnings)
    for verdict in filter(None, (*conclusion.verdicts, conclusion.copies)):
        place, saved = path / conclusion.folder_of(verdict), verdict.shrunk.attack.usual_schedule()
        folder.optional("saving the worst attack", partial(save_replay, place, verdict.scenario, saved))
        for trial in verdict.trials:
            folder.optional(
                f"saving {trial.attack.name}", partial(_save_attack, place / "attacks", trial, verdict, judge)
            )
    drawn = audit_pictures(folder, path, audit, conclusion) if pictures else {}
    folder.optional("writing the report", partial(write_audit_page, path, warned(), conclusion, drawn))
    if len(folder.warnings) > failures:
        folder.optional(f"writing {RESULT}", write_result)
    return warned()


def _save_attack(folder: Path, trial: Trial, verdict: Verdict, judge: Judge) -> None:
    name, scenario, schedule = trial.attack.name, trial.attack.scenario, trial.attack.schedule
    if trial.training:
        policy, recipe = trial.training
        write_json(folder / name / RECORD, policy_record(policy.scenario, recipe, judge.effort, judge.seed, None))
        write_weights(folder / name, policy)
    elif schedule and scenario.instance is verdict.scenario.instance:
        write_schedule(folder / f"{file_stem(name)}.json", scenario, schedule, design_settings(scenario, "../"))
    elif schedule:
        save_replay(folder / name, scenario, schedule)
