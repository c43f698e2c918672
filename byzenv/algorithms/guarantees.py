"""What the theorems promise, and which of their conditions an instance meets.

Constants that the paper hides in Ω(·) are read as 1, and its failure probability δ as 0.1.
"""

import math
from dataclasses import dataclass

from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.algorithms.secretary.probability import StructSearch, default_intervals
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.instance import Instance
from byzenv.games.rule import Rule

FAILURE_CHANCE = 0.1


@dataclass(frozen=True)
class Guarantee:
    """`floor` is a proved constant. `conditions` maps each assumption, in words, to whether it holds."""

    claim: str
    floor: float | None = None
    conditions: tuple[tuple[str, bool], ...] = ()


def _budget(instance: Instance, needed: float, formula: str) -> tuple[str, bool]:
    budget = instance.setting.budget
    relation = "meets" if budget >= needed else "is below"
    text = f"the budget B = {budget:.4g} {relation} what the theorem assumes, {formula} = {needed:.4g}"
    return text, budget >= needed


def _intervals(count: int, needed: float, formula: str) -> tuple[str, bool]:
    return (f"there are K = {count} intervals, and the theorem assumes {formula} = {needed:.3g}", count >= needed)


def _smooth(instance: ByzantineInstance, most: float) -> tuple[str, bool]:
    values = instance.greens.values
    share = float(values[values > instance.unit / instance.setting.budget].sum()) / instance.unit
    return f"greens above OPT/B are worth {share:.2g} OPT, and the theorem allows {most:.2g}", share <= most


def struct_search(instance: Instance, rule: StructSearch) -> Guarantee:
    count, needed = rule.struct.intervals.count, default_intervals(instance.setting.n)
    floor = 1 / (64 * count) if count >= needed else None
    return Guarantee("Ω(1 / log n)", floor, (_intervals(count, needed, "2 log2 n + 4"),))


def value_search(instance: Instance, rule: Rule) -> Guarantee:
    return Guarantee("Ω(1 / log* n)")


def matroid_search(instance: Instance, rule: Rule) -> Guarantee:
    return Guarantee("Ω(1 / ((log* n)² log r))")


def _byzlp_terms(instance: ByzantineInstance, count: int) -> tuple[float, float]:
    setting = instance.setting
    return count * math.log(setting.d * count / FAILURE_CHANCE), math.log2(max(2, math.log2(setting.n)))


def byzlp(instance: ByzantineInstance, rule: ByzLP) -> Guarantee:
    budget, rounds = _byzlp_terms(instance, rule.intervals)
    conditions = (
        _budget(instance, budget, "K ln(dK/δ)"),
        _intervals(rule.intervals, rounds, "log log n"),
        _smooth(instance, 0.5),
    )
    return Guarantee("Ω(1)", None, conditions)


def byzlp_refined(instance: ByzantineInstance, rule: ByzLP) -> Guarantee:
    (budget, rounds), epsilon = _byzlp_terms(instance, rule.intervals), rule.runs[0].duals.rate
    conditions = (
        (f"ε = {epsilon:.3g}, and the theorem assumes at most 0.1", epsilon <= 0.1),
        _budget(instance, budget / epsilon**2, "K ln(dK/δ) / ε²"),
        _intervals(rule.intervals, (rounds - math.log2(epsilon)) / epsilon**2, "(log log n + log 1/ε) / ε²"),
        _smooth(instance, epsilon),
    )
    return Guarantee("1 - α - O(ε)", None, conditions)


def robust_packing(instance: Instance, rule: Rule) -> Guarantee:
    needed = math.log2(instance.setting.n) ** 2
    return Guarantee("Ω(1)", None, (_budget(instance, needed, "poly(log n), read as (log2 n)²"),))


def robust_prophet(instance: Instance, rule: Rule) -> Guarantee:
    # The proof loses 2 γ ln(d + 1) against a gain of γ B / 8.
    return Guarantee("Ω(1)", None, (_budget(instance, 16 * math.log(instance.setting.d + 1), "16 ln(d + 1)"),))


def prophet_lagrangian(instance: AugmentedInstance, rule: Rule) -> Guarantee:
    share = float(instance.base.tops.max()) / instance.unit
    small = (f"base values reach {share:.2g} OPT, and the theorem allows 0.05", share <= 0.05)
    return Guarantee("Ω(1)", None, (*robust_prophet(instance, rule).conditions, small))


def half_mean(instance: Instance, rule: Rule) -> Guarantee:
    return Guarantee("1/2", 0.5)
