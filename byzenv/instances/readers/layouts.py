"""Read the field's standard knapsack files. Each is a stream of numbers, whose order has to be worked out.

A layout, such as OR-Library, has one or more forms, and a form lists the fields in the order of the file. A reading is
the list of problems that results from taking a file to be in one form.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.numerals import check_amounts
from byzenv.instances.readers.problems import Problem

# Each form lists its fields in order. Fields that are joined by commas are repeated for each item.
LAYOUTS = {
    "OR-Library": ["count n d optimum value rows capacities", "n d optimum value rows capacities"],
    "SAC-94": ["d n value capacities rows optimum", "d n value capacities rows"],
    "optimum-last": ["n d value rows capacities optimum", "n d value rows capacities"],
    "Pisinger": ["n capacities value,size", "n capacities value,size taken"],
    "Jooken": ["n id,value,size capacities"],
}
# A first line of 1, 2 or 3 numbers suggests these forms.
_FORMS_BY_FIRST_LINE = {
    1: LAYOUTS["OR-Library"][:1],
    2: LAYOUTS["SAC-94"][:1] + LAYOUTS["Pisinger"],
    3: LAYOUTS["OR-Library"],
}
_COMMENT = re.compile(r"//.*|\+{3,}")
_FILLER = re.compile(rf"{_COMMENT.pattern}|#.*")
# A collection of named problems has a pattern for its headings, a pattern for other text to skip, and its forms.
_COLLECTIONS = {
    "SAC-94": (re.compile(r"(?im)^[ \t]*problem[ \t]+(\S+)[ \t]*\n(?=[\s+]*\d+\s+\d+\s)"), _FILLER, LAYOUTS["SAC-94"]),
    "Pisinger": (
        re.compile(r'(?m)^[ \t"]*([^\s,;"]++).*\n[\s,;"]*(?=n +\d+[\s,;"]+c +\d+[\s,;"]+z +\d)'),
        re.compile(r"[ncz][ \t]|time.*|-{3,}"),
        ["n capacities optimum id,value,size,taken"],
    ),
}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
# A list with fewer values than this can fit a layout by chance.
_CONVINCING_LENGTH = 50
# The kind of a file is judged from its start alone, so that a large table is not searched in vain.
_HEAD_CHARACTERS, _HEAD_LINES = 100_000, 200
# A line counts as data if this many of its first words are numbers. The rest are checked later.
_WORDS_CHECKED = 10
# A table gives itself away by a header or a delimiter within this many characters.
_TABLE_SIGN_CHARACTERS = 1000


def parse_layout(text: str, source: str, layout: str | None, titled: bool = False) -> list[Problem] | None:
    """Return the problems in `text`, or None if it may be a table.

    `layout` names the only layout to try. With `titled`, the numbers may come after lines of text.
    """
    head = _blanked(_FILLER if titled or layout else _COMMENT, text[:_HEAD_CHARACTERS])
    lines = [(line.start(), line[0].split()) for line in islice(re.finditer(r"\S.*", head), _HEAD_LINES)]
    start, words = next((line for line in lines if all(map(_NUMBER.fullmatch, line[1][:_WORDS_CHECKED]))), (0, []))
    starts_with_data = bool(words) and start == lines[0][0]
    for name, (heading, _, _) in _COLLECTIONS.items():
        if not starts_with_data and layout in (None, name) and heading.search(text, 0, _HEAD_CHARACTERS):
            return list(_read_collection(text, source, name))
    if not (starts_with_data or layout or (titled and words)):
        return None
    is_list = not layout and not re.search(
        r"\S[ \t]+\S", text[start:_HEAD_CHARACTERS] if titled else text[:_HEAD_CHARACTERS]
    )
    try:
        check_limit(source, text.strip().count("\n") - 1, "rows", MOST_TABLE_ROWS)
        numbers = _parse_numbers(text, start, len(text), source, _FILLER)
    except InputError:
        # It may be a table whose title is a number, or a list with a bad cell, which the table reader reports better.
        if not layout and (titled or is_list or re.search(r"(?i)value|[;,]", text[:_TABLE_SIGN_CHARACTERS])):
            return None
        raise
    forms_tried = [(name, form) for name, forms in LAYOUTS.items() for form in forms if layout in (None, name)]
    readings = {form: problems for name, form in forms_tried if (problems := _read_in_form(numbers, name, form))}
    if is_list:
        # One number a line is a plain list, unless a form is often written that way or a long file fits it faultlessly.
        short, usual = len(numbers) < _CONVINCING_LENGTH, _FORMS_BY_FIRST_LINE[1] + LAYOUTS["Pisinger"]
        readings = {form: read for form, read in readings.items() if form in usual or not (short or read[0].faults())}
        if readings and short:
            fix = f"add the header line 'value' to a list, or pass layout={next(iter(readings.values()))[0].layout}"
            raise InputError(f"{source} could be a list of values or a knapsack problem; {fix}")
    if readings or is_list or titled:
        return _most_plausible_reading(readings, len(words), source) if readings else None
    first, _ = _take_problem(numbers[1:], "OR-Library", LAYOUTS["OR-Library"][1])
    if first and _leading_count(numbers) > 1 and not first.faults():
        raise InputError(
            f"{source} starts as {_leading_count(numbers)} OR-Library problems, but is truncated or damaged"
        )
    cause = f"its {len(numbers):,} numbers fit none of the layouts tried ({layout or ', '.join(LAYOUTS)})"
    fix = "if it is one, name its columns by number, as in value_column=2"
    raise InputError(f"{source} is not recognised: {cause}, and it has no header row that would make it a table; {fix}")


def _read_collection(text: str, source: str, layout: str) -> Iterator[Problem]:
    """Yield the problems of a file in which each one follows a heading with its name."""
    heading, filler, forms = _COLLECTIONS[layout]
    spaced = text.translate({ord(mark): " " for mark in ',;"' if layout == "Pisinger"})
    headings = list(heading.finditer(text))
    for start, later in zip_longest(headings, headings[1:]):
        numbers = _parse_numbers(spaced, start.end(), later.start() if later else len(text), source, filler)
        # The first problem settles the form for the rest.
        if not (forms := [form for form in forms if _read_in_form(numbers, layout, form)]):
            raise InputError(f"{source}, problem {start[1]} is truncated or damaged: it is not in the {layout} layout")
        yield replace(_read_in_form(numbers, layout, forms[0])[0], name=start[1])


def _most_plausible_reading(readings: dict[str, list[Problem]], first_line: int, source: str) -> list[Problem]:
    """Return the reading that is clearly the most plausible, or refuse the file with a list of the readings.

    `first_line` is how many numbers the file's first line of numbers holds.
    """
    faults = {form: problems[0].faults() if len(readings) > 1 else [] for form, problems in readings.items()}
    fewest = min(map(len, faults.values()))
    best, *tied = (form for form in readings if len(faults[form]) == fewest)
    first = readings[best][0]
    # A file may have been edited, so one fault is forgiven if its first line and its shape bear the reading out.
    forgiven = best in _FORMS_BY_FIRST_LINE.get(first_line, []) and len(first.values) >= len(first.capacities)
    # An OR-Library problem that lacks its last number would pass for optimum-last without an optimum.
    cut_short = len(readings) > 1 and first.layout == "optimum-last" and not first.optimum and first_line != 2
    if not tied and not cut_short and fewest <= forgiven:
        return [replace(problem, remark="".join(f", though {f}" for f in faults[best])) for problem in readings[best]]
    choices = "; ".join(
        ", but ".join([f"layout={one.layout} gives n={len(one.values)}, d={len(one.capacities)}", *faults[form][:1]])
        for form, (one, *_) in readings.items()
    )
    raise InputError(f"{source} fits several layouts, and nothing settles which. If one is right, name it: {choices}")


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    """Replace each match by as many spaces, so that positions in the text stay valid for messages."""
    return pattern.sub(lambda match: " " * len(match[0]), text)


def _parse_numbers(text: str, start: int, end: int, source: str, filler: re.Pattern[str]) -> Floats:
    """Return the numbers in `text[start:end]`, skipping what `filler` matches. Any other word is refused."""
    block = _blanked(filler, text[start:end])

    def place(index: int) -> str:
        offset = start + next(islice(re.finditer(r"\S+", block), index, None)).start()
        line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
        return f"{source}, line {line}, column {column}"

    try:
        # Python would read 1_000 as a number.
        numbers = np.array(block.replace("_", "?").split(), dtype=np.float64)
    except ValueError:
        index, word = next(entry for entry in enumerate(block.split()) if not _NUMBER.fullmatch(entry[1]))
        raise InputError(f"{place(index)}: {shown(word)} is not a number; correct it") from None
    return check_amounts(numbers, place)


def _leading_count(numbers: Floats) -> int:
    """Return the first number as a count, or 0 if there is none or it is not whole."""
    return int(numbers[0]) if len(numbers) and numbers[0].is_integer() else 0


def _read_in_form(numbers: Floats, layout: str, form: str) -> list[Problem]:
    """Return the problems that the numbers hold in this form, or an empty list unless it uses them up exactly."""
    count, numbers = (_leading_count(numbers), numbers[1:]) if form.startswith("count") else (1, numbers)
    problems = []
    for _ in range(count):
        problem, numbers = _take_problem(numbers, layout, form.removeprefix("count"))
        if problem is None:
            return []
        problems.append(problem)
    return [] if len(numbers) else problems


def _take_problem(numbers: Floats, layout: str, form: str) -> tuple[Problem | None, Floats]:
    """Return the first problem in this form, or None if the numbers do not fit it, and the numbers that remain."""
    found = {"d": np.ones(1), "id": np.arange(2.0)} | dict.fromkeys(("n", "optimum", "taken"), np.zeros(1))
    for field in form.split():
        n, d, names = _leading_count(found["n"]), _leading_count(found["d"]), field.split(",")
        length = {"n": 1, "d": 1, "optimum": 1, "capacities": d, "rows": d * n}.get(field, n * len(names))
        if not 0 < length <= len(numbers):
            return None, numbers
        found |= zip(names, numbers[:length].reshape(-1, len(names)).T, strict=True)
        numbers = numbers[length:]
    if not np.isin(found["taken"], (0, 1)).all() or set(np.diff(found["id"])) != {1}:
        return None, numbers
    sizes = found["rows" if "rows" in found else "size"].reshape(d, n).T
    return Problem(layout, found["value"], sizes, found["capacities"], optimum=found["optimum"][0]), numbers
