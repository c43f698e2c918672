"""`byzenv list` and `byzenv optimum`."""

from pathlib import Path

from byzenv.algorithms.catalog import algorithms_of
from byzenv.attacks.choosing import attack_names
from byzenv.attacks.learned.recipes import LEARNERS
from byzenv.base.errors import one_of
from byzenv.base.mappings import Arguments, Document
from byzenv.games.catalog import env_ids
from byzenv.instances.greens import capacities_of, sizes_of
from byzenv.instances.optima import integer_optimum, lp_optimum
from byzenv.instances.readers.items import read_items
from byzenv.scenarios.scenario import valid_arguments

_OPTIMUM_ARGUMENTS = ("budget", "problem", "value_column", "size_columns", "decimal", "encoding")


def everything() -> Document:
    environments = {
        env_id: {
            "default_algorithm": listing.game.opponent,
            "algorithms": algorithms_of(listing.game),
            "attacks": attack_names(env_id),
            "families": list(listing.game.families),
            "arguments": list(valid_arguments(env_id)),
        }
        for env_id, listing in env_ids().items()
    }
    return {"environments": environments, "learners": list(LEARNERS)}


def optima(file: Path, problem: str | None, settings: Arguments) -> Document:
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
