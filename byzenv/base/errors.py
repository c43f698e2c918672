"""Define the errors that users see, and the checks on plain arguments that raise them."""

import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """An argument, a file, an action or a user's algorithm cannot be used.

    It is a `ValueError`. The command line prints its message without a traceback, and exits with status 2.

    Attributes:
        args: A tuple that holds the message, which names the cause. `str(error)` gives the same text.
    """


class AlgorithmError(InputError):
    """A user's algorithm or oracle raised an exception, or gave an answer that makes no sense."""


class UnknownArgumentError(InputError, TypeError):
    """An environment got an unknown keyword. This is a `TypeError` too, since libraries probe keywords by that."""


class TooLargeError(InputError, MemoryError):
    """The sizes asked for are within the limits, but do not fit in this process's memory."""


def one_of(what: str, given: object, valid: Iterable[str]) -> str:
    """Return `given` if it is one of the `valid` names. Otherwise raise an error that calls it `what`."""
    names = list(valid)
    if not isinstance(given, str) or given not in names:
        raise InputError(f"unknown {what} {given!r}; valid: {', '.join(names) or 'none'}")
    return given


def whole_number(name: str, given: object, low: int, high: float = math.inf) -> int:
    """Return `given` as an int, or raise an error unless it is a whole number from `low` to `high`, such as 1e3."""
    number = real_number(name, given, low, high, "a whole number")
    if number != int(number):
        raise InputError(f"{name} must be a whole number, not {given!r}")
    return int(given) if isinstance(given, numbers.Integral) else int(number)


def real_number(name: str, given: object, low: float, high: float = math.inf, kind: str = "a number") -> float:
    """Return `given` as a float, or raise an error unless it is a finite number from `low` to `high`."""
    if isinstance(given, bool) or not isinstance(given, numbers.Real) or not low <= float(given) <= high:
        span = f"of at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {kind} {span}, not {given!r}")
    if math.isinf(given):
        raise InputError(f"{name} must be finite, not {given!r}")
    return float(given)
