"""Set the largest sizes that are accepted. Anything past them is refused before work starts."""

import contextlib
import math
import os
from collections.abc import Iterator

from byzenv.base.errors import InputError, TooLargeError

MOST_ITEMS = 10**7
MOST_BUDGET_ROWS = 100
MOST_ENVIRONMENTS = 2**16
MOST_STEPS = 4096
MOST_ORDERS = 2**16
# Sums of this many squared scores stay finite.
LARGEST_VALUE = 1e100
# One array may hold this many numbers. At eight bytes each, that is 1.6 GB.
MOST_NUMBERS = 2 * 10**8
# Work whose size is ours to choose is cut into batches of this many numbers.
MOST_BATCH_NUMBERS = 25 * 10**6
# About this many copies of an array exist while it is worked on.
COPIES = 3
MOST_FILE_BYTES = 2**30
MOST_TABLE_ROWS = 10**7
MOST_TABLE_COLUMNS = 100_000
MOST_NESTING = 50


def check_numbers(what: str, count: int) -> None:
    """Raise an error if an array of `count` numbers passes the limit, or would not fit in memory."""
    if count > MOST_NUMBERS:
        raise InputError(
            f"{what} would hold {count:,} numbers in memory, and the limit is {MOST_NUMBERS:,}; lower one of them"
        )
    if count > MOST_BATCH_NUMBERS and (needed := 8 * COPIES * count) > (memory := _memory_limit()):
        raise TooLargeError(
            f"{what} would need about {needed / 1e9:.1f} GB, and this process may have {memory / 1e9:.1f} GB; "
            "lower one of them"
        )


def _memory_limit() -> float:
    """Return the most bytes that this process may use, or infinity where that is unknown."""
    if os.name != "posix":
        return math.inf
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        *(limit if limit > 0 else math.inf for limit in limits),
    )


@contextlib.contextmanager
def within_memory() -> Iterator[None]:
    """Turn a `MemoryError` inside the block into an error that says which arguments to lower."""
    try:
        yield
    except TooLargeError:
        raise
    except MemoryError as error:
        raise TooLargeError(
            f"there is not enough memory ({error or 'none is left'}); lower n, d, reds or slots"
        ) from None


def check_limit(where: str, count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} are more than the limit of {limit:,}; use fewer")
