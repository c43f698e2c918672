"""Quote users' data in messages, at a readable length."""

import reprlib
from collections.abc import Iterable

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60
_SHORT.maxlevel = 2


def shown(given: object) -> str:
    """Return the `repr` of a value, shortened with "..." if it is long or deeply nested."""
    return _SHORT.repr(given)


def listed(names: Iterable[str], most: int = 12) -> str:
    """Join the names with commas. Past `most` names, the rest are only counted, as in "a, b and 3 more"."""
    every = list(names)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest
