"""Audit and train with the instance designed, and write the tables in docs/designs.md and the README.

Runs are kept in runs/designs, so a second call only does what is missing.
"""

import json
import shutil
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from writeup import RESULTS, ROOT, replace_block, table

from byzenv.attacks.search.designs.racing import NEGLIGIBLE
from byzenv.base.cores import available_cores
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from byzenv.files.writing import write_bytes, write_json

# The audit runs on seed 0. On these, only its search does, which is most of its strength and half of its time.
FURTHER_SEEDS = (1, 2)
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


def measure(job: Job, folder: Path) -> Document:
    opponent, command, seed = job
    flags = ("--env", opponent.env, "--algorithm", opponent.algorithm, "--set", "instance=designed", *opponent.settings)
    own = ("--attack", "plan-search") if command == "evaluate" else ("--out", str(folder))
    found = byzenv(ROOT, command, *flags, "--seed", str(seed), *own)
    worst = found.get("worst", found)
    row = {key: worst[key] for key in ("env", "algorithm", "seed", "name", "score", "low", "high", "floor")}
    if command == "evaluate":
        return row | {"command": command, "design": found["notes"][0]}
    design = found["design"]["description"] if command == "audit" else found["design"]
    return row | {
        "command": command,
        "design": design,
        "replayed": byzenv(folder, "evaluate", *found["replay"])["score"],
    }


def run(job: Job) -> Document:
    opponent, command, seed = job
    folder = opponent.folder(command, seed)
    if not (folder / "row.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        write_json(folder / "row.json", measure(job, folder))
    row = json.loads((folder / "row.json").read_text())
    print(opponent.algorithm, command, seed, f"{row['score']:.4g} by {row['name']}. {row['design']}", flush=True)
    return row


def score_text(score: float) -> str:
    return "< 10⁻⁶" if score < NEGLIGIBLE else figure_text(score)


def score_row(opponent: Opponent, rows: dict[Job, Document]) -> list[str]:
    audit, trained = rows[opponent, "audit", 0], rows.get((opponent, "train", 0))
    scores = [audit["score"], *(row["score"] for job, row in rows.items() if job[:2] == (opponent, "evaluate"))]
    goal = f"{opponent.goal:g}, {'met' if max(scores) <= opponent.goal else '**missed**'}" if opponent.goal else ""
    learned = ""
    if trained:
        ratio = trained["score"] / min(*scores, trained["score"])
        learned = f"{figure_text(trained['score'])}{'' if ratio <= CLOSE else f', **{ratio - 1:.0%} above**'}"
    floor, searched = audit["floor"], ", ".join(map(score_text, scores[1:]))
    name = f"`{opponent.algorithm}`" + (", exact estimate" if opponent.settings else "")
    return [name, opponent.env, score_text(scores[0]), searched, goal, learned, figure_text(floor) if floor else ""]


def main() -> None:
    jobs = [(opponent, "audit", 0) for opponent in OPPONENTS]
    jobs += [(opponent, "train", 0) for opponent in OPPONENTS if opponent.of_the_paper]
    jobs += [(opponent, "evaluate", seed) for opponent in OPPONENTS if opponent.goal for seed in FURTHER_SEEDS]
    with ThreadPoolExecutor(available_cores()) as pool:
        rows = dict(zip(jobs, pool.map(run, jobs), strict=True))
    write_json(RESULTS / "designs.json", {"format": 1, "runs": list(rows.values())})
    header = ["Opponent", "Game", "Audit", "Search, other seeds", "Goal", "Learner", "Proved floor"]
    gap = max(abs(row["replayed"] - row["score"]) for row in rows.values() if "replayed" in row)
    replays = f"The saved files of each audit and training run replay to within {gap:.1g} of its score."
    replace_block(
        "docs/designs.md", "scores", f"{table(header, [score_row(one, rows) for one in OPPONENTS])}\n\n{replays}"
    )
    audits = {one: rows[one, "audit", 0] for one in OPPONENTS}
    designs = [
        [f"`{one.algorithm}`", audit["design"].removeprefix("The designed instance has ")]
        for one, audit in audits.items()
    ]
    replace_block("docs/designs.md", "designs", table(["Opponent", "The audit's design"], designs))
    papers = [f"`{one.algorithm}` {figure_text(audit['score'])}" for one, audit in audits.items() if one.of_the_paper]
    replace_block("README.md", "designed", textwrap.fill(", ".join(papers) + ".", 120, break_on_hyphens=False))
    picture = OPPONENTS[0].folder("audit", 0) / "design.png"
    write_bytes(ROOT / "docs" / "images" / "design.png", picture.read_bytes())


if __name__ == "__main__":
    main()
