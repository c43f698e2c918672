"""The decorator `byzenv.jit`. It only leaves a mark, so it needs no numba."""

from typing import TypeVar

from byzenv.base.errors import InputError

Algorithm = TypeVar("Algorithm", bound=type)


def jit(algorithm: Algorithm) -> Algorithm:
    """Have byzenv run an algorithm class as machine code. Anywhere else it stays the same plain class.

    Its fields may be numbers, NumPy arrays and lists of numbers. It is compiled when it is first
    used, and checked against the Python version; see docs/own-algorithm.md.
    """
    if not isinstance(algorithm, type) or not callable(getattr(algorithm, "decide", None)):
        raise InputError(f"byzenv.jit goes on a class with a method decide(item), not on {algorithm!r}")
    # A subclass, so that the class that was given can still be run as Python.
    names = {name: getattr(algorithm, name) for name in ("__module__", "__qualname__", "__doc__")}
    return type(algorithm)(algorithm.__name__, (algorithm,), names | {"_byzenv_jit": True})


def wants_compiling(algorithm: object) -> bool:
    return getattr(algorithm, "_byzenv_jit", False) is True
