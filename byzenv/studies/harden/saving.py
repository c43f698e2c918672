"""The files of a hardening."""

from pathlib import Path

from byzenv.algorithms.mixtures import MIXTURE
from byzenv.attacks.saving.records import versions
from byzenv.files.writing import write_json
from byzenv.studies.harden.result import Hardened
from byzenv.studies.reporting.pages import write_page

RESULT = "harden.json"
# The folders of the two audits.
AUDIT, SINGLE_AUDIT = "audit", "best-single"


def save_hardening(folder: Path, hardened: Hardened) -> None:
    """After Ctrl-C there is no time for pictures."""
    found, pictures = hardened.to_dict(), {}
    write_json(folder / MIXTURE, hardened.blend.to_dict(found["env"]))
    write_json(folder / RESULT, found | {"versions": versions()})
    if not hardened.interrupted:
        from byzenv.studies.harden.pictures import bounds_picture
        from byzenv.studies.reporting.pictures import embedded

        pictures = {
            "frontier": embedded(hardened.plot(), folder / "frontier.png"),
            "bounds": embedded(bounds_picture(hardened.rounds)),
        }
    audits = {"mixture": AUDIT, "single": SINGLE_AUDIT if (folder / SINGLE_AUDIT).exists() else AUDIT}
    write_page(folder, "harden.html", found=found, pictures=pictures, audits=audits)
