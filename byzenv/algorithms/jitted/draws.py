"""Gives compiled code `rng.integers` and `rng.choice`, with NumPy's signatures and NumPy's results, draw for draw.

Numba has no `choice`, and its `integers` needs both bounds. The sampling itself is in functions of one signature each,
which are cached on disk, so a user's class compiles only the thin layer that sorts out the arguments.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, overload_method

from byzenv.algorithms.jitted.generator import RngType
from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.jit import jit
from byzenv.compiled.lowering import Intrinsic

Implementation = Callable[..., object]
# NumPy samples without replacement by shuffling if the population is larger than this, and the sample is more than one
# part in so many of it. The number of parts depends on the argument `shuffle`.
LARGE_POPULATION, PARTS_IF_SHUFFLED, PARTS_IF_UNSHUFFLED = 10_000, 50, 20
# The sum of `p` may miss 1 by this much, which leaves room for single precision.
SUM_TOLERANCE = 1e-6
# A literal 0 has a type of its own, for which numba would compile a function a second time.
_ZERO: Any = np.int64(0)


@intrinsic
def _as_numba_generator(typing_context: object, rng: types.Type) -> Intrinsic:
    """Return the same generator under numba's own type, whose methods are not replaced here."""
    return types.NumPyRandomGeneratorType("generator")(rng), lambda context, builder, signature, given: given[0]


def _is_left_out(argument: object) -> bool:
    """Return whether an argument is None or missing. Numba passes a missing one as its default, or as `Omitted`."""
    return not isinstance(argument, types.Type) or isinstance(argument, types.NoneType | types.Omitted)


def _is_number(argument: types.Type) -> bool:
    """Return whether the numba type is that of a single number, or of an optional one."""
    return isinstance(getattr(argument, "type", argument), types.Integer | types.Boolean | types.Float)


def _refusal(advice: str) -> TypingError:
    """Return an error whose text `messages.py` passes on to the user."""
    return TypingError(f"byzenv advises: {advice}")


@overload_method(RngType, "integers", strict=False)
def _integers(
    rng: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = np.int64, endpoint: Any = False
) -> Implementation:
    """Choose the implementation of `rng.integers` for these types of arguments."""
    if not _is_number(low) or not (_is_left_out(high) or _is_number(high)):
        raise _refusal("compiled rng.integers takes single numbers as low and high; draw in a loop")
    if not (_is_left_out(dtype) or isinstance(dtype, types.NumberClass) or getattr(dtype, "typing_key", None) is int):
        raise _refusal("compiled rng.integers takes int or a NumPy type, such as np.int32 or np.bool_, as its dtype")

    if isinstance(dtype, types.NumberClass) and dtype.instance_type != types.int64:
        draw = _integers_of_other_dtype
    else:
        draw = _one_integer if _is_left_out(size) else _many_integers
    if _is_left_out(high):
        return lambda rng, low, high=None, size=None, dtype=np.int64, endpoint=False: draw(
            _as_numba_generator(rng), 0, low, size, dtype, endpoint
        )
    return lambda rng, low, high=None, size=None, dtype=np.int64, endpoint=False: draw(
        _as_numba_generator(rng), low, high, size, dtype, endpoint
    )


@numba.njit(inline="always")
def _largest_allowed(high: Any, endpoint: bool) -> Any:
    """Return the largest number that `rng.integers` may give for this `high`."""
    # `high` may be 2**63, and only unsigned arithmetic is sure to wrap around.
    return np.int64(np.uint64(np.int64(high)) - np.uint64(not endpoint))


@numba.njit(inline="always")
def _one_integer(rng: Any, low: Any, high: Any, size: None, dtype: Any, endpoint: bool) -> int:
    return _integer_between(rng, int(np.int64(low)), _largest_allowed(high, endpoint))


@numba.njit(inline="always")
def _many_integers(rng: Any, low: Any, high: Any, size: Any, dtype: Any, endpoint: bool) -> Ints:
    drawn = np.empty(size, np.int64)
    _fill_between(rng, int(np.int64(low)), _largest_allowed(high, endpoint), drawn.ravel())
    return drawn


@numba.njit(inline="always")
def _integers_of_other_dtype(rng: Any, low: Any, high: Any, size: Any, dtype: Any, endpoint: bool) -> Any:
    # Numba's own check misses an empty range that ends at 0 or below.
    if low == high and not endpoint:
        raise ValueError("low must be below high")
    return rng.integers(low, high, size, dtype, endpoint)


@overload_method(RngType, "choice", strict=False)
def _choice(
    rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None, axis: Any = None, shuffle: Any = True
) -> Implementation:
    """Choose the implementation of `rng.choice` for these types of arguments."""
    if not _is_left_out(axis):
        raise _refusal("compiled rng.choice always draws along the first axis; leave out axis, and transpose the array")
    if not (_is_left_out(size) or isinstance(getattr(size, "type", size), types.Integer | types.BaseTuple)):
        raise _refusal("the second argument of rng.choice is the size; pass chances as p=...")

    if not _is_number(a):
        return lambda rng, a, size=None, replace=True, p=None, axis=None, shuffle=True: _take(
            a, rng.choice(len(a), size, replace, p, None, shuffle)
        )
    if _is_left_out(size):
        draw = _one_index if _is_left_out(p) else _one_weighted_index
    else:
        draw = _many_indices if _is_left_out(p) else _many_weighted_indices
    return lambda rng, a, size=None, replace=True, p=None, axis=None, shuffle=True: draw(
        _as_numba_generator(rng), np.int64(a), size, replace, p, shuffle
    )


