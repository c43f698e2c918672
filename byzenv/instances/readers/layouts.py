"""The field's standard knapsack files: OR-Library, SAC-94 and Pisinger. All are streams of numbers."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_BUDGET_ROWS, MOST_TABLE_ROWS, check_limit
from byzenv.files.quoting import shown
from byzenv.instances.readers.numerals import check_amounts

_SAC_HEADING = re.compile(r"(?im)^[ \t]*problem[ \t]+(\S+)[ \t]*\n(?=[\s+]*\d+\s+\d+\s)")
_DECORATION = re.compile(r"//.*|\+{3,}")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
# A list of values this short can fit a layout by chance.
_CONVINCING_LENGTH = 50


@dataclass(frozen=True, eq=False)
class Problem:
    layout: str
    values: Floats
    sizes: Floats
    capacities: Floats
    name: str = ""


def parse_layout(text: str, source: str) -> list[Problem] | None:
    """The problems in `text`, or None if it is to be read as a table."""
    first_line = _DECORATION.sub("", text[:100_000]).lstrip().partition("\n")[0].split()
    if first_line and all(map(_NUMBER.fullmatch, first_line[:10])):
        return _bare_numbers(text, source, len(first_line))
    if not _SAC_HEADING.search(text, 0, 100_000):
        return None
    headings = list(_SAC_HEADING.finditer(text))
    problems = []
    for heading, end in zip(headings, [*(h.start() for h in headings[1:]), len(text)], strict=True):
        numbers = _numbers(text, heading.end(), end, source)
        problem = _sac94(numbers, heading[1])
        if problem is None:
            raise InputError(
                f"{source}, problem {heading[1]}: its {len(numbers):,} numbers do not fit the SAC-94 layout "
                "(d n, n values, d capacities, d rows of n sizes, the optimum); is the file truncated?"
            )
        problems.append(problem)
    return problems


def _bare_numbers(text: str, source: str, first_line_width: int) -> list[Problem] | None:
    one_per_line = not re.search(r"\S[ \t]+\S", text[:100_000])
    # A Pisinger file has two lines that are not items.
    check_limit(source, text.strip().count("\n") + (1 if one_per_line else -1), "rows", MOST_TABLE_ROWS)
    try:
        numbers = _numbers(text, 0, len(text), source)
    except InputError:
        # A table under a title that is only a number, or a plain list with a cell to complain about.
        if one_per_line or re.search(r"(?i)value|[;,]", text[:1000]):
            return None
        raise
    problems = _or_library(numbers[1:], _count(numbers, 0))
    # A lone OR-Library problem and a SAC-94 one have equally many numbers; only the first line differs.
    lone = _or_library(numbers, 1) if first_line_width == 3 else None
    single = _pisinger(numbers) or (_sac94(numbers) if first_line_width == 2 else None)
    own = lone or ([single] if single else None)
    problems = (own or problems) if first_line_width in (2, 3) else (problems or own)
    if one_per_line and problems and len(numbers) < _CONVINCING_LENGTH:
        raise InputError(
            f"{source} could be a list of values or a problem in the {problems[0].layout} layout; add the "
            "header line 'value' to a list, or put several numbers on a line of a problem"
        )
    if problems is None and not one_per_line:
        raise InputError(
            f"{source}: its {len(numbers):,} numbers fit none of the OR-Library, SAC-94 and Pisinger "
            "layouts, so it may be truncated. If it is a table, add a header row such as 'value size'"
        )
    return problems


def _numbers(text: str, start: int, end: int, source: str) -> Floats:
    block = _DECORATION.sub(lambda match: " " * len(match[0]), text[start:end])

    def place(index: int) -> str:
        offset = start + next(islice(re.finditer(r"\S+", block), index, None)).start()
        line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
        return f"{source}, line {line}, column {column}"

    words = block.split()
    try:
        if "_" in block:
            raise ValueError("Python reads 1_000 as a number")
        numbers = np.array(words, dtype=np.float64)
    except ValueError:
        index = next(i for i, word in enumerate(words) if not _NUMBER.fullmatch(word))
        raise InputError(f"{place(index)}: {shown(words[index])} is not a number; correct it") from None
    return check_amounts(numbers, place)


def _count(numbers: Floats, index: int) -> int:
    """The entry as a count, or 0 if it cannot be one."""
    return int(numbers[index]) if index < len(numbers) and numbers[index].is_integer() else 0


def _or_library(numbers: Floats, count: int) -> list[Problem] | None:
    problems: list[Problem] = []
    while len(problems) < count:
        n, d = _count(numbers, 0), _count(numbers, 1)
        if not n or not d or len(numbers) < 3 + n + d * n + d:
            return None
        _, values, sizes, capacities, numbers = np.split(numbers, np.cumsum([3, n, d * n, d]))
        problems.append(Problem("OR-Library", values, sizes.reshape(d, n).T, capacities))
    return problems if problems and not len(numbers) else None


def _sac94(numbers: Floats, name: str = "") -> Problem | None:
    d, n = _count(numbers, 0), _count(numbers, 1)
    if not n or not d or len(numbers) != 2 + n + d + d * n + 1:
        return None
    _, values, capacities, sizes, _ = np.split(numbers, np.cumsum([2, n, d, d * n]))
    return Problem("SAC-94", values, sizes.reshape(d, n).T, capacities, name)


def _pisinger(numbers: Floats) -> Problem | None:
    n = _count(numbers, 0)
    if not n or len(numbers) not in (2 + 2 * n, 2 + 3 * n):
        return None
    if not np.isin(numbers[2 + 2 * n :], (0, 1)).all():
        return None
    pairs = numbers[2 : 2 + 2 * n].reshape(n, 2)
    return Problem("Pisinger", pairs[:, 0], pairs[:, 1:], numbers[1:2])


def choose_problem(problems: list[Problem], wanted: object, source: str) -> tuple[Problem, str]:
    """The problem with the index or SAC-94 name `wanted`, and a note that says which it is."""
    last = len(problems) - 1
    text = "0" if wanted is None else _name_key(str(wanted))
    names = [_name_key(problem.name) for problem in problems]
    if re.fullmatch(r"[0-9]{1,18}", text) and int(text) <= last:
        index = int(text)
    elif text and names.count(text) == 1:
        index = names.index(text)
    else:
        example = f", or a name such as {problems[0].name}" if problems[0].name else ""
        raise InputError(f"{source} has no problem {shown(wanted)}; pass problem from 0 to {last}{example}")
    problem = problems[index]
    check_limit(source, len(problem.values), "items", MOST_TABLE_ROWS)
    check_limit(source, len(problem.capacities), "sizes for each item", MOST_BUDGET_ROWS)
    note = f"{source}: read in the {problem.layout} layout"
    if last:
        note += f", problem {index}{f' ({problem.name})' if problem.name else ''} of {last + 1}"
    if last and wanted is None:
        note += f"; pass problem from 0 to {last} to choose another"
    return problem, note


def _name_key(name: str) -> str:
    return name.strip().casefold().removesuffix(".dat")
