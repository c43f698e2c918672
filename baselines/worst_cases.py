"""Audit the settings that have a strong record, from nothing, to show how near an audit comes to it.

An attack that beats its record replaces it. Results are kept in runs/worst-cases, so a second call only does what is
missing. Name some algorithms to audit only those. baselines/findings.py then writes the tables.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from record_keeping import challenge
from settings import (
    ANY_ESTIMATE,
    HARDENED,
    HARDENED_PACKING,
    HARDENED_SECRETARY,
    RECORDED,
    RIVALS,
    SAMPLE_GREEDY,
    STRUCT,
    Setting,
)
from writeup import RESULTS, ROOT

from byzenv.attacks.names import PLAN_SEARCH
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.studies.audit.run import strongest_finalist
from byzenv.studies.audit.stages import REFINED
from byzenv.studies.efforts import effort_of

KEPT = ROOT / "runs" / "worst-cases"


class Case(NamedTuple):
    setting: Setting
    seeds: tuple[int, ...] = (0, 1, 2)
    effort: str = "standard"
    # Without one, the worst of the audit's attacks counts.
    attack: str | None = None


# The worst cases of these two are easy to find, so one seed is enough.
_EASY = ("value-search", "robust-prophet")
AUDITS = [
    *(Case(one.designed(), (0,) if one.algorithm in _EASY else (0, 1, 2)) for one in (*RIVALS, SAMPLE_GREEDY)),
    Case(STRUCT.designed(reds=64)),
    *(Case(one, (0,)) for one in RIVALS),
]
# The hardenings ran on seed 0, so these seeds are fresh.
MIXTURE_AUDITS = [
    Case(one, (1, 2, 3), "thorough") if one in (HARDENED_SECRETARY, HARDENED_PACKING) else Case(one, (1,))
    for one in (*HARDENED, ANY_ESTIMATE)
]
_LARGE = STRUCT.at(instance="uniform", n=3000, reds=80)
DECOYS, AGAINST_DECOYS = Case(_LARGE, (0,), attack="decoys"), Case(_LARGE, attack=PLAN_SEARCH)


def measure(job: tuple[Case, int]) -> Document:
    (setting, _, effort, name), seed = job
    path = KEPT / f"{setting.name} {effort} {name} {seed}.json"
    if not path.exists():
        with limited_to(1):
            if name:
                attack, moves = build_attack(setting.scenario(), name, seed), None
            else:
                tried, trial = strongest_finalist(setting.scenario(), seed, effort_of(effort))
                attack, searched = trial.attack, tried.search and trial.attack.name in (PLAN_SEARCH, REFINED)
                moves = tried.search.candidates[0] if tried.search and searched else None
            result = score_attack(attack, seed)
            if setting.name in RECORDED:
                challenge(setting, attack, f"`{attack.name}`, in a {effort} audit on seed {seed}", moves)
        found = {key: getattr(result, key) for key in ("name", "score", "low", "high", "standard_error", "warnings")}
        write_json(path, {"setting": setting.name, "effort": effort, "attack": name, "seed": seed, **found})
    row = json.loads(path.read_text())
    print(setting.name, seed, f"{row['score']:.4g}", row["name"], flush=True)
    return row


def main() -> None:
    cases = [*AUDITS, *MIXTURE_AUDITS, DECOYS, AGAINST_DECOYS]
    chosen = [case for case in cases if case.setting.algorithm in sys.argv[1:] or not sys.argv[1:]]
    # Each setting's seeds are far apart in this order, so two audits do not challenge one record at once.
    jobs = [(case, seed) for turn in range(3) for case in chosen for seed in case.seeds[turn : turn + 1]]
    with ProcessPoolExecutor(available_cores()) as pool:
        rows = list(pool.map(measure, jobs))
    path, names = RESULTS / "worst-cases.json", {case.setting.name for case in cases if case not in chosen}
    others = [row for row in json.loads(path.read_text())["runs"] if row.get("setting") in names]
    write_json(path, {"format": 1, "runs": [*others, *rows]})


if __name__ == "__main__":
    main()
