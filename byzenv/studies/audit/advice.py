"""Telling the author of a Python algorithm that compiling it would give the audit more to work with."""

import inspect

from byzenv.algorithms.user import UserRule
from byzenv.scenarios.scenario import Scenario


def decorator_advice(scenario: Scenario) -> str | None:
    """Return the advice for a plain class whose fields could all be compiled. Nothing is compiled to find that out."""
    rule = scenario.match.rule
    if not isinstance(rule, UserRule) or not isinstance(rule.given, type) or scenario.doubt:
        return None
    # Loading the compiler's parts takes a while, and few runs need them.
    from byzenv.algorithms.jitted.fields import ATTRIBUTE_OPERATIONS, methods_of, names_in, observe_field_types

    names = names_in(methods_of(rule.given), *ATTRIBUTE_OPERATIONS)
    _, unfit_fields = observe_field_types(rule.objects.create, scenario.instance.setting, names)
    if unfit_fields or not inspect.isfunction(getattr(rule.given, "decide", None)):
        return None
    return (
        f"{scenario.algorithm} ran as Python; if it compiles with @byzenv.jit on the class, "
        "the attacks get many times as many episodes"
    )
