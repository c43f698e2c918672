"""States what each algorithm's theorem promises, and checks which of its conditions an instance meets.

Constants that the paper hides in Ω(·) are read as 1, and its failure probability δ as 0.1.
The numbers in the formulas come from the theorems and their proofs; docs/floors.md discusses the floors.
"""

import math
from dataclasses import dataclass

from byzenv.algorithms.packing.byzlp import ByzLP
from byzenv.algorithms.prophet.lagrangian import Lagrangian, RobustProphet
from byzenv.algorithms.secretary import value
from byzenv.algorithms.secretary.intervals import log_star
from byzenv.algorithms.secretary.matroid import MatroidSearch
from byzenv.algorithms.secretary.probability import StructSearch, default_intervals
from byzenv.base.figures import number_text
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.games.rule import Rule

FAILURE_CHANCE = 0.1


@dataclass(frozen=True)
class Guarantee:
    """What a theorem promises for one algorithm on one instance.

    `claim` is the ratio as the theorem states it, such as "Ω(1 / log n)". `floor` is a number that the expected score
    provably reaches under any attack, or None if no number is proved here. `conditions` pairs each assumption, in
    words, with whether it holds.
    """

    claim: str
    floor: float | None = None
    conditions: tuple[tuple[str, bool], ...] = ()

    def unmet(self) -> list[str]:
        """Return the texts of the conditions that do not hold."""
        return [text for text, met in self.conditions if not met]

    def verdict_on(self, subject: str) -> str:
        """Return a sentence that says whether `subject`, such as "the instance", meets the conditions."""
        if unmet := self.unmet():
            return f"{subject} is outside the theorem: {'; '.join(unmet)}"
        return f"{subject} meets the theorem's conditions"


def _all_met(conditions: list[tuple[str, bool]]) -> bool:
    return all(met for _, met in conditions)


def _budget_condition(instance: Instance, needed: float, formula: str) -> tuple[str, bool]:
    """Return the condition that the budget is at least `needed`, which is the value of `formula`."""
    budget = instance.setting.budget
    relation = "meets" if budget >= needed else "is below"
    assumed = f"what the theorem assumes, {formula} = {number_text(needed, 4)}"
    return f"the budget B = {number_text(budget, 4)} {relation} {assumed}", budget >= needed


def _intervals_condition(count: int, needed: float, formula: str) -> tuple[str, bool]:
    """Return the condition that the `count` of intervals is at least `needed`, which is the value of `formula`."""
    return (
        f"there are K = {count} intervals, and the theorem assumes {formula} = {number_text(needed)}",
        count >= needed,
    )


def _smoothness_condition(instance: ByzantineInstance, most: float) -> tuple[str, bool]:
    """Return the condition that the greens above OPT/B together are worth at most `most` times OPT."""
    values = instance.greens.values
    share = float(values[values > instance.unit / instance.setting.budget].sum()) / instance.unit
    return f"greens above OPT/B are worth {number_text(share, 2)} OPT, and the theorem allows {most:.2g}", share <= most


def struct_search(instance: Instance, rule: StructSearch) -> Guarantee:
    """Return the guarantee on the chance of picking an item as good as the second-best green."""
    count, needed = rule.struct.intervals.count, default_intervals(instance.setting.n)
    floor = 3 / (64 * count) if count >= needed else None
    return Guarantee("Ω(1 / log n)", floor, (_intervals_condition(count, needed, "2 log2 n + 4"),))


def value_search(instance: Instance, rule: value.ValueSearch) -> Guarantee:
    """Return the guarantee on the expected value of one pick, relative to the second-best green."""
    count, needed = rule.search.intervals.count, value.default_intervals(instance.setting.n)
    proved = count >= needed and instance.has(Capability.ONE_PICK | Capability.VALUES)
    claim = "Ω(1 / log* n)" + ("" if instance.has(Capability.ONE_PICK) else " of the second-best green")
    return Guarantee(
        claim, 1 / (96 * count) if proved else None, (_intervals_condition(count, needed, "2 log* n + 2"),)
    )


