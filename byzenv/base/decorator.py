"""Define the decorator `byzenv.jit`. It only marks a class, so importing it does not load numba."""

from typing import TypeVar

from byzenv.base.errors import InputError

Algorithm = TypeVar("Algorithm", bound=type)


def jit(algorithm: Algorithm) -> Algorithm:
    """Have byzenv run an algorithm class as machine code. Anywhere else it behaves as the same plain class.

    The class is compiled when it is first used, and checked against the Python version; see docs/own-algorithm.md.

    Args:
        algorithm: A class with a method `decide(item)`. Its fields may be numbers, NumPy arrays and lists of numbers.

    Returns:
        A subclass of the same name, marked for compiling. The given class is not changed.

    Raises:
        InputError: The argument is not a class with a method `decide`.
    """
    if not isinstance(algorithm, type) or not callable(getattr(algorithm, "decide", None)):
        raise InputError(f"byzenv.jit goes on a class with a method decide(item), not on {algorithm!r}")
    # A subclass, so that the class that was given can still be run as Python.
    names = {name: getattr(algorithm, name) for name in ("__module__", "__qualname__", "__doc__")}
    return type(algorithm)(algorithm.__name__, (algorithm,), names | {"_byzenv_jit": True})


def wants_compiling(algorithm: object) -> bool:
    """Return whether a class, or the class of an object, is marked with `byzenv.jit`."""
    return getattr(algorithm, "_byzenv_jit", False) is True
