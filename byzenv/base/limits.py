"""The largest sizes that are accepted. Anything past them is refused before work starts."""

from byzenv.base.errors import InputError

MOST_ITEMS = 10**7
MOST_BUDGET_ROWS = 100
MOST_ENVIRONMENTS = 2**16
MOST_STEPS = 4096
MOST_ORDERS = 2**16
# Sums of this many squared scores stay finite.
LARGEST_VALUE = 1e100
# Of eight bytes each, in one array: 1.6 GB.
MOST_NUMBERS = 2 * 10**8
MOST_FILE_BYTES = 2**30
MOST_TABLE_ROWS = 10**7
MOST_TABLE_COLUMNS = 100_000
MOST_NESTING = 50


def check_numbers(what: str, count: int) -> None:
    if count > MOST_NUMBERS:
        raise InputError(
            f"{what} would hold {count:,} numbers in memory, and the limit is {MOST_NUMBERS:,}; lower one of them"
        )


def check_limit(where: str, count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} are more than the limit of {limit:,}; use fewer")
