"""The page of an audit."""

import shlex
from pathlib import Path

from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.verdict import Verdicts
from byzenv.studies.reporting.pages import write_page


def write_audit_page(folder: Path, audit: Audit, verdicts: Verdicts, with_pictures: bool) -> None:
    write_page(
        folder,
        "audit.html",
        audit=audit.to_dict(),
        ranged=len(verdicts.worst.ensemble.trials) < len(audit.attacks),
        design_command=audit.design and shlex.join(["byzenv", "evaluate", *audit.design["replay"]]),
        command=shlex.join(["byzenv", "evaluate", *audit.replay]),
        pictures=_pictures(folder, audit, verdicts) if with_pictures else {},
    )


def _pictures(folder: Path, audit: Audit, verdicts: Verdicts) -> dict[str, str]:
    from byzenv.scenarios.drawing import attack_picture
    from byzenv.studies.audit.pictures import breakdown_picture, course_picture, zoom_picture
    from byzenv.studies.reporting.pictures import design_picture, embedded, scores_picture

    scenario, schedule = verdicts.worst.scenario, verdicts.worst.shrunk.attack.usual_schedule()
    designed = verdicts.designed and verdicts.designed.scenario.instance.designed
    figures = {
        "design": design_picture(designed) if designed else None,
        "attack": attack_picture(scenario, schedule, "The worst attack, shrunk"),
        "zoom": zoom_picture(scenario, schedule),
        "course": course_picture(scenario, schedule),
        "breakdown": breakdown_picture(audit.breakdown) if len(audit.breakdown) > 1 else None,
        "scores": scores_picture([trial.result for trial in verdicts.worst.ensemble.trials]),
    }
    files = {name: folder / f"{name}.png" for name in ("design", "attack")}
    return {name: embedded(figure, files.get(name)) for name, figure in figures.items() if figure}
