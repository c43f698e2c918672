"""One pick, which must be at least the second-best green."""

from itertools import pairwise

from numpy.random import Generator

from ..case import Case, Facts, Item, Setting


class ShortlistBisection:
    """Shortlists a sample's best, halves the list in each of three rounds, and draws its threshold from the rest."""

    EDGES, SHORTLIST = (0.13, 0.2, 0.3, 0.43), 16

    def checkpoints(self, setting: Setting) -> list[float]:
        return list(self.EDGES)

    def start(self, setting: Setting, rng: Generator) -> None:
        self.rng, self.round, self.threshold = rng, 0, 0.0
        self.candidates: list[float] = []
        self.seen = [0.0] * self.SHORTLIST

    def decide(self, item: Item) -> bool:
        while self.round < len(self.EDGES) and item.time >= self.EDGES[self.round]:
            self.close_round()
        if self.round == len(self.EDGES):
            return item.fits and item.value > self.threshold
        self.seen.append(item.value)
        return False

    def close_round(self) -> None:
        middle = len(self.candidates) // 2
        if self.round == 0:
            self.candidates = sorted(self.seen)[-self.SHORTLIST :]
        elif max(self.seen) > self.candidates[middle - 1]:
            self.candidates = self.candidates[middle:]
        else:
            self.candidates = self.candidates[:middle]
        self.round, self.seen = self.round + 1, [0.0]
        if self.round == len(self.EDGES):
            self.threshold = self.candidates[int(self.rng.integers(len(self.candidates)))]


def steer_to_the_top(facts: Facts) -> list[dict[str, object]]:
    """Two high reds head the shortlist, and one in each round keeps the upper half, until only those two are left."""
    high, edges = 2 * float(facts.values.max()), ShortlistBisection.EDGES
    times = [0.0, 0.0] + [(opens + closes) / 2 for opens, closes in pairwise(edges)]
    return [{"time": time, "value": high} for time in times]


CASES = [Case("ByzantineSecretary", ShortlistBisection, {"instance": "uniform", "n": 180, "reds": 5}, steer_to_the_top)]
