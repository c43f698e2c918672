"""Work out the answers of `byzenv list` and `byzenv optimum`."""

from pathlib import Path

from byzenv.algorithms.choosing import algorithm_names
from byzenv.attacks.learned.recipes import LEARNERS
from byzenv.attacks.names import attack_names
from byzenv.base.errors import one_of
from byzenv.base.mappings import Arguments, Document
from byzenv.games.catalog import env_ids
from byzenv.games.game import READING_ARGUMENTS
from byzenv.instances.capacities import (
    capacities_of,
    capacity_note,
    fit_warnings,
    named_capacities,
    size_names_of,
    sizes_of,
)
from byzenv.instances.optima import integer_optimum, lp_optimum
from byzenv.instances.readers.items import read_items
from byzenv.scenarios.scenario import valid_arguments

_OPTIMUM_ARGUMENTS = ("budget", "problem", "layout", "size_columns", *READING_ARGUMENTS)


def catalog_summary() -> Document:
    """Return each environment's algorithms, attacks, families and arguments, and the learners."""
    environments = {
        env_id: {
            "default_algorithm": listing.game.opponent,
            "algorithms": algorithm_names(env_id),
            "attacks": attack_names(env_id),
            "families": list(listing.game.families),
            "arguments": list(valid_arguments(env_id)),
        }
        for env_id, listing in env_ids().items()
    }
    return {"environments": environments, "learners": list(LEARNERS)}


def optima(file: Path, problem: str | None, settings: Arguments) -> Document:
    """Return the LP and integer optima of an instance file, with its capacities and prices, in its own units."""
    reading = {one_of("argument of optimum", key, _OPTIMUM_ARGUMENTS): value for key, value in settings.items()}
    budget = reading.pop("budget", None)
    reading |= {} if problem is None else {"problem": problem}
    items = read_items(file, budget_columns=named_capacities(budget), **reading)
    capacities = capacities_of(items, budget)
    program = (items.values, sizes_of(items), capacities)
    relaxed = lp_optimum(*program)
    return {
        "lp": relaxed.value,
        "integer": integer_optimum(*program),
        "n": len(items.values),
        "d": len(capacities),
        "size_names": list(size_names_of(items)),
        "capacities": capacities.tolist(),
        "prices": relaxed.prices.tolist(),
        "notes": [*items.notes, capacity_note(items, capacities)],
        "warnings": fit_warnings(items, capacities),
    }
