"""Harden a secretary and a packing mixture, audit them, add them to the package, and print their table.

Name those to run again: secretary, packing; or `table` to run none.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from writeup import RESULTS, ROOT, table

import byzenv
from byzenv.algorithms.mixtures import TUNED
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Arguments, Document
from byzenv.files.writing import write_bytes, write_json
from byzenv.games.catalog import full_id


class Job(NamedTuple):
    env: str
    arguments: Arguments
    candidates: list[str]
    tuned_for: str
    # The paper's algorithms to compare with, and the effort of a further audit of the mixture, if any.
    papers: tuple[str, ...]
    further_effort: str | None = None
    least_unattacked: float | None = None


JOBS = {
    "secretary": Job(
        "ByzantineSecretary",
        {"n": 1000, "reds": 64},
        [
            "struct-search intervals=4,6,8,10,12,14,16,24",
            "struct intervals=2,4,8",
            "search intervals=8,10,12",
            "value-search",
            "dynkin",
            "random",
        ],
        "n=1,000 with at most 64 reds",
        ("struct-search",),
        further_effort="thorough",
    ),
    "packing": Job(
        "ByzantinePacking",
        {"instance": "designed", "estimate": 1},
        [
            "byzlp intervals=8,16,28",
            "byzlp-refined intervals=8,16 epsilon=0.5",
            "interval-lp",
            "dual-descent",
            "cascade",
        ],
        "n=5,000, d=4, B=200 and an exact estimate",
        ("byzlp", "byzlp-refined"),
        least_unattacked=0.6,
    ),
}


def harden(name: str, job: Job, folder: Path) -> Document:
    start = time.perf_counter()
    found = byzenv.harden(job.env, job.candidates, least_unattacked=job.least_unattacked, out=folder, **job.arguments)
    record = {key: value for key, value in found.to_dict().items() if key != "attacks"}
    record["minutes"] = (time.perf_counter() - start) / 60
    note = f"a mixture tuned for {job.tuned_for}; it is unproved, and may do far worse in any other setting"
    write_json(TUNED / f"hardened-{name}.json", replace(found.blend, note=note).to_dict(full_id(job.env)))
    if name == "secretary":
        write_bytes(ROOT / "docs" / "images" / "frontier.png", (folder / "frontier.png").read_bytes())
    write_json(RESULTS / f"hardening-{name}.json", record)
    if job.further_effort:
        audit = byzenv.audit(job.env, algorithm=found, effort=job.further_effort, seed=1, **job.arguments)
        record["further"] = audit.worst.to_dict()
    return record


def rows(name: str, job: Job) -> Iterator[list[str]]:
    """The paper's algorithms have the scores of their standard audits with the instance designed."""
    record = json.loads((RESULTS / f"hardening-{name}.json").read_text())
    designed = json.loads((RESULTS / "designs.json").read_text())["runs"]
    calm = {key: value for key, value in job.arguments.items() if key != "instance"}
    for paper in job.papers:
        audited = next(run for run in designed if run["algorithm"] == paper and run["command"] == "audit")
        scores = (byzenv.evaluate(job.env, algorithm=paper, **calm).score, audited["score"])
        yield [f"`{paper}`", "the paper's constants", *map(figure_text, scores), "", ""]
    single = record["best_single"]
    best = next(one for one in record["candidates"] if all(one[key] == single[key] for key in ("algorithm", "options")))
    yield [
        "Best single candidate",
        f"`{best['label']}`",
        figure_text(best["unattacked"]),
        figure_text(single["score"]),
        "",
        "",
    ]
    parts = sorted((one for one in record["candidates"] if one["weight"]), key=lambda one: -one["weight"])
    further = f"; {job.further_effort}: {figure_text(record['further']['score'])}" if "further" in record else ""
    yield [
        f"`hardened-{name}`",
        ", ".join(f"{one['weight']:.0%} `{one['label']}`" for one in parts),
        figure_text(record["unattacked"]["score"]),
        figure_text(record["worst"]["score"]) + further,
        figure_text(record["ceiling"]),
        f"{record['minutes']:.1f}",
    ]


def main() -> None:
    for name in sys.argv[1:] or JOBS:
        if name != "table":
            with tempfile.TemporaryDirectory() as scratch:
                write_json(
                    RESULTS / f"hardening-{name}.json", harden(name, JOBS[name], Path(scratch, f"hardened-{name}"))
                )
    header = ["Algorithm", "Made of", "Unattacked", "Worst found", "Ceiling", "Minutes"]
    print(
        table(
            header,
            [row for job in JOBS.items() if (RESULTS / f"hardening-{job[0]}.json").exists() for row in rows(*job)],
        )
    )


if __name__ == "__main__":
    main()
