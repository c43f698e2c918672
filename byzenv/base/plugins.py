"""Finding a user's class or function from `module:Name` or `file.py:Name`."""

import hashlib
import importlib
import sys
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
        module = _import_file(path.resolve()) if path else importlib.import_module(place)
    except Exception as error:
        raise InputError(f"cannot load {reference}: importing it raised {error!r}") from error
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        raise InputError(f"{place} has no {name!r}; it defines: {', '.join(own) or 'nothing'}")
    return getattr(module, name)


def _import_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    # Named after its content, so that an edited file loads anew and pickles find their class again.
    name = f"_byzenv_plugin_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        sys.path.insert(0, str(path.parent))
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.path.remove(str(path.parent))
    return sys.modules[name]
