"""Parse cells as numbers, with decimal points or commas, thousands separators and currency signs."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import LARGEST_VALUE
from byzenv.files.quoting import shown
from byzenv.instances.readers.tables import Column, Table, is_error_cell

# Spaces and apostrophes can separate thousands under either decimal mark.
_SPACERS = " \u00a0\u202f\u2009'’"
_CURRENCIES = "$€£¥₹"
_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_NAME_THE_MARK = "name the decimal mark with decimal=. or decimal=,"
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "?"}
# A column is judged to be numbers or text from its start alone, which keeps wide and long tables quick.
_SAMPLE_CHARACTERS, _SAMPLE_CELLS = 5000, 100


def _number_pattern(mark: str) -> str:
    """Return a regular expression for a number whose decimal mark is `mark`, with or without thousands separators."""
    separator = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
    # Groups of two are the Indian style, 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"
    return rf"[-+−]?(?:(?:\d++|{grouped})(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d++)?"


_BY_LINE = re.MULTILINE | re.ASCII
_EITHER_WAY = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}"
_AMBIGUOUS = re.compile(rf"^{_EITHER_WAY}$", _BY_LINE)
_INVALID = {mark: re.compile(rf"^(?!{_number_pattern(mark)}$).*", _BY_LINE) for mark in ".,"}
_PROVES_MARK = {mark: re.compile(rf"^(?=.*[.,])(?!{_EITHER_WAY}$){_number_pattern(mark)}$", _BY_LINE) for mark in ".,"}
_NUMBER = re.compile(f"{_number_pattern('.')}|{_number_pattern(',')}", re.ASCII)


def is_number(cell: str) -> bool:
    """Return whether a cell is a number under either decimal mark, with or without a currency sign."""
    return _NUMBER.fullmatch(cell.strip(_CURRENCIES + _SPACERS)) is not None


def cell_text(cell: object) -> str:
    """Return a Python value as the text of a cell, which is empty for a missing value.

    A number such as 1.234 is written as 1.2340, so that its point cannot be taken for a thousands separator.
    """
    text = "" if str(cell) in ("None", "nan", "<NA>", "NaT") else str(cell)
    return text + "0" if _AMBIGUOUS.fullmatch(text) else text


def is_missing(cell: str) -> bool:
    """Return whether a cell is empty, has a word such as "NA" in place of its contents, or a spreadsheet's error."""
    return cell.casefold() in _MISSING or (cell[0] in "#E" and is_error_cell(cell))


def first_cells(column: Column) -> list[str]:
    """Return the column's first cells as text, without the missing ones."""
    if not isinstance(column.cells, str):
        return [str(cell) for cell in column.cells[:_SAMPLE_CELLS].tolist() if cell == cell]
    start = column.cells.lstrip("\n")[: _SAMPLE_CHARACTERS + 1]
    # The last cell of the sample may have been cut.
    cells = start.split("\n")[: -1 if len(start) > _SAMPLE_CHARACTERS else None]
    return [cell for cell in cells[:_SAMPLE_CELLS] if not is_missing(cell)]


def numeric_share(column: Column) -> float:
    """Return the share of numbers among the column's first cells, not counting missing ones and errors."""
    if not isinstance(column.cells, str):
        return float(not np.isnan(column.cells).all())
    filled = first_cells(column)
    return sum(map(is_number, filled)) / max(len(filled), 1)


def check_decimal(decimal: object) -> str | None:
    """Return the mark that the argument `decimal` names, as "." or ",", or None if it is not given."""
    if decimal not in (None, *_MARK_NAMES, *_MARK_NAMES.values()):
        raise InputError(f"decimal must be '.' or ',', not {shown(decimal)}")
    return next((mark for mark, name in _MARK_NAMES.items() if decimal in (mark, name)), None)


def check_amounts(numbers: Floats, place: Callable[[int], str]) -> Floats:
    """Return a copy of `numbers` if all are from 0 to the limit. `place` describes an index for the message."""
    bad = ~((numbers >= 0) & (numbers <= LARGEST_VALUE))
    if not bad.any():
        return numbers + 0.0  # Adding 0 makes a copy, and turns -0.0 into 0.0.
    index, number = int(bad.argmax()), numbers[bad][0]
    if np.isnan(number):
        raise InputError(f"{place(index)}: the number is missing (NaN); fill it in, or set skip_incomplete=true")
    fault = "not finite" if np.isinf(number) else "negative" if number < 0 else "above the limit"
    raise InputError(f"{place(index)}: {number:.15g} is {fault}; use a number from 0 to {LARGEST_VALUE:g}")


