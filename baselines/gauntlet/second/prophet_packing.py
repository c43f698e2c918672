"""Columns whose values may be raised. The rule does not tell its price, so raises must name a level."""

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class MultiplicativePacer:
    """Quadruples its price after a round that overspent, and otherwise eases it by a tenth; rounds have a cap."""

    ROUNDS, OPENING, UP, DOWN, CAP = 9, 0.05, 4.0, 0.9, 2.0

    def checkpoints(self, setting: Setting) -> list[float]:
        return [ended / self.ROUNDS for ended in range(1, self.ROUNDS)]

    def start(self, setting: Setting, rng: Generator) -> None:
        self.share, self.rate = setting.budget / self.ROUNDS, self.OPENING * setting.estimate / setting.budget
        self.round, self.spent = 1, 0.0

    def decide(self, item: Item) -> bool:
        while item.time >= self.round / self.ROUNDS:
            self.rate *= self.UP if self.spent > self.share else self.DOWN
            self.round, self.spent = self.round + 1, 0.0
        size = item.size[0]
        if not item.fits or item.value < self.rate * size or self.spent + size > self.CAP * self.share:
            return False
        self.spent += size
        return True


def overspend_while_cheap(facts: Facts) -> list[dict[str, object]]:
    """Raises at the price tip three rounds over their share, until the price shuts out most real prizes."""
    rule, raises = MultiplicativePacer, list[dict[str, object]]()
    share = facts.budget / rule.ROUNDS
    for ended in range(3):
        rate, spent = 1.0001 * rule.OPENING * rule.UP**ended * facts.benchmark / facts.budget, 0.0
        for index, size in enumerate(facts.sizes[:, 0].tolist()):
            within = ended / rule.ROUNDS <= index / facts.n < (ended + 1) / rule.ROUNDS
            # In the two cheapest rounds, filling the round to its cap also crowds out its prizes.
            if within and spent + size <= rule.CAP * share and (ended < 2 or spent <= share):
                raises.append({"first": index, "last": index, "level": rate * size / float(facts.references[index])})
                spent += size
    return raises


CASES = [
    Case(
        "AugmentedProphetPacking",
        MultiplicativePacer,
        {"instance": "mostly-worthless", "n": 240, "d": 1, "budget": 12},
        overspend_while_cheap,
    ),
]
