"""The action space of some moves, and the check of what a trainer sends."""

import operator

import numpy as np
from gymnasium import spaces

from byzenv.base.errors import InputError
from byzenv.scenarios.moves.base import AnyMoves


def action_space(moves: AnyMoves) -> spaces.Space:
    if moves.box_width:
        return spaces.Box(-1, 1, (moves.box_width,), np.float32)
    return spaces.Discrete(moves.choices[0]) if len(moves.choices) == 1 else spaces.MultiDiscrete(list(moves.choices))


def plain_options(moves: AnyMoves, action: object) -> list[int] | None:
    """The parts of one categorical action, if it is valid and comes in one of the usual forms."""
    choices = moves.choices
    if type(action) is np.int64 or type(action) is int:
        return [action] if len(choices) == 1 and 0 <= action < choices[0] else None  # type: ignore[list-item]
    if type(action) is not np.ndarray or action.dtype.kind != "i" or action.shape != (len(choices),):
        return None
    options = action.tolist()
    return options if min(options) >= 0 and all(map(operator.lt, options, choices)) else None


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
