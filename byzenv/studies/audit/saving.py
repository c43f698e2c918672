"""The files of an audit."""

from pathlib import Path

from byzenv.attacks.saving.policies import RECORD, policy_record, write_weights
from byzenv.attacks.saving.records import versions
from byzenv.attacks.saving.schedules import save_replay, write_schedule
from byzenv.files.writing import write_json
from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.replay import DISTRIBUTIONS, distributions_to_save
from byzenv.studies.audit.verdict import Verdict


def save_audit(folder: Path, audit: Audit, verdict: Verdict) -> None:
    from byzenv.studies.audit.page import write_audit_page

    scenario, judge, schedule = verdict.scenario, verdict.judge, verdict.shrunk.attack.usual_schedule()
    write_json(folder / "audit.json", audit.to_dict() | {"versions": versions()})
    save_replay(folder, scenario, schedule)
    if distributions := distributions_to_save(scenario):
        write_json(folder / DISTRIBUTIONS, distributions)
    for trial in verdict.ensemble.trials:
        if trial.training:
            (policy, recipe), place = trial.training, folder / "attacks" / trial.attack.name
            write_json(place / RECORD, policy_record(policy.scenario, recipe, judge.effort, judge.seed, None))
            write_weights(place, policy)
        elif trial.attack.schedule:
            write_schedule(folder / "attacks" / f"{trial.attack.name}.json", scenario, trial.attack.schedule)
    write_audit_page(folder, audit, scenario, schedule)
