"""Numba compilation with a cache that is safe to upgrade, to share, and to use from a read-only install."""

import functools
import hashlib
import os
import sys
import tempfile
import types
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])
COMPILED_PACKAGES = ("compiled", "instances", "games", "algorithms", "scenarios", "envs")
OPTIONS = {"nogil": True, "error_model": "numpy"}
# Code that allocates nothing can do without reference counts, which would dominate the cost of an item.
LEAN = {**OPTIONS, "_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@functools.cache
def _cache_folder() -> str | None:
    """A folder named after all compiled source, since numba notices edits to one file only."""
    digest = hashlib.sha256(numba.__version__.encode())
    for package in COMPILED_PACKAGES:
        for path in sorted((Path(__file__).parents[1] / package).rglob("*.py")):
            digest.update(path.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("BYZENV_CACHE") or Path(home, "byzenv"), digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def jit(function: Function, allocates: bool = True) -> Function:
    """Compile on first use, and keep the machine code where a cache folder can be written."""
    dispatcher = numba.njit(_nrt=allocates, no_cfunc_wrapper=True, **OPTIONS)(function)
    if folder := _cache_folder():
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """For a small helper that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=True, **OPTIONS)(function))


def lean(function: Function) -> Function:
    """Like `inline`, for the hot path: the helper may allocate nothing."""
    return cast(Function, register_jitable(**LEAN)(function))


@functools.cache
def jit_for(function: Callable[..., object], *classes: type) -> Callable[..., object]:
    """A copy of `function` to be compiled for these classes. It may allocate nothing.

    Each copy has its own cache file: processes that add different signatures to one file at the same
    moment can end up loading each other's code.
    """
    copy = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    copy.__qualname__ = "_".join([function.__name__, *(cls.__name__ for cls in classes)])
    return jit(copy, allocates=False)


class _FirstCompileNotice(event.Listener):
    said = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.said and compilation.data["dispatcher"].py_func.__module__.startswith("byzenv."):
            self.said = True
            kept = "later runs reuse it" if _cache_folder() else "set BYZENV_CACHE to a writable folder to keep it"
            print(f"byzenv: compiling to machine code, which takes some seconds; {kept}", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompileNotice())
