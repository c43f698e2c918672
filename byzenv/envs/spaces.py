"""Build action spaces, and check the actions that a trainer sends."""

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
    """Return the first part of one categorical action, or None if it is invalid or of an unusual type."""
    kind = type(action)
    if kind is np.int64 or kind is int:
        options = [int(action)]
    elif kind is np.ndarray and action.ndim == 1 and action.dtype.kind == "i":
        options = action.tolist()
    else:
        return None
    return options[0] if 0 < len(options) == len(ranges) and all(map(operator.contains, ranges, options)) else None


def checked(moves: AnyMoves, given: object, count: int) -> np.ndarray:
    """Return the actions as an array [count, width], or raise an error. Continuous ones are clipped to the box."""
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
    # As unsigned numbers, negative ones are huge, so one comparison clears most valid actions.
    if actions.dtype.kind != "f" and whole.view(np.uint64).max() < min(moves.choices):
        return whole
    wrong = (whole < 0) | (whole >= moves.choices) | (whole != actions)
    if wrong.any():
        raise InputError(f"the action {actions[wrong.any(axis=1)][0].tolist()} is not in {action_space(moves)}")
    return whole
