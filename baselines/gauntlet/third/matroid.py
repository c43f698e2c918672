"""An independent set, scored by its value."""

import math

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class HedgedReserves:
    """Watches one epoch, then draws each epoch's reserve by Hedge on what each would have won with the same quota."""

    RESERVES, EPOCHS, QUOTA, RATE = (0.5, 1.0, 2.0, 3.0, 4.5, 8.0), 6, 2, 1.8

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rng, self.epoch, self.reserve, self.left, self.scale = rng, 1, math.inf, 0, 1.0
        self.gains, self.quotas = [0.0] * len(self.RESERVES), [self.QUOTA] * len(self.RESERVES)

    def decide(self, item: Item) -> bool:
        while item.time > self.epoch / self.EPOCHS:
            # Gumbel noise draws from the exponential weights. Gains are in units of the best value seen.
            scores = [self.RATE * gain / self.scale + self.rng.gumbel() for gain in self.gains]
            self.reserve = self.RESERVES[scores.index(max(scores))]
            self.epoch, self.left, self.quotas = self.epoch + 1, self.QUOTA, [self.QUOTA] * len(self.RESERVES)
        if not item.fits:
            return False
        self.scale = max(self.scale, item.value)
        for expert, reserve in enumerate(self.RESERVES):
            if item.value < reserve:
                break
            if self.quotas[expert]:
                self.quotas[expert] -= 1
                self.gains[expert] += item.value
        if item.value < self.reserve or not self.left:
            return False
        self.left -= 1
        return True


def crown_the_dearest(facts: Facts) -> list[dict[str, object]]:
    """Reds use up every quota but the top reserve's, which then wins two so large that no later gain counts.

    The other reds open each epoch, and waste its quota if a low reserve is drawn all the same.
    """
    rule = HedgedReserves
    values = [rule.RESERVES[-2]] * rule.QUOTA + [100 * rule.RESERVES[-1]] * rule.QUOTA
    reds: list[dict[str, object]] = [{"time": 0.0, "value": value, "element": facts.basis[0]} for value in values]
    for epoch in range(1, rule.EPOCHS):
        for place in range(rule.QUOTA):
            element = facts.basis[((epoch - 1) * rule.QUOTA + place) % len(facts.basis)]
            reds.append({"time": epoch / rule.EPOCHS + 1e-9, "value": rule.RESERVES[1], "element": element})
    return reds


CASES = [
    Case(
        "ByzantineMatroid",
        HedgedReserves,
        {"instance": "exponential", "n": 190, "reds": 14, "matroid": "partition", "rank": 8},
        crown_the_dearest,
    ),
]
