"""The page of an audit."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from byzenv.base.shell import command_line
from byzenv.studies.audit.findings import Audit, place_text, unattacked_beside, verdict_text
from byzenv.studies.audit.summary import Conclusion
from byzenv.studies.folder import RunFolder
from byzenv.studies.reporting.pages import write_page

# These pictures are also saved as files of their own.
_AS_FILES = ("design", "attack")


def write_audit_page(folder: Path, audit: Audit, conclusion: Conclusion, pictures: dict[str, str]) -> None:
    found = audit.to_dict()
    write_page(
        folder,
        "audit.html",
        audit=found,
        verdict=verdict_text(found),
        unattacked_beside=partial(unattacked_beside, found),
        place_text=place_text,
        ranged=len(conclusion.tried) > 1,
        design_command=audit.design and command_line(["byzenv", "evaluate", *audit.design["replay"]]),
        command=command_line(["byzenv", "evaluate", *audit.replay]),
        copies_command=audit.copies and command_line(["byzenv", "evaluate", *audit.copies["replay"]]),
        pictures=pictures,
    )


def audit_pictures(folder: RunFolder, path: Path, audit: Audit, conclusion: Conclusion) -> dict[str, str]:
    """Return the pictures that apply and can be drawn, ready to be put in the page."""
    from byzenv.scenarios.drawing import attack_picture
    from byzenv.studies.audit.pictures import breakdown_picture, course_picture, zoom_picture
    from byzenv.studies.reporting.pictures import design_picture, embedded, scores_picture

    worst, on_design = conclusion.verdicts[0], conclusion.verdict_on(designed=True)
    scenario, schedule = worst.scenario, worst.shrunk.attack.usual_schedule()
    designed = on_design and on_design.scenario.designed
    drawings: dict[str, Callable[[], Any]] = {
        "design": lambda: designed and design_picture(designed),
        "attack": lambda: attack_picture(scenario, schedule, "The worst attack, shrunk"),
        "zoom": lambda: zoom_picture(scenario, schedule),
        "course": lambda: course_picture(scenario, schedule),
        "breakdown": lambda: len(audit.breakdown) > 1 and breakdown_picture(audit.breakdown),
        "copies": lambda: audit.copies and breakdown_picture(audit.copies["breakdown"]),
        "scores": lambda: scores_picture([trial.result for trial in worst.trials]),
    }

    def draw(name: str) -> str | None:
        figure = drawings[name]()
        return embedded(figure, path / f"{name}.png" if name in _AS_FILES else None) if figure else None

    drawn = {name: folder.optional(f"drawing the {name} picture", partial(draw, name)) for name in drawings}
    return {name: picture for name, picture in drawn.items() if picture}
