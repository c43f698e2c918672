"""Pickling work for a worker process, with the user's own code in it."""

import io
import pickle
import sys
import threading
from collections.abc import Sequence
from types import ModuleType
from typing import IO, Any

import cloudpickle

from byzenv.base.user_code import is_own_file

# Cloudpickle has one registry for the whole process.
_registry_lock = threading.Lock()
_PROCESS_LOCAL = -1


class ProcessLocal(dict[Any, Any]):
    """A dict that arrives empty in a worker process."""


class _Pickler(cloudpickle.Pickler):
    def __init__(self, stream: IO[bytes], shared: Sequence[object]) -> None:
        super().__init__(stream)
        self.places = {id(one): place for place, one in enumerate(shared)}

    def persistent_id(self, obj: object) -> int | None:
        return _PROCESS_LOCAL if type(obj) is ProcessLocal else self.places.get(id(obj))


class _Unpickler(pickle.Unpickler):
    shared: Sequence[object]

    def persistent_load(self, place: int) -> object:
        return ProcessLocal() if place == _PROCESS_LOCAL else self.shared[place]


def dumps(work: object, shared: Sequence[object]) -> bytes:
    """Pickle some work. The worker already has the `shared` objects, so they are only referred to."""
    _Pickler(stream := io.BytesIO(), shared).dump(work)
    return stream.getvalue()


def loads(pickled: bytes, shared: Sequence[object]) -> Any:
    unpickler = _Unpickler(io.BytesIO(pickled))
    unpickler.shared = shared
    return unpickler.load()


def dumps_by_value(objects: Sequence[object]) -> bytes:
    """Pickle users' classes as they are now. Importing their modules again would lose what was changed in them."""
    with _registry_lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in own_modules(objects) if module.__name__ not in registered]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps(objects)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def own_modules(objects: Sequence[object]) -> set[ModuleType]:
    """Return the user's own modules that define these objects or their base classes."""
    owners = [base for one in objects for base in (one, *(one if isinstance(one, type) else type(one)).__mro__)]
    modules = {sys.modules.get(getattr(owner, "__module__", None) or "") for owner in owners}
    return {module for module in modules if module and is_own_file(getattr(module, "__file__", None))}
