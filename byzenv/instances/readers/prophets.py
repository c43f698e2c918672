"""Read a user's prophet instance, which either states distributions or gives past samples of the values."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, whole_number
from byzenv.base.limits import LARGEST_VALUE, MOST_BUDGET_ROWS, MOST_TABLE_ROWS, check_limit
from byzenv.files.documents import check_format, fields, parse_json
from byzenv.files.quoting import shown
from byzenv.instances.readers.frames import frame_table, samples_table
from byzenv.instances.readers.items import Items, Wanted, text_table
from byzenv.instances.readers.json_lines import is_json_lines
from byzenv.instances.readers.numerals import check_amounts
from byzenv.instances.readers.samples import read_requests, read_samples
from byzenv.instances.readers.sources import looks_like_json, read_source, suffix_of

# Probabilities may miss a sum of 1 by this much, since people write a third as 0.333333.
_PROBABILITY_SLACK = 1e-5


@dataclass(frozen=True)
class ProphetGroup:
    """A group is `count` consecutive items with one size and one distribution.

    The distribution is given either by `values` and `probabilities`, or as a frozen SciPy `distribution`.
    """

    values: Floats | None
    probabilities: Floats | None
    distribution: Any
    size: Floats | None  # (d,)
    count: int


@dataclass(frozen=True)
class ProphetItems:
    """These are the items and the budget of a user's prophet instance as they were read, before any rescaling."""

    groups: tuple[ProphetGroup, ...]
    budget: Floats | None  # (1,) or (d,)
    notes: tuple[str, ...]
    # If the table is a log of requests, the one group has their values, and the items take their sizes.
    requests: Items | None = None


def read_prophet(
    source: object, *, sized: bool = False, encoding: str | None = None, sheet: object = None, **columns: Any
) -> ProphetItems:
    """Read prophet JSON (a path or the same dict), or a table (a path, DataFrame or array).

    A table holds past samples or, if the game is `sized`, perhaps requests. `columns` are the arguments of `Wanted.of`.
    """
    wanted = Wanted.of(**columns)
    text, where, sheet_notes = read_source(source, wanted.value, encoding, sheet)
    if text is not None:
        if (suffix_of(where) == "json" or looks_like_json(text)) and not is_json_lines(text, suffix_of(where)):
            return _from_document(parse_json(text, where), where, wanted)
        table = text_table(text, where, wanted)
    elif isinstance(source, Mapping) and _normalised_keys(source) & {"items", "budget", "format", "distribution"}:
        return _from_document(dict(source), "the prophet instance", wanted)
    else:
        table = frame_table(source) or samples_table(source)
    if sized and (requests := read_requests(table, wanted)):
        return ProphetItems((_empirical(requests.values),), None, sheet_notes + requests.notes, requests)
    samples, notes = read_samples(table, wanted)
    return ProphetItems(tuple(map(_empirical, samples)), None, sheet_notes + notes)


def _empirical(samples: Floats) -> ProphetGroup:
    values, counts = np.unique(samples, return_counts=True)
    return ProphetGroup(values, counts / counts.sum(), None, None, 1)


def _normalised_keys(mapping: Iterable[object]) -> set[str]:
    return {str(key).strip().casefold() for key in mapping}


