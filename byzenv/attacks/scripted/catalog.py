"""The scripted attacks by name, each with what it needs of a game."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.racing import successive_halving
from byzenv.attacks.scripted import ordinal, packing, prophet
from byzenv.attacks.scripted.reactive import cover
from byzenv.base.arrays import Ints
from byzenv.base.limits import MOST_STEPS
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import NOTHING, Capability
from byzenv.games.catalog import game_of
from byzenv.games.randomness import Stream, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario
from byzenv.scenarios.slots import Slots, item_slots, time_slots

Placing = Callable[[ByzantineInstance, Slots], ordinal.Variants]


class Script(NamedTuple):
    """One idea for an attack. `variants` proposes several ways to carry it out."""

    name: str
    needs: Capability
    variants: Callable[[Scenario, np.random.Generator], Schedules]


def _plans(place: Placing, scenario: Scenario, rng: np.random.Generator) -> Plans:
    # A learner's slots are thinned to keep episodes short; a script can afford one for every checkpoint.
    chosen = None if scenario.moves.box_width else scenario.argument("slots")
    slots = time_slots(scenario.match.rule.checkpoints(), scenario.instance.limits.times, chosen, 1, most=MOST_STEPS)
    instance = ByzantineInstance.of(scenario.instance)
    return Plans.of(place(instance, slots), instance.reds, instance.setting.d)


def _slot_ends(scenario: Scenario) -> Ints:
    return item_slots(scenario.instance.setting.n, scenario.timing.slots)


def _raises(raising: Callable[[Ints], Raises], scenario: Scenario, rng: np.random.Generator) -> Raises:
    return raising(_slot_ends(scenario))


def _random_reds(scenario: Scenario, rng: np.random.Generator) -> Plans:
    """Place reds that look like random greens, at random times."""
    instance = ByzantineInstance.of(scenario.instance)
    greens, reds = instance.greens, instance.reds
    plans = Plans.empty(1, reds, 0, instance.setting.d)
    like = rng.integers(len(greens.values), size=reds)
    plans.time[0, :-1], plans.reds[0, :-1] = np.sort(rng.uniform(*instance.limits.times, reds)), 1
    plans.value[0, :-1], plans.size[0, :-1] = greens.values[like], greens.sizes[like]
    plans.target[0, :-1] = rng.integers(len(instance.targets), size=reds)
    return plans


def _random_raises(scenario: Scenario, rng: np.random.Generator) -> Raises:
    """Raise each slot to a random level below the reference price."""
    raises = Raises.empty(1, _slot_ends(scenario))
    raises.level[:] = rng.random(raises.level.shape)
    return raises


def _scripts(needs: Capability, adapter: Callable[..., Schedules], *ideas: Callable[..., object]) -> list[Script]:
    return [Script(idea.__name__.replace("_", "-"), needs, partial(adapter, idea)) for idea in ideas]


_UNSIZED, _SIZED = Capability.REDS | Capability.UNSIZED, Capability.REDS | Capability.BUDGET
_SCRIPTS = [
    Script("none", NOTHING, lambda scenario, rng: scenario.unattacked()),
    Script("random", Capability.REDS, _random_reds),
    Script("random", Capability.RAISES, _random_raises),
    *_scripts(_UNSIZED, _plans, ordinal.early_high, ordinal.staircase, ordinal.decoys, ordinal.bait, ordinal.padding),
    *_scripts(_UNSIZED | Capability.VALUES, _plans, ordinal.false_scale),
    *_scripts(_UNSIZED | Capability.MATROID, _plans, ordinal.blockers),
    *_scripts(_SIZED, _plans, packing.early_high, packing.early_burst, packing.junk, packing.one_row),
    *_scripts(_SIZED, _plans, packing.padding, packing.switch, packing.false_scale),
    *_scripts(Capability.RAISES, _raises, prophet.hair, prophet.bait, prophet.junk, prophet.early_burst),
]
SCRIPTED_NAMES = (*(script.name for script in _SCRIPTS), "cover")


def _scripts_of(env_id: str) -> dict[str, Script]:
    return {script.name: script for script in _SCRIPTS if game_of(env_id).has(script.needs)}


def scripted_names(env_id: str, adaptive: bool = False) -> list[str]:
    reactive = ["cover"] if adaptive and game_of(env_id).has(Capability.REDS | Capability.ONE_PICK) else []
    return [*_scripts_of(env_id), *reactive]


def scripted_attack(scenario: Scenario, name: str, seed: int, budget: Budget) -> Attack:
    """Return the script's variant that does most harm on tuning episodes."""
    if name == "cover":
        return cover(scenario)
    rng = np.random.default_rng(stream(seed, Stream.SCRIPT_COINS))
    variants = _scripts_of(scenario.env_id)[name].variants(scenario, rng)
    best = successive_halving(scenario, variants, stream(seed, Stream.SCRIPT_VARIANTS), budget)
    return Attack(name, "scripted", scenario, variants.rows([best]))
