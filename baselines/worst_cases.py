"""Run the standard audit's attacks where a strong attack is known, and write the table in docs/search.md.

Results are kept in runs/worst-cases, so a second call only does what is missing. All take half an hour on two cores.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from writeup import RESULTS, ROOT, replace_block, table

from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Arguments, Document
from byzenv.files.writing import write_json
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit.run import strongest_attack

DESIGNED: Arguments = {"instance": "designed"}
EXACT_ESTIMATE = DESIGNED | {"estimate": 1}
# A score counts as reaching the known one if it is at most this share above it.
TOLERANCE = 0.03


class Case(NamedTuple):
    """`known` is the lowest score that an attack written for the case, or an earlier release, has reached."""

    game: str
    algorithm: str
    arguments: Arguments
    known: float
    seeds: int = 3
    # Without one, the worst of the audit's attacks counts.
    attack: str | None = None

    @property
    def setting(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in self.arguments.items()) or "default"


LARGE: Arguments = {"instance": "uniform", "n": 3000, "reds": 80}
CASES = [
    Case("ByzantineSecretary", "struct-search", DESIGNED, 13 / 4608),
    Case("ByzantineSecretary", "struct-search", DESIGNED | {"reds": 64}, 0.0034),
    Case("ByzantineSecretary", "hardened-secretary", DESIGNED, 0.0012),
    Case("ByzantineSecretary", "hardened-secretary", DESIGNED | {"reds": 64}, 0.0042),
    Case("ByzantineMatroid", "sample-greedy", DESIGNED, 0.0236),
    Case("ByzantineMatroid", "matroid-search", DESIGNED, 0.0483),
    Case("ByzantinePacking", "byzlp", EXACT_ESTIMATE, 0.0986),
    Case("ByzantinePacking", "byzlp-refined", EXACT_ESTIMATE, 0.0426),
    Case("ByzantinePacking", "robust-packing", DESIGNED, 0.0439),
    Case("ByzantinePacking", "hardened-packing", EXACT_ESTIMATE, 0.173),
    Case("ByzantineValue", "value-search", DESIGNED, 0.00977, 1),
    Case("AugmentedProphetPacking", "robust-prophet", DESIGNED, 0.0125, 1),
    Case("ByzantineSecretary", "struct-search", {}, 0.00451, 1),
    Case("ByzantineValue", "value-search", {}, 0.0663, 1),
    Case("ByzantineMatroid", "matroid-search", {}, 0.0998, 1),
    Case("ByzantinePacking", "robust-packing", {}, 0.154, 1),
    Case("ByzantinePacking", "byzlp", {}, 0.294, 1),
    Case("ByzantinePacking", "byzlp-refined", {}, 0.218, 1),
]
AGAINST_DECOYS = [
    Case("ByzantineSecretary", "struct-search", LARGE, 0, seeds, attack)
    for seeds, attack in ((1, "decoys"), (3, "plan-search"))
]


def measure(job: tuple[Case, int]) -> Document:
    case, seed = job
    path = ROOT / "runs" / "worst-cases" / f"{case.algorithm} {case.setting} {case.attack} {seed}.json"
    if not path.exists():
        with limited_to(1):
            scenario = make_scenario(case.game, algorithm=case.algorithm, **case.arguments)
            attack = build_attack(scenario, case.attack, seed) if case.attack else strongest_attack(scenario, seed, 1.0)
            result = score_attack(attack, seed)
        found = {key: getattr(result, key) for key in ("name", "score", "low", "high", "notes", "warnings")}
        write_json(path, case._asdict() | {"seed": seed, **found})
    row = json.loads(path.read_text())
    print(case.algorithm, case.setting, seed, f"{row['score']:.4g} against {case.known:.4g}", row["name"], flush=True)
    return row


def main() -> None:
    jobs = [(case, seed) for seed in range(3) for case in (*CASES, *AGAINST_DECOYS) if seed < case.seeds]
    with ProcessPoolExecutor(available_cores()) as pool:
        rows = list(pool.map(measure, jobs))
    write_json(RESULTS / "worst-cases.json", {"format": 1, "runs": rows})

    def scores(case: Case) -> list[float]:
        return [row["score"] for (own, _), row in zip(jobs, rows, strict=True) if own is case]

    lines = []
    for case in CASES:
        reached = f"{sum(score <= (1 + TOLERANCE) * case.known for score in scores(case))} of {case.seeds}"
        found = ", ".join(map(figure_text, scores(case)))
        lines.append([f"`{case.algorithm}`", case.setting, figure_text(case.known), found, reached])
    (decoys,), searched = map(scores, AGAINST_DECOYS)
    gains = ", ".join(f"{1 - score / decoys:.1%}" for score in searched)
    large = f"On `uniform` with n=3,000 and 80 reds, `plan-search` takes `struct-search` below `decoys` by {gains}."
    header = ["Opponent", "Setting", "Known", "The audit, on each seed", f"Within {TOLERANCE:.0%}, or lower"]
    replace_block("docs/search.md", "worst-cases", f"{table(header, lines)}\n\n{large}")


if __name__ == "__main__":
    main()
