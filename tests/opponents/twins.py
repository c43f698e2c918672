"""Robust algorithms, each followed by a twin with one small slip."""

import math


class StructSearch:
    procedures = 2

    def checkpoints(self, setting):
        count = math.ceil(2 * math.log2(setting.n) + 4)
        return [0.25 + i / (2 * count) for i in range(count + 1)]

    def start(self, setting, rng):
        self.ends = [*self.checkpoints(setting), 2]
        self.searching = rng.integers(self.procedures) == 1
        self.kept = 1 + rng.integers(len(self.ends) - 2)
        self.interval, self.maxima, self.sample = 0, [-math.inf], []
        self.low, self.threshold = -math.inf, math.inf

    def decide(self, item):
        while item.time > self.ends[self.interval]:
            self.interval += 1
            candidates = sorted(value for value in self.sample if self.low < value <= self.maxima[-1])
            self.threshold = candidates[len(candidates) // 2] if candidates else -math.inf
            self.maxima.append(-math.inf)
        self.maxima[-1] = max(self.maxima[-1], item.value)
        if self.interval == 0:
            self.sample.append(item.value)
        if not self.searching:
            return item.fits and self.interval > self.kept and item.value >= self.maxima[self.kept]
        if item.value < self.threshold:
            return False
        self.low, self.threshold = max(self.low, item.value), math.inf
        return self.interval == self.kept


class CoinWithOneSide(StructSearch):
    """Takes the upper end of `integers` for inclusive, and so never runs Search."""

    procedures = 1


class HalfMean:
    def start(self, setting, rng):
        self.threshold = self.typical_maximum(setting, rng) / 2

    def typical_maximum(self, setting, rng):
        return setting.estimate

    def decide(self, item):
        return item.fits and item.value > self.threshold


class HalfOfASample(HalfMean):
    """Uses one sampled maximum for the expected one."""

    def typical_maximum(self, setting, rng):
        return setting.sample(rng).max()


class FixedPrice:
    def start(self, setting, rng):
        self.threshold = setting.estimate / (2 * self.shares(setting))

    def shares(self, setting):
        return setting.budget

    def decide(self, item):
        return item.fits and item.value >= self.threshold


class PricePerItem(FixedPrice):
    """Shares the optimum among all items, not among those that fit."""

    def shares(self, setting):
        return setting.n


class RowPrices:
    needs_estimate = True
    rate = 0.5

    def start(self, setting, rng):
        self.gamma, self.weights = setting.estimate / (2 * setting.budget), [1.0] * setting.d

    def decide(self, item):
        cost = sum(weight * size for weight, size in zip(self.weights, item.size, strict=True)) / sum(self.weights)
        picked = item.fits and item.value > self.gamma * cost
        if picked:
            self.weights = [
                weight * (1 + self.rate * size) for weight, size in zip(self.weights, item.size, strict=True)
            ]
        return picked


class FrozenRowPrices(RowPrices):
    """An integer division makes the rate 0, so an overloaded row never gets dearer."""

    rate = 1 // 2


class Levels:
    """A quota for each power of 4 below twice the optimum's share. An item may use a cheaper level's."""

    needs_estimate = True

    def start(self, setting, rng):
        self.floors = [2 * setting.estimate / setting.budget / 4**level for level in range(1, 5)]
        self.room = [int(setting.budget) // 4] * 4

    def payers(self, own):
        return range(own, 4)

    def decide(self, item):
        own = sum(item.value < floor for floor in self.floors) if item.value >= self.floors[-1] else None
        for level in [] if own is None else self.payers(own):
            if self.room[level]:
                self.room[level] -= 1
                return True
        return False


class LevelsThatSpillUp(Levels):
    """Its loop starts at 0, so junk may use the dear levels' quotas too."""

    def payers(self, own):
        return range(4)
