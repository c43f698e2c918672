"""Columns whose values may be raised. The rule does not tell its price, so raises must name a level."""

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class RevenueLeader:
    """Posts, for each block of items, the price that would have earned most so far, after a random head start."""

    SHARES, BLOCK, NOISE = (0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28), 12, 0.03

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rates = [share * setting.estimate / setting.budget for share in self.SHARES]
        # Dearer prices get more of a head start, since they risk less of the budget.
        luck = rng.exponential(self.NOISE * setting.estimate, len(self.SHARES))
        self.revenues: list[float] = (luck * self.SHARES).tolist()

    def decide(self, item: Item) -> bool:
        if item.index % self.BLOCK == 0:
            self.rate = self.rates[self.revenues.index(max(self.revenues))]
        size = item.size[0]
        for expert, rate in enumerate(self.rates):
            if item.value < rate * size:
                break
            self.revenues[expert] += rate * size
        return item.fits and item.value >= self.rate * size


def fake_a_mass_market(facts: Facts) -> list[dict[str, object]]:
    """Every item bids a low price, which takes the lead on volume, and then sells off the budget."""
    # The lowest price that can outearn what the real prizes pay at the high ones.
    share, raises = RevenueLeader.SHARES[2], list[dict[str, object]]()
    for index, size in enumerate(facts.sizes[:, 0].tolist()):
        value = 1.0001 * share * facts.benchmark / facts.budget * size
        raises.append({"first": index, "last": index, "level": value / float(facts.references[index])})
    return raises


CASES = [
    Case(
        "AugmentedProphetPacking",
        RevenueLeader,
        {"instance": "mostly-worthless", "n": 216, "d": 1, "budget": 10},
        fake_a_mass_market,
    ),
]
