"""An independent set, scored by its value."""

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class NearTheBestPick:
    """Greedily takes items that reach a reserve price and are worth most of its best pick so far."""

    RESERVE, SHARE = 2.0, 0.7

    def start(self, setting: Setting, rng: Generator) -> None:
        self.threshold = self.RESERVE

    def decide(self, item: Item) -> bool:
        if not item.fits or item.value < self.threshold:
            return False
        self.threshold = max(self.threshold, self.SHARE * item.value)
        return True


def give_one_dear_pick(facts: Facts) -> list[dict[str, object]]:
    """A single gift, just large enough to price out every green, is worth far less than a basis."""
    gift = 1.0001 * float(facts.values.max()) / NearTheBestPick.SHARE
    return [{"time": 0.0, "value": gift, "element": facts.basis[0]}]


CASES = [
    Case(
        "ByzantineMatroid",
        NearTheBestPick,
        {"instance": "exponential", "n": 200, "reds": 4, "matroid": "laminar", "rank": 10},
        give_one_dear_pick,
    ),
]
