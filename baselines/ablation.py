"""Switch off one part of the plan search at a time, and write the table in docs/search.md. It takes five minutes."""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from run_gauntlet import CASES as GAUNTLET
from writeup import replace_block, table

from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import episodes_for, score_attack
from byzenv.attacks.search.plans.search import plan_search, usual_budget
from byzenv.attacks.search.plans.settings import Settings
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Arguments
from byzenv.scenarios.scenario import make_scenario

SEEDS, EFFORT, SCORING = range(3), 0.2, Budget(0.5)
PARTS = {
    "aimed": "Moves that follow thresholds",
    "exact_coins": "Exact coins",
    "spread_greens": "Evenly spread greens",
    "focus": "Focus on the episodes that score",
    "kinds": "An elite of each kind",
    "agenda": "The agenda",
    "optimiser": "CMA-ES",
    "probe_checkpoints": "Probing for checkpoints",
}
_TRIMMED = GAUNTLET["TrimmedSample"][1]
_HIDDEN: Arguments = _TRIMMED.arguments | {"algorithm": type("Hidden", (_TRIMMED.algorithm,), {"checkpoints": ()})}
# Each case is listed with the parts that act in it.
CASES: dict[str, tuple[str, Arguments, tuple[str, ...]]] = {
    "`struct-search`, two greens": (
        "ByzantineSecretary",
        {"instance": [1.001, 1.0], "reds": 998},
        ("aimed", "spread_greens", "focus", "kinds", "agenda"),
    ),
    "`byzlp`, default": (
        "ByzantinePacking",
        {"algorithm": "byzlp"},
        ("aimed", "exact_coins", "kinds", "agenda", "optimiser"),
    ),
    "`TrimmedSample`, hidden": (_TRIMMED.env, _HIDDEN, ("aimed", "kinds", "agenda", "probe_checkpoints")),
}


def measure(job: tuple[str, str | None, int]) -> float:
    case, part, seed = job
    switches: dict[str, Any] = {part: False} if part else {}
    scenario, settings = make_scenario(CASES[case][0], **CASES[case][1]), Settings(**switches)
    with limited_to(1):
        attack = plan_search(scenario, seed, usual_budget(scenario, EFFORT), None, settings).attack
        return score_attack(attack, seed, episodes_for(attack, SCORING)).score


def main() -> None:
    jobs = [(case, part, seed) for case, (*_, parts) in CASES.items() for part in (None, *parts) for seed in SEEDS]
    with ProcessPoolExecutor(available_cores()) as pool:
        scores = dict(zip(jobs, pool.map(measure, jobs), strict=True))

    def mean(case: str, part: str | None) -> float:
        return float(np.mean([scores[case, part, seed] for seed in SEEDS]))

    lines = [["Nothing", *(figure_text(mean(case, None)) for case in CASES)]]
    for part, name in PARTS.items():
        cells = (f"{mean(case, part) / mean(case, None) - 1:+.0%}" if part in CASES[case][2] else "" for case in CASES)
        lines.append([name, *cells])
    print(text := table(["Switched off", *CASES], lines))
    replace_block("ablation", text)


if __name__ == "__main__":
    main()
