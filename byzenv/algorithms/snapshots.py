"""Save a user's Python object in the middle of an episode and bring it back, so that a probe need not replay it all."""

import io
import pickle
import types
from typing import Any

import numpy as np

from byzenv.games.rule import Setting

# A state of more bytes than this, plus so many for each item, takes longer to restore than to play again.
MOST_BYTES, MOST_BYTES_AN_ITEM = 20_000, 200


class Snapshots:
    """Snapshots are pickles, which are many times quicker than deep copies. Code and the setting are not copied."""

    def __init__(self, setting: Setting) -> None:
        self.most_bytes = MOST_BYTES + MOST_BYTES_AN_ITEM * setting.n
        self.saved: dict[int, tuple[bytes, list[object]]] = {}

    def save(self, slot: int, state: object) -> bool:
        """Keep a copy of `state` in a slot. Return False, and leave the slot as it was, if that is not possible."""
        pickler = _Pickler(buffer := io.BytesIO())
        try:
            pickler.dump(state)
            if buffer.tell() > self.most_bytes:
                return False
            if not self.saved:
                _Unpickler(buffer.getvalue(), pickler.shared).load()
        except Exception:
            return False
        self.saved[slot] = buffer.getvalue(), pickler.shared
        return True

    def restore(self, slot: int) -> Any:
        return _Unpickler(*self.saved[slot]).load()


def _shared_object(index: int) -> object:
    """Stand in a pickle for the lookup of an object that was not copied."""


class _Rewinder:
    """Calling this puts a generator back into the state that it has now, and returns it."""

    def __init__(self, generator: np.random.Generator) -> None:
        self.generator, self.state = generator, generator.bit_generator.state

    def __call__(self) -> np.random.Generator:
        self.generator.bit_generator.state = self.state
        return self.generator


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []

    def reducer_override(self, thing: object) -> Any:
        if type(thing) is np.random.Generator:
            # Making a generator takes many times as long as rewinding this one, which is never in use twice at once.
            return _Rewinder(thing), ()
        if thing is _shared_object or not isinstance(
            thing, type | types.FunctionType | types.ModuleType | Setting | _Rewinder
        ):
            return NotImplemented
        if (
            isinstance(thing, types.FunctionType)
            and "<locals>" in thing.__qualname__
            and (thing.__closure__ or thing.__defaults__)
        ):
            raise pickle.PicklingError("a closure may hold part of the state, and cannot be copied")
        self.shared.append(thing)
        return _shared_object, (len(self.shared) - 1,)


class _Unpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, shared: list[object]) -> None:
        super().__init__(io.BytesIO(pickled))
        self.shared = shared

    def find_class(self, module: str, name: str) -> Any:
        return self.shared.__getitem__ if name == _shared_object.__name__ else super().find_class(module, name)
