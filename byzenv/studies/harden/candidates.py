"""Candidates as users give them, each with lists or ranges of options."""

import itertools
import json
import math
import re
import shlex
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from byzenv.algorithms.mixtures import Candidate
from byzenv.attacks.saving.records import mixture_folder
from byzenv.attacks.saving.schedules import as_json
from byzenv.base.errors import InputError
from byzenv.base.limits import check_limit
from byzenv.base.values import parse_value

MOST_CANDIDATES = 256
_NUMBER = r"(-?(?:\d+(?:\.\d+)?|\.\d+)(?:e-?\d+)?)"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")


def expand_candidates(given: object) -> list[Candidate]:
    """Return a candidate for each combination of each entry's options, without repeats."""
    if not isinstance(given, list | tuple) or not given:
        raise InputError('give a list of candidates, such as "dynkin watch=0.2,0.37" or (MyRule, {"k": range(5)})')
    found: dict[tuple[str, str], Candidate] = {}
    for algorithm, choices in map(_entry, given):
        check_limit("harden", len(found) + math.prod(map(len, choices.values())), "candidates", MOST_CANDIDATES)
        for values in itertools.product(*choices.values()):
            one = Candidate(algorithm, as_json(dict(zip(choices, values, strict=True))))
            if any(name == one.name and other.algorithm != algorithm for (name, _), other in found.items()):
                raise InputError(f"two different candidates are called {one.name}; rename one")
            found.setdefault((one.name, _as_text(one)), one)
    return list(found.values())


def _as_text(candidate: Candidate) -> str:
    try:
        return json.dumps(candidate.options, sort_keys=True, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError(
            f"the options of {candidate.name} must be finite numbers, text or lists, so that they can be saved"
        ) from None


def _entry(given: object) -> tuple[object, dict[str, list[object]]]:
    if isinstance(given, str):
        return _checked(*_parsed(given))
    if isinstance(given, Mapping) and "algorithm" in given:
        given = given["algorithm"], given.get("options", {})
    algorithm, options = given if isinstance(given, list | tuple) and len(given) == 2 else (given, {})
    if not isinstance(options, Mapping):
        raise InputError(f"a candidate's options must be a dict, not {options!r}")
    several = (list, tuple, range, np.ndarray)
    choices = {
        key: list(values[: MOST_CANDIDATES + 1]) if isinstance(values, several) else [values]
        for key, values in options.items()
    }
    return _checked(algorithm, choices)


def _checked(algorithm: object, choices: dict[str, list[object]]) -> tuple[object, dict[str, list[object]]]:
    if mixture_folder(algorithm) or hasattr(algorithm, "blend"):
        raise InputError(f"{algorithm} is a mixture already; give its parts as candidates")
    if empty := [key for key, values in choices.items() if not values]:
        raise InputError(f"the candidate option {empty[0]} has no values")
    return algorithm, choices


def _parsed(text: str) -> tuple[str, dict[str, list[object]]]:
    try:
        # Backslashes belong to paths.
        name, *pairs = shlex.split(re.sub(r",\s+", ",", text).replace("\\", "\\\\"))
    except ValueError:
        raise InputError(f'a candidate has the form "NAME KEY=A,B,C", not {text!r}') from None
    choices: dict[str, list[object]] = {}
    for pair in pairs:
        key, equals, values = pair.partition("=")
        if not key or not equals or key in choices:
            raise InputError(f"in the candidate {text!r}, give each option once, as KEY=A,B,C or KEY=FIRST..LAST:STEP")
        # Commas within brackets belong to one value.
        choices[key] = [value for word in re.findall(r"(?:\[[^]]*\]|[^,])+", values) for value in _values(word)]
    return name, choices


def _values(word: str) -> list[object]:
    if not (match := _RANGE.fullmatch(word)):
        return [parse_value(word)]
    first, last, step = (Decimal(number) for number in match.groups("1"))
    whole = all(number.lstrip("-").isdecimal() for number in match.groups("1"))
    if step <= 0 or last < first or not (whole or match[3]):
        raise InputError(f"the range {word} must rise, and needs a positive :STEP unless its ends are whole numbers")
    count = min(int((last - first) / step), MOST_CANDIDATES) + 1
    return [(int if whole else float)(first + index * step) for index in range(count)]
