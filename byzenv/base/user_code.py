"""Finding and loading a user's own class or function, named as `module:Name` or `file.py:Name`."""

import contextlib
import hashlib
import importlib
import os
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from byzenv.base.errors import InputError

_MODULE_PREFIX = "_byzenv_user_file_"
# A module is in `sys.modules` while it runs, so another thread must wait until it is whole.
_importing = threading.RLock()


class CodeRef(NamedTuple):
    """A reference to a user's code. `place` is a module's name or the path of a .py file."""

    place: str
    name: str

    @classmethod
    def parse(cls, given: object) -> "CodeRef | None":
        """Return the reference that a string holds, or None for anything else, such as the path C:\\runs\\best."""
        place, _, name = given.rpartition(":") if isinstance(given, str) else ("", "", "")
        return cls(place, name) if place.endswith(".py") or (place and name.isidentifier()) else None

    def __str__(self) -> str:
        return f"{self.place}:{self.name}"

    @property
    def file(self) -> Path | None:
        return Path(self.place) if self.place.endswith(".py") else None

    def module(self) -> ModuleType:
        if self.file and not self.file.is_file():
            raise InputError(f"cannot load {self}: there is no file {self.file}")
        try:
            if self.file:
                return _import_file(self.file.resolve(), self.file.read_bytes())
            return importlib.import_module(self.place)
        except Exception as error:
            raise InputError(f"cannot load {self}: importing it raised {error!r}") from error

    def load(self) -> object:
        module = self.module()
        if not hasattr(module, self.name):
            own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
            raise InputError(f"{self.place} has no {self.name!r}; it defines: {', '.join(own) or 'nothing'}")
        return getattr(module, self.name)


def code_file(given: object) -> Path | None:
    """Return the file of a `file.py:Name` reference, or None for anything else."""
    return reference.file if (reference := CodeRef.parse(given)) else None


def place_of(error: BaseException, own_file: str) -> str:
    """Return " (file, line 7)" for the place outside `own_file` where an error was raised, to end a message."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != own_file]
    return f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""


def is_own_file(file: str | None) -> bool:
    """Tell whether a file is the user's own, and no part of Python, of an installed library or of byzenv."""
    if file is None or {"site-packages", "dist-packages"} & set(Path(file).parts):
        return False
    libraries = [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), site.getusersitepackages()]
    return not any(Path(file).is_relative_to(folder) for folder in (*libraries, str(Path(__file__).parents[1])))


class FileModule(ModuleType):
    """The module of a `file.py:Name` reference. It pickles as its source, so that another process can load it."""

    # The source is in a slot, where the user's own globals cannot replace it.
    __slots__ = ("source",)
    source: bytes

    def __reduce__(self) -> tuple[Callable[..., ModuleType], tuple[Path, bytes]]:
        return _import_file, (Path(str(self.__file__)), self.source)


def forget_files() -> None:
    """Make the next use of each `file.py:Name` run its file again, which resets any state of its classes."""
    with _importing:
        for name in [name for name in sys.modules if name.startswith(_MODULE_PREFIX)]:
            del sys.modules[name]


def _import_file(path: Path, source: bytes) -> ModuleType:
    # An edited file loads anew, and so does the same text in another folder, where it may read other files.
    name = _MODULE_PREFIX + hashlib.sha256(os.fsencode(path) + b"\0" + source).hexdigest()[:16]
    with _importing:
        if name not in sys.modules:
            module = sys.modules[name] = FileModule(name)
            module.__file__, module.source = str(path), source
            try:
                with _importing_from(path.parent):
                    exec(compile(source, path, "exec"), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let `import helper` find the helper.py in this folder, even if another folder's is already loaded."""
    shadowed = {name for name, module in list(sys.modules.items()) if _has_a_namesake_in(folder, name, module)}

    def take_out() -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in shadowed}

    set_aside = take_out()
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        take_out()
        sys.modules.update(set_aside)


def _has_a_namesake_in(folder: Path, name: str, module: ModuleType) -> bool:
    if "." in name or name == "__main__" or not isinstance(module, ModuleType):
        return False
    file = vars(module).get("__file__")
    if not isinstance(file, str):
        return False
    namesakes = [path for path in (folder / f"{name}.py", folder / name / "__init__.py") if path.is_file()]
    return bool(namesakes) and is_own_file(file) and Path(file).resolve() not in map(Path.resolve, namesakes)