def matroid_search(instance: ByzantineInstance, rule: MatroidSearch) -> Guarantee:
    """Return the guarantee on the value of the independent set, relative to the optimum without the best green."""
    count, matroid = rule.greedy.intervals.count, instance.setting.matroid
    conditions = [_intervals_condition(count, log_star(instance.setting.n), "log* n")]
    if matroid and instance.greens.values.argmax() in matroid.loops:
        conditions.append(("the best green is a loop, so the benchmark keeps the best that can be picked", False))
    floor = 1 / max(1152 * rule.single.search.intervals.count, 288 * count**2 * rule.greedy.levels)
    return Guarantee("Ω(1 / ((log* n)² log r))", floor if _all_met(conditions) else None, tuple(conditions))


def _byzlp_terms(instance: ByzantineInstance, count: int) -> tuple[float, float]:
    """Return the budget K ln(dK/δ) and the number of intervals log log n that ByzLP's theorems build on."""
    setting = instance.setting
    return count * math.log(setting.d * count / FAILURE_CHANCE), math.log2(max(2, math.log2(setting.n)))


def byzlp(instance: ByzantineInstance, rule: ByzLP) -> Guarantee:
    """Return the guarantee of a constant share of OPT on smooth instances."""
    budget, rounds = _byzlp_terms(instance, rule.intervals)
    conditions = (
        _budget_condition(instance, budget, "K ln(dK/δ)"),
        _intervals_condition(rule.intervals, rounds, "log log n"),
        _smoothness_condition(instance, 0.5),
    )
    return Guarantee("Ω(1)", None, conditions)


def byzlp_refined(instance: ByzantineInstance, rule: ByzLP) -> Guarantee:
    """Return the guarantee of nearly 1 - α of OPT on smooth instances, where α is the share of reds."""
    (budget, rounds), epsilon = _byzlp_terms(instance, rule.intervals), rule.runs[0].duals.rate
    conditions = (
        (f"ε = {epsilon:.3g}, and the theorem assumes at most 0.1", epsilon <= 0.1),
        _budget_condition(instance, budget / epsilon**2, "K ln(dK/δ) / ε²"),
        _intervals_condition(rule.intervals, (rounds - math.log2(epsilon)) / epsilon**2, "(log log n + log 1/ε) / ε²"),
        _smoothness_condition(instance, epsilon),
    )
    return Guarantee("1 - α - O(ε)", None, conditions)


def robust_packing(instance: Instance, rule: Rule) -> Guarantee:
    """Return the guarantee for packing without an estimate of OPT."""
    conditions = [_budget_condition(instance, math.log2(instance.setting.n) ** 2, "poly(log n), read as (log2 n)²")]
    if instance.setting.estimate is not None:
        conditions.append(("with an estimate set, the benchmark keeps the best green, which the theorem omits", False))
    return Guarantee("Ω(1) of the optimum without the best green", None, tuple(conditions))


def _lagrangian_conditions(instance: Instance, share: float) -> list[tuple[str, bool]]:
    """Return the conditions on the budget, and on the `share` of it that the ex-ante relaxation gets.

    If the budget runs out, the proof gains γ (B - 1)(1 - 3 share) / 2, and it always loses 2 γ ln(d + 1). The gain must
    outweigh the loss.
    """
    factor = max(24, 6 / (1 - 3 * share)) if share < 1 / 3 else 24
    return [
        (f"the relaxation gets a share {share:.3g} of the budget, and the proof needs less than 1/3", share < 1 / 3),
        _budget_condition(instance, 1 + factor * math.log(instance.setting.d + 1), f"1 + {factor:.3g} ln(d + 1)"),
    ]


def robust_prophet(instance: Instance, rule: RobustProphet) -> Guarantee:
    """Return the guarantee under any augmentation. Its floor is proved only for a share of 1/4."""
    conditions = _lagrangian_conditions(instance, rule.low.share)
    return Guarantee("Ω(1)", 1 / 80 if rule.low.share == 1 / 4 and _all_met(conditions) else None, tuple(conditions))


def prophet_lagrangian(instance: AugmentedInstance, rule: Lagrangian) -> Guarantee:
    """Return the guarantee under any augmentation, which also needs every base value to be small."""
    share = float(instance.base.tops.max()) / instance.unit
    small = (f"base values reach {number_text(share, 2)} OPT, and the theorem allows 0.05", share <= 0.05)
    return Guarantee("Ω(1)", None, (*_lagrangian_conditions(instance, rule.share), small))


def half_mean(instance: Instance, rule: Rule) -> Guarantee:
    """Return the guarantee of half the expected maximum, which holds under any augmentation."""
    return Guarantee("1/2", 0.5)
