"""The scripted attacks of each game, by name."""

from collections.abc import Callable
from typing import Any

import numpy as np

from byzenv import names
from byzenv.attacks.attack import Attack, tuned
from byzenv.attacks.scripted import ordinal, packing, prophet
from byzenv.attacks.scripted.reactive import cover
from byzenv.envs.scenario import Scenario
from byzenv.envs.slots import time_slots
from byzenv.games.byzantine import ByzantineGame
from byzenv.games.plans import Plans, Raises
from byzenv.games.randomness import SEARCHING, stream
from byzenv.limits import MOST_STEPS

_ORDINAL = [ordinal.early_high, ordinal.staircase, ordinal.decoys, ordinal.bait, ordinal.padding]
_PROPHET = [prophet.hair, prophet.bait, prophet.junk, prophet.early_burst]
_SCRIPTS: dict[str, list[Any]] = {
    names.SECRETARY: _ORDINAL,
    names.VALUE: [*_ORDINAL, ordinal.false_scale],
    names.MATROID: [*_ORDINAL, ordinal.false_scale, ordinal.blockers],
    names.PACKING: [
        *(packing.early_high, packing.early_burst, packing.junk, packing.one_row),
        *(packing.padding, packing.switch, packing.false_scale),
    ],
    names.PROPHET: _PROPHET,
    names.PROPHET_PACKING: _PROPHET,
}


def _by_name(env_id: str) -> dict[str, Callable[..., Any]]:
    return {script.__name__.replace("_", "-"): script for script in _SCRIPTS[env_id]}


def scripted_names(env_id: str, adaptive: bool = False) -> list[str]:
    reactive = ["cover"] if adaptive and env_id in (names.SECRETARY, names.VALUE) else []
    return ["none", "random", *_by_name(env_id), *reactive]


def scripted_attack(scenario: Scenario, name: str, seed: int, work: float = 1.0) -> Attack:
    game = scenario.game
    if name == "cover":
        return cover(scenario)
    if name == "none":
        variants = game.no_attack()
    elif name == "random":
        variants = _random(scenario, np.random.default_rng(stream(seed, SEARCHING, 0)))
    elif isinstance(game, ByzantineGame):
        # A learner's slots are thinned to keep episodes short; a script can afford one for every checkpoint.
        chosen = None if scenario.moves.dials else scenario.arguments.get("slots")
        slots = time_slots(scenario.match.rule.checkpoints(), chosen, 1, most=MOST_STEPS)
        variants = Plans.of(_by_name(scenario.env_id)[name](game, slots), game.reds, game.setting.d)
    else:
        variants = _by_name(scenario.env_id)[name](scenario.moves.blank(1).ends)
    return Attack(name, "scripted", tuned(scenario, variants, seed, work))


def _random(scenario: Scenario, rng: np.random.Generator) -> Plans | Raises:
    """Reds like random greens at random times; or each slot raised to a random level below the reference price."""
    game = scenario.game
    if not isinstance(game, ByzantineGame):
        raises = scenario.moves.blank(1)
        raises.level[:] = rng.random(raises.level.shape)
        return raises
    plans = Plans.empty(1, game.reds, 0, game.setting.d)
    like = rng.integers(len(game.greens.values), size=game.reds)
    plans.time[0, :-1], plans.reds[0, :-1] = np.sort(rng.random(game.reds)), 1
    plans.value[0, :-1], plans.size[0, :-1] = game.greens.values[like], game.greens.sizes[like]
    plans.target[0, :-1] = rng.integers(len(game.targets), size=game.reds)
    return plans
