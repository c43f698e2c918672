"""Hold a table of named columns, whatever it was read from."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from byzenv.base.errors import InputError
from byzenv.files.quoting import listed, shown
from byzenv.instances.readers.column_names import is_value_name, name_key

# Spreadsheets translate most errors, as in #WERT! and #¡REF!, so the pattern goes by their shape.
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]*[!?]|#(?:N/A|N/D|N/B|NV|GETTING_DATA)|Err:\d{3}")


def is_error_cell(cell: str) -> bool:
    """Return whether a cell holds a spreadsheet's error, such as #DIV/0! or #N/A, in place of a formula's result."""
    return _SPREADSHEET_ERROR.fullmatch(cell) is not None


@dataclass(frozen=True, eq=False)
class Column:
    """A column holds an array of numbers, or one string with a line for each cell.

    One string is compact, and a single regular expression can check all its cells.
    """

    name: str
    position: int
    cells: str | np.ndarray

    @property
    def title(self) -> str:
        """The column as messages refer to it: its quoted name or, if it has none, its position from 1."""
        return shown(self.name) if self.name else str(self.position + 1)

    def texts(self) -> list[str]:
        """Return each cell as text, which is empty for a missing number."""
        if isinstance(self.cells, str):
            return self.cells.split("\n")
        return ["" if cell != cell else str(cell).removesuffix(".0") for cell in self.cells.tolist()]


@dataclass(frozen=True, eq=False)
class Table:
    """A table holds its columns, and what messages need in order to point at a cell.

    `delimiter` is None for a table that was made from Python data.
    """

    source: str
    columns: Sequence[Column]
    # A file's rows are numbered as a spreadsheet shows them, and rows of Python data from 0.
    row_numbers: Sequence[int]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    # These rows were cut short, and are left out because the user asked for that.
    cut_rows: Sequence[int] = ()
    # Whether the table has no header, so that its columns are named by their positions from 1.
    numbered: bool = False

    def with_numbers_as_names(self) -> "Table":
        """Return the table with its columns named by number, if it has no header."""
        if any(column.name for column in self.columns):
            return self
        return replace(self, columns=[replace(one, name=str(one.position + 1)) for one in self.columns], numbered=True)

    def place(self, row: int, column: Column) -> str:
        """Return how messages refer to a cell, as in "a.csv, row 3, column 'value'". `row` counts data rows from 0."""
        return f"{self.source}, row {self.row_numbers[row]}, column {column.title}"

    def column_named(self, name: str, keyword: str) -> Column:
        """Return the column called `name`. If there is none, the message says that `keyword` asked for it."""
        matches = [column for column in self.columns if column.name and name_key(column.name) == name_key(name)]
        if found := self.single_match([column for column in matches if column.name == name.strip()] or matches):
            return found
        raise InputError(f"{self.source} has no column {shown(name)} ({keyword}); {self.describe_columns()}")

    def value_column(self, name: str | None) -> Column | None:
        """Return the column called `name` or, by default, the one named like "value" if there is one."""
        if name is not None:
            return self.column_named(name, "value_column")
        exact = [column for column in self.columns if name_key(column.name) == "value"]
        return self.single_match(exact or [column for column in self.columns if is_value_name(column.name)])

    def labels(self, column: Column) -> tuple[str, ...]:
        """Return a column's cells as labels, and refuse any that is empty or a spreadsheet's error."""
        if "" in (labels := column.texts()):
            raise InputError(f"{self.place(labels.index(''), column)}: the label is missing; fill it in")
        if error := next(filter(is_error_cell, dict.fromkeys(labels)), None):
            raise InputError(f"{self.place(labels.index(error), column)}: {shown(error)} is an error, not a label")
        return tuple(labels)

    def describe_columns(self) -> str:
        """Return a clause for messages that lists the names of the columns."""
        names = [column.title for column in self.columns if column.name]
        garbled = self.delimiter is not None and not all(name.isascii() for name in names)
        advice = " (if these look garbled, pass encoding=cp1251 or the like)" if garbled else ""
        if self.numbered or not names:
            return f"it has no header row, so add one, or name its columns by number, from 1 to {len(self.columns)}"
        return f"its columns are {listed(names)}{advice}"

    def single_match(self, matches: list[Column]) -> Column | None:
        """Return the one column in `matches`, or None if it is empty. Two columns of one name are refused."""
        if len(matches) > 1:
            both = " and ".join(str(column.position + 1) for column in matches[:2])
            raise InputError(f"{self.source}: columns {both} are both named like {matches[0].title}; rename one")
        return matches[0] if matches else None

    def notes_on_ignored(self, columns: Collection[Column], reason: str) -> list[str]:
        """Return a note that these columns were ignored for `reason`, or no note if there are none."""
        titles = listed(column.title for column in columns)
        return [f"{self.source}: ignored column{'s' * (len(columns) > 1)} {titles} ({reason})"] if columns else []
