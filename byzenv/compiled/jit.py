"""Numba compilation with a cache that is safe to upgrade, to share, and to use from a read-only install."""

import functools
import hashlib
import os
import re
import sys
import tempfile
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.extending import register_jitable

from byzenv.base.errors import InputError
from byzenv.base.version import VERSION

if numba.config.DISABLE_JIT:
    raise InputError(
        "byzenv's engine cannot run with NUMBA_DISABLE_JIT; unset it. To debug your own algorithm, take off "
        "@byzenv.jit and set BYZENV_CORES=1: it then runs as plain Python in this thread, where breakpoints work"
    )

Function = TypeVar("Function", bound=Callable[..., object])
COMPILED_PACKAGES = ("compiled", "instances", "games", "algorithms", "scenarios", "envs")
_PACKAGE = Path(__file__).parents[1]
# Compiled code is a decorated function, or a method of a `State` such as a `Rule` or a `Referee`.
_USES_COMPILER = re.compile(rb"from byzenv\.(compiled\.|games\.referee )")
OPTIONS = {"nogil": True, "error_model": "numpy"}
# Code that allocates nothing can do without reference counts, which would dominate the cost of an item.
LEAN = {**OPTIONS, "_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled_sources() -> list[Path]:
    """Return the files that machine code is made from: those that use the compiler, and the limits that they read."""
    files = sorted(path for package in COMPILED_PACKAGES for path in (_PACKAGE / package).rglob("*.py"))
    using = [
        path
        for path in files
        if path.parent.name in ("compiled", "rehearsal") or _USES_COMPILER.search(path.read_bytes())
    ]
    return [*using, _PACKAGE / "base" / "limits.py"]


@functools.cache
def _cache_folder() -> str | None:
    """Return a folder named after all compiled source, since numba notices edits to one file only."""
    digest = hashlib.sha256(f"{VERSION} {numba.__version__} {numba.config.OPT}".encode())
    for path in compiled_sources():
        digest.update(path.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("BYZENV_CACHE") or Path(home, "byzenv"), digest.hexdigest()[:16]).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


class _Locator(caching._SourceFileBackedLocatorMixin, caching._CacheLocator):
    """Numba's own locator would read the cache folder from a setting that the whole process shares."""

    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        # The source names the cache folder, so every installation of one release can share it.
        return os.path.join(str(_cache_folder()), Path(self._py_file).parent.name)

    def get_source_stamp(self) -> str:
        return hashlib.sha256(Path(self._py_file).read_bytes()).hexdigest()


class _Files(caching.CompileResultCacheImpl):
    def __init__(self, function: Any) -> None:
        file = function.__code__.co_filename
        self._lineno, self._locator = function.__code__.co_firstlineno, _Locator(function, file)
        self._filename_base = self.get_filename_base(
            f"{Path(file).stem}.{function.__qualname__}", getattr(sys, "abiflags", "")
        )


class _Cache(caching.FunctionCache):
    _impl_class = _Files

    def load_overload(self, signature: object, context: object) -> object:
        if (loaded := super().load_overload(signature, context)) is None:
            _say_compiling("later runs reuse it")
        return loaded


class _NoCache(caching.NullCache):
    def load_overload(self, signature: object, context: object) -> None:
        _say_compiling("set BYZENV_CACHE to a writable folder to keep it")


@functools.cache
def _say_compiling(kept: str) -> None:
    if os.environ.get("BYZENV_PROGRESS") != "0":
        print(f"byzenv: compiling to machine code, which takes some seconds; {kept}", file=sys.stderr)


def jit(function: Function, allocates: bool = True) -> Function:
    """Compile on first use, and keep the machine code where a cache folder can be written."""
    dispatcher = numba.njit(_nrt=allocates, no_cfunc_wrapper=True, **OPTIONS)(function)
    dispatcher._cache = _Cache(function) if _cache_folder() else _NoCache()
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compile a small helper into the compiled code that calls it."""
    return cast(Function, numba.njit(forceinline=True, **OPTIONS)(function))


def lean(function: Function) -> Function:
    """Compile a helper into its callers, without reference counts. It is faster, but may allocate nothing."""
    return cast(Function, register_jitable(**LEAN)(function))


def subroutine(function: Function) -> Function:
    """Compile a long helper as `lean` does, but only once, however many places call it."""
    return cast(Function, register_jitable(**LEAN | {"forceinline": False})(function))


@functools.cache
def jit_for(function: Callable[..., float], *classes: type) -> Callable[..., float]:
    """Return a copy of `function` to be compiled for these classes. It may allocate nothing.

    Each copy has its own cache file: processes that add different signatures to one file at the same
    moment can end up loading each other's code.
    """
    copy = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    copy.__qualname__ = "_".join([function.__name__, *(cls.__name__ for cls in classes)])
    return jit(copy, allocates=False)