@numba.njit(inline="always")
def _one_index(rng: Any, population: int, size: None, replace: bool, p: None, shuffle: bool) -> int:
    return _integer_between(rng, _ZERO, population - 1)


@numba.njit(inline="always")
def _one_weighted_index(rng: Any, population: int, size: None, replace: bool, p: Any, shuffle: bool) -> int:
    return _weighted_index(rng, population, np.asarray(p, np.float64).copy())


@numba.njit(inline="always")
def _many_indices(rng: Any, population: int, size: Any, replace: bool, p: None, shuffle: bool) -> Ints:
    drawn = np.empty(size, np.int64)
    _fill_uniform(rng, population, bool(replace), bool(shuffle), drawn.ravel())
    return drawn


@numba.njit(inline="always")
def _many_weighted_indices(rng: Any, population: int, size: Any, replace: bool, p: Any, shuffle: bool) -> Ints:
    drawn = np.empty(size, np.int64)
    _fill_weighted(rng, population, bool(replace), np.asarray(p, np.float64).copy(), drawn.ravel())
    return drawn


def _take(population: Any, indices: Any) -> Any:
    """Return `population[indices]` as NumPy would, for one index or an array of them. It runs only compiled."""


@overload(_take, strict=False)
def _implement_take(population: Any, indices: Any) -> Implementation:
    """Choose the implementation of `_take` for these types of arguments."""

    def many(population: Any, indices: Any) -> Any:
        array = np.asarray(population)
        return array[indices.ravel()].reshape(indices.shape + array.shape[1:])

    if isinstance(population, types.RangeType):
        return lambda population, indices: population.start + population.step * indices
    if isinstance(indices, types.Integer):
        return lambda population, indices: population[indices]
    return many


@jit
def _integer_between(rng: np.random.Generator, least: int, most: int) -> int:
    """Draw a whole number from `least` to `most`, both included."""
    if most < least:
        raise ValueError("there is nothing to draw from: the range or population is empty")
    # The width of the range may not fit in a signed number.
    offset = rng.integers(np.uint64(0), np.uint64(most) - np.uint64(least), None, np.uint64, True)
    return int(np.int64(np.uint64(least) + offset))


@jit
def _fill_between(rng: np.random.Generator, least: int, most: int, drawn: Ints) -> None:
    for place in range(len(drawn)):
        drawn[place] = _integer_between(rng, least, most)


@jit
def _fill_uniform(rng: np.random.Generator, population: int, replace: bool, shuffle: bool, drawn: Ints) -> None:
    """Fill `drawn` with indices below `population`, all equally likely."""
    count = len(drawn)
    parts = PARTS_IF_SHUFFLED if shuffle else PARTS_IF_UNSHUFFLED
    if replace:
        _fill_between(rng, _ZERO, population - 1, drawn)
    elif count > population:
        raise ValueError("without replacement, the sample cannot be larger than the population")
    elif population > LARGE_POPULATION and count > population // parts:
        indices = np.arange(population)
        _shuffle_tail(rng, indices, count)
        for place in range(count):
            drawn[place] = indices[population - count + place]
    else:
        # This is Floyd's algorithm. The set starts with a non-index, from which numba infers its type.
        taken = {-1}
        for place in range(count):
            most = population - count + place
            index = _integer_between(rng, _ZERO, most)
            drawn[place] = most if index in taken else index
            taken.add(drawn[place])
        if shuffle:
            _shuffle_tail(rng, drawn, count)


@jit
def _shuffle_tail(rng: np.random.Generator, indices: Ints, count: int) -> None:
    """Run the first `count` swaps of a Fisher-Yates shuffle, which settle the last `count` entries."""
    for place in range(len(indices) - 1, len(indices) - 1 - count, -1):
        other = _integer_between(rng, _ZERO, place)
        indices[place], indices[other] = indices[other], indices[place]


@jit
def _weighted_index(rng: np.random.Generator, population: int, chances: Floats) -> int:
    """Draw one index below `population` with the given `chances`."""
    _check_chances(population, chances)
    return _index_at(_cumulative(chances), rng.random())


@jit
def _fill_weighted(rng: np.random.Generator, population: int, replace: bool, chances: Floats, drawn: Ints) -> None:
    """Fill `drawn` with indices that have the given `chances`. Without replacement, `chances` is overwritten."""
    _check_chances(population, chances)
    if not replace and np.count_nonzero(chances) < len(drawn):
        raise ValueError("without replacement, the sample cannot be larger than the number of positive chances")
    filled = 0
    # Each round draws all that is missing from the same distribution, and drops the repeats.
    while filled < len(drawn):
        cumulative = _cumulative(chances)
        for _ in range(len(drawn) - filled):
            index = _index_at(cumulative, rng.random())
            if replace or chances[index] > 0:
                drawn[filled] = index
                filled += 1
            if not replace:
                chances[index] = 0.0


@jit
def _check_chances(population: int, chances: Floats) -> None:
    total = 0.0
    for chance in chances:
        total += chance if chance >= 0 else np.inf
    if len(chances) != population or abs(total - 1) > SUM_TOLERANCE:
        raise ValueError("p must have a chance of at least 0 for each element, and sum to 1")


@jit
def _cumulative(chances: Floats) -> Floats:
    """Return the running sums of `chances`, scaled to end at exactly 1."""
    sums = chances.cumsum()
    return sums / sums[-1]


@jit
def _index_at(cumulative: Floats, uniform: float) -> int:
    """Return the index whose stretch of the `cumulative` chances holds `uniform`."""
    return int(np.searchsorted(cumulative, uniform, "right"))
