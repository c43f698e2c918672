"""Finding a user's class or function from `module:Name` or `file.py:Name`."""

import hashlib
import importlib
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from byzenv.base.errors import InputError


def plugin_file(reference: object) -> Path | None:
    """The file in a `file.py:Name` reference, if that is what this is."""
    place = reference.rpartition(":")[0] if isinstance(reference, str) else ""
    return Path(place) if place.endswith(".py") else None


def load_plugin(reference: str) -> object:
    place, _, name = reference.rpartition(":")
    path = plugin_file(reference)
    if path and not path.is_file():
        raise InputError(f"cannot load {reference}: there is no file {path}")
    try:
        module = _import_source(path.resolve(), path.read_bytes()) if path else importlib.import_module(place)
    except Exception as error:
        raise InputError(f"cannot load {reference}: importing it raised {error!r}") from error
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        raise InputError(f"{place} has no {name!r}; it defines: {', '.join(own) or 'nothing'}")
    return getattr(module, name)


def place_of(error: BaseException, own_file: str) -> str:
    """Where users' code raised, to follow a message."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != own_file]
    return f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""


class PluginModule(ModuleType):
    # In a slot, so that the user's own globals cannot replace it.
    __slots__ = ("source",)
    source: bytes

    def __reduce__(self) -> tuple[Callable[..., ModuleType], tuple[Path, bytes]]:
        """Pickled ahead of anything that it defines, it lets another process find that."""
        return _import_source, (Path(str(self.__file__)), self.source)


def plugin_modules(*references: object) -> tuple[ModuleType, ...]:
    """The files behind those of them that have the form `file.py:Name`, once they are known to load."""
    return tuple(_import_source(path.resolve(), path.read_bytes()) for path in map(plugin_file, references) if path)


def _import_source(path: Path, source: bytes) -> ModuleType:
    # Named after its content, so that an edited file loads anew and pickles find their class again.
    name = f"_byzenv_plugin_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = PluginModule(name)
        module.__file__, module.source = str(path), source
        sys.path.insert(0, str(path.parent))
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.path.remove(str(path.parent))
    return sys.modules[name]
