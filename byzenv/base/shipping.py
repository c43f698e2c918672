"""Pickling work for a process of our own, users' code included, and that process's side of the exchange."""

import io
import os
import pickle
import sys
import sysconfig
import threading
import time
from collections.abc import Sequence
from types import ModuleType
from typing import IO, Any

import cloudpickle

from byzenv.base import progress

PROGRESS, ANSWER, ERROR = range(3)
REPORT_SECONDS = 0.1

_registry_lock = threading.Lock()


class Transient(dict[Any, Any]):
    """Its contents stay behind."""


class _Packer(cloudpickle.Pickler):
    def __init__(self, stream: IO[bytes], shared: Sequence[object]) -> None:
        super().__init__(stream)
        self.places = {id(one): place for place, one in enumerate(shared)}

    def persistent_id(self, obj: object) -> int | None:
        return -1 if type(obj) is Transient else self.places.get(id(obj))


class _Unpacker(pickle.Unpickler):
    shared: Sequence[object]

    def persistent_load(self, place: int) -> object:
        return Transient() if place < 0 else self.shared[place]


def packed(work: object, shared: Sequence[object]) -> bytes:
    """The `shared` objects have gone ahead, and are only referred to."""
    _Packer(stream := io.BytesIO(), shared).dump(work)
    return stream.getvalue()


def packed_by_value(shared: Sequence[object]) -> bytes:
    """Users' modules go as they are now, since importing them again would lose what was changed in them."""
    with _registry_lock:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in own_modules(shared) if module.__name__ not in registered]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps(shared)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def own_modules(objects: Sequence[object]) -> set[ModuleType]:
    """Those that define the objects and their bases, and are not installed libraries."""
    owners = [base for one in objects for base in (one, *(one if isinstance(one, type) else type(one)).__mro__)]
    modules = {sys.modules.get(getattr(owner, "__module__", None) or "") for owner in owners}
    return {module for module in modules if module and is_own_file(getattr(module, "__file__", None))}


def is_own_file(file: str | None) -> bool:
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    package = os.path.dirname(os.path.dirname(__file__))
    return file is not None and not file.startswith(tuple(folder + os.sep for folder in (*libraries, package)))


def serve(requests: IO[bytes]) -> None:
    """Answer until the parent goes. Whatever users' code prints goes to stderr."""
    answers, sys.stdin = os.fdopen(os.dup(1), "wb"), io.StringIO()
    os.dup2(2, 1)
    sys.stdout, unreported, reported = sys.stderr, 0.0, time.monotonic()
    sending = threading.Lock()

    def send(kind: int, content: object) -> None:
        message = pickle.dumps((kind, content))
        try:
            with sending:
                answers.write(message)
                answers.flush()
        except OSError:
            os._exit(1)

    def count(work: float, at_once: bool = False) -> None:
        nonlocal unreported, reported
        unreported += work
        if at_once or time.monotonic() > reported + REPORT_SECONDS:
            work, unreported, reported = unreported, 0.0, time.monotonic()
            send(PROGRESS, work)

    shared = None
    while True:
        try:
            request = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        try:
            if shared is None:
                shared, answer = pickle.loads(request), None
            else:
                unpacker = _Unpacker(io.BytesIO(request))
                unpacker.shared = shared
                with progress.counted_by(count):
                    answer = unpacker.load()()
            count(0.0, at_once=True)
            send(ANSWER, answer)
        except BaseException as error:
            send(
                ERROR, error if type(error).__module__.startswith(("builtins", "byzenv")) else RuntimeError(repr(error))
            )
