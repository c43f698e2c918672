"""Defines `State`, the base of classes whose methods compile and whose fields lie in one flat block of memory.

Numba's own jitclass cannot be cached, copied or pickled. A `State` is built in ordinary Python, and
`pack` flattens it. Compiled code then works on any copy of the block, with the same attributes and
methods. Offsets are relative, so a block can be moved, and copying it starts a new episode.

Annotate fields as float, int, bool, Floats, Ints, Matrix, Callback, a State, or a list of one State.
Compiled code can assign to numbers and to the entries of arrays. Fields left unset start at zero.
"""

import functools
import types
import typing
from collections.abc import Callable
from typing import TypeGuard

import numpy as np

from byzenv.base.arrays import Floats, Ints, Matrix

Callback = Callable[..., float]
# An array or list field takes three words: the offset of its data, and its first and last extent.
SPAN_WORDS = 3


class State:
    """The base of classes that `pack` can flatten. Only annotated fields exist in compiled code."""


@functools.cache
def layout(cls: type) -> dict[str, tuple[int, object]]:
    """Map each field of `cls` to the index of its first word and its annotation."""
    fields, word = {}, 0
    for name, hint in typing.get_type_hints(cls, include_extras=True).items():
        if typing.get_origin(hint) is not typing.ClassVar:
            fields[name] = (word, hint)
            word += _width(hint)
    return fields


def is_state(hint: object) -> TypeGuard[type]:
    """Return whether the annotation `hint` is a subclass of `State`."""
    return type(hint) is not types.GenericAlias and isinstance(hint, type) and issubclass(hint, State)


@functools.cache
def _width(hint: object) -> int:
    """Return the number of words that a field with this annotation takes, not counting the data of arrays and lists."""
    if is_state(hint):
        return sum(_width(inner) for _, inner in layout(hint).values())
    return 1 if hint in (float, int, bool, Callback) else SPAN_WORDS


def pack(state: State) -> Ints:
    """Flatten `state` into one block: first a head with its fields, then the data of its arrays and lists."""
    cls: type = type(state)
    head = np.zeros(max(1, _width(cls)), np.int64)
    pieces = [head]
    _write(state, head, 0, pieces)
    return np.concatenate(pieces)


def _write(state: State, head: Ints, start: int, pieces: list[Ints]) -> None:
    """Write the fields of `state` into `head` from word `start` on, and append its arrays and lists to `pieces`."""
    cls: type = type(state)
    for name, (word, hint) in layout(cls).items():
        at, value = start + word, getattr(state, name, None)
        if value is None:
            continue
        if is_state(hint):
            _write(value, head, at, pieces)
        elif hint is float:
            head.view(np.float64)[at] = value
        elif hint in (int, bool):
            head[at] = value
        elif hint == Callback:
            head[at] = id(value)
        else:
            if hint in (Floats, Matrix, Ints):
                body = np.ascontiguousarray(value, np.int64 if hint == Ints else np.float64).view(np.int64)
            else:
                # A list often repeats one member, which is then packed only once.
                distinct = {id(member): member for member in value}
                blocks = {key: pack(member) for key, member in distinct.items()}
                body = np.stack([blocks[id(member)] for member in value])
            head[at : at + SPAN_WORDS] = sum(map(len, pieces)) - at, body.shape[0], body.shape[-1]
            pieces.append(body.ravel())


def callback_words(cls: type, start: int = 0) -> list[int]:
    """Return the indices of the words that hold `Callback` addresses, which another process must write anew."""
    words = []
    for word, hint in layout(cls).values():
        if hint == Callback:
            words.append(start + word)
        elif is_state(hint):
            words += callback_words(hint, start + word)
    return words
