"""Estimates the nominal nanoseconds per item of algorithms that get slower with the game's size or their options."""

from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.games.rule import Rule, Setting

# One pass over the rows of a size and of the prices costs this much for each row.
PASS_PER_ROW = 4
# Solving an LP at each doubling costs, spread over the items, this much for each row and each pair of rows.
DOUBLING_PER_ROW, DOUBLING_PER_ROW_PAIR = 8, 0.7
# Solving an LP at each item costs (RESOLVE_BASE + d) / RESOLVE_DIVISOR for each of the n d entries of the sizes.
RESOLVE_BASE, RESOLVE_DIVISOR = 32, 72


def linear_in_rows(rule: Rule, setting: Setting) -> float:
    """Return the cost of an algorithm that prices each item row by row."""
    return PASS_PER_ROW * setting.d


def quadratic_in_rows(rule: Rule, setting: Setting) -> float:
    """Return the cost of an algorithm that solves an LP each time the number of items doubles."""
    return setting.d * (DOUBLING_PER_ROW + DOUBLING_PER_ROW_PAIR * setting.d)


def linear_in_experts(rule: ByzLP, setting: Setting) -> float:
    """Return the cost of a ByzLP that offers each item to the run of every expert."""
    return len(rule.runs) * (setting.d + 1)


def linear_in_items(rule: Rule, setting: Setting) -> float:
    """Return the cost of an algorithm that solves an LP over all items so far at every item."""
    return setting.n * setting.d * (RESOLVE_BASE + setting.d) / RESOLVE_DIVISOR
