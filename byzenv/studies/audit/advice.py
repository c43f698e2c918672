"""Telling the author of a Python algorithm when compiling it would give the audit more to work with."""

from byzenv.base.errors import InputError
from byzenv.base.marking import jit
from byzenv.scenarios.scenario import Scenario


def decorator_advice(scenario: Scenario) -> str | None:
    """Only if the class does compile, and then agrees with the Python."""
    given = getattr(scenario.match.rule, "given", None)
    if not scenario.match.rule.interpreted or not isinstance(given, type) or scenario.doubt:
        return None
    try:
        compiled = scenario.varied(algorithm=jit(given))
    except (InputError, TypeError):
        return None
    return (
        f"{scenario.algorithm} ran as Python; with @byzenv.jit on the class it compiles, and the attacks would get "
        f"about {scenario.episode_cost / compiled.episode_cost:.0f} times as many episodes"
    )
