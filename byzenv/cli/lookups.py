"""`byzenv list` and `byzenv optimum`."""

from pathlib import Path
from typing import Any

from byzenv import names
from byzenv.algorithms.catalog import algorithms_of
from byzenv.attacks.learned.recipes import LEARNERS
from byzenv.choosing import attack_names
from byzenv.envs.scenario import valid_arguments
from byzenv.errors import one_of
from byzenv.files.items import read_items
from byzenv.games.arguments import families_of
from byzenv.games.greens import capacities_of, sizes_of
from byzenv.games.optima import integer_optimum, lp_optimum

_OPTIMUM_ARGUMENTS = ("budget", "problem", "value_column", "size_columns", "decimal", "encoding")


def everything() -> dict[str, Any]:
    environments = {
        env_id: {
            "default_algorithm": names.DEFAULT_OPPONENTS[env_id],
            "algorithms": algorithms_of(env_id),
            "attacks": attack_names(env_id),
            "families": list(families_of(env_id)),
            "arguments": list(valid_arguments(env_id)),
        }
        for env_id in names.ENV_IDS
    }
    return {"environments": environments, "learners": list(LEARNERS)}


def optima(file: Path, problem: str | None, settings: dict[str, Any]) -> dict[str, Any]:
    reading = {one_of("argument of optimum", key, _OPTIMUM_ARGUMENTS): value for key, value in settings.items()}
    budget = reading.pop("budget", None)
    items = read_items(file, **reading | ({} if problem is None else {"problem": problem}))
    program = (items.values, sizes_of(items), capacities_of(items, budget))
    relaxed = lp_optimum(*program)
    return {
        "lp": relaxed.value,
        "integer": integer_optimum(*program),
        "n": len(items.values),
        "d": len(program[2]),
        "capacities": program[2].tolist(),
        "prices": relaxed.prices.tolist(),
        "notes": list(items.notes),
    }
