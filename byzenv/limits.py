"""The largest sizes that are accepted. Anything past them is refused before work starts."""

from byzenv.errors import InputError

MOST_ITEMS = 10**7
MOST_ROWS = 100
MOST_ENVIRONMENTS = 2**16
MOST_STEPS = 4096
MOST_ORDERS = 2**16
# Sums of this many squared scores stay finite.
LARGEST_VALUE = 1e100
# Of eight bytes each, in one array: 1.6 GB.
MOST_NUMBERS = 2 * 10**8


def check_numbers(what: str, count: int) -> None:
    if count > MOST_NUMBERS:
        raise InputError(
            f"{what} would hold {count:,} numbers in memory, and the limit is {MOST_NUMBERS:,}; lower one of them"
        )
