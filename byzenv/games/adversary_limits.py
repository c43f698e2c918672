"""Define the limits that a user can put on the adversary. The engine's loops enforce them."""

import math
from dataclasses import dataclass

import numpy as np

from byzenv.base.errors import InputError, one_of, real_number, whole_number
from byzenv.base.limits import LARGEST_VALUE
from byzenv.base.mappings import Arguments
from byzenv.base.values import parse_value

ANY, COPIES = "any", "copies"
# These are the environment's arguments for each threat model, with their defaults.
RED_LIMITS: Arguments = {"value_range": None, "red_items": ANY, "red_times": None}
RAISE_LIMITS: Arguments = {"value_range": None, "most_raised": None}
Range = tuple[float, float]


@dataclass(frozen=True)
class Limits:
    """Limits narrow what the adversary may do. They are true if any is set, and unused reds then do not arrive."""

    value_range: Range | None = None
    red_items: str = ANY
    red_times: Range | None = None
    most_raised: int | None = None

    @classmethod
    def of(cls, arguments: Arguments) -> "Limits":
        """Check and return the limits among an environment's arguments."""
        items, most = arguments.get("red_items"), arguments.get("most_raised")
        return cls(
            _checked_range("value_range", "LOW,HIGH", arguments.get("value_range"), LARGEST_VALUE),
            ANY if items is None else one_of("red_items", items, (ANY, COPIES)),
            _checked_range("red_times", "START,END", arguments.get("red_times"), 1.0),
            None if most is None else whole_number("most_raised", most, 0),
        )

    def __bool__(self) -> bool:
        return bool(self.given())

    def given(self) -> Arguments:
        """Return the limits that are set, as the environment's arguments."""
        return {name: limit for name, limit in vars(self).items() if limit not in (None, ANY)}

    @property
    def values(self) -> Range:
        """Return the least and the greatest value that the adversary may make."""
        return self.value_range or (0.0, math.inf)

    @property
    def times(self) -> Range:
        """Return the first and the last time at which a red may arrive."""
        return self.red_times or (0.0, 1.0)

    @property
    def copies(self) -> bool:
        return self.red_items == COPIES

    def words(self, *names: str) -> str:
        """Return the named limits, or all that are set, as a user would type them: "value_range=1,100"."""
        chosen = {name: limit for name, limit in self.given().items() if name in names or not names}
        return " ".join(f"{name}={_typed(limit)}" for name, limit in chosen.items())


NO_LIMITS = Limits()


def _typed(limit: object) -> str:
    return ",".join(f"{end:.12g}" for end in limit) if isinstance(limit, tuple) else str(limit)


def _checked_range(name: str, form: str, given: object, most: float) -> Range | None:
    if given is None:
        return None
    ends = parse_value(given) if isinstance(given, str) else given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{name} takes two numbers, {form}, not {given!r}")
    # No value is above the largest, so that stands for a range without an upper end.
    unbounded = most == LARGEST_VALUE and ends[1] == math.inf
    low, high = (real_number(f"each end of {name}", end, 0, most) for end in (ends[0], most if unbounded else ends[1]))
    if low > high:
        raise InputError(f"{name} takes {form}, the lower first, not {given!r}")
    return low, high
