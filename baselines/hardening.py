"""Harden a secretary and a packing mixture against the paper's whole adversary, and add them to the package.

Name those to run: secretary, packing; by default both. Runs are kept in runs/hardening; delete one to repeat it. The
attacks that a run has found become the mixture's first records. Then run worst_cases.py and find_records.py on it.
"""

import shutil
import sys
from dataclasses import replace
from typing import NamedTuple

from record_keeping import RECORDS, challenge, saved_attack
from settings import HARDENED_PACKING, HARDENED_SECRETARY, Setting
from writeup import RESULTS, ROOT

import byzenv
from byzenv.algorithms.mixtures import TUNED
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.games.catalog import full_id


class Job(NamedTuple):
    setting: Setting
    candidates: list[str]
    tuned_for: str
    effort: str = "standard"


# Numbers of intervals that divide each other share their checkpoints. Others would only hide attacks from the search.
JOBS = {
    "secretary": Job(
        HARDENED_SECRETARY,
        ["struct-search intervals=6,8,12,24", "struct intervals=12,24", "search intervals=12", "random"],
        "n=1,000",
    ),
    "packing": Job(
        HARDENED_PACKING,
        ["byzlp intervals=7,14,28", "byzlp-refined intervals=14 epsilon=0.5", "cascade", "dual-descent"],
        "n=5,000, d=4 and B=200",
        # Searches in packing end in many local optima, so a standard hardening promises more than its mixture keeps.
        "thorough",
    ),
}


def harden(job: Job) -> None:
    setting, folder = job.setting, ROOT / "runs" / "hardening" / job.setting.algorithm
    arguments: Document = dict(setting.arguments)
    found = byzenv.harden(
        setting.game, job.candidates, effort=job.effort, out=folder, resume=folder.exists(), **arguments
    )
    summary = {key: value for key, value in found.to_dict().items() if key != "attacks"}
    write_json(RESULTS / f"{setting.algorithm}.json", summary)
    note = f"a mixture tuned for {job.tuned_for}; it is unproved, and may do far worse in any other setting"
    write_json(TUNED / f"{setting.algorithm}.json", replace(found.blend, note=note).to_dict(full_id(setting.game)))
    for outdated in RECORDS.glob(f"*.{setting.algorithm}.*"):
        shutil.rmtree(outdated)
    challenge(setting, saved_attack(setting, folder / "audit"), "the hardening's own audit")


if __name__ == "__main__":
    for chosen in sys.argv[1:] or JOBS:
        harden(JOBS[chosen])