def _from_document(document: object, where: str, wanted: Wanted) -> ProphetItems:
    """Return the items that a prophet JSON document states, after checking it."""
    if wanted.value is not None or wanted.sizes is not None:
        argument = "size_columns" if wanted.value is None else "value_column"
        raise InputError(f"{where} states distributions and has no columns; leave {argument} out")
    if isinstance(document, dict) and "format" in _normalised_keys(document):
        check_format(document, where, "prophet instance")
    found = fields(document, where, ["items"], ["budget", "format"])
    if not isinstance(found["items"], list | tuple) or not found["items"]:
        raise InputError(f"{where}: items must be a list of at least one item, not {shown(found['items'])}")
    groups = tuple(_read_group(item, f"{where}, items[{index}]") for index, item in enumerate(found["items"]))
    check_limit(where, sum(group.count for group in groups), "items", MOST_TABLE_ROWS)
    rows = [1 if group.size is None else len(group.size) for group in groups]
    if odd := next((index for index, d in enumerate(rows) if d != rows[0]), 0):
        raise InputError(f"{where}, items[{odd}]: give its size the same length as that of items[0], {rows[0]}")
    budget = None if found.get("budget") is None else _read_amounts(found["budget"], f"{where}, budget")
    if budget is not None and (len(budget) not in (1, rows[0]) or not budget.all()):
        needed = f"a number above 0, or one for each of the {rows[0]} entries of a size"
        raise InputError(f"{where}: budget must be {needed}, not {shown(found['budget'])}")
    return ProphetItems(groups, budget, ())


def _read_group(item: object, where: str) -> ProphetGroup:
    """Return the group that one entry of the document's "items" states, after checking it."""
    continuous = isinstance(item, Mapping) and "distribution" in _normalised_keys(item)
    needed = ["distribution"] if continuous else ["values", "probabilities"]
    found = fields(item, where, needed, ["size", "count"])
    size = None if found.get("size") is None else _read_amounts(found["size"], f"{where}.size")
    check_limit(where, 0 if size is None else len(size), "sizes", MOST_BUDGET_ROWS)
    count = 1 if found.get("count") is None else whole_number(f"{where}.count", found["count"], 1, MOST_TABLE_ROWS)
    if continuous:
        return ProphetGroup(
            None, None, _checked_distribution(found["distribution"], f"{where}.distribution"), size, count
        )
    values = _read_amounts(found["values"], f"{where}.values")
    probabilities = _read_amounts(found["probabilities"], f"{where}.probabilities")
    if len(values) != len(probabilities):
        raise InputError(f"{where} has {len(values)} values but {len(probabilities)} probabilities; make them match")
    if abs((total := probabilities.sum()) - 1) > _PROBABILITY_SLACK:
        raise InputError(f"{where}.probabilities add up to {total:.10g}; make them add up to 1")
    return ProphetGroup(values, probabilities / total, None, size, count)


def _is_real(given: object) -> bool:
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


def _read_amounts(given: object, where: str) -> Floats:
    """Return a number or a flat list of numbers as an array, and refuse any that is negative or too large."""
    entries = given.tolist() if hasattr(given, "tolist") else given
    entries = [entries] if _is_real(entries) else entries
    if not isinstance(entries, list | tuple | range) or not entries:
        raise InputError(f"{where} must be a number or a list of numbers, not {shown(given)}")
    check_limit(where, len(entries), "entries", MOST_TABLE_ROWS)
    for index, entry in enumerate(entries):
        if not _is_real(entry) or (isinstance(entry, int) and abs(entry) > LARGEST_VALUE):
            raise InputError(f"{where}[{index}] must be a number from 0 to {LARGEST_VALUE:g}, not {shown(entry)}")
    return check_amounts(np.array(entries, dtype=np.float64), lambda index: f"{where}[{index}]")


def _checked_distribution(given: Any, where: str) -> Any:
    """Return `given` if it is a frozen SciPy distribution that is never negative and has a finite mean."""
    if not all(hasattr(given, name) for name in ("dist", "ppf", "support", "mean")):
        wanted = "a frozen scipy.stats distribution such as expon(scale=2)"
        raise InputError(f"{where} must be {wanted}, not {shown(given)}; in a file, give values and probabilities")
    if np.ndim(lowest := given.support()[0]) or not lowest >= 0:
        raise InputError(f"{where} must have valid scalar parameters and never be negative, but it starts at {lowest}")
    if not given.mean() <= LARGEST_VALUE:
        raise InputError(f"{where} must have a finite mean of at most {LARGEST_VALUE:g}")
    return given
