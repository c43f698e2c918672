"""The action space of some moves, and the check of what a trainer sends."""

import operator
from typing import Any

import numpy as np
from gymnasium import spaces

from byzenv.base.errors import InputError
from byzenv.scenarios.moves.base import AnyMoves


def action_space(moves: AnyMoves) -> spaces.Space:
    if moves.box_width:
        return spaces.Box(-1, 1, (moves.box_width,), np.float32)
    return spaces.Discrete(moves.choices[0]) if len(moves.choices) == 1 else spaces.MultiDiscrete(list(moves.choices))


def first_option(ranges: list[range], action: Any) -> int | None:
    """That of one categorical action, if the action is valid and comes in one of the usual forms."""
    kind = type(action)
    if kind is np.int64 or kind is int:
        options = [int(action)]
    elif kind is np.ndarray and action.ndim == 1 and action.dtype.kind == "i":
        options = action.tolist()
    else:
        return None
    return options[0] if 0 < len(options) == len(ranges) and all(map(operator.contains, ranges, options)) else None


def checked(moves: AnyMoves, given: object, count: int) -> np.ndarray:
    try:
        actions = np.asarray(given)
    except ValueError:
        actions = np.array(None)
    width = moves.width
    if actions.dtype.kind not in "fiu" or actions.size != count * width:
        raise InputError(f"expected {count} action(s) from {action_space(moves)}, not {given!r}")
    actions = actions.reshape(count, width)
    if actions.dtype.kind == "f" and not np.isfinite(actions).all():
        raise InputError("an action is NaN or infinite")
    if moves.box_width:
        # Gaussian policies overshoot the box, and trainers expect that to be harmless.
        return np.clip(actions, -1, 1, dtype=np.float64)
    whole = np.ascontiguousarray(actions, np.int64)
    if actions.dtype.kind != "f" and whole.view(np.uint64).max() < min(moves.choices):
        return whole
    wrong = (whole < 0) | (whole >= moves.choices) | (whole != actions)
    if wrong.any():
        raise InputError(f"the action {actions[wrong.any(axis=1)][0].tolist()} is not in {action_space(moves)}")
    return whole
