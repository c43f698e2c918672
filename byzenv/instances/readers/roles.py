"""Which columns of a table of items are sizes, and which are left out."""

from collections.abc import Sequence

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, check_limit
from byzenv.files.quoting import listed
from byzenv.instances.readers.column_names import is_id_name, is_size_name, name_key, size_number
from byzenv.instances.readers.numerals import numeric_share
from byzenv.instances.readers.tables import Column, Table, ignored_note


def is_id_column(column: Column) -> bool:
    # A first column without a name is the index that pandas and R write.
    return is_id_name(column.name) if column.name else column.position == 0


def choose_sizes(
    table: Table, taken: Sequence[Column], names: list[str] | None, sized: bool
) -> tuple[list[Column], list[str]]:
    """The size columns among those not `taken`, and notes on the rest."""
    free = [column for column in table.columns if column not in taken]
    if not sized:
        sizes = []
    elif names is None:
        sizes = _sizes_by_name(table, free)
    else:
        sizes = [table.named(name, "size_columns") for name in names]
    check_limit(table.source, len(sizes), "size columns", MOST_BUDGET_ROWS)
    if len(set(sizes)) < len(sizes):
        raise InputError(f"size_columns names a column twice: {listed(names or ())}; name each once")

    rest = [column for column in free if column not in sizes]
    numeric = {column for column in rest if not is_id_column(column) and numeric_share(column) >= 0.5}
    unused = [column for column in rest if column in numeric]
    if unused and sized and names is None:
        example = listed((column.name for column in sizes + unused if column.name), 100).replace(", ", ",")
        raise InputError(
            f"{table.source}, column {listed(column.title for column in unused)}: numbers that may or may "
            f"not be sizes. Name the sizes with size_columns, such as size_columns={example}; "
            "an empty size_columns= means none"
        )
    notes = ignored_note(table, [column for column in rest if column not in numeric], "text or id")
    reason = "not in size_columns" if sized else "sizes play no part here"
    return sizes, notes + ignored_note(table, unused, reason)


def _sizes_by_name(table: Table, free: list[Column]) -> list[Column]:
    # "size" must hold numbers, but "size class" may be a description.
    sizes = [
        column
        for column in free
        if is_size_name(column.name) and (size_number(column.name) is not None or numeric_share(column) > 0)
    ]
    check_limit(table.source, len(sizes), "size columns", MOST_BUDGET_ROWS)
    for column in sizes:
        table.only([other for other in sizes if name_key(other.name) == name_key(column.name)])
    if all(size_number(column.name) is not None for column in sizes):
        sizes.sort(key=lambda column: size_number(column.name) or 0)
    return sizes
