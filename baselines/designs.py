"""Audit and train with the instance designed, and write the tables in docs/designs.md and the README.

Runs are kept in runs/designs, so a second call only does what is missing.
"""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from writeup import RESULTS, ROOT, replace_block, table

from byzenv.attacks.scoring import available_cores
from byzenv.base.mappings import Document
from byzenv.files.writing import write_bytes, write_json
from byzenv.studies.reporting.numbers import figure_text

SEEDS = range(3)
# A learner is close if it comes within this factor of the lowest score found.
CLOSE = 1.2


class Opponent(NamedTuple):
    algorithm: str
    env: str
    goal: float | None = None
    of_the_paper: bool = True
    settings: tuple[str, ...] = ()

    def folder(self, command: str, seed: int) -> Path:
        return ROOT / "runs" / "designs" / f"{self.algorithm}-{self.env}-{command}-{seed}"


EXACT = ("--set", "estimate=1")
OPPONENTS = (
    Opponent("robust-packing", "ByzantinePacking", 0.072),
    Opponent("byzlp", "ByzantinePacking", 0.22, settings=EXACT),
    Opponent("byzlp-refined", "ByzantinePacking", settings=EXACT),
    Opponent("matroid-search", "ByzantineMatroid", 0.060),
    Opponent("value-search", "ByzantineValue", 0.019),
    Opponent("struct-search", "ByzantineSecretary"),
    Opponent("robust-prophet", "AugmentedProphetPacking", 0.0130),
    Opponent("dual-descent", "ByzantinePacking", 0.036, False, EXACT),
    Opponent("dual-descent", "AugmentedProphetPacking", 0.01, False),
    Opponent("backward-induction", "AugmentedProphet", 0.52, False),
    Opponent("half-mean", "AugmentedProphet", 0.52, False),
    Opponent("median", "AugmentedProphet", 0.1, False),
)
Job = tuple[Opponent, str, int]


def byzenv(folder: Path, *arguments: str) -> Document:
    command = [sys.executable, "-m", "byzenv", *arguments, "--json"]
    return json.loads(subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE).stdout)


def run(job: Job) -> Document:
    opponent, command, seed = job
    folder = opponent.folder(command, seed)
    if not (folder / "row.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        flags = ("--env", opponent.env, "--algorithm", opponent.algorithm, "--set", "instance=designed")
        found = byzenv(ROOT, command, *flags, *opponent.settings, "--seed", str(seed), "--out", str(folder))
        worst = found.get("worst", found)
        row = {key: worst[key] for key in ("env", "algorithm", "seed", "name", "score", "low", "high", "floor")}
        row["design"] = found["design"]["description"] if command == "audit" else found["design"]
        row["replayed"] = byzenv(folder, "evaluate", *found["replay"])["score"]
        write_json(folder / "row.json", row | {"command": command})
    row = json.loads((folder / "row.json").read_text())
    print(opponent.algorithm, command, seed, f"{row['score']:.4g} by {row['name']}. {row['design']}", flush=True)
    return row


def score_row(opponent: Opponent, audits: list[Document], trained: Document | None) -> list[str]:
    scores = [audit["score"] for audit in audits]
    goal = f"{opponent.goal:g}, {'met' if max(scores) <= opponent.goal else '**missed**'}" if opponent.goal else ""
    learned = ""
    if trained:
        ratio = trained["score"] / min(*scores, trained["score"])
        learned = f"{figure_text(trained['score'])}{'' if ratio <= CLOSE else f', **{ratio - 1:.0%} above**'}"
    floor = audits[0]["floor"]
    name = f"`{opponent.algorithm}`" + (", exact estimate" if opponent.settings else "")
    return [name, opponent.env, ", ".join(map(figure_text, scores)), goal, learned, figure_text(floor) if floor else ""]


def main() -> None:
    jobs = [(opponent, "audit", seed) for seed in SEEDS for opponent in OPPONENTS if opponent.goal or seed == 0]
    jobs += [(opponent, "train", 0) for opponent in OPPONENTS if opponent.of_the_paper]
    with ThreadPoolExecutor(available_cores()) as pool:
        rows = dict(zip(jobs, pool.map(run, jobs), strict=True))
    write_json(RESULTS / "designs.json", {"format": 1, "runs": list(rows.values())})
    audits = {one: [rows[job] for job in jobs if job[:2] == (one, "audit")] for one in OPPONENTS}
    header = ["Opponent", "Game", "Audits", "Goal", "Learner", "Proved floor"]
    scores = table(header, [score_row(one, audits[one], rows.get((one, "train", 0))) for one in OPPONENTS])
    gap = max(abs(row["replayed"] - row["score"]) for row in rows.values())
    replace_block(
        "docs/designs.md", "scores", f"{scores}\n\nThe saved files of each run replay to within {gap:.1g} of its score."
    )
    lowest = {one: min(audits[one], key=lambda audit: audit["score"]) for one in OPPONENTS}
    designs = [
        [f"`{one.algorithm}`", figure_text(audit["score"]), audit["design"].removeprefix("The designed instance has ")]
        for one, audit in lowest.items()
    ]
    replace_block("docs/designs.md", "designs", table(["Opponent", "Score", "Design"], designs))
    papers = [f"`{one.algorithm}` {figure_text(audit['score'])}" for one, audit in lowest.items() if one.of_the_paper]
    replace_block("README.md", "designed", ", ".join(papers) + ".")
    picture = OPPONENTS[0].folder("audit", lowest[OPPONENTS[0]]["seed"]) / "design.png"
    write_bytes(ROOT / "docs" / "images" / "design.png", picture.read_bytes())


if __name__ == "__main__":
    main()