def read_numbers(table: Table, columns: Sequence[Column], decimal: str | None) -> tuple[list[Floats], list[str]]:
    """Return the columns as checked numbers, and notes. One decimal mark holds for all of them."""
    texts = {c: _without_currency(table, c, c.cells) for c in columns if isinstance(c.cells, str)}
    mark, notes = (decimal, []) if decimal else _decimal_mark(table, texts)
    parsed = (
        _parse_column(table, c, texts[c], mark) if c in texts else np.asarray(c.cells, np.float64) for c in columns
    )
    places = (partial(table.place, column=column) for column in columns)
    return list(map(check_amounts, parsed, places)), notes


def _without_currency(table: Table, column: Column, text: str) -> str:
    """Return a column's text without its currency sign, and refuse a column that has two different ones."""
    signs = sorted((text.index(sign), sign) for sign in _CURRENCIES if sign in text)
    if len(signs) > 1:
        place = table.place(text.count("\n", 0, signs[1][0]), column)
        raise InputError(f"{place}: {signs[1][1]} here but {signs[0][1]} above; convert to one currency")
    for _, sign in signs:
        text = re.sub(rf"(?m)^([-+−]?)[{sign}][{_SPACERS}]?|[{_SPACERS}]?[{sign}]$", r"\1", text)
    return text


def _first_match(table: Table, texts: dict[Column, str], pattern: re.Pattern[str], marks: str) -> str | None:
    """Return the place and text of the first cell that matches, or None. Columns without any of `marks` are skipped."""
    for column, text in texts.items():
        if any(mark in text for mark in marks) and (match := pattern.search(text)):
            row = text.count("\n", 0, match.start())
            return f"{table.place(row, column)}: {shown(match[0])}"
    return None


def _decimal_mark(table: Table, texts: dict[Column, str]) -> tuple[str, list[str]]:
    """Return the decimal mark that the cells use, and notes on what was assumed.

    A cell such as "1,5" proves its mark, but "1,234" could be read either way.
    """
    has_commas = any("," in text for text in texts.values())
    if not has_commas and table.delimiter in (",", " ", None):
        return ".", []
    # A cell that proves the other mark is refused later, as invalid under this one.
    for mark in ",." if table.delimiter == ";" else ".,":
        if _first_match(table, texts, _PROVES_MARK[mark], ".,"):
            other = _OTHER_MARK[mark]
            notes = [f"{table.source}: read with a decimal comma"] if mark == "," else []
            grouped = re.compile(rf"^[1-9]\d{{0,2}}[{other}]\d{{3}}$", _BY_LINE)
            if cell := _first_match(table, texts, grouped, other):
                notes.append(f"{cell} was read as thousands, as other cells use a decimal {_MARK_NAMES[mark]}")
            return mark, notes
    cell = _first_match(table, texts, _AMBIGUOUS, "," if has_commas else ".")
    if cell and (has_commas or table.delimiter == ";"):
        raise InputError(f"{cell} is ambiguous: the mark could start decimals or group thousands; {_NAME_THE_MARK}")
    return ".", [f"{cell} was read with a decimal point; pass decimal=, if it groups thousands"] if cell else []


def _parse_column(table: Table, column: Column, text: str, mark: str) -> Floats:
    """Return the numbers in a column's text, and refuse the first cell that is not one under this decimal mark."""
    if text.isascii() and not text.encode().translate(None, f"0123456789eE+-\n{mark}".encode()):
        with suppress(ValueError):  # The search below finds the cell.
            return np.array(text.replace(mark, ".").split("\n"), dtype=np.float64)
    if invalid := _INVALID[mark].search(text):
        place = table.place(text.count("\n", 0, invalid.start()), column)
        raise InputError(f"{place}: {_describe_bad_cell(invalid[0], mark)}")
    plain = text.translate(str.maketrans(f"{mark}−", ".-", _OTHER_MARK[mark] + _SPACERS))
    return np.array(plain.split("\n"), dtype=np.float64)


def _describe_bad_cell(cell: str, mark: str) -> str:
    """Return why a cell is not a number under this decimal mark, and how to mend it."""
    if cell.casefold() in _MISSING:
        return f"the number is missing{f' ({shown(cell)})' if cell else ''}; fill it in, or set skip_incomplete=true"
    if cell.casefold().lstrip("+-") in ("inf", "infinity", "∞"):
        return f"{shown(cell)} is not finite; use a number from 0 to {LARGEST_VALUE:g}"
    if is_number(cell):
        return f"{shown(cell)} has no decimal {_MARK_NAMES[mark]}; use one decimal mark only, and {_NAME_THE_MARK}"
    return f"{shown(cell)} is not a number; write a plain number or remove the row"
