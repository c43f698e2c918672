"""Attacks that users write in Python."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.saving.schedules import given_schedule
from byzenv.base.errors import InputError
from byzenv.base.user_code import place_of
from byzenv.scenarios.scenario import Scenario
from byzenv.scenarios.view import view_of


def function_attack(function: Callable[..., object], scenario: Scenario) -> Attack:
    """Call a user's function on the instance, and read the plan that it returns."""
    name, key = getattr(function, "__name__", type(function).__name__), scenario.game.schedules.key()
    try:
        plan = function(view_of(scenario.instance))
    except Exception as error:
        raise InputError(f"the attack {name} raised {error!r}{place_of(error, __file__)}") from error
    if not isinstance(plan, Mapping):
        raise InputError(
            f'the attack {name} must return a dict such as {{"{key}": [...]}}, not a {type(plan).__name__}'
        )
    return replace(given_schedule(plan, name, f"the plan of {name}", scenario), kind="scripted")


def on_any_design(function: Callable[..., object], scenario: Scenario) -> Attack:
    """A design on which the function fails, such as one with too few reds for it, is left unattacked."""
    try:
        return function_attack(function, scenario)
    except InputError as error:
        name = getattr(function, "__name__", type(function).__name__)
        return Attack(
            name, "scripted", scenario, scenario.unattacked(), warnings=(f"nothing was placed, since {error}",)
        )
