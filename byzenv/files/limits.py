"""How much input is accepted."""

from byzenv.errors import InputError

MAX_FILE_BYTES = 2**30
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
MAX_SIZE_COLUMNS = 100
MAX_NESTING = 50
# Sums and products of a few such numbers still fit a float.
MAX_NUMBER = 1e100


def check_limit(where: str, count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} are more than the limit of {limit:,}; use fewer")
