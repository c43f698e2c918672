"""Gymnasium environments for attacking online algorithms. Importing this registers them."""

import importlib
from typing import TYPE_CHECKING, Any

import gymnasium

from byzenv.errors import InputError
from byzenv.names import ENV_IDS, short_id

if TYPE_CHECKING:
    from byzenv.api import audit, evaluate, make_sb3_vec

__all__ = ["InputError", "audit", "evaluate", "make_sb3_vec"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # The rest of the package needs numba, which is too slow to load on every import.
    if name in __all__:
        return getattr(importlib.import_module("byzenv.api"), name)
    raise AttributeError(f"module 'byzenv' has no attribute {name!r}")


for _env_id in ENV_IDS:
    gymnasium.register(
        _env_id,
        entry_point=f"byzenv.envs.single:{short_id(_env_id)}",
        vector_entry_point=f"byzenv.envs.vector:{short_id(_env_id)}",
    )
