"""The page of an audit."""

import shlex
from pathlib import Path

from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.findings import Audit
from byzenv.studies.audit.pictures import breakdown_picture, course_picture, zoom_picture
from byzenv.studies.reporting.pages import write_page
from byzenv.studies.reporting.pictures import attack_picture, embedded, save_picture, scores_picture


def write_audit_page(folder: Path, audit: Audit, scenario: Scenario, schedule: Schedules) -> None:
    worst = audit.worst
    alike = [one for one in audit.attacks if (one.instance, one.estimate) == (worst.instance, worst.estimate)]
    timeline = attack_picture(scenario, schedule, "The worst attack, shrunk")
    save_picture(folder / "attack.png", timeline)
    figures = {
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
        command=shlex.join(["byzenv", "evaluate", *audit.replay]),
        **{name: figure and embedded(figure) for name, figure in figures.items()},
    )
