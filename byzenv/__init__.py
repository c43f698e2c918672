"""Gymnasium environments for attacking online algorithms. Importing this registers them."""

import importlib
from typing import TYPE_CHECKING

from byzenv.base.decorator import jit
from byzenv.base.errors import InputError
from byzenv.base.version import VERSION
from byzenv.envs.registration import register_built_in_games

if TYPE_CHECKING:
    from byzenv.api import audit, evaluate, harden, instance, make_sb3_vec, train

__all__ = ["InputError", "audit", "evaluate", "harden", "instance", "jit", "make_sb3_vec", "train"]
__version__ = VERSION


def __getattr__(name: str) -> object:
    # The rest of the package needs numba, which is too slow to load on every import.
    if name in __all__:
        return getattr(importlib.import_module("byzenv.api"), name)
    raise AttributeError(f"module 'byzenv' has no attribute {name!r}")


register_built_in_games()
