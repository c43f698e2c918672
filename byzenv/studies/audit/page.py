"""The page of an audit."""

import shlex
from pathlib import Path

from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.pictures import breakdown_picture, course_picture, zoom_picture
from byzenv.studies.audit.verdict import Verdicts
from byzenv.studies.reporting.pages import write_page
from byzenv.studies.reporting.pictures import attack_picture, design_picture, embedded, save_picture, scores_picture


def write_audit_page(folder: Path, audit: Audit, verdicts: Verdicts) -> None:
    scenario, schedule = verdicts.worst.scenario, verdicts.worst.shrunk.attack.usual_schedule()
    alike = [trial.result for trial in verdicts.worst.ensemble.trials]
    designed = verdicts.designed and verdicts.designed.scenario.instance.designed
    design = design_picture(designed) if designed else None
    if design:
        save_picture(folder / "design.png", design)
    timeline = attack_picture(scenario, schedule, "The worst attack, shrunk")
    save_picture(folder / "attack.png", timeline)
    figures = {
        "design": design,
        "timeline": timeline,
        "zoom": zoom_picture(scenario, schedule),
        "course": course_picture(scenario, schedule),
        "breakdown": breakdown_picture(audit.breakdown) if len(audit.breakdown) > 1 else None,
        "scores": scores_picture(alike),
    }
    write_page(
        folder,
        "audit.html",
        audit=audit.to_dict(),
        ranged=len(alike) < len(audit.attacks),
        design_command=audit.design and shlex.join(["byzenv", "evaluate", *audit.design["replay"]]),
        command=shlex.join(["byzenv", "evaluate", *audit.replay]),
        **{name: figure and embedded(figure) for name, figure in figures.items()},
    )
