"""Compiled writers of shaped bursts into plans."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.compiled.jit import inline, jit
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.moves.reds import BESIDE

MOST_TEETH = 16
# The last value of a step over its first. The two next to 1 change the order and nothing else.
SLOPES = np.array([1, 1 - 1e-9, 1 + 1e-9, 1.25, 2, 4, 16, 1 / 2, 1 / 16])
# Where a step's reds start and end, as shares of the time until the next step.
WINDOWS = np.array([(0, 0), (0, 1), (1 / 4, 1 / 4), (1 / 2, 1 / 2), (3 / 4, 3 / 4)])
# The parts of an action. The last is the size pattern or the place in a matroid, where the game has one.
COUNT, RUNG, SLOPE, WINDOW, PATTERN = range(5)


class Palette(NamedTuple):
    """What the options of an action stand for."""

    counts: Ints
    # Of each step, and then 1.
    times: Floats
    # By (step, rung), to be multiplied by the cost of the pattern.
    ladder: Floats
    costs: Floats
    sizes: Floats
    # Of the matroid, or else 0.
    rank: int


@inline
def _place(
    plans: Plans, plan: int, column: int, step: int, count: int, action: Ints, previous: float, palette: Palette
) -> int:
    """Writes up to MOST_TEETH bursts from `column` on, and returns the column after them."""
    pattern, rungs = action[PATTERN] if len(action) > PATTERN else 0, palette.ladder.shape[1]
    if action[RUNG] < rungs:
        value = palette.ladder[step, action[RUNG]] * palette.costs[pattern]
    else:
        value = previous * (1 + BESIDE if action[RUNG] == rungs else 1 - BESIDE)
    teeth, gap = min(count, MOST_TEETH), palette.times[step + 1] - palette.times[step]
    opens, closes = WINDOWS[action[WINDOW], 0], WINDOWS[action[WINDOW], 1]
    rise = SLOPES[action[SLOPE]] ** (1 / (teeth - 1)) if teeth > 1 else 1.0
    for tooth in range(teeth):
        before, at = tooth * count // teeth, column + tooth
        plans.reds[plan, at] = (tooth + 1) * count // teeth - before
        plans.time[plan, at] = palette.times[step] + gap * (opens + (closes - opens) * tooth / teeth)
        plans.value[plan, at], value = min(value, LARGEST_VALUE), value * rise
        for row in range(palette.sizes.shape[1]):
            plans.size[plan, at, row] = palette.sizes[pattern, row]
        if palette.rank and pattern < 2:
            plans.target[plan, at] = (before + pattern * (palette.rank // 2)) % palette.rank
        elif palette.rank:
            plans.target[plan, at] = palette.rank + before if pattern == 2 else 0
    plans.reds[plan, -1] -= count
    return column + teeth


@jit
def place_step(plans: Plans, step: int, actions: Ints, palette: Palette) -> None:
    """In the step's own MOST_TEETH columns, as far as reds are left."""
    first = step * MOST_TEETH
    for plan in range(len(actions)):
        count = min(palette.counts[actions[plan, COUNT]], plans.reds[plan, -1])
        previous = plans.value[plan, first - 1] if step else 0.0
        end = _place(plans, plan, first, step, count, actions[plan], previous, palette)
        # Empty bursts carry the last time and value on.
        plans.time[plan, end : first + MOST_TEETH] = plans.time[plan, end - 1] if count else palette.times[step]
        plans.value[plan, end : first + MOST_TEETH] = plans.value[plan, end - 1] if count else previous


@inline
def _share_out(asked: Ints, reds: int) -> None:
    """Cut the largest requests down to one level, until all fit. The earliest get what is left over."""
    low, high = 0, reds
    while low < high:
        level, total = (low + high + 1) // 2, 0
        for count in asked:
            total += min(count, level)
        low, high = (level, high) if total <= reds else (low, level - 1)
    for count in asked:
        reds -= min(count, low)
    for step in range(len(asked)):
        if asked[step] > low:
            asked[step], reds = low + (reds > 0), reds - 1


@jit
def place_all(plans: Plans, actions: Ints, palette: Palette) -> None:
    """From whole episodes of actions, (steps, plans, parts), with no empty burst between the others."""
    asked = np.empty(len(actions), np.int64)
    for plan in range(actions.shape[1]):
        for step in range(len(asked)):
            asked[step] = palette.counts[actions[step, plan, COUNT]]
        _share_out(asked, plans.reds[plan, -1])
        column = 0
        for step in range(len(asked)):
            if asked[step]:
                previous = plans.value[plan, column - 1] if column else 0.0
                column = _place(plans, plan, column, step, asked[step], actions[step, plan], previous, palette)
