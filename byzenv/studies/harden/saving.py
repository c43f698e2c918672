"""The files of a hardening."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from byzenv.algorithms.mixtures import MIXTURE
from byzenv.attacks.saving.records import versions
from byzenv.studies.folder import RunFolder
from byzenv.studies.harden.result import Hardened
from byzenv.studies.reporting.pages import write_page

RESULT = "harden.json"
# The folders of the two audits.
AUDIT, SINGLE_AUDIT = "audit", "best-single"
# The folders of the attacks on the best candidate's defaults, and on the mixture with any number of reds.
DEFAULTS, ANY_REDS = "defaults", "any-reds"


def save_hardening(folder: RunFolder, hardened: Hardened) -> Hardened:
    """Write a hardening's files, and return it with a warning for each optional one that has failed."""
    if not (path := folder.path):
        return hardened
    found = hardened.to_dict()
    folder.write(MIXTURE, hardened.blend.to_dict(found["env"]))
    folder.write(RESULT, found | {"versions": versions()})
    # After Ctrl-C there is no time for pictures.
    pictures = None if hardened.interrupted else folder.optional("drawing the pictures", lambda: _draw(path, hardened))
    audits = {"mixture": AUDIT, "single": SINGLE_AUDIT if folder.holds(SINGLE_AUDIT) else AUDIT}
    page = partial(write_page, path, "harden.html", found=found, pictures=pictures or {}, audits=audits)
    folder.optional("writing the report", page)
    return replace(hardened, warnings=[*hardened.warnings, *folder.warnings])


def _draw(folder: Path, hardened: Hardened) -> dict[str, str]:
    from byzenv.studies.harden.pictures import bounds_picture
    from byzenv.studies.reporting.pictures import embedded

    frontier = embedded(hardened.plot(), folder / "frontier.png")
    return {"frontier": frontier, "bounds": embedded(bounds_picture(hardened.rounds))}
