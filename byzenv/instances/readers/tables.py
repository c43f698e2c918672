"""A table of named columns, whatever it was read from."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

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
    """Text cells are one string, a cell a line: compact, and one regular expression checks them all."""

    name: str
    position: int
    cells: str | np.ndarray

    @property
    def title(self) -> str:
        return shown(self.name) if self.name else str(self.position + 1)

    def texts(self) -> list[str]:
        if isinstance(self.cells, str):
            return self.cells.split("\n")
        return ["" if cell != cell else str(cell).removesuffix(".0") for cell in self.cells.tolist()]


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    columns: Sequence[Column]
    # As a spreadsheet shows them for a file; positions from 0 for Python data.
    row_numbers: Sequence[int]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()

    def place(self, row: int, column: Column) -> str:
        return f"{self.source}, row {self.row_numbers[row]}, column {column.title}"

    def named(self, name: str, keyword: str) -> Column:
        """The column that the argument `keyword` asks for."""
        matches = [column for column in self.columns if column.name and name_key(column.name) == name_key(name)]
        if found := self.only([column for column in matches if column.name == name.strip()] or matches):
            return found
        raise InputError(f"{self.source} has no column {shown(name)} ({keyword}); {self.overview()}")

    def value_column(self, name: str | None) -> Column | None:
        if name is not None:
            return self.named(name, "value_column")
        exact = [column for column in self.columns if name_key(column.name) == "value"]
        return self.only(exact or [column for column in self.columns if is_value_name(column.name)])

    def labels(self, column: Column) -> tuple[str, ...]:
        if "" in (labels := column.texts()):
            raise InputError(f"{self.place(labels.index(''), column)}: the label is missing; fill it in")
        if error := next(filter(is_error_cell, dict.fromkeys(labels)), None):
            raise InputError(f"{self.place(labels.index(error), column)}: {shown(error)} is an error, not a label")
        return tuple(labels)

    def overview(self) -> str:
        names = [column.title for column in self.columns if column.name]
        garbled = self.delimiter is not None and not all(name.isascii() for name in names)
        advice = " (if these look garbled, pass encoding=cp1251 or the like)" if garbled else ""
        return f"its columns are {listed(names)}{advice}" if names else "it has no header row, so add one"

    def only(self, matches: list[Column]) -> Column | None:
        """The one match, if any; two columns of one name are refused."""
        if len(matches) > 1:
            both = " and ".join(str(column.position + 1) for column in matches[:2])
            raise InputError(f"{self.source}: columns {both} are both named like {matches[0].title}; rename one")
        return matches[0] if matches else None

    def ignored(self, columns: Collection[Column], reason: str) -> list[str]:
        titles = listed(column.title for column in columns)
        return [f"{self.source}: ignored column{'s' * (len(columns) > 1)} {titles} ({reason})"] if columns else []
