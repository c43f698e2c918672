"""Finds the values that a user's functions read from outside themselves, which numba builds into the machine code.

They are globals, variables of enclosing functions, default arguments, and whatever those hold: the entries of a tuple,
the attributes of a module, and the same again for each helper function.
"""

import contextlib
import hashlib
import inspect
import sys
from collections.abc import Hashable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from byzenv.algorithms.jitted.fields import ATTRIBUTE_OPERATIONS, names_in
from byzenv.base.user_code import is_own_file


def _any(values: Any) -> bool:
    return len([1 for value in values if value]) > 0


def _all(values: Any) -> bool:
    return len([1 for value in values if not value]) == 0


def outer_variables(function: FunctionType) -> dict[str, Any]:
    """Return the globals and the variables of enclosing functions that `function` reads, by name."""
    # Numba lacks the built-in `any` and `all`, so helpers take their place.
    known = {"any": _any, "all": _all} | function.__globals__
    outer = {name: known[name] for name in sorted(names_in([function], "LOAD_GLOBAL")) if name in known}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):
            outer[name] = cell.cell_contents
    return outer


def is_helper(value: object) -> bool:
    """Return whether `value` is a plain function that the user wrote, as opposed to one from a library."""
    return inspect.isfunction(value) and (value in (_any, _all) or is_own_file(value.__code__.co_filename))


def is_known_to_numba(module: ModuleType) -> bool:
    """Return whether `module` is part of NumPy, numba or the standard library."""
    package = module.__name__.partition(".")[0]
    is_standard = package in sys.stdlib_module_names and not is_own_file(vars(module).get("__file__"))
    return is_standard or package in ("numpy", "numba")


class Constants:
    """Everything outside a class that its `methods` can read, at this moment.

    `functions` lists the methods and all the helpers that they reach. Two equal `fingerprint`s mean that the same
    machine code serves, as long as the first `Constants` is still alive.
    """

    def __init__(self, methods: list[FunctionType]) -> None:
        # A module can be renamed or passed around, so any attribute name in the code may be read from any module.
        self._attribute_names: set[str] = set()
        # The fingerprint holds ids, which Python could reuse if these objects were freed.
        self._identified: list[object] = []
        # A helper that is found late may name more attributes of a module that was already visited.
        while True:
            names_before = len(self._attribute_names)
            self.functions: list[FunctionType] = []
            self._modules: list[ModuleType] = []
            self.fingerprint = tuple(map(self._function_fingerprint, methods))
            if not self._modules or len(self._attribute_names) == names_before:
                break

    def attributes_of(self, module: ModuleType) -> dict[str, Any]:
        """Return the attributes of `module` that the code may read, by name."""
        names = sorted(self._attribute_names)
        if is_known_to_numba(module):
            # NumPy's `__getattr__` would import submodules, and warn about names that it has dropped.
            return {name: vars(module)[name] for name in names if name in vars(module)}
        attributes = {}
        for name in names:
            with contextlib.suppress(Exception):
                attributes[name] = getattr(module, name)
        return attributes

    def _fingerprint(self, value: Any) -> Hashable:
        if is_helper(value):
            return self._function_fingerprint(value)
        if isinstance(value, ModuleType):
            return self._module_fingerprint(value)
        if isinstance(value, np.ndarray | np.generic):
            return type(value), value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, tuple):
            return type(value), *map(self._fingerprint, value)
        if isinstance(value, list):
            # Only flat lists compile, and a list that holds itself must not be followed.
            return list, *(list if isinstance(entry, list | tuple) else self._fingerprint(entry) for entry in value)
        if isinstance(value, str) and value.isidentifier():
            self._attribute_names.add(value)
        if type(value) in (bool, int, float, complex, str, bytes):
            # Unlike ==, repr tells 0.0 from -0.0, and finds NaN equal to itself.
            return repr(value)
        return self._identity(value)

    def _function_fingerprint(self, function: FunctionType) -> Hashable:
        if function in self.functions:
            return "function", self.functions.index(function)
        self.functions.append(function)
        # A string may name an attribute too, as in getattr(config, "BAR", 0).
        self._attribute_names |= names_in([function], *ATTRIBUTE_OPERATIONS, "LOAD_CONST")
        variables, keyword_defaults = outer_variables(function), function.__kwdefaults__ or {}
        read = (tuple(variables.items()), function.__defaults__, tuple(keyword_defaults.items()))
        return self._identity(function.__code__), self._fingerprint(read)

    def _module_fingerprint(self, module: ModuleType) -> Hashable:
        if module in self._modules:
            return "module", self._modules.index(module)
        self._modules.append(module)
        return "module", self._fingerprint(tuple(self.attributes_of(module).items()))

    def _identity(self, value: object) -> int:
        self._identified.append(value)
        return id(value)
