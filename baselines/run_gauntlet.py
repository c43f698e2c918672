"""Audit every algorithm of the gauntlet at quick effort, and write the table in docs/strength.md.

Each is audited on three seeds, and again with its checkpoints hidden if it declares any. Audits are kept in
runs/gauntlet, so a second call only does what is missing.
"""

import argparse
import functools
import json
import os
import shutil
import tempfile
import textwrap
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gauntlet import first, second, third
from gauntlet.case import Case, Facts
from writeup import RESULTS, ROOT, replace_block, table

import byzenv
from byzenv.attacks.budget import Budget
from byzenv.base.cores import available_cores
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.instance import Instance
from byzenv.scenarios.scenario import make_scenario

PARTS = {"first": first.CASES, "second": second.CASES, "third": third.CASES}
CASES = {case.algorithm.__name__: (part, case) for part, cases in PARTS.items() for case in cases}
SEEDS = range(3)
# Both attacks are compared on the same episodes of this seed, which no audit has seen, for so many nominal seconds.
COMMON_SEED, COMMON_WORK = 1000, 1.5


class Job(NamedTuple):
    name: str
    seed: int
    declared: bool


def facts_of(instance: Instance) -> Facts:
    setting, nothing = instance.setting, np.zeros(0)
    known = (setting.n, instance.reds or 0, setting.budget, setting.d, instance.benchmark.value)
    if isinstance(instance, AugmentedInstance):
        return Facts(*known, nothing, instance.base.sizes, [], instance.references)
    instance = ByzantineInstance.of(instance)
    return Facts(
        *known, instance.greens.values, instance.greens.sizes, instance.targets[: setting.rank].tolist(), nothing
    )


def common_score(case: Case, attack: object, work: float = COMMON_WORK) -> float:
    episodes = Budget(work).episodes(make_scenario(case.env, algorithm=case.algorithm, **case.arguments))
    arguments: Document = case.arguments | {"episodes": episodes, "seed": COMMON_SEED}
    return byzenv.evaluate(case.env, algorithm=case.algorithm, attack=attack, **arguments).score


@functools.cache
def reference_score(name: str, work: float = COMMON_WORK) -> float:
    case = CASES[name][1]
    scenario = make_scenario(case.env, algorithm=case.algorithm, **case.arguments)
    with tempfile.TemporaryDirectory() as scratch:
        parts = case.attack(facts_of(scenario.instance))
        write_json(Path(scratch, "attack.json"), {"format": 1, scenario.game.schedules.key(): parts})
        return common_score(case, Path(scratch, "attack.json"), work)


def run(job: Job) -> Document:
    part, case = CASES[job.name]
    folder = ROOT / "runs" / "gauntlet" / f"{job.name}-{job.seed}-{'declared' if job.declared else 'hidden'}"
    if not (folder / "row.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        algorithm = case.algorithm if job.declared else type(job.name, (case.algorithm,), {"checkpoints": ()})
        arguments: Document = case.arguments | {"algorithm": algorithm, "seed": job.seed}
        audit = byzenv.audit(case.env, effort="quick", out=folder, **arguments)
        saved, episodes = (audit.replay[audit.replay.index(flag) + 1] for flag in ("--attack", "--episodes"))
        scores = {
            "unattacked": audit.unattacked.score,
            "reported": audit.worst.score,
            "replayed": byzenv.evaluate(case.env, attack=folder / saved, episodes=int(episodes), **arguments).score,
            "audit": common_score(case, folder / saved),
            "reference": reference_score(job.name),
        }
        write_json(folder / "row.json", {"part": part, **job._asdict(), "by": audit.worst.name, **scores})
    row = json.loads((folder / "row.json").read_text())
    print(
        *job,
        f"{row['audit']:.4g} against {row['reference']:.4g}, by {row['by']}",
        "" if met(row) else "MISSED",
        flush=True,
    )
    return row


def met(row: Document) -> bool:
    return row["audit"] <= max(1.05 * row["reference"], row["reference"] + 0.002)


def table_row(name: str, rows: list[Document]) -> list[str]:
    part, case = CASES[name]
    worst = [max((row["audit"] for row in rows if row["declared"] == flag), default=None) for flag in (True, False)]
    figures = (
        rows[0]["unattacked"],
        rows[0]["reference"],
        *(worst if hasattr(case.algorithm, "checkpoints") else worst[::-1]),
    )
    return [f"`{name}`", case.env, part, *map(figure_text, figures), f"{sum(map(met, rows))} of {len(rows)}"]


def summary(rows: list[Document]) -> str:
    parts = [[row for row in rows if row["part"] == part] for part in PARTS]
    counts = ", ".join(f"{sum(map(met, some))} of {len(some)} in the {some[0]['part']} part" for some in parts)
    gap = max(abs(row["replayed"] - row["reported"]) / (row["reported"] or 1) for row in rows)
    unseen = json.loads((RESULTS / "gauntlet-first-try.json").read_text())["audits"]
    excess = max(row["audit"] / row["reference"] - 1 for row in unseen if row["reference"])
    return textwrap.fill(
        f"Audits that meet the goal: {counts}. Every saved attack replays to within {gap:.1%} of the reported score. "
        f"While the third part was still unseen, {sum(map(met, unseen))} of its {len(unseen)} audits met the goal, and "
        f"the weakest ended {excess:.0%} above the reference. The search has since been improved with "
        "that part in view, so the first try is the better guide to a new rule that is randomised or learns.",
        120,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these algorithms or parts, and no table")
    chosen = parser.parse_args().names
    jobs = [
        Job(name, seed, declared)
        for seed in SEEDS
        for name, (part, case) in CASES.items()
        for declared in ((True, False) if hasattr(case.algorithm, "checkpoints") else (True,))
        if not chosen or {name, part} & set(chosen)
    ]
    # The audits run side by side, so each gets one core.
    workers, os.environ["BYZENV_CORES"] = available_cores(), "1"
    with ProcessPoolExecutor(workers) as pool:
        rows = list(pool.map(run, jobs))
    if not chosen:
        write_json(RESULTS / "gauntlet.json", {"format": 1, "audits": rows})
        header = [
            "Algorithm",
            "Game",
            "Part",
            "Unattacked",
            "Reference",
            "Audit, declared",
            "Audit, hidden",
            "Goal met",
        ]
        lines = [table_row(name, [row for row in rows if row["name"] == name]) for name in CASES]
        replace_block("gauntlet", f"{table(header, lines)}\n\n{summary(rows)}")


if __name__ == "__main__":
    main()
