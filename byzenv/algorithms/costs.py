"""The nominal nanoseconds an item of the algorithms whose cost grows with the game or with their options."""

from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.games.rule import Rule, Setting


def with_rows(rule: Rule, setting: Setting) -> float:
    return 4 * setting.d


def with_rows_squared(rule: Rule, setting: Setting) -> float:
    return setting.d * (8 + 0.7 * setting.d)


def with_every_expert(rule: ByzLP, setting: Setting) -> float:
    return len(rule.runs) * (setting.d + 1)


def with_every_item_so_far(rule: Rule, setting: Setting) -> float:
    return setting.n * setting.d * (32 + setting.d) / 72
