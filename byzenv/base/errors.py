"""The errors that users see, and the checks on plain arguments that raise them."""

import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """An argument, file or action that cannot be used. The message names the cause."""


class AlgorithmError(InputError):
    """A user's algorithm or oracle raised, or gave an answer that makes no sense."""


class UnknownArgumentError(InputError, TypeError):
    """Libraries find out which keywords an environment takes by looking for Python's usual error."""


class TooLargeError(InputError, MemoryError):
    """Within the limits, but not within this process's memory."""


def one_of(what: str, given: object, valid: Iterable[str]) -> str:
    names = list(valid)
    if not isinstance(given, str) or given not in names:
        raise InputError(f"unknown {what} {given!r}; valid: {', '.join(names) or 'none'}")
    return given


def whole_number(name: str, given: object, low: int, high: float = math.inf) -> int:
    number = real_number(name, given, low, high, "a whole number")
    if number != int(number):
        raise InputError(f"{name} must be a whole number, not {given!r}")
    return int(given) if isinstance(given, numbers.Integral) else int(number)


def real_number(name: str, given: object, low: float, high: float = math.inf, kind: str = "a number") -> float:
    if isinstance(given, bool) or not isinstance(given, numbers.Real) or not low <= float(given) <= high:
        span = f"of at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {kind} {span}, not {given!r}")
    if math.isinf(given):
        raise InputError(f"{name} must be finite, not {given!r}")
    return float(given)
