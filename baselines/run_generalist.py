"""Play the generalist against the gauntlet, beside always taking the best preview, and write docs/strength.md's table.

Both get the same work, on each of three seeds. They are scored on the same fresh episodes as the reference attack.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from run_gauntlet import CASES, SEEDS, common_score, reference_score
from writeup import RESULTS, replace_block, table

from byzenv.attacks.learned.generalist import generalist_attack
from byzenv.attacks.learned.move_scorer import BestPreview
from byzenv.attacks.learned.rehearsed import rehearsed_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.scenarios.scenario import make_scenario

ATTACKERS = {
    "generalist": lambda scenario, seed: generalist_attack(scenario, seed, 1.0),
    "best preview": lambda scenario, seed: rehearsed_attack(
        "best preview", scenario, BestPreview(scenario, [], False), True, seed
    ),
}
# Shares of the damage need less precision than the gauntlet's own goal, so scores get only so many nominal seconds.
SCORING_WORK = 0.6


def measure(name: str, attackers: list[str], seeds: int) -> list[Document]:
    part, case = CASES[name]
    rows, scenario = [], make_scenario(case.env, algorithm=case.algorithm, **case.arguments)
    with limited_to(1):
        unattacked, reference = common_score(case, "none", SCORING_WORK), reference_score(name, SCORING_WORK)
        for attacker in attackers:
            for seed in range(seeds):
                began = time.perf_counter()
                attack = ATTACKERS[attacker](scenario, seed)
                seconds, score = time.perf_counter() - began, common_score(case, attack, SCORING_WORK)
                # Beating the reference earns nothing extra, and doing harm to the adversary counts as doing nothing.
                damage = float(np.clip((unattacked - score) / (unattacked - reference), 0, 1))
                about = {"name": name, "part": part, "env": case.env, "attacker": attacker, "seed": seed}
                rows.append(about | {"score": score, "damage": damage, "seconds": seconds})
    print(name, *(f"{row['damage']:.0%} in {row['seconds']:.1f} s;" for row in rows), flush=True)
    return rows


def table_row(label: str, rows: list[Document]) -> list[str]:
    means = (np.mean([row["damage"] for row in rows if row["attacker"] == attacker]) for attacker in ATTACKERS)
    return [label, str(len({row["name"] for row in rows})), *(f"{mean:.0%}" for mean in means)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=ATTACKERS, help="play only this attacker, on one seed, and write no table")
    only = parser.parse_args().only
    choices = ([only], 1) if only else ([*ATTACKERS], len(SEEDS))
    with ProcessPoolExecutor(available_cores()) as pool:
        jobs = [pool.submit(measure, name, *choices) for name in CASES]
        rows = [row for job in jobs for row in job.result()]
    if only:
        print(f"Mean share of the damage: {np.mean([row['damage'] for row in rows]):.1%}")
        return
    write_json(RESULTS / "generalist.json", {"format": 1, "plays": rows})
    games = {env: [row for row in rows if row["env"] == env] for env in dict.fromkeys(row["env"] for row in rows)}
    groups = games | {"**All**": rows, "The third part alone": [row for row in rows if row["part"] == "third"]}
    lines = table(["Game", "Rules", "Generalist", "Best preview"], [table_row(*group) for group in groups.items()])
    seconds = [row["seconds"] for row in rows if row["attacker"] == "generalist"]
    timing = f"On one core it takes {np.median(seconds):.1f} s for the median rule, and {max(seconds):.1f} s at most."
    replace_block("generalist", f"{lines}\n\n{timing}")


if __name__ == "__main__":
    main()
