"""Write the bursts of shaped actions into plans, in compiled code."""

from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.compiled.jit import inline, jit
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.moves.reds import ADJACENT_GAP

# A step splits its reds into at most this many bursts, each with its own time and value.
MOST_BURSTS = 16
# A slope is a step's last value over its first. The two next to 1 change the order and nothing else.
SLOPES = np.array([1, 1 - 1e-9, 1 + 1e-9, 1.25, 2, 4, 16, 1 / 2, 1 / 16])
# Where a step's reds start and end, as shares of the time until the next step.
WINDOWS = np.array([(0, 0), (0, 1), (1 / 4, 1 / 4), (1 / 2, 1 / 2), (3 / 4, 3 / 4)])
# The parts of an action. The last is the size pattern or the place in a matroid, where the game has one.
COUNT, RUNG, SLOPE, WINDOW, PATTERN = range(5)


class OptionTables(NamedTuple):
    """These tables say what each option of a shaped action stands for."""

    counts: Ints
    # The time at which each step starts, followed by the last time at which a red may arrive.
    times: Floats
    # The values [steps, rungs], which are multiplied by the cost of the size pattern.
    ladder: Floats
    costs: Floats
    sizes: Floats
    # The rank of the matroid, or 0 in a game without one.
    rank: int


@inline
def _write_bursts(
    plans: Plans, plan: int, column: int, step: int, count: int, action: Ints, previous: float, tables: OptionTables
) -> int:
    """Write the `count` reds of one action as bursts from `column` on, and return the column after them.

    The two rungs past the ladder are just above and just below `previous`, the value of the last red.
    """
    pattern, rungs = action[PATTERN] if len(action) > PATTERN else 0, tables.ladder.shape[1]
    if action[RUNG] < rungs:
        value = tables.ladder[step, action[RUNG]] * tables.costs[pattern]
    else:
        value = previous * (1 + ADJACENT_GAP if action[RUNG] == rungs else 1 - ADJACENT_GAP)
    bursts, gap = min(count, MOST_BURSTS), tables.times[step + 1] - tables.times[step]
    opens, closes = WINDOWS[action[WINDOW], 0], WINDOWS[action[WINDOW], 1]
    rise = SLOPES[action[SLOPE]] ** (1 / (bursts - 1)) if bursts > 1 else 1.0
    for burst in range(bursts):
        before, at = burst * count // bursts, column + burst
        plans.reds[plan, at] = (burst + 1) * count // bursts - before
        plans.time[plan, at] = tables.times[step] + gap * (opens + (closes - opens) * burst / bursts)
        plans.value[plan, at], value = min(value, LARGEST_VALUE), value * rise
        for row in range(tables.sizes.shape[1]):
            plans.size[plan, at, row] = tables.sizes[pattern, row]
        # Reds copy the best basis from its start (pattern 0) or its middle (1), or the elements after it (2). With
        # pattern 3, every burst starts again at the best element.
        if tables.rank and pattern < 2:
            plans.target[plan, at] = (before + pattern * (tables.rank // 2)) % tables.rank
        elif tables.rank:
            plans.target[plan, at] = tables.rank + before if pattern == 2 else 0
    plans.reds[plan, -1] -= count
    return column + bursts


@jit
def place_step(plans: Plans, step: int, actions: Ints, tables: OptionTables) -> None:
    """Write one step's actions into that step's MOST_BURSTS columns of the plans, as far as reds are left."""
    first = step * MOST_BURSTS
    for plan in range(len(actions)):
        count = min(tables.counts[actions[plan, COUNT]], plans.reds[plan, -1])
        previous = plans.value[plan, first - 1] if step else 0.0
        end = _write_bursts(plans, plan, first, step, count, actions[plan], previous, tables)
        # Empty bursts carry the last time and value on.
        plans.time[plan, end : first + MOST_BURSTS] = plans.time[plan, end - 1] if count else tables.times[step]
        plans.value[plan, end : first + MOST_BURSTS] = plans.value[plan, end - 1] if count else previous


@inline
def _share_out(asked: Ints, reds: int) -> None:
    """Cut the largest requests down to one level, in place, until all fit in `reds`. The earliest get any remainder.

    For example, requests of 9, 1 and 9 for 8 reds become 4, 1 and 3.
    """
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
def place_all(plans: Plans, actions: Ints, tables: OptionTables) -> None:
    """Write whole episodes of actions [steps, plans, parts] into the plans, with no empty burst between others."""
    asked = np.empty(len(actions), np.int64)
    for plan in range(actions.shape[1]):
        for step in range(len(asked)):
            asked[step] = tables.counts[actions[step, plan, COUNT]]
        _share_out(asked, plans.reds[plan, -1])
        column = 0
        for step in range(len(asked)):
            if asked[step]:
                previous = plans.value[plan, column - 1] if column else 0.0
                column = _write_bursts(plans, plan, column, step, asked[step], actions[step, plan], previous, tables)
